from datetime import date
from decimal import Decimal

import pytest

from customers.actors import COMMAND_LINE
from customers.common.errors import Refusal
from transition.models import Case
from transition.rules.outcome import Outcome
from transition.workflow.administration.distributors import set_up
from transition.workflow.assessments.in_bulk import confirm_clean


def test_a_case_falls_due_on_the_day_after_its_twelve_months(world):
    point = world.add(migration_date="22/12/2025")
    world.go_to(date(2026, 12, 21), hour=23)
    world.sweep()
    with pytest.raises(Refusal, match="protected until 21 December 2026"):
        world.confirm(point)
    world.go_to(date(2026, 12, 22), hour=0)
    world.sweep()
    assert (world.state(point), world.case(point).assessment_due) == ("assessment_due", date(2027, 6, 21))


@pytest.mark.parametrize(
    ("cells", "readings", "expected"),
    [
        ({}, {"kva": 85}, []),
        ({}, {"kva": 69}, []),
        ({}, {"kva": 85, "days": 300}, ["low_coverage"]),
        ({}, {"kva": 85, "estimated": True}, ["low_coverage", "estimated_only"]),
        ({}, {"kva": 85, "peaks": 1}, ["single_spike"]),
        ({"existing_mic": 100}, {"kva": 85, "peaks": 1}, []),
        ({}, {"kva": 1501}, ["implausible_peak"]),
        ({"voltage": "HV"}, {"kva": 1501}, []),
        ({"domestic": "Y"}, {"kva": 85}, ["domestic_over_limit"]),
        ({"voltage": "HV"}, {"kva": 40}, ["hv_under_limit"]),
    ],
)
def test_review_reasons(world, cells, readings, expected):
    point = world.add(**cells)
    world.readings(point, **readings)
    world.sweep()
    assert world.case(point).review_reasons == expected


def test_readings_outside_the_evidence_period_set_no_peak(world):
    point = world.add(40)
    world.readings(point, 200, date(2025, 11, 2), days=1)
    world.readings(point, 90, date(2026, 11, 3), days=1)
    world.sweep()
    case = world.case(point)
    assert (case.peak_kva, case.outcome, case.review_reasons) == (40, "aggregated", ["later_demand"])


@pytest.mark.parametrize(
    ("kva", "decision", "refusal"),
    [
        (None, {"reason": "x"}, "is undecided, so choose an outcome"),
        (None, {"outcome": Outcome.AGGREGATED}, "needs review: low_coverage"),
        (None, {"outcome": Outcome.SITE_SPECIFIC, "reason": "x"}, "Give a MIC"),
        (85, {"mic_kva": Decimal(90), "reason": " "}, "reason for departing"),
        (85, {"mic_kva": Decimal(0), "reason": "x"}, "A MIC is from 1"),
        (40, {"mic_kva": Decimal(90), "reason": "x"}, "stays aggregated has no MIC"),
    ],
)
def test_judgement_needs_a_choice_and_a_reason(world, kva, decision, refusal):
    point = world.due(kva)
    with pytest.raises(Refusal, match=refusal):
        world.confirm(point, **decision)
    assert (world.state(point), world.letters(point)) == ("assessment_due", [])


def test_an_override_is_kept_beside_the_recommendation(world):
    point = world.due(85)
    world.confirm(point, mic_kva=Decimal(90), reason="Stay in band 1")
    case = world.case(point)
    assert (case.mic_kva, case.proposed_tariff, case.assessment.recommended_mic_kva) == (
        90,
        "LV Site Specific Band 1",
        94,
    )
    assert case.assessment.sources == [{"name": "year.csv", "sha256": "ab" * 32}]


def test_revised_readings_flag_a_decision_and_never_rewrite_it(world):
    point = world.assessed(85)
    set_up("22", {"headroom": Decimal(50)}, COMMAND_LINE)
    world.readings(point, 85.2, days=1)
    world.sweep()
    assert not world.case(point).flags.exists()
    world.readings(point, 120, days=1)
    world.sweep()
    case = world.case(point)
    assert (case.peak_kva, case.mic_kva) == (85, 94)
    assert "a MIC of 132 kVA" in case.flags.get().text


def test_confirming_in_bulk_takes_only_cases_that_are_clean_now(world):
    clean, undecided, spoilt = world.due(85), world.due(None), world.due(40)
    world.readings(spoilt, 90, days=1, peaks=1)
    tally = confirm_clean(Case.objects.all(), world.officer)
    assert (tally.done, sorted(tally.left)) == ([clean], [undecided, spoilt])


def test_no_case_falls_due_on_an_unconfirmed_m15(world):
    point = world.due()
    assert set_up("22", {"clock": "m15"}, COMMAND_LINE, dry_run=True).protected_again == 1
    assert world.state(point) == "assessment_due"
    set_up("22", {"clock": "m15"}, COMMAND_LINE)
    world.go_to(date(2028, 6, 1))
    world.sweep()
    assert (world.state(point), world.case(point).protected_until) == ("protected", date(2028, 5, 6))
    set_up("22", {"m15_confirmed": True}, COMMAND_LINE)
    world.sweep()
    assert world.state(point) == "assessment_due"


def test_changing_the_clock_leaves_an_assessed_case_alone(world):
    point = world.assessed()
    set_up("22", {"clock": "m15"}, COMMAND_LINE)
    assert (world.state(point), world.case(point).protected_until) == ("assessed", date(2026, 11, 2))


def test_headroom_that_lifts_a_band_is_a_filter_and_can_be_stopped_by_a_setting(world):
    lifted, _ = world.due(85), world.due(75)
    client = world.client(world.officer)
    assert [case.mpan for case in client.get("/cases/?mark=lifted").context["page"]] == [lifted]
    assert "90 kVA covers the peak" in client.get(f"/cases/{lifted}/do/confirm/").text
    set_up("22", {"keep_band": True}, COMMAND_LINE)
    world.confirm(lifted)
    world.post_letters()
    case = world.case(lifted)
    assert (case.mic_kva, case.proposed_tariff, case.assessment.overridden) == (90, "LV Site Specific Band 1", False)
    assert "leaves 5 kVA of headroom" in " ".join(case.notice.message.rendition.text.split())
