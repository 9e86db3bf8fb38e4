"""A point that is known only from the feed is billed as protected only on evidence, or on an officer's word."""

from datetime import date

import pytest

from customers.common.errors import NotAllowed, Refusal
from tests.support.billing import AGGREGATED
from tests.support.files import EXAMPLES, mpan
from tests.support.pages import post_through
from tests.support.world import MIGRATED
from transition.demo.messages import migration, profile_class, tariff_id
from transition.models import Flag
from transition.workflow.intake.messages.found_points import decide_cover

NEW, JUNE = mpan(70), date(2026, 6, 1)
UNDECIDED = "cover_undecided"


@pytest.fixture
def found(world, samples):
    world.command("import_tariffs", samples / "tariffs/22-south-west-2026.xlsx", "--distributor", "22")
    return lambda name: world.command("import_messages", EXAMPLES / "found" / name)


def test_sites_that_may_always_have_been_half_hourly_wait_on_their_clocks_and_billing_hears_nothing(world, found):
    found("already-hh-taken-as-covered.json")
    world.sweep()
    for point in ("2299000000045", "2299000000054"):
        assert (world.billed(point), UNDECIDED in world.alerts(point)) == ([], True)
        assert (world.case(point).migrated_on, world.case(point).protected_until) == (
            date(2026, 11, 2),
            date(2027, 11, 1),
        )
    page = world.client(world.viewer).get("/feeds/found/").text
    assert all(text in page for text in ("L02, since 2 Nov 2026", "LV Site Specific Band 2", "Not in the schedule"))
    assert "2299000000045" not in world.client(world.outsider).get("/feeds/found/").text
    world.command("verify")


def test_ticks_and_words_outlast_a_change_of_page(world, found, monkeypatch):
    monkeypatch.setattr("transition.staff.found_points._ON_A_PAGE", 1)
    found("already-hh-taken-as-covered.json")
    typed = {"page": 2, "ticked": "2299000000045", "which": "ticked", "answer": "covered", "reason": "Billing says so"}
    page = world.client(world.officer).post("/feeds/found/", typed).text
    kept = ('type="hidden" name="ticked" value="2299000000045"', "Tick 2299000000054", 'value="Billing says so"')
    assert ([each in page for each in kept], UNDECIDED in world.alerts("2299000000045")) == ([True] * 3, True)


def test_class_00_from_the_day_of_the_migration_says_nothing_of_the_past(world, found):
    found("pc00-on-migration-day.json")
    assert world.state("2299000000036") == "protected"
    assert world.billed("2299000000036", "tariff") == [(date(2026, 11, 2), AGGREGATED(4))]


@pytest.mark.parametrize(
    ("row", "state", "is_billed"),
    [
        ({"migration_date": JUNE}, "protected", True),
        ({"profile_class": 4}, "protected", True),
        ({"tariff_id": "Y08"}, "protected", True),
        ({"already_half_hourly": "no"}, "protected", True),
        ({"already_half_hourly": "yes"}, "withdrawn", False),
        ({"existing_mic": 200}, "protected", False),
    ],
)
def test_the_register_can_settle_it(world, ids, row, state, is_billed):
    world.messages(migration(NEW, JUNE))
    world.update(NEW, **row)
    assert (world.state(NEW), [step[0] for step in world.billed(NEW, "supplier")]) == (state, [JUNE] * is_billed)
    assert (UNDECIDED in world.alerts(NEW)) == ("existing_mic" in row)


def test_a_schedule_that_is_loaded_later_settles_it_and_gives_the_band(world, request):
    other = mpan(71)
    world.messages(migration(NEW, JUNE, B024=tariff_id("Y06")), migration(other, JUNE, B024=tariff_id("Z11")))
    assert world.billed(NEW) == []
    request.getfixturevalue("ids")
    world.sweep()
    assert (world.billed(NEW, "tariff"), world.state(other)) == ([(JUNE, AGGREGATED(2))], "withdrawn")


def test_an_officer_decides_many_at_once(world):
    points, client = [mpan(n) for n in (70, 71, 72)], world.client(world.officer)
    world.messages(*(migration(point, JUNE) for point in points))
    said = {"which": "ticked", "answer": "covered", "reason": "Our billing records"}
    assert "Tick at least one point" in client.post("/feeds/found/", said).text
    assert "needs the officer role" in world.client(world.viewer).post("/feeds/found/", {**said, "ticked": points}).text
    world.client(world.outsider).post("/feeds/found/", {**said, "ticked": points})
    assert "decided 2 points" in post_through(client, "/feeds/found/", {**said, "ticked": points[:2]}).text
    rest = {**said, "which": "whole_page", "whole_page": points, "answer": "half_hourly"}
    assert "2 others had left the queue" in post_through(client, "/feeds/found/", rest).text
    assert [world.state(point) for point in points] == ["protected", "protected", "withdrawn"]
    assert [world.billed(point, "supplier") for point in points] == [[(JUNE, "EXAA")], [(JUNE, "EXAA")], []]
    assert not Flag.objects.filter(kind=UNDECIDED, cleared_at=None).exists()
    with pytest.raises(NotAllowed):
        decide_cover(points, world.outsider, True, "Not ours")


def test_it_is_not_assessed_or_written_to_until_it_is_decided(world):
    world.messages(migration(NEW, MIGRATED))
    world.readings(NEW, 85)
    world.sweep()
    with pytest.raises(Refusal, match="First decide whether Part 4 covers it"):
        world.confirm(NEW)
    client = world.client(world.officer)
    for page in (f"/cases/{NEW}/", "/reports/pricing/", "/reports/residual/", "/feeds/found/"):
        assert client.get(page).status_code == 200
    decide_cover([NEW], world.officer, True, "Our billing records")
    world.confirm(NEW)
    assert world.state(NEW) == "assessed"


def test_evidence_that_is_taken_back_returns_it_to_the_queue(world):
    world.messages(migration(NEW, JUNE, B032=profile_class("05")))
    assert world.billed(NEW, "supplier") == [(JUNE, "EXAA")]
    world.take_back(NEW, "already_half_hourly")
    world.sweep()
    assert (world.billed(NEW), UNDECIDED in world.alerts(NEW)) == ([], True)
