"""Many cases falling due on one day, confirming them all, and a sweep with nothing to do."""

import json
import sys
import time
from collections.abc import Callable
from datetime import timedelta

from benchmarks.support import databases, installation, report, run

DUE, IDLE = 10_000, 20_000


def main() -> None:
    for database in databases():
        due, idle = (_in_a_process(database, size) for size in (DUE, IDLE))
        for step in ("recommend", "confirm"):
            report(f"{database}: {step} {DUE:,} sites with a year of readings", due[step], "s", 60)
        report(f"{database}: idle sweep over {IDLE:,} cases", idle["idle"], "s", 1)


def _in_a_process(database: str, size: int) -> dict[str, float]:
    with installation(database) as env:
        seconds: dict[str, float] = json.loads(run([sys.executable, "-m", __name__, str(size)], env)[1])
    return seconds


def _timed(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def _measure(size: int) -> dict[str, float]:
    from benchmarks.portfolio import TODAY, add_points, add_year_of_readings
    from customers.actors import COMMAND_LINE
    from transition.models import Case
    from transition.workflow.assessments.in_bulk import confirm_clean
    from transition.workflow.sweep import sweep

    seconds = {}
    if size == IDLE:
        add_points(size, lambda n: TODAY - timedelta(n % 360))
    else:
        migrated_on = TODAY - timedelta(370)
        add_year_of_readings(add_points(size, lambda _: migrated_on), migrated_on)
        seconds["recommend"] = _timed(sweep)
        assert Case.objects.filter(state="assessment_due", review_reasons="").count() == size
        seconds["confirm"] = _timed(lambda: confirm_clean(Case.objects.all(), COMMAND_LINE))
        assert Case.objects.filter(state="assessed").count() == size
    sweep()
    return {**seconds, "idle": sorted(_timed(sweep) for _ in range(5))[2]}


if __name__ == "__main__":
    import django

    django.setup()
    print(json.dumps(_measure(int(sys.argv[1]))))
