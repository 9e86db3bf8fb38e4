"""Whatever Elexon's schema allows is taken, and what Part4 cannot use of it is noted."""

import json
from datetime import date

import pytest
from django.core.management import CommandError
from django.db import transaction
from hypothesis import given, settings
from hypothesis import strategies as st

from customers.readings.slots import first_slot
from customers.readings.store import blocks_of, series_from
from tests.support.files import EXAMPLES, mpan
from tests.support.world import MIGRATED
from tests.transition.feeds.test_bad_input import DAY, changed
from transition.demo.messages import connection, message, midnight, migration, readings

NEW, JUNE, JULY = mpan(70), date(2026, 6, 1), date(2026, 7, 1)


def take(world, name):
    return world.messages(*json.loads((EXAMPLES / "found" / name).read_text()))


def history(world, point):
    return " ".join(world.case(point).events.values_list("text", flat=True))


def test_four_migrations_with_an_awkward_field_are_taken_with_notes(world):
    job, points = take(world, "valid-but-refused.json"), [mpan(n) for n in (6, 7, 8, 9)]
    assert [world.case(point).migrated_on for point in points] == [date(2026, 11, 2)] * 4
    assert (world.case(points[0]).point.profile_class, world.case(points[1]).registered_id) == (3, "A1")
    assert (world.case(points[2]).point.annual_kwh, world.case(points[3]).point.postcode) == (None, "")
    dropped = ["B032.profileClassEffectiveFromDate", "B027.annualConsumption", "B022.meteringPointPostcode"]
    for field, note, point in zip(dropped, job.findings.notes, [points[0], *points[2:]], strict=True):
        assert f"{field} is dropped" in note
        assert f"{field} is dropped" in history(world, point)
    assert job.counts["messages with a note"] == 3


@pytest.mark.parametrize(("code", "is_taken"), [("A", True), ("W", True), ("x", True), ("R", False), ("L", False)])
def test_only_a_rejection_or_a_lapse_is_passed_over(world, code, is_taken):
    point, (sent, _) = world.add(), json.loads((EXAMPLES / "found/if008-warning-or-masked.json").read_text())
    job = world.messages(changed(sent, "CommonBlock.R0.responseCode", code))
    assert (world.case(point).de_energised, len(job.findings.notes)) == (is_taken, code in "Wx")


def test_a_change_of_gsp_group_is_a_fact_and_changes_the_tariff_id(world, ids):
    point = world.add(band=4)
    assert world.billed(point, "tariff_id") == [(MIGRATED, "Y08")]
    take(world, "gsp-change.json")
    assert (world.case(point).point.gsp_group, world.billed(point, "tariff_id")) == ("_K", [(MIGRATED, None)])
    assert "GSP group: _K, from 2 November 2026" in world.client(world.viewer).get(f"/cases/{point}/").text


def test_a_change_of_gsp_group_waits_for_its_day(world):
    point, on = world.add(), date(2027, 1, 4)
    sent = message("IF-018 GSPChg", point, world.today, B001={"GSPGroupEffectiveFromDate": midnight(on)})
    world.messages(changed(sent, "CommonBlock.M0.GSPGroupID", "_N"))
    assert world.case(point).point.gsp_group == "_L"
    world.go_to(on)
    world.sweep()
    assert world.case(point).point.gsp_group == "_N"


@pytest.mark.parametrize("step", [1, -1])
def test_meters_are_exchanged_corrected_and_removed_in_the_order_that_was_sent(world, step):
    def sent(event, day, gone=None, new=None, corrected=None, listed=()):
        blocks = {
            "B039": gone and {"meterIDRemoved": gone, "meterRemovalDate": None},
            "B906": new and {"existingMeter": {"meterID": new, "modifiedMeterID": corrected}},
            "B905List": [{"existingMeter": {"meterID": serial}} for serial in listed],
        }
        return message(f"IF-006 {event}", point, date(2026, 7, day), **{k: v for k, v in blocks.items() if v})

    point = world.add(meter_serial="OLD1, OLD2")
    changes = [sent("MeterExchange", 1, "OLD1", "NEW0"), sent("MeterUpdate", 2, None, "NEW0", "NEW1")]
    for each in changes[::step]:
        world.messages(each)
    assert world.case(point).point.meter_serials == "OLD2, NEW1"
    for each in [sent("MeterInstall", 3, None, "C", listed="ABC"), sent("MeterRemoval", 4, "B")][::step]:
        world.messages(each)
    assert world.case(point).point.meter_serials == "A, C"
    assert "Change of meter: OLD1 out and NEW0 in" in world.client(world.viewer).get(f"/cases/{point}/").text


@pytest.mark.parametrize(
    ("field", "value", "says"),
    [
        ("v", "-1.000", "-1 is not from 0 to 10,000"),
        ("v", "999999999.999", "999,999,999.999 is not from 0 to 10,000"),
        ("sp", "2026-06-01T00:45:00+00:00", "is not the end of a half hour"),
        ("sp", "2026-06-01T01:30:00+01:00", "is given twice"),
        ("sp", "2026-06-09T01:00:00+00:00", "is not in its settlement day"),
    ],
)
def test_a_period_that_cannot_be_used_costs_no_other(world, field, value, says):
    point = world.add()
    job = world.messages(changed(readings(point, JUNE, [1, 2, 4]), f"{DAY}.consumptionPeriods.1.{field}", value))
    assert world.case(point).point.blocks.get().wh == 5000
    assert "consumptionPeriods[1] is dropped" in job.findings.notes[0]
    assert says in job.findings.notes[0]


