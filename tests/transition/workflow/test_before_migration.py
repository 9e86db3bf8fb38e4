from datetime import date

import pytest

from customers.common.errors import Refusal
from customers.contacts import Details
from transition.workflow.intake.events.migration_dates import record_migration
from transition.workflow.intake.suppliers.supplier_details import record_details, record_supplier_notice

OWNER = Details("The owner", "owner@example.com")


@pytest.fixture
def point(world):
    return world.add(migration_date="", contact_email="")


def test_the_first_states_follow_in_order(world, point):
    record_details(point, world.officer, OWNER, date(2026, 12, 20))
    record_supplier_notice(point, world.officer, date(2026, 12, 1), "ABCDE")
    record_migration(point, world.officer, date(2026, 12, 20))
    case = world.case(point)
    assert list(dict.fromkeys(e.to_state for e in case.events.all())) == [
        "identified",
        "initiated",
        "customer_notified",
        "protected",
    ]
    assert case.breaches == []


def test_a_notice_that_comes_first_counts_once_the_details_are_in(world, point):
    record_supplier_notice(point, world.officer, date(2026, 12, 1), "ABCDE")
    assert world.state(point) == "identified"
    record_details(point, world.officer, OWNER, date(2027, 1, 20))
    assert world.state(point) == "customer_notified"


@pytest.mark.parametrize(
    ("notice", "expected"),
    [
        (None, ["no_contact", "no_notice"]),
        ((date(2026, 12, 1), "ABD"), ["no_contact", "incomplete_notice"]),
        ((date(2026, 12, 10), "ABCDE"), ["no_contact", "late_notice"]),
    ],
)
def test_breaches_are_recorded_and_never_delay_protection(world, point, notice, expected):
    if notice:
        record_supplier_notice(point, world.officer, *notice)
    record_migration(point, world.officer, date(2026, 12, 10))
    assert (world.state(point), world.case(point).breaches) == ("protected", expected)


def test_details_that_arrive_late_are_still_taken(world, point):
    record_migration(point, world.officer, date(2026, 12, 10))
    record_details(point, world.officer, OWNER)
    record_supplier_notice(point, world.officer, date(2026, 12, 15), "ABCDE")
    assert world.case(point).breaches == ["late_notice"]


def test_a_later_notice_does_not_displace_a_good_one(world, point):
    record_supplier_notice(point, world.officer, date(2026, 12, 1), "ABCDE")
    record_supplier_notice(point, world.officer, date(2026, 12, 15), "ABCDE")
    assert world.case(point).supplier_notice_on == date(2026, 12, 1)


def test_a_register_that_repeats_its_contact_does_not_undo_a_newer_one(world):
    point = world.add(contact_email="old@example.com")
    record_details(point, world.officer, OWNER)
    assert world.update(point, contact_email="old@example.com").point.contact.email == "owner@example.com"


def test_the_future_cannot_be_recorded(world, point):
    with pytest.raises(Refusal, match="planned date and not a migration"):
        record_migration(point, world.officer, date(2026, 12, 22))
    with pytest.raises(Refusal, match="in the future"):
        record_supplier_notice(point, world.officer, date(2026, 12, 22), "ABCDE")
