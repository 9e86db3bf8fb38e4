from datetime import date

import pytest

from tests.support.files import mpan
from transition.demo.rates import load_invented_rates
from transition.reports.bars import scale_without_outlier


def test_neither_a_search_nor_a_tick_reaches_another_distributors_case(world):
    point, outsider = world.due(), world.client(world.outsider)
    assert world.client(world.viewer).get(f"/cases/?find={point}").url == f"/cases/{point}/"
    assert outsider.get(f"/cases/?find={point}").url == f"/cases/?q={point}"
    assert outsider.get(f"/cases/bulk/confirm/?ticked={point}").context["count"] == 0


def test_a_tick_that_matches_nothing_takes_nothing(world):
    world.due()
    assert world.client(world.officer).get("/cases/bulk/assign/?ticked=").context["count"] == 0


@pytest.mark.parametrize(("figures", "scale"), [([], 0), ([7], 7), ([10, 30], 30), ([2, 10, 200], 12)])
def test_one_great_figure_does_not_set_the_scale(figures, scale):
    assert scale_without_outlier(figures) == scale


def test_the_m15_month_runs_off_the_scale(world):
    world.register(*({"mpan": mpan(n), "migration_date": date(2026, n, 2)} for n in range(1, 9)))
    rows = dict(world.client(world.viewer).get("/team/").context["outlook"].rows)
    assert rows["Jan 2027"][0][:3] == ("1", "50.0", False)
    assert rows["May 2028"][1][:3] == ("8", "100.0", True)


@pytest.mark.parametrize(
    ("report", "answer"),
    [
        ("compliance", "2 of 2 duties were done on time"),
        ("pricing", "1 site is expected to move"),
        ("residual", "365 site-days"),
    ],
)
def test_a_report_gives_its_answer_then_a_chart_then_its_table(world, report, answer):
    load_invented_rates(world.today)
    world.told()
    page = world.client(world.viewer).get(f"/reports/{report}/").text
    assert page.index(answer) < page.index("<svg") < page.index('role="region"')
