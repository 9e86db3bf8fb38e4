"""Registration messages. Today is 21 December 2026."""

from datetime import date, timedelta
from itertools import permutations

import pytest
from django.db import transaction

from tests.support.billing import AGGREGATED
from tests.support.files import mpan
from tests.support.world import MIGRATED
from transition.charges.pricing.price import price
from transition.demo.messages import (
    address,
    connection,
    energisation,
    message,
    midnight,
    migration,
    profile_class,
    readings,
    supplier,
    tariff_id,
)
from transition.models import Case, HeldMessage, TakenMessage
from transition.workflow.intake.events import migration_dates
from transition.workflow.sweep import sweep

NEW, JUNE, JULY = mpan(70), date(2026, 6, 1), date(2026, 7, 1)


def id_change(point, code, on):
    return message("IF-018 DUOSTariffIDChg", point, min(on, date(2026, 12, 21)), B024=tariff_id(code, on))


def status(point, letter, on):
    return message("IF-008 EnergisationStatusChange", point, on, B025=energisation(letter, on))


def test_a_migration_gives_all_that_it_says_and_the_case_page_names_it(world, ids):
    blocks = {
        "B022": address("Example Works", "zz1 1aa"),
        "B023": connection("H"),
        "B024": tariff_id(ids["Aggregated 2"]),
        "B027": {"annualConsumption": "90000.0", "annualConsumptionEffectiveFromDate": midnight(JUNE)},
        "B028": {"domesticPremiseIndicator": False, "domesticPremiseIndicatorEffectiveFromDate": midnight(JUNE)},
        "B032": {"profileClass": "04", "profileClassEffectiveFromDate": midnight(JUNE)},
        "B905List": [{"existingMeter": {"meterID": "EX1"}}, {"existingMeter": {"meterID": "EX2"}}],
    }
    world.messages(sent := migration(NEW, JUNE, **blocks))
    point = world.case(NEW).point
    assert (point.full_address, point.meter_serials) == ("Example Works, Exampleton, ZZ1 1AA", "EX1, EX2")
    assert (point.voltage, point.annual_kwh, point.profile_class, point.supplier_id) == ("HV", 90_000, 4, "EXAA")
    assert world.billed(NEW, "tariff") == [(JUNE, AGGREGATED(2))]
    reference = sent["payload"]["CommonBlock"]["S1"]["senderUniqueReference"]
    assert f"IF-036 DSAppActive, {reference}" in world.client(world.viewer).get(f"/cases/{NEW}/").text
    world.update(NEW, band=3)
    assert world.billed(NEW, "tariff") == [(JUNE, AGGREGATED(3))]


def test_the_later_sent_stands_whichever_arrives_first(world, ids):
    def sent(on, name, day):
        return migration(NEW, on, name, sent=day, B022=address(name, "ZZ1 1AA"), B024=tariff_id(ids["Aggregated 4"]))

    three = [
        sent(JUNE, "EXAA", date(2026, 8, 1)),
        sent(JULY, "EXBB", date(2026, 8, 2)),
        sent(JUNE, "EXCC", date(2026, 8, 3)),
    ]
    for order in permutations(three):
        with transaction.atomic():
            for each in order:
                world.messages(each)
            case = world.case(NEW)
            assert (case.migrated_on, case.answerable, case.point.address) == (JUNE, "EXCC", "EXCC, Exampleton")
            transaction.set_rollback(True)


def test_a_message_that_was_sent_before_a_supervisors_correction_does_not_undo_it(world):
    world.messages(migration(NEW, JUNE))
    migration_dates.correct_migration(NEW, world.supervisor, JULY, "A month out")
    world.messages(migration(NEW, JUNE, sent=JULY))
    assert world.case(NEW).migrated_on == JULY


def test_a_fact_that_was_taken_back_is_not_brought_back(world):
    def disconnection():
        return message("IF-009 MPANDisconnection", NEW, JULY, B041={"disconnectionEffectiveFromDate": midnight(JULY)})

    world.messages(migration(NEW, JUNE), disconnection())
    world.take_back(NEW, "disconnected_on")
    world.messages(disconnection())
    assert (world.state(NEW), "stale_file" in world.alerts(NEW)) == ("protected", True)


