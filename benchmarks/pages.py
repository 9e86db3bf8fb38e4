"""The main pages, and `part4 verify`, at 100,000 cases."""

import re
from statistics import median

from benchmarks.support import PART4, databases, report, run
from benchmarks.web import Visitor, served_demo

CASES = 100_000


def main() -> None:
    for database in databases():
        measured = _measure(database, CASES)
        report(f"{database}: verify {CASES:,} cases", measured.pop("verify"), "s", 60)
        for page, seconds in measured.items():
            report(f"{database}: {page} at {CASES:,} cases", seconds * 1000, "ms", 200)


def _measure(database: str, points: int) -> dict[str, float]:
    with served_demo(database, points) as demo:
        visitor = Visitor(demo)
        case = re.findall(r"/cases/\d{13}/", visitor.get("/cases/?state=awaiting_customer"))[0]
        pages = {
            "dashboard": "/",
            "filtered list": "/cases/?state=assessment_due&supplier=EXAA",
            "search": "/cases/?q=rowan+bakery",
            "case page": case,
        }
        seconds = {name: median(visitor.seconds_for(path) for _ in range(15)) for name, path in pages.items()}
        return {**seconds, "verify": run([*PART4, "verify"], demo.env)[0]}
