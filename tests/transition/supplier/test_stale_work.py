"""A supplier's stale form, download or spreadsheet changes only what its sender changed."""

import csv
from datetime import date
from io import StringIO

from django.core.files.base import ContentFile

from tests.support.pages import claims, forms_on, open_form, save
from transition.models import Case

PLANNED = {"migration_date": "", "planned_migration_date": "01/03/2027"}


def staff_enter(world, point, **typed):
    client = world.client(world.officer)
    assert claims(open_form(client, f"/cases/{point}/do/details/").send(client, **typed))


def contact(world, point):
    held = world.case(point).point.contact
    return held.name, held.email, held.phone


def download(client):
    return list(
        csv.DictReader(client.get("/supplier/submissions/outstanding.csv").getvalue().decode("utf-8-sig").splitlines())
    )


def upload(client, rows):
    text = StringIO()
    writer = csv.DictWriter(text, rows[0])
    writer.writeheader()
    writer.writerows(rows)
    return client.post(
        "/supplier/submissions/", {"file": ContentFile(text.getvalue().encode(), "back.csv")}, follow=True
    )


def test_p5_the_form_keeps_what_staff_entered_meanwhile(world):
    point, client = world.add(**PLANNED), world.client(world.supplier)
    form = open_form(client, f"/supplier/points/{point}/")
    staff_enter(world, point, contact_email="mended@example.com")
    form.send(client, contact_phone="01632 960333")
    assert contact(world, point) == ("", "mended@example.com", "01632 960333")


def test_p11_only_the_notices_that_were_downloaded_are_recorded_as_sent(world):
    first, client = world.add(**PLANNED), world.client(world.supplier)
    assert (
        "no notice that is still owed has been downloaded"
        in open_form(client, "/supplier/notices/").send(client, do="sent").text
    )
    open_form(client, "/supplier/notices/").send(client, do="pdf")
    late = world.add(**PLANNED)
    receipt = open_form(client, "/supplier/notices/").send(client, do="sent")
    assert list(Case.objects.exclude(supplier_notice_on=None).values_list("pk", flat=True)) == [first]
    assert f"so they are still owed: {late}" in receipt.text


def test_p12_a_supplier_mends_its_notice_its_serial_number_and_its_plan(world):
    point, client = world.add(**PLANNED, meter_serial=""), world.client(world.supplier)
    address = f"/supplier/points/{point}/"
    open_form(client, address).send(client, notice_on="2026-11-01", notice_items=list("ABCDE"), meter_serials="WRONG")
    open_form(client, address).send(client, notice_on="2026-12-01", meter_serials="RIGHT", planned_migration_on="")
    case = world.case(point)
    assert (case.supplier_notice_on, case.point.meter_serials, case.planned_migration_on) == (
        date(2026, 12, 1),
        "RIGHT",
        None,
    )
    assert "address" not in open_form(client, address).values


def test_p13_a_spreadsheet_changes_only_the_cells_that_were_changed_in_it(world):
    point, client = world.add(**PLANNED, contact_name="First"), world.client(world.supplier)
    (row,) = download(client)
    staff_enter(world, point, contact_email="mended@example.com", planned_on="2027-04-01")
    untouched = upload(client, [row])
    assert untouched.context["totals"]["cases"] == 0
    save(client, untouched)
    edited = upload(client, [row | {"Contact phone": "01632 960444"}])
    assert edited.context["page"][0].values == [("Contact phone", "", "01632 960444")]
    save(client, edited)
    assert contact(world, point) == ("First", "mended@example.com", "01632 960444")
    assert world.case(point).planned_migration_on == date(2027, 4, 1)
    staff_enter(world, point, contact_phone="01632 960555")
    save(client, upload(client, [row | {"Contact phone": "01632 960444"}]))
    assert contact(world, point)[2] == "01632 960555"
    save(client, upload(client, [download(client)[0] | {"Contact phone": "01632 960444"}]))
    assert contact(world, point)[2] == "01632 960444"


def test_p13_a_new_name_does_not_inherit_the_last_persons_email(world):
    point, client = world.add(**PLANNED, contact_name="First"), world.client(world.supplier)
    preview = upload(client, [{"MPAN": point, "Contact name": "Second", "Contact email": ""}])
    assert ("Contact email", "site1@example.com", "") in preview.context["page"][0].values
    assert "Rows for billing" not in preview.text
    forms_on(preview)[0].send(client, do="save")
    assert contact(world, point) == ("Second", "", "")


def test_a_register_that_changes_one_cell_of_a_contact_keeps_a_correction_to_another(world):
    point = world.add(**PLANNED)
    staff_enter(world, point, contact_email="mended@example.com")
    world.update(point, contact_email="site1@example.com", contact_phone="01632 960666")
    assert contact(world, point) == ("", "mended@example.com", "01632 960666")