@pytest.mark.parametrize(
    ("event", "blocks", "then", "expected"),
    [
        ("IF-001 ChangeOfSupplier", {"B002": supplier("EXBB", JULY)}, lambda c: c.point.supplier_id, "EXBB"),
        ("IF-003 ReverseMigNotification", {"B002": supplier("EXBB", JULY)}, lambda c: c.reversed_on, JULY),
        ("IF-018 AddressChg", {"B022": address("New Name", "ZZ9 9ZZ")}, lambda c: c.point.postcode, "ZZ9 9ZZ"),
        ("IF-018 EnergyDirection", {"B023": connection(direction="E")}, lambda c: c.state, "withdrawn"),
        (
            "IF-018 DomPremInd",
            {"B028": {"domesticPremiseIndicator": True, "domesticPremiseIndicatorEffectiveFromDate": midnight(JULY)}},
            lambda c: c.tariff,
            "Domestic Aggregated or CT with Residual",
        ),
        ("IF-043 ConnectionTypeChange", {"B023": connection("W", JULY)}, lambda c: c.state, "withdrawn"),
        ("IF-044 MarketSegmentChange", {"B023": connection("H", JULY)}, lambda c: c.point.voltage, "HV"),
        ("IF-008 EnergisationStatusChange", {"B025": energisation("U", JULY)}, lambda c: c.de_energised, False),
    ],
)
@pytest.mark.parametrize("comes_first", [False, True])
def test_each_event_is_a_fact(world, event, blocks, then, expected, comes_first):
    both = [migration(NEW, JUNE, B032=profile_class("04")), message(event, NEW, JULY, **blocks)]
    for each in both[:: -1 if comes_first else 1]:
        world.messages(each)
    assert then(world.case(NEW)) == expected


def test_a_reconnection_brings_a_point_back(world):
    on = date(2026, 8, 1)
    world.messages(
        migration(NEW, JUNE, B032=profile_class("04")),
        message("IF-009 MPANReconnection", NEW, on, B098={"reconnectionEffectiveFromDate": midnight(on)}),
        message("IF-009 MPANDisconnection", NEW, JULY, B041={"disconnectionEffectiveFromDate": midnight(JULY)}),
    )
    assert world.billed(NEW, "supplier") == [(JUNE, "EXAA"), (JULY, None), (on, "EXAA")]


def test_an_event_waits_for_its_day(world):
    on = date(2026, 12, 23)
    world.messages(migration(NEW, on, sent=world.today))
    world.sweep()
    assert (world.state(NEW), world.case(NEW).planned_migration_on) == ("identified", on)
    world.go_to(on)
    world.sweep()
    assert (world.case(NEW).migrated_on, HeldMessage.objects.count()) == (on, 0)


@pytest.mark.parametrize(("waited", "half_hours"), [(35, 48), (36, 0)])
def test_a_message_waits_35_days_for_its_point(world, waited, half_hours):
    sent = readings(NEW, JULY, [20] * 48)
    world.messages(sent)
    world.wait(days=waited)
    world.sweep()
    world.register({"mpan": NEW, "migration_date": JUNE})
    world.sweep()
    assert sum(world.case(NEW).point.blocks.values_list("half_hours", flat=True)) == half_hours
    world.messages(sent)
    assert (world.case(NEW).point.blocks.get().half_hours, HeldMessage.objects.count()) == (48, 0)


def test_what_is_not_ours_is_counted_and_costs_no_storage(world):
    rejected = status(NEW, "D", JULY)
    rejected["payload"]["CommonBlock"]["R0"] = {"responseCode": "R"}
    job = world.messages(
        readings(NEW, JULY, [1], kind="W"),
        migration(NEW, JUNE, B023=connection("U")),
        migration(NEW, JUNE, B023=connection(direction="E")),
        readings(NEW, JULY, [1], "AE"),
        migration(mpan(1, "12"), JUNE),
        message("IF-022 LoadShape", NEW, JULY),
        rejected,
    )
    assert sorted((+job.counts).values()) == [1, 1, 1, 1, 3]
    assert all("passed over" in name for name in +job.counts)
    assert [model.objects.count() for model in (Case, HeldMessage, TakenMessage)] == [0, 0, 0]


@pytest.mark.parametrize("sign", ["profile class", "tariff ID"])
def test_a_point_that_was_half_hourly_already_is_not_covered(world, ids, sign):
    blocks = {
        "profile class": {"B032": {"profileClass": "00", "profileClassEffectiveFromDate": midnight(MIGRATED)}},
        "tariff ID": {"B024": tariff_id(ids["Site Specific 2"])},
    }[sign]
    under_p432 = world.add(85, route="P432")
    world.messages(migration(NEW, JUNE, **blocks), migration(under_p432, JUNE, **blocks))
    assert (world.state(NEW), world.billed(NEW), "half-hourly already" in world.flags(NEW)) == ("withdrawn", [], True)
    assert world.case(under_p432).migrated_on == MIGRATED


def test_another_tariffs_id_is_an_alert_after_five_working_days_until_it_is_put_right(world, ids):
    world.messages(
        migration(NEW, JUNE, B024=tariff_id(ids["Aggregated 4"])), id_change(NEW, ids["Site Specific 2"], world.today)
    )
    for day, is_raised in ((date(2026, 12, 29), False), (date(2026, 12, 30), True)):
        world.go_to(day)
        world.sweep()
        assert ("wrong_tariff" in world.alerts(NEW)) == is_raised
    assert "capacity that Part 4 does not allow" in world.flags(NEW)
    world.messages(message("IF-018 DUOSTariffIDChg", NEW, day, B024=tariff_id(ids["Aggregated 4"], date(2026, 12, 21))))
    assert not {"wrong_tariff", "to_register"} & set(world.alerts(NEW))


def test_loading_a_schedule_checks_the_ids_that_came_before_it(world, request):
    point = world.add(band=4, tariff_id="Z11")
    assert "wrong_tariff" not in world.alerts(point)
    request.getfixturevalue("ids")
    world.sweep()
    assert "wrong_tariff" in world.alerts(point)


