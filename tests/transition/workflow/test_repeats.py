"""Something old that is sent again does not undo what has happened since."""

from datetime import date

from customers.contacts import Details
from tests.support.files import write_rows
from transition.models import Referral
from transition.workflow.intake.events import occupiers
from transition.workflow.intake.suppliers import referrals


def submit(world, point, **cells):
    file = write_rows(world.folder / "contacts.csv", [{"mpan": point, **cells}])
    world.command("import_contacts", file, "--supplier", "EXAA")
    return world.case(point)


def test_a_suppliers_contact_and_a_new_occupier(world):
    point = world.add(contact_email="")
    submit(world, point, contact_email="old@example.com")
    occupiers.record_new_occupier(point, world.officer, world.today, Details("New Ltd", "new@example.com"))
    assert submit(world, point, contact_email="old@example.com").point.contact.email == "new@example.com"
    assert submit(world, point, contact_email="newer@example.com").point.contact.email == "newer@example.com"


def test_the_registers_planned_date_and_the_suppliers(world):
    point = world.add(migration_date="", planned_migration_date=date(2027, 1, 5))
    submit(world, point, planned_migration_date=date(2027, 3, 1))
    assert world.update(point, planned_migration_date=date(2027, 1, 5)).planned_migration_on == date(2027, 3, 1)
    assert world.update(point, planned_migration_date=date(2027, 4, 1)).planned_migration_on == date(2027, 4, 1)


def test_a_notice_and_the_reversal_of_its_migration(world):
    point, notice = world.add(), {"notice_sent_date": date(2025, 10, 1), "notice_items": "ABCDE"}
    assert submit(world, point, **notice).supplier_notice_on == date(2025, 10, 1)
    world.update(point, reverse_migration_date=date(2026, 6, 1))
    assert submit(world, point, **notice).supplier_notice_on is None


def test_a_reported_migration_and_a_change_of_supplier(world):
    point = world.add(migration_date="")
    referrals.refer(point, {"migrated_on": date(2026, 12, 1)}, world.supplier)
    world.wait(days=1)
    world.update(point, supplier="EXBB")
    referrals.accept(Referral.objects.get(), world.officer)
    assert (world.state(point), world.case(point).point.supplier_id) == ("protected", "EXBB")
