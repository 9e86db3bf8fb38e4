"""Earlier decisions: each case moves to the state that its row gives, and nobody is written to again."""

from datetime import date
from decimal import Decimal
from io import BytesIO

import pytest
from django.core.files.base import ContentFile
from django.core.management.base import CommandError
from pypdf import PdfReader

from customers.actors import COMMAND_LINE
from customers.common.errors import Refusal
from notifications.models import UNSENT, Message
from tests.support.files import mpan
from tests.support.pages import everything, save
from tests.support.takeover import AGREED, MIGRATED, OPEN, STAYS, decide, early
from transition.demo.rates import load_invented_rates
from transition.models import Case, Note, Policy
from transition.models.charging import Schedule
from transition.reports.compliance import duties
from transition.reports.timeline import timeline
from transition.workflow.administration import flags
from transition.workflow.assessments.in_bulk import confirm_clean
from transition.workflow.intake.events import withdrawing
from transition.workflow.verification.rounds import verify

SEPTEMBER = date(2025, 9, 1)


def unsent():
    return list(Message.objects.filter(status__in=UNSENT).values_list("kind", flat=True))


@pytest.mark.parametrize("kva", [None, 100])
@pytest.mark.parametrize(
    ("row", "state", "settlement", "mic_from"),
    [
        (AGREED, "site_specific", "agreed", SEPTEMBER),
        (AGREED | {"Settled as": "Determined", "Reply by": "25/07/2025"}, "site_specific", "determined", SEPTEMBER),
        (AGREED | {"Settled as": "existing", "Settled on": ""}, "site_specific", "existing", SEPTEMBER),
        (AGREED | {"Effective from": "01/02/2027"}, "mic_settled", "agreed", date(2027, 2, 1)),
        (OPEN, "awaiting_customer", "", None),
    ],
)
def test_each_kind_of_mic_with_or_without_readings(world, kva, row, state, settlement, mic_from):
    point = early(world, kva)
    decide(world, {point: row})
    world.sweep()
    case = world.case(point)
    assert (case.state, case.settlement, case.mic_kva, world.flags(point)) == (state, settlement, 120, "")
    assert world.billed(point, "mic_kva") == [(MIGRATED, None), *[(mic_from, 120)] * bool(mic_from)]
    assert (unsent(), list(verify(COMMAND_LINE))) == ([], [])


def test_the_history_compliance_and_the_pack_use_the_real_dates(world):
    point = early(world, 100)
    decide(world, {point: AGREED | {"Decided by": "Connections team", "Notes": "See the paper file"}})
    said = [entry.text for entry in timeline(world.case(point))]
    assert (
        "From earlier records: assessed on 20 June 2025 by Connections team as site specific, with a MIC of 120 kVA."
        in said
    )
    assert "Sent before Part4, on 24 June 2025." in said
    found = duties(Policy.objects.get(pk="22"), MIGRATED, world.today, world.today)
    assert [(duty.done, duty.verdict) for duty in found] == [
        (date(2025, 6, 20), "On time"),
        (date(2025, 6, 24), "On time"),
    ]
    client = world.client(world.officer)
    pack = PdfReader(BytesIO(client.get(f"/cases/{point}/evidence.pdf").getvalue()))
    assert "Decision of 20 June 2025, from earlier records" in " ".join(
        " ".join(p.extract_text() for p in pack.pages).split()
    )
    assert "sent before Part4" in client.get(f"/letters/{world.case(point).notice_id}/").text
    assert "See the paper file" in client.get(f"/cases/{point}/").text


def test_an_open_proposal_carries_on_from_its_reply_date(world):
    point = early(world)
    decide(world, {point: OPEN})
    world.go_to(date(2027, 1, 12))
    world.sweep()
    assert ("120 kVA" in world.last_letter(point), unsent()) == (True, ["reminder"])
    world.go_to(date(2027, 1, 16))
    world.sweep()
    assert (world.state(point), world.case(point).effective_from, unsent()) == (
        "mic_settled",
        date(2027, 2, 1),
        ["determined"],
    )


def test_a_notice_that_was_never_sent_is_still_owed(world):
    point = early(world, 100)
    decide(world, {point: {"Assessed on": "15/12/2026", "Outcome": "Site specific", "MIC kVA": 120}})
    assert (world.state(point), unsent()) == ("assessed", ["proposal"])
    assert "120 kVA" in world.last_letter(point)


def test_readings_question_an_earlier_decision_only_if_the_peak_is_above_what_it_allows(world):
    over, stays, grown = early(world, 130), early(world, 40), early(world, 80)
    decide(world, {over: AGREED, stays: STAYS, grown: STAYS})
    assert [bool(world.flags(point)) for point in (over, stays, grown)] == [True, False, True]


def test_again_changes_nothing_and_a_corrected_file_corrects(world):
    point = early(world)
    decide(world, {point: AGREED | {"Notes": "Kept"}})
    before = everything()
    assert "Decisions as they were: 1" in decide(world, {point: AGREED | {"Notes": "Kept"}})
    assert everything() == before
    decide(world, {point: AGREED | {"MIC kVA": 210, "Effective from": "01/10/2025", "Notes": "Kept"}})
    assert world.billed(point, "mic_kva") == [(MIGRATED, None), (date(2025, 10, 1), 210)]
    decide(world, {point: STAYS})
    assert (world.state(point), world.billed(point, "mic_kva")) == ("aggregated", [(MIGRATED, None)])
    assert (unsent(), Note.objects.count(), list(verify(COMMAND_LINE))) == ([], 1, [])


