"""Showing the effect of a change of headroom, against making the change with nothing shown."""

import inspect
import json
import sys
import time
from datetime import timedelta

from benchmarks.support import databases, installation, report, run, size


def main() -> None:
    for database in databases():
        with installation(database) as env:
            seconds = json.loads(run([sys.executable, "-m", __name__], env)[1])
        what = f"{database}: headroom over {size(20_000):,} cases"
        for name, taken in seconds.items():
            report(f"{what}, {name}", taken, "s")
        report(f"{what}, preview against the change", seconds["preview"] / seconds["change"], "times", 2)


def _measure() -> dict[str, float]:
    from benchmarks.portfolio import TODAY, add_points, add_year_of_readings
    from customers.actors import COMMAND_LINE
    from transition.models import Case
    from transition.workflow.administration.distributors import set_up
    from transition.workflow.effects.changes import preview
    from transition.workflow.sweep import refresh_figures, sweep

    migrated_on = TODAY - timedelta(370)
    add_year_of_readings(add_points(size(20_000), lambda _: migrated_on), migrated_on)
    sweep()
    began = time.perf_counter()
    effect = preview(lambda: set_up("22", {"headroom": 20}, COMMAND_LINE), COMMAND_LINE)
    shown = time.perf_counter()
    inspect.unwrap(set_up)("22", {"headroom": 20}, COMMAND_LINE)
    refresh_figures(Case.objects.all())
    changed = time.perf_counter()
    assert len(effect.cases) == Case.objects.filter(mic_kva__isnull=False).count() > 0
    return {"preview": shown - began, "change": changed - shown}


if __name__ == "__main__":
    import django

    django.setup()
    print(json.dumps(_measure()))
