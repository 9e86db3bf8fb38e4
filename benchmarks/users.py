"""Twenty people reading and acting on the same few cases for a minute."""

import json
import re
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from random import Random

from benchmarks.copies import TREE, Installed
from benchmarks.support import databases, report
from benchmarks.web import Visitor, build_demo, served

USERS, SECONDS, CONTESTED = 20, 60, 12
_STORED = """
import json
from transition.models import Event
events = Event.objects.filter(action__in=["contact", "confirm"], by="Demo officer")
print(json.dumps(list(events.values_list("action", "case"))))
"""


@dataclass
class Tally:
    requests: int = 0
    errors: int = 0
    stale: int = 0
    #: What the product said that it had done, by action and MPAN.
    acknowledged: Counter[tuple[str, str]] = field(default_factory=Counter)


def main() -> None:
    for database in databases():
        _measure(database)


def _measure(database: str) -> None:
    with TREE.empty(database) as part4:
        build_demo(part4, 300)
        with served(part4) as demo:
            visitors, before = [Visitor(demo) for _ in range(USERS)], _stored(part4)
            page = visitors[0].get("/cases/?state=assessment_due&review=none")
            due = re.findall(r'/cases/(\d{13})/">\d+</a><div class="hint">', page)[:CONTESTED]
            began = time.monotonic()
            with ThreadPoolExecutor(USERS) as pool:
                tallies = list(pool.map(_work, visitors, range(USERS), [due] * USERS, [began + SECONDS] * USERS))
            rate = sum(tally.requests for tally in tallies) / (time.monotonic() - began)
            stored = _stored(part4) - before
    said = sum((tally.acknowledged for tally in tallies), Counter[tuple[str, str]]())
    doubled = sum(n - 1 for (action, _), n in stored.items() if action == "confirm")
    what = f"{database}: {USERS} users for {SECONDS} s"
    report(f"{what}, steps a second", rate, "")
    report(f"{what}, changes saved", said.total(), "")
    report(f"{what}, stale forms turned back", sum(tally.stale for tally in tallies), "")
    report(f"{what}, errors", sum(tally.errors for tally in tallies), "", 0)
    report(f"{what}, updates lost or doubled", (said - stored).total() + doubled, "", 0)


def _stored(part4: Installed) -> Counter[tuple[str, str]]:
    return Counter(map(tuple, json.loads(part4.shell(_STORED))))


def _work(visitor: Visitor, number: int, mpans: list[str], end: float) -> Tally:
    random, tally = Random(number), Tally()
    while time.monotonic() < end:
        mpan, roll = random.choice(mpans), random.random()
        tally.requests += 1
        try:
            if roll < 0.6:
                visitor.get(
                    random.choice(["/", "/cases/?state=protected", "/cases/?q=bakery", f"/cases/{mpan}/", "/letters/"])
                )
                continue
            if roll < 0.9:
                action, page = (
                    "contact",
                    visitor.send(f"/cases/{mpan}/do/details/", contact_name=f"Contact {number}-{tally.requests}"),
                )
            else:
                action, page = (
                    "confirm",
                    visitor.send(f"/cases/{mpan}/do/confirm/", outcome="aggregated", reason="Benchmark"),
                )
        except OSError:
            tally.errors += 1
            continue
        tally.acknowledged[action, mpan] += "notice success" in page
        tally.stale += "has changed since you opened" in page
    return tally
