"""In a rehearsal nothing leaves, and going live sends exactly what was listed."""

from datetime import date

import pytest
from django.core.management.base import CommandError
from django.utils import timezone

from customers.actors import COMMAND_LINE
from customers.common.errors import Refusal
from customers.models import Distributor
from notifications import outbox
from notifications.models import UNSENT, Message
from tests.support.pages import claims, forms_on, open_form
from tests.support.takeover import AGREED, MIGRATED, OPEN, STAYS, decide, early, extract
from tests.support.world import DETAILS
from transition.charges.billing.batching import make_batch
from transition.demo.rates import load_invented_rates
from transition.models.charging import Batch
from transition.workflow.assessments.in_bulk import confirm_clean
from transition.workflow.intake.suppliers import chasing
from transition.workflow.verification.rounds import verify

BAND_2, WITH_MIC = "Non-Domestic Aggregated Band 2", "LV Site Specific Band 2"
PAGE = "/settings/22/go-live/"


@pytest.fixture(autouse=True)
def rehearsal(world):
    world.command("setup", "--distributor", "22", "--rehearsal")


@pytest.mark.parametrize("extract_first", [False, True])
def test_a_portfolio_goes_from_rehearsal_to_live_with_one_row_and_no_letter(world, extract_first):
    load_invented_rates(world.today)
    rows = [AGREED, AGREED | {"Settled as": "determined"}, AGREED | {"Settled as": "existing"}, AGREED, OPEN, STAYS]
    decisions = {early(world, kva): row for kva, row in zip([100, None, 100, 100, 100, 40], rows, strict=True)}
    agreed, determined, existing, mistaken, still_open, stays = decisions
    protected = world.add(50, migration_date=date(2026, 6, 1), band=2)
    billed = [(point, MIGRATED, "31/08/2025", BAND_2) for point in (agreed, determined, mistaken)]
    billed += [
        (point, "01/09/2025", "", WITH_MIC, 102 if point == mistaken else 120)
        for point in (agreed, determined, mistaken)
    ]
    billed += [
        (existing, "", "", WITH_MIC, 120),
        *((point, "01/01/2024", "", BAND_2) for point in (still_open, stays, protected)),
    ]
    steps = [
        lambda: decide(world, decisions),
        lambda: world.command("reconcile", extract(world, *billed), "--distributor", "22", "--opening"),
    ]
    for step in reversed(steps) if extract_first else steps:
        world.sweep()
        step()
    assert confirm_clean(Distributor.objects.get(pk="22").cases.all(), COMMAND_LINE).done == []
    assert "would send 0 letters and 1 billing row" in world.command("go_live", "--distributor", "22", "--dry-run")
    assert not Batch.objects.exists()
    world.command("go_live", "--distributor", "22")
    world.sweep()
    sent = [(row["mpan"], row["effective_from"], row["mic_kva"]) for row in world.billing.collect()]
    assert sent == [(mistaken, date(2025, 9, 1), 120)]
    assert not Message.objects.filter(status__in=UNSENT).exists()
    assert list(verify(COMMAND_LINE)) == []


@pytest.mark.parametrize("mail_server", ["", "mail.example.com"])
def test_nothing_leaves_and_no_reply_time_runs_out(world, settings, mail_server):
    settings.EMAIL_HOST = mail_server
    proposed, overdue = world.assessed(), early(world)
    world.add(migration_date="", planned_migration_date="10/01/2027", contact_email="")
    decide(world, {overdue: OPEN | {"Reply by": "15/12/2026"}})
    world.sweep()
    assert (world.state(proposed), world.state(overdue), Batch.objects.count()) == ("assessed", "awaiting_customer", 0)
    assert not Message.objects.filter(outbox.to_print()).exists()
    assert {each.to_email.partition("@")[0] for each in outbox.due(timezone.now())} <= {
        "officer",
        "supervisor",
        "administrator",
        "outsider",
    }
    assert not Message.objects.filter(to_email="supplier@example.com").exists()
    for attempt in (lambda: make_batch("22", world.officer), lambda: chasing.chase("EXAA", "22", world.officer)):
        with pytest.raises(Refusal, match="in a rehearsal"):
            attempt()
    typed = {"do": "invite", "supplier": "EXAA", "email": "new@example.com"}
    assert "pass this link" in world.client(world.officer).post("/suppliers/22/", typed, follow=True).text


def test_every_page_says_so_to_its_own_people(world):
    pages = [(world.viewer, "/cases/"), (world.supplier, "/supplier/"), (world.outsider, "/")]
    assert ["Rehearsal: Example Networks" in world.client(who).get(page).text for who, page in pages] == [
        True,
        True,
        False,
    ]


def test_the_page_lists_what_would_leave_and_going_live_sends_only_that(world):
    overdue, undecided, client = early(world), early(world, 100), world.client(world.supervisor)
    decide(world, {overdue: OPEN | {"Reply by": "15/12/2026"}})
    page = client.get(PAGE)
    assert [mpans for mpans, _ in page.context["letters"]] == [[overdue]]
    assert ([case.mpan for case in page.context["late"]], world.state(overdue)) == ([undecided], "awaiting_customer")
    assert "opening position is missing" in page.text
    assert overdue in client.get(PAGE, {"format": "csv"}).getvalue().decode()
    world.sweep()
    world.confirm(undecided)
    assert "has changed since you opened the page" in forms_on(page)[0].send(client).text
    listed = client.get(PAGE).context["leaving"]
    assert claims(open_form(client, PAGE).send(client))
    assert Message.objects.filter(outbox.to_print()).count() == len(listed.letters) == 2
    assert len(world.billing.collect()) == len(listed.rows) == 3
    assert "Rehearsal" not in client.get("/").text


def test_who_starts_in_rehearsal_and_that_there_is_no_way_back(world):
    world.client(world.superuser()).post("/settings/new/", {"id": "24", "name": "New", "nation": "england", **DETAILS})
    assert sorted(Distributor.objects.filter(in_rehearsal=True).values_list("pk", flat=True)) == ["22", "24"]
    world.command("go_live", "--distributor", "22")
    world.told()
    with pytest.raises(CommandError, match="live already"):
        world.command("go_live", "--distributor", "22")
    with pytest.raises(CommandError, match="cannot go back"):
        world.command("setup", "--distributor", "22", "--rehearsal")
