from datetime import date
from decimal import Decimal

import pytest

from customers.common.errors import NotAllowed, Refusal
from transition.rules.outcome import Outcome
from transition.workflow.assessments import outcomes
from transition.workflow.settlements import agreeing


def test_an_aggregated_case_is_final_only_once_the_customer_is_told(world):
    point = world.assessed(40)
    world.go_to(date(2027, 6, 1))
    world.sweep()
    assert world.state(point) == "assessed"
    world.post_letters()
    assert world.state(point) == "aggregated"


def test_an_existing_mic_is_settled_by_the_notice(world):
    case = world.case(world.told(85, existing_mic=120))
    assert (case.state, case.settlement, case.mic_kva, case.effective_from) == (
        "mic_settled",
        "existing",
        120,
        date(2027, 1, 1),
    )


def test_silence_determines_the_mic_after_the_reply_date(world):
    point = world.told()
    world.go_to(world.case(point).reply_by)
    world.sweep()
    assert (world.today, world.state(point)) == (date(2027, 1, 21), "awaiting_customer")
    world.wait(days=1)
    world.sweep()
    case = world.case(point)
    assert (case.settlement, case.effective_from, world.letters(point)[-1].kind) == (
        "determined",
        date(2027, 2, 1),
        "determined",
    )


def test_the_sweep_changes_the_tariff_on_its_date_with_its_ground(world):
    point = world.settled()
    world.go_to(date(2026, 12, 31), hour=23)
    world.sweep()
    assert world.case(point).tariff == "Non-Domestic Aggregated or CT Band 4"
    world.wait(hours=1)
    world.sweep()
    change = world.case(point).tariff_changes.last()
    assert (world.state(point), change.new_tariff, change.mic_kva, change.ground) == (
        "site_specific",
        "LV Site Specific Band 2",
        94,
        "c",
    )


def test_a_dispute_holds_a_scheduled_change(world):
    point = world.settled()
    world.reply(point, "objects")
    world.go_to(date(2027, 6, 1))
    world.sweep()
    assert (world.state(point), world.case(point).effective_from) == ("disputed", None)
    assert world.letters(point)[-1].message.status == "cancelled"


def test_an_officer_accepts_the_customers_figure(world):
    point = world.told()
    world.reply(point, "proposes", Decimal(88))
    agreeing.accept_proposal(point, world.officer)
    case = world.case(point)
    assert (case.settlement, case.mic_kva, case.proposed_tariff) == ("agreed", 88, "LV Site Specific Band 1")


def test_only_a_supervisor_determines_a_disputed_mic(world):
    point = world.told()
    world.reply(point, "objects")
    with pytest.raises(NotAllowed):
        agreeing.determine(point, world.officer, Decimal(92), "No new evidence")
    agreeing.determine(point, world.supervisor, Decimal(92), "No new evidence")
    assert (world.case(point).settlement, world.case(point).mic_kva) == ("determined", 92)


def test_a_dispute_can_be_answered_with_a_new_outcome(world):
    point = world.told()
    world.reply(point, "objects")
    outcomes.revise(point, world.officer, outcomes.Decision(Outcome.AGGREGATED, reason="It was a test load"))
    world.post_letters()
    assert (world.state(point), world.case(point).mic_kva) == ("aggregated", None)


def test_a_move_that_the_state_does_not_allow_is_refused_plainly(world):
    point = world.due()
    with pytest.raises(Refusal, match="is in the state 'Assessment due', so it cannot have a MIC agreed"):
        world.reply(point, "agrees")