def test_it_replaces_a_confirmation_that_has_not_left_but_not_one_that_has(world):
    told = early(world, 100)
    world.sweep()
    world.confirm(told)
    world.post_letters()
    waiting = early(world, 100)
    world.sweep()
    world.confirm(waiting)
    with pytest.raises(CommandError, match="a supervisor must reopen it first"):
        decide(world, {told: AGREED})
    decide(world, {waiting: AGREED})
    assert (world.state(waiting), unsent()) == ("site_specific", [])


@pytest.mark.parametrize("migrated_on", [date(2024, 12, 1), date(2026, 6, 1)])
def test_one_that_was_decided_inside_its_twelve_months_is_taken_and_held(world, migrated_on):
    point = world.add(migration_date=migrated_on)
    on = migrated_on.replace(day=10)
    decide(world, {point: AGREED | dict.fromkeys(["Assessed on", "Notice sent", "Settled on", "Effective from"], on)})
    world.sweep()
    assert (world.case(point).on_hold, "on_hold" in world.alerts(point), unsent()) == (True, True, [])
    assert world.billed(point, "mic_kva") == [(migrated_on, None)]
    withdrawing.reopen(point, world.supervisor, "It was too early")
    assert (world.state(point), unsent()) == (
        "protected" if migrated_on.year == 2026 else "assessment_due",
        ["dropped"],
    )


@pytest.mark.parametrize(
    ("cells", "fault"),
    [
        ({"Outcome": "Aggregated"}, "MIC kVA: a site that stays aggregated has no MIC"),
        ({"MIC kVA": ""}, "MIC kVA: a site-specific outcome needs a MIC"),
        ({"Notice sent": "01/06/2025"}, "Notice sent: 1 June 2025 is before the assessment"),
        ({"Notice sent": ""}, "Notice sent: give the day"),
        ({"Settled on": "01/01/2030"}, "Settled on: 1 January 2030 is in the future"),
        ({"Settled as": ""}, "Settled as: say whether"),
        ({"Effective from": ""}, "Effective from: give the day"),
        ({"Assessed on": "01/01/2024"}, "Assessed on: 2299000000027 did not migrate until"),
        ({"Assessed on": ""}, "Assessed on: it is blank"),
        ({"MPAN": mpan(77)}, "MPAN: it is not on your register"),
    ],
)
def test_a_row_that_contradicts_itself_stops_the_whole_file(world, cells, fault):
    good, bad = early(world), early(world)
    with pytest.raises(CommandError, match=f"row 3, {fault}"):
        decide(world, {good: AGREED, bad: AGREED | cells})
    assert not Case.objects.exclude(earlier_row="").exists()


def test_a_sites_points_have_one_outcome(world):
    first, second = early(world, site_reference="MILL"), early(world, site_reference="MILL")
    with pytest.raises(CommandError, match="share a connection"):
        decide(world, {first: AGREED, second: AGREED | {"MIC kVA": 99}})
    decide(world, {first: AGREED, second: AGREED})
    decide(world, {point: AGREED | {"MIC kVA": 99} for point in (first, second)})
    assert [world.billed(point, "mic_kva")[1:] for point in (first, second)] == [[(SEPTEMBER, Decimal(99))]] * 2
    assert (world.case(first).assessment_id, unsent()) == (world.case(second).assessment_id, [])


def test_the_template_is_filled_in_and_uploaded_with_its_effect_shown(world):
    point, other, client = early(world), early(world), world.client(world.supervisor)
    world.add(migration_date=date(2026, 6, 1))
    lines = client.get("/uploads/earlier-decisions.csv").getvalue().decode("utf-8-sig").splitlines()
    assert [line[:13] for line in lines[1:]] == [point, other]
    lines[1] = f"{point},20/06/2025,Aggregated,,24/06/2025,,,,,,"
    preview = client.post("/uploads/new/decisions/", {"file": ContentFile("\n".join(lines), "filled.csv")}, follow=True)
    assert [case.mpan for case in preview.context["page"]] == [point]
    save(client, preview)
    assert (world.state(point), world.case(other).earlier_row) == ("aggregated", "")
    assert world.client(world.officer).get("/uploads/new/decisions/").status_code == 403


@pytest.mark.parametrize("since", [SEPTEMBER, ""])
@pytest.mark.parametrize("was_decided", [True, False])
def test_a_site_specific_id_with_no_decision_holds_billing_until_a_person_has_looked(world, since, was_decided):
    load_invented_rates(world.today)
    code = Schedule.objects.first().tariffs.get(name="LV Site Specific Band 2").open_ids[0]
    point = early(world, 100)
    world.update(point, tariff_id=code, effective_from=since)
    world.sweep()
    assert ("decided_elsewhere" in world.alerts(point), world.billing.collect()) == (True, [])
    assert confirm_clean(Case.objects.all(), COMMAND_LINE).done == []
    with pytest.raises(Refusal, match="may have been decided before Part4"):
        world.confirm(point)
    if was_decided:
        decide(world, {point: AGREED})
    else:
        flags.clear_flags(point, world.officer, "The ID is a mistake")
    world.sweep()
    assert "decided_elsewhere" not in world.alerts(point)
    assert world.billed(point, "mic_kva") == [(MIGRATED, None), *[(SEPTEMBER, 120)] * was_decided]
