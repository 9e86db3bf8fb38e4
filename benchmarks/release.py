"""The working tree against release 0.3.0, on the same data in one run, and against itself on a tenth of it."""

import csv
import os
from collections.abc import Callable, Sequence
from datetime import timedelta
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import NamedTuple

from benchmarks import import_files as files
from benchmarks.caseload import TODAY, fill, new_day
from benchmarks.copies import TREE, Copy, Cost, Installed, released
from benchmarks.support import databases, report, size
from benchmarks.web import Visitor, build_demo, served

#: The work that should take no more processor time than in the release. A tenth is allowed for the machine's noise.
AIMS = dict.fromkeys(
    ("one new day", "a first register", "the same register again", "the register with 1% changed"), 1.1
)
#: On a shared machine, more rounds steady the ratios. The copies take turns, and the best of each counts.
_ROUNDS = int(os.environ.get("PART4_BENCH_ROUNDS", 3))
_PAGES = {"the dashboard": "/", "a filtered list": "/cases/?state=assessment_due&supplier=EXAA"}
_COMPARED = ("mpan", "state", "peak_kva", "peak_at", "coverage", "outcome", "mic_kva", "proposed_tariff")


class Result(NamedTuple):
    costs: dict[str, Cost]
    #: What it left on each case, where both copies should leave the same.
    cases: list[tuple[str, ...]] = []


Part = Callable[[Copy, str, Path, int], Result]


def main() -> None:
    """PART4_BENCH_ONLY can name some of: daily, register, due, demo."""
    only, old = os.environ.get("PART4_BENCH_ONLY"), released()
    parts: dict[Part, int] = {daily: 10_000, register: 100_000, due: 10_000, demo: 100_000}
    for database in databases():
        for part, points in parts.items():
            if not only or part.__name__ in only:
                with TemporaryDirectory(prefix="part4-bench-") as folder:
                    _compare(part, old, database, Path(folder), size(points))


def _compare(part: Part, old: Copy, database: str, folder: Path, points: int) -> None:
    rounds = [[part(copy, database, folder, points) for copy in (old, TREE)] for _ in range(_ROUNDS)]
    before, now = map(_best, zip(*rounds, strict=True))
    tenth = part(TREE, database, folder, points // 10)
    for work, cost in now.costs.items():
        what, was = f"{database}: {work}, {points:,} points", before.costs[work]
        report(f"{what}, in {old.name}", was.seconds, "s")
        report(f"{what}, in {TREE.name}", cost.seconds, "s")
        report(f"{what}, against a tenth of them", cost.seconds / tenth.costs[work].seconds, "times", 12)
        if cost.peak_bytes:
            report(f"{what}, processor time in {old.name}", was.cpu_seconds, "s")
            report(f"{what}, processor time in {TREE.name}", cost.cpu_seconds, "s")
            report(
                f"{what}, processor time against {old.name}'s",
                cost.cpu_seconds / was.cpu_seconds,
                "times",
                AIMS.get(work),
            )
            report(f"{what}, peak memory", cost.peak_bytes / 1e9, "GB", 1)
    if now.cases:
        differing = sum(theirs != ours for theirs, ours in zip(before.cases, now.cases, strict=True))
        report(f"{database}: {part.__name__}, cases that differ from {old.name}'s", differing, "", 0)


def _best(results: Sequence[Result]) -> Result:
    """The least of each measure."""
    costs = {work: [each.costs[work] for each in results] for work in results[0].costs}
    return Result(
        {work: Cost._make(map(min, zip(*some, strict=True))) for work, some in costs.items()}, results[0].cases
    )


def daily(copy: Copy, database: str, folder: Path, points: int) -> Result:
    """The points are in their twelfth month."""
    with copy.set_up(database) as part4:
        fill(part4, folder, points, TODAY - timedelta(360), 365)
        part4.says("sweep")
        part4.analyse()
        taken, swept = part4.cost("import_readings", new_day(folder, points)), part4.cost("sweep")
        costs = {"one new day": taken.then(swept), "its import": taken, "its sweep": swept}
        return Result(costs, _cases(part4))


def register(copy: Copy, database: str, folder: Path, points: int) -> Result:
    with copy.set_up(database) as part4:
        costs = {"a first register": part4.cost("import_register", files.register(folder / "first.csv", points))}
        part4.analyse()
        costs["the same register again"] = part4.cost("import_register", folder / "first.csv")
        again = files.register(folder / "again.csv", points, changed=points // 100)
        return Result(costs | {"the register with 1% changed": part4.cost("import_register", again)})


def due(copy: Copy, database: str, folder: Path, points: int) -> Result:
    with copy.set_up(database) as part4:
        fill(part4, folder, points, TODAY - timedelta(370), 369)
        costs = {"recommending": part4.cost("sweep"), "confirming": part4.cost("confirm", "--clean")}
        cases = _cases(part4)
        if {case[1] for case in cases} != {"assessed"}:
            raise RuntimeError(f"{copy.name} did not confirm every case.")
        part4.says("sweep")
        return Result(costs | {"a sweep with nothing due": sorted(part4.cost("sweep") for _ in range(7))[3]}, cases)


def demo(copy: Copy, database: str, folder: Path, points: int) -> Result:
    with copy.empty(database) as part4:
        costs = {"the demo": build_demo(part4, points)}
        with served(part4) as site:
            visitor = Visitor(site)
            for page, path in _PAGES.items():
                costs[page] = Cost(median(visitor.seconds_for(path) for _ in range(15)), 0, 0)
    return Result(costs)


def _cases(part4: Installed) -> list[tuple[str, ...]]:
    rows = csv.DictReader(part4.says("export_cases", "--format", "csv").lstrip("\ufeff").splitlines())
    return sorted(tuple(row[name] for name in _COMPARED) for row in rows)