def test_a_day_that_is_still_to_come_costs_no_other(world):
    point = world.add()
    ahead = f"{DAY}.settlementDay.settlementDayDate", "2027-06-01T00:00:00+00:00"
    job = world.messages(*(changed(readings(point, JUNE, [1] * n), *ahead) for n in (50, 1)))
    assert world.case(point).point.blocks.get().half_hours == 2
    assert ["2027-06-01 is in the future" in note for note in job.findings.notes] == [True, True]


@pytest.mark.parametrize("none", ["0001-01-01", "1899-12-30", "1900-01-01", "9999-12-31"])
def test_a_date_that_stands_for_none_never_replaces_a_migration(world, none):
    point = world.add(band=2)
    billed = world.billed(point)
    job = world.register({"mpan": point, "migration_date": none})
    assert "stands for no date, and is taken as a blank" in job.findings.notes[0]
    sent = changed(
        migration(point, JUNE), "CustomBlock.B015.incomingDataServiceEffectiveFromDate", f"{none}T00:00:00+00:00"
    )
    (path := world.folder / "in.json").write_text(json.dumps(sent))
    with pytest.raises(CommandError, match="stands for no date"):
        world.command("import_messages", path)
    assert (world.case(point).migrated_on, world.billed(point)) == (MIGRATED, billed)


def text(most):
    return st.sampled_from(["", " ", "\0", "<b>", "é" * most]) | st.text(max_size=most)


def block(**fields):
    """Each field is absent, null or one of its values."""
    return st.fixed_dictionaries({}, optional={name: st.none() | values for name, values in fields.items()})


DAYS = ["0001-01-01", "0000-00-00", "1900-01-01", "1961-04-01", "2026-06-01", "2098-01-01", "9999-12-31"]
WHEN = st.builds("{}T{}".format, st.sampled_from(DAYS), st.sampled_from(["00:00:00+14:00", "23:59:59-12:00"]))
DECIMALS = ["0.000", "-0.000", "0.001", "10000.000", "10000.001", "-0.001", "999999999.999", "-999999999.999"]
METER = block(existingMeter=block(meterID=text(10)))


def dated(field, values):
    return block(**{field: values, f"{field}EffectiveFromDate": WHEN})


STANDING = block(
    B012=block(serviceProviderAppointmentRequestingSupplierMPID=st.sampled_from(["AAAA", "ZZZZ"])),
    B022=block(meteringPointPostcode=text(10), **{f"addressLine{n}": text(40) for n in range(1, 10)}),
    B024=dated("DUOSTariffID", text(3) | st.sampled_from(["1", "2A", "999"])),
    B025=dated("energisationStatus", st.sampled_from("DEU")),
    B027=dated("annualConsumption", st.sampled_from(DECIMALS)),
    B028=dated("domesticPremiseIndicator", st.booleans()),
    B032=dated("profileClass", st.sampled_from(["0", "00", "8", "09", "99"])),
    B905List=st.lists(METER, max_size=3) | st.just([{"existingMeter": {"meterID": "M" * 10}}] * 40),
)
PERIOD = st.tuples(st.sampled_from(DECIMALS), st.sampled_from(["A", "A3", "AAE1", "E", "E9", "EA13", "EAE3", "ZE3"]))


def test_no_migration_or_reading_is_lost_whatever_the_optional_fields_hold(world, ids):
    @settings(max_examples=25)
    @given(STANDING, st.none() | WHEN, st.lists(PERIOD, min_size=1, max_size=48), st.sampled_from([None, *"AWx"]))
    def check(standing, connected, periods, response):
        connection_block = connection() | {"connectionTypeEffectiveFromDate": connected}
        day = readings(NEW, JULY, [0] * len(periods))
        sent = [
            migration(NEW, JUNE, B023=connection_block, **standing),
            message("IF-018 AddressChg", NEW, JULY, B022=standing.get("B022") or {}),
            message("IF-018 DUOSTariffIDChg", NEW, JULY, B024=standing.get("B024") or {}),
            message("IF-006 MeterRemoval", NEW, JULY, B039={"meterIDRemoved": ""}, B905List=standing.get("B905List")),
            day,
        ]
        for n, (value, quality) in enumerate(periods):
            for field, said in (("v", value), ("q", quality)):
                changed(day, f"{DAY}.consumptionPeriods.{n}.{field}", said)
        for each in sent:
            changed(each, "CommonBlock.R0", response and {"responseCode": response})
        with transaction.atomic():
            job = world.messages(*sent)
            stored = series_from(blocks_of([NEW])[NEW], first_slot(JULY) + 2, first_slot(JULY) + 2 + len(periods))
            expected = [round(float(value) * 1000) if 0 <= float(value) <= 10_000 else -1 for value, _ in periods]
            assert (world.case(NEW).migrated_on, job.counts["messages taken"]) == (JUNE, len(sent))
            assert stored.active.tolist() == expected
            assert any("consumptionPeriods" in note for note in job.findings.notes) == (-1 in expected)
            transaction.set_rollback(True)

    check()
