"""Whatever happens in whatever order, the customer's protections hold."""

from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.db import transaction
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from customers.actors import COMMAND_LINE
from customers.common.errors import Refusal
from customers.common.words import UK
from customers.contacts import Details
from notifications import pdf
from transition.letters.sending import sent_or_returned
from transition.models import Case, Event, TariffChange
from transition.rules.outcome import Outcome
from transition.rules.states import DECIDED, State
from transition.workflow.administration.distributors import set_up
from transition.workflow.assessments import outcomes
from transition.workflow.intake.events import migration_dates, occupiers, withdrawing
from transition.workflow.intake.suppliers import supplier_details
from transition.workflow.settlements import agreeing

which = st.integers(0, 1)
replies = st.sampled_from(["objects", "agrees", "proposes"])
ages = st.sampled_from([366, 365, 0, 100, 364, 600])


def a_year_after(day):
    return date(day.year + 1, 3, 1) if (day.month, day.day) == (2, 29) else day.replace(year=day.year + 1)


@pytest.mark.once
@pytest.mark.slow
def test_no_order_of_events_skips_protection_backdates_or_concludes_untold(world, monkeypatch):
    monkeypatch.setattr(pdf, "letters", lambda documents: b"%PDF")
    reached, boss = set(), world.supervisor

    class Site(RuleBasedStateMachine):
        @initialize(
            shared=st.booleans(),
            ages=st.tuples(ages, st.sampled_from([365, 400, None])),
            kva=st.sampled_from([20, 85, 85]),
            mic=st.sampled_from(["", "", 200]),
            head_start=st.integers(0, 4),
            kind=replies,
        )
        def begin(self, shared, ages, kva, mic, head_start, kind):
            self.savepoint = transaction.savepoint()
            world.go_to(date(2026, 12, 21))
            days = ["" if age is None else world.today - timedelta(age) for age in ages]
            self.points = [
                world.add(kva, site_reference="A" * shared, migration_date=day, existing_mic=mic) for day in days
            ]
            self.take_the_usual_next_steps(0, head_start, True, kind)

        def teardown(self):
            if hasattr(self, "savepoint"):
                reached.update(Event.objects.values_list("to_state", flat=True))
                transaction.savepoint_rollback(self.savepoint)

        @rule(days=st.sampled_from([0, 1, 35, 370]))
        def time_passes(self, days):
            world.wait(days=days)
            world.sweep()

        @rule(
            n=which,
            steps=st.integers(1, 4),
            over=st.booleans(),
            kind=replies,
        )
        def take_the_usual_next_steps(self, n, steps, over, kind):
            point = self.points[n]
            decision = (
                {"outcome": Outcome.SITE_SPECIFIC, "mic_kva": Decimal(200)} if over else {"outcome": Outcome.AGGREGATED}
            )
            for _ in range(steps):
                with suppress(Refusal):
                    match world.state(point):
                        case "identified":
                            supplier_details.record_details(point, boss, Details("", "a@example.com"), world.today)
                        case "initiated":
                            supplier_details.record_supplier_notice(point, boss, world.today, "ABCDE")
                        case "customer_notified":
                            migration_dates.record_migration(point, boss, world.today)
                        case "protected" | "assessment_due":
                            world.confirm(point, boss, reason="x", **decision)
                        case "assessed":
                            world.post_letters()
                        case "awaiting_customer" | "disputed":
                            world.reply(point, kind, Decimal(91) if kind == "proposes" else None)
                        case "mic_settled":
                            self.time_passes(45)
                self.promises_hold()

        @rule(n=which, age=ages, event=st.integers(0, 11))
        def something_else_happens(self, n, age, event):
            point, day = self.points[n], world.today - timedelta(age)
            with suppress(Refusal):
                [
                    lambda: migration_dates.record_reversal(point, boss, day),
                    lambda: migration_dates.correct_migration(point, boss, day, "x"),
                    lambda: world.update(point, migration_date=day),
                    lambda: withdrawing.withdraw_case(point, boss, "x"),
                    lambda: withdrawing.reopen(point, boss, "x"),
                    lambda: occupiers.record_new_occupier(point, boss, day, Details()),
                    lambda: world.reply(point, "objects"),
                    lambda: agreeing.determine(point, boss, Decimal(95), "x"),
                    lambda: agreeing.accept_proposal(point, boss),
                    lambda: outcomes.revise(point, boss, outcomes.Decision(Outcome.AGGREGATED, reason="x")),
                    lambda: set_up(
                        "22", {"clock": "m15" if n else "migration", "m15_confirmed": age > 100}, COMMAND_LINE
                    ),
                    lambda: world.readings(point, 300, day, days=1),
                ][event]()

        @precondition(lambda self: Case.objects.filter(notice__message__status="sent").exists())
        @rule()
        def a_notice_comes_back(self):
            sent_or_returned.record_return(
                Case.objects.filter(notice__message__status="sent").first().notice_id, boss, "x"
            )

        @invariant()
        def promises_hold(self):
            for case in Case.objects.select_related("notice__message", "assessment"):
                if case.state in DECIDED:
                    assert case.assessment.at.astimezone(UK).date() >= a_year_after(case.migrated_on)
                if case.state in DECIDED and case.state != State.ASSESSED:
                    assert case.notice.message.sent_at is not None
                if case.state in (State.AWAITING_CUSTOMER, State.AGGREGATED):
                    assert case.notice.message.status == "sent"
                if case.state == State.ASSESSED:
                    assert case.notice.message.status == "waiting"
                if case.state == State.MIC_SETTLED:
                    settled = case.events.filter(to_state=case.state).exclude(from_state=case.state).last()
                    assert case.effective_from > settled.at.astimezone(UK).date()
                if case.state == State.SITE_SPECIFIC:
                    assert case.notified_on < case.effective_from <= world.today
            for change in TariffChange.objects.filter(mic_kva__isnull=False):
                assert change.effective_from.day == 1
                assert change.effective_from <= change.recorded_at.astimezone(UK).date()

    run_state_machine_as_test(Site, settings=settings(max_examples=45, stateful_step_count=14))
    assert reached == set(State)
