"""How long an officer waits while large work runs on SQLite."""

import re
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.error import HTTPError

from benchmarks import import_files as files
from benchmarks.caseload import TODAY, add_officer, fill, new_day
from benchmarks.copies import TREE, Installed
from benchmarks.support import report, size
from benchmarks.web import Visitor, served

_names = (f"Contact {n}" for n in count())


def main() -> None:
    points, rows, migrated_on = size(2_500), size(2_500), TODAY - timedelta(370)
    with TemporaryDirectory(prefix="part4-bench-") as name, TREE.set_up("SQLite") as part4:
        # The server's own sweep would race the one that is watched.
        folder, part4.env["PART4_SWEEP_SECONDS"] = Path(name), "86400"
        add_officer(part4)
        with served(part4) as site:
            officer = Visitor(site)
            fill(part4, folder, points, migrated_on, 369)
            changed = files.register(folder / "changed.csv", points, migrated_on, changed=points)
            new = files.register(folder / "new.csv", rows, first=points)
            for what, *command in (
                (f"recommending {points:,} sites", "sweep"),
                (f"a new day for {points:,} points", "import_readings", new_day(folder, points)),
                (f"a register that changes {points:,} points", "import_register", changed),
                (f"confirming {points:,} sites", "confirm", "--clean"),
                (f"a register of {rows:,} new points", "import_register", new),
                ("the sweep that follows it", "sweep"),
            ):
                _watch(f"SQLite: {what}", part4, command, officer)


def _watch(what: str, part4: Installed, command: Sequence[object], officer: Visitor) -> None:
    """A save is timed from opening its form to seeing the case again."""
    pages, saves, totals = [], [], [_total(officer)]
    with ThreadPoolExecutor(1) as thread:
        work = thread.submit(part4.says, *command)
        while not work.done():
            pages.append(officer.seconds_for("/"))
            began = time.perf_counter()
            _save(officer)
            saves.append(time.perf_counter() - began)
            totals.append(_total(officer))
            time.sleep(0.5)
        work.result()
    report(f"{what}, the slowest of {len(saves)} saves", max(saves), "s")
    report(f"{what}, the slowest dashboard", max(pages), "s")
    report(
        f"{what}, lists that showed a part of it",
        sum(n not in (totals[0], _total(officer)) for n in set(totals)),
        "",
        0,
    )


def _save(officer: Visitor) -> None:
    """A save that has waited too long is turned back with a 503, and its wait still counts."""
    try:
        page = officer.send(f"/cases/{files.mpan(0)}/do/details/", contact_name=next(_names))
    except HTTPError as error:
        if error.code != 503:
            raise
    else:
        if "notice success" not in page and "has changed since you opened" not in page:
            raise RuntimeError("The officer's form was neither saved nor turned back.")


def _total(officer: Visitor) -> str:
    return str(re.findall(r"<b>([\d,]+) cases?</b>", officer.get("/cases/"))[0])
