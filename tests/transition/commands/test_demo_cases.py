"""The demo has a case for each thing that is worth showing."""

import pytest

from transition.demo.build import build
from transition.models import Case


@pytest.mark.slow
def test_the_demo_shows_each_reason_that_doubts_a_mic(db):
    build(100, lambda _: None)
    reasons = {reason for case in Case.objects.filter(state="assessment_due") for reason in case.review_reasons}
    assert reasons >= {"rare_peak", "grown_demand", "over_supply_rating"}
    assert Case.objects.filter(first_year_use="over_mic").exists()
