"""A breach belongs to the supplier of the day."""

from datetime import date

from django.test import Client

from transition.models import Case
from transition.reports.league import league
from transition.workflow.intake.suppliers import supplier_details

BOTH = ["no_contact", "no_notice"]


def test_a_later_supplier_neither_sees_a_breach_nor_is_ranked_by_it(world):
    point = world.add(contact_email="")
    assert "Recorded as breaches" in world.client(world.supplier).get(f"/supplier/points/{point}/").text
    assert world.update(point, supplier="EXBB", contact_email="a@example.com").breaches == BOTH
    seen = Client().get(f"/api/v1/points/{point}", headers=world.key(world.rival)).json()
    assert (seen["breaches"], "notice" in seen["owes"]) == ([], False)
    assert "Recorded as breaches" not in world.client(world.rival).get(f"/supplier/points/{point}/").text
    rows = [(row["supplier"], row["points"], row["migrated"], row["in_breach"]) for row in league(Case.objects.all())]
    assert rows == [("EXAA", 0, 1, 1), ("EXBB", 1, 0, 0)]
    lists = [world.client(world.viewer).get(f"/cases/?breached_by={name}").text for name in ("EXAA", "EXBB")]
    assert [point in page for page in lists] == [True, False]


def test_a_change_of_supplier_from_before_the_migration_moves_the_breach(world):
    case = world.update(world.add(contact_email=""), supplier="EXBB", effective_from=date(2025, 10, 1))
    assert (case.answerable, case.breaches) == ("EXBB", BOTH)


def test_taking_back_a_reversal_brings_back_the_suppliers_notice(world):
    point = world.add()
    supplier_details.record_supplier_notice(point, world.officer, date(2025, 10, 1), "ABCDE")
    assert world.update(point, reverse_migration_date=date(2026, 3, 1)).supplier_notice_on is None
    world.take_back(point, "reversed_on")
    assert (world.case(point).supplier_notice_on, world.case(point).breaches) == (date(2025, 10, 1), [])
