"""One run of the charging model, and the scenario of a large caseload."""

import json
import sys
import time
from datetime import timedelta
from statistics import median
from timeit import repeat

from benchmarks.support import databases, installation, report, run

CASES = 100_000
_STEP = [sys.executable, "-m", "benchmarks.cdcm"]


def main() -> None:
    with installation("SQLite") as env:
        report("One run of the charging model", json.loads(run([*_STEP, "model"], env)[1]) * 1000, "ms", 20)
    for database in databases():
        with installation(database) as env:
            run([*_STEP, "fill"], env)
            sites, scenario, page = json.loads(run([*_STEP, "scenario"], env)[1])
        report(f"{database}: the scenario of {CASES:,} cases, of which {sites:,} move", scenario, "s", 10)
        report(f"{database}: the same with five other headrooms, as the page has", page, "s", 10)


def _model() -> float:
    from transition.charges.cdcm.model import run as run_model
    from transition.demo.model_inputs import invented_inputs

    inputs = invented_inputs()
    return median(repeat(lambda: run_model(inputs), number=1, repeat=101))


def _fill() -> None:
    from benchmarks.portfolio import TODAY, add_points, add_year_of_readings
    from transition.demo.rates import load_invented_rates
    from transition.workflow.sweep import sweep

    migrated_on = TODAY - timedelta(370)
    add_year_of_readings(add_points(CASES, lambda _: migrated_on), migrated_on, days_differ=1)
    load_invented_rates(TODAY)
    sweep()


def _scenario() -> tuple[int, float, float]:
    from benchmarks.portfolio import TODAY
    from transition.charges.cdcm.model import run as run_model
    from transition.charges.cdcm.scenario import compare
    from transition.charges.pricing.caseload import Caseload
    from transition.charges.reports.tariff_effect import effect
    from transition.demo.model_inputs import invented_inputs

    # No real network has room on its aggregated tariffs for so many large sites.
    inputs, began = invented_inputs(size=50), time.perf_counter()
    caseload = Caseload("22", TODAY)
    comparison = compare(run_model(inputs), caseload.scenario())
    compared = time.perf_counter()
    effect(caseload, comparison)
    if caseload.sites < CASES / 4:
        sys.exit(f"Only {caseload.sites:,} sites moved.")
    return caseload.sites, compared - began, time.perf_counter() - began


if __name__ == "__main__":
    if steps := sys.argv[1:]:
        import django

        django.setup()
        print(json.dumps({"model": _model, "fill": _fill, "scenario": _scenario}[steps[0]]()))
    else:
        main()
