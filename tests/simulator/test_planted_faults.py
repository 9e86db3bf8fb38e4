"""The simulator can fail: each fault that is put into the product is caught, as the item that it breaks."""

from datetime import date

import pytest

from tests.simulator import histories
from tests.simulator.histories import history, play, report
from transition.charges.billing import unbilled
from transition.letters import letter_queue
from transition.letters.sending import sent_or_returned
from transition.models import Flag, policy
from transition.project.backup import lost_batches
from transition.reply import views
from transition.rules import register_changes, supplier_part, tariff_timeline
from transition.rules.clock import effective_date
from transition.workflow import sweep
from transition.workflow.assessments import outcomes
from transition.workflow.derived import concerns, present_values, reconcile
from transition.workflow.intake.events import handing_over, taking_back
from transition.workflow.intake.register import row_facts, site_moves

pytestmark = [pytest.mark.once, pytest.mark.slow]


def always(value):
    return lambda *_, **__: value


def nothing_is_stale(row, record, *args, **kwargs):
    return register_changes.changes_in(row, type(record)(), *args, **kwargs)


def first_row_only(held, wanted, since, difference=unbilled.difference):
    return difference(held, wanted, since)[:1]


def todays_supplier(record):
    return supplier_part.supplier_part(record)._replace(answerable=record.attributes(date.max).supplier_id)


#: Each item, a fault that breaks it, and a seed that is known to catch it.
FAULTS = [
    (1, "a stale register is believed", row_facts, "changes_in", nothing_is_stale, 15),
    (2, "a correction sends only its first row", unbilled, "difference", first_row_only, 0),
    (3, "a decision outlives a corrected clock", tariff_timeline.RuleParameters, "is_protected", always(False), 0),
    (4, "a fact that is taken back still counts", taking_back, "_take_back", always(None), 6),
    (5, "a point takes its MIC to another site", site_moves, "_leave_mic", always(None), 26),
    (6, "a new occupier is not written to", handing_over, "hold_unnotified_changes", always(None), 25),
    (6, "a MIC does not wait after its letter", policy, "first_chargeable", lambda on, _: effective_date(on), 4),
    (7, "silence settles doubtful readings", Flag, "DOUBTS", (), 9),
    (8, "a returned notice undoes an answer", sent_or_returned, "was_answered", always(False), 7),
    (9, "a dropped change gets no letter", letter_queue, "unnotified", always([]), 0),
    (10, "the reply page offers every reading", views, "occupied_from", always(date.min), 25),
    (11, "a corrected migration moves no clock", reconcile, "_redate", always(None), 0),
    (12, "facts about a final case raise no alert", concerns, "_decided", always([]), 16),
    (13, "a shared site always waits", outcomes, "would_miss_deadline", always(False), 0),
    (14, "a breach goes to today's supplier", present_values, "supplier_part", todays_supplier, 0),
    (15, "a restore forgets its batches", lost_batches, "pass_over", always(None), 15),
]


@pytest.fixture(autouse=True)
def _without_the_products_own_check(monkeypatch):
    monkeypatch.setattr(sweep, "verify_next_slice", always(0))
    monkeypatch.setattr(histories, "verify", always([]))


@pytest.mark.parametrize(
    ("item", "_", "place", "name", "fault", "seed"), FAULTS, ids=[f"{f[0]}: {f[1]}" for f in FAULTS]
)
def test_a_planted_fault_is_caught(db, tmp_path, monkeypatch, item, _, place, name, fault, seed):
    """If the steps have changed, later seeds are tried, and the one that catches it is printed."""
    monkeypatch.setattr(place, name, fault)
    played = ((n, play(history(n), tmp_path).broken) for n in range(seed, seed + 200))
    caught = next((n for n, broken in played if broken and broken.item == item), None)
    print(f"Item {item} is caught by seed {caught}.")
    assert caught is not None


def test_a_failure_is_shrunk_to_a_short_story(db, tmp_path, monkeypatch):
    monkeypatch.setattr(reconcile, "_redate", always(None))
    seed = next(fault[-1] for fault in FAULTS if fault[0] == 11)
    lines = report(seed, play(history(seed), tmp_path).broken, tmp_path).splitlines()
    assert len(lines) <= 5
    assert lines[-1].startswith("Item 11 is broken")