def test_the_list_of_ids_to_register_clears_itself(world, ids):
    point, client = world.settled(band=4, tariff_id=ids["Aggregated 4"]), world.client(world.viewer)

    def listed():
        return client.get("/feeds/tariff-ids/?format=csv").getvalue().decode().splitlines()[1:]

    assert listed() == [f"{point},2027-01-01,,LV Site Specific Band 2,Z11,Y08,{AGGREGATED(4)}"]
    assert (point in client.get("/feeds/tariff-ids/").text, "to_register" in world.alerts(point)) == (True, True)
    world.messages(id_change(point, ids["Site Specific 2"], date(2027, 1, 1)))
    assert listed() == []


@pytest.mark.parametrize("before", ["the register", "a message"])
@pytest.mark.parametrize("today", [date(2026, 12, 21), date(2027, 1, 20)])
def test_an_undated_id_in_the_register_clears_the_change_that_it_confirms(world, ids, before, today):
    point = world.settled(band=4, tariff_id=ids["Aggregated 4"] if before == "the register" else "")
    if before == "a message":
        world.messages(id_change(point, ids["Aggregated 4"], MIGRATED))
    world.go_to(today)
    world.sweep()
    assert world.case(point).register_on == date(2027, 1, 1)
    for changed in (1, 0):
        assert world.register({"mpan": point, "tariff_id": ids["Site Specific 2"]}).counts["points changed"] == changed
        assert (world.case(point).register_on, "wrong_tariff" in world.alerts(point)) == (None, False)


@pytest.mark.parametrize(("route", "days_charged"), [("MHHS", 21), ("P432", 0)])
def test_from_april_2027_a_de_energised_point_is_charged_from_its_first_actual_use(world, ids, route, days_charged):
    point = world.add(route=route)
    world.go_to(date(2027, 6, 1))
    world.messages(status(point, "D", date(2027, 3, 1)))
    world.half_hours(point, date(2027, 3, 20), 5)
    world.half_hours(point, date(2027, 4, 3), 0)
    world.half_hours(point, date(2027, 4, 5), 5, estimated=True)
    world.half_hours(point, date(2027, 4, 10), 5)
    world.half_hours(point, date(2027, 5, 1), 0)

    def days(first, last):
        # At 100 kVA, a day's capacity costs 9 pounds.
        return price(point, "LV Site Specific Band 2", first, last, 100)[0].capacity / 9

    assert days(date(2027, 3, 1), date(2027, 4, 30)) == days_charged
    assert days(date(2027, 5, 1), date(2027, 5, 1)) == bool(days_charged)
    world.sweep()
    assert ("charged from 10 April 2027 (DCP 440)" in world.flags(point)) == bool(days_charged)


def test_de_energised_days_are_left_out_of_coverage_and_not_charged(world, ids):
    point = world.add()
    world.readings(point, 40, days=(JUNE - MIGRATED).days)
    world.sweep()
    assert world.case(point).review_reasons == ["low_coverage"]
    week = (point, "LV Site Specific Band 2", JUNE - timedelta(4), JUNE + timedelta(3), 100)
    before = price(*week)[0]
    world.messages(status(point, "D", JUNE))
    world.sweep()
    assert (world.case(point).coverage, world.case(point).outcome) == (1, "aggregated")
    after, notes = price(*week)
    assert (after.fixed * 2, after.capacity * 2, after.green) == (before.fixed, before.capacity, before.green)
    assert "4 days on which a point was de-energised" in notes[0]


@pytest.mark.parametrize(("kwh", "quality", "is_raised"), [(2, "A", True), (0, "A", False), (2, "E3", False)])
def test_actual_energy_on_a_de_energised_day_has_a_message_for_the_supplier(world, kwh, quality, is_raised):
    world.messages(migration(NEW, JUNE), status(NEW, "D", JULY), readings(NEW, JULY, [kwh] * 3, quality=quality))
    world.sweep()
    assert ("energy_while_de_energised" in world.alerts(NEW), "no_readings" in world.alerts(NEW)) == (is_raised, False)
    assert (f"MPAN {NEW} is registered as de-energised from 1 July 2026" in world.flags(NEW)) == is_raised
    assert ("A de-energised point is using energy" in world.client(world.supplier).get("/supplier/").text) == is_raised
    world.messages(message("IF-008 EnergisationStatusChange", NEW, world.today, B025=energisation("E", JULY)))
    world.sweep()
    assert "energy_while_de_energised" not in world.alerts(NEW)


def test_a_held_message_that_cannot_be_taken_holds_up_no_other(world):
    world.messages(*(readings(mpan(n), JULY, [20]) for n in (1, 2)))
    HeldMessage.objects.filter(mpan=mpan(1)).update(message=b"damaged")
    broken, sound = world.add(), world.add()
    assert sweep()["held messages taken"] == 1
    assert ("set_aside" in world.alerts(broken), world.case(sound).point.blocks.count()) == (True, 1)
