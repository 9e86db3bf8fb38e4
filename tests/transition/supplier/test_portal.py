from datetime import date
from io import BytesIO
from urllib.parse import urlsplit

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError
from django.test import Client
from pypdf import PdfReader
from python_calamine import CalamineWorkbook

from customers.models import Supplier
from tests.support.files import EXAMPLES, mpan
from tests.support.mail import text_of
from tests.support.pages import post_and_save
from transition.letters.sending.emailing import send_due
from transition.models import Referral
from transition.workflow.intake.suppliers.supplier_details import record_supplier_notice


def waiting(world, **cells):
    return world.add(**{"migration_date": "", "contact_email": "", **cells})


def test_the_example_submission_from_the_command_line(world):
    world.command("import_register", EXAMPLES / "register.csv")
    with pytest.raises(CommandError, match="row 2, MPAN: it is not one of your"):
        world.command("import_contacts", EXAMPLES / "contacts.csv", "--supplier", "EDFE")
    first = world.command("import_contacts", EXAMPLES / "contacts.csv", "--supplier", "bgas")
    assert world.state("2299000000045") == "customer_notified"
    again = world.command("import_contacts", EXAMPLES / "contacts.csv", "--supplier", "BGAS")
    assert again.splitlines() == [first.splitlines()[0], "Points as they were: 1."]


def test_the_spreadsheet_holds_only_outstanding_points_with_mpans_as_text(world):
    owed, _, _ = waiting(world), waiting(world, supplier="EXBB"), world.told(40)
    data = world.client(world.supplier).get("/supplier/submissions/outstanding.xlsx").content
    assert [row[0] for row in CalamineWorkbook.from_filelike(BytesIO(data)).get_sheet_by_index(0).to_python()] == [
        "MPAN",
        owed,
    ]


def test_an_upload_neither_changes_nor_reveals_a_rivals_point(world):
    theirs, client = waiting(world, supplier="EXBB"), world.client(world.supplier)
    file = SimpleUploadedFile(
        "c.csv", f"MPAN,Contact email\n{theirs},a@example.com\n{mpan(77)},a@example.com\n".encode()
    )
    preview = client.post("/supplier/submissions/", {"file": file}, follow=True)
    assert len({cause for *_, cause in preview.context["problems"]}) == 1
    client.post(preview.request["PATH_INFO"], {"do": "save_good"})
    assert not world.case(theirs).has_contact


def test_the_old_supplier_loses_access(world):
    point = waiting(world)
    world.update(point, supplier="EXBB")
    seen = [world.client(who).get(f"/supplier/points/{point}/").status_code for who in (world.supplier, world.rival)]
    assert seen == [404, 200]


def test_a_supplier_sees_only_the_distributors_that_invited_it(world):
    elsewhere = waiting(world, mpan=mpan(1, "23"))
    assert world.client(world.supplier).get(f"/supplier/points/{elsewhere}/").status_code == 404


def test_a_notice_is_not_written_until_it_has_every_item(world):
    point, client = waiting(world, meter_serial=""), world.client(world.supplier)
    refusal = client.get(f"/supplier/points/{point}/notice.pdf", follow=True).text
    assert "without item A, the meter serial number and item C, the migration date" in refusal
    assert point not in client.get("/supplier/notices/mail-merge.csv").text
    client.post(
        f"/supplier/points/{point}/",
        {"meter_serials": "K123", "planned_migration_on": "2027-03-01", "contact_email": "a@example.com"},
    )
    pdf = client.get(f"/supplier/points/{point}/notice.pdf").content
    for text in (
        " ".join(PdfReader(BytesIO(pdf)).pages[0].extract_text().split()),
        client.get("/supplier/notices/mail-merge.csv").text,
    ):
        for item in (
            point,
            "K123",
            "1 Example Road",
            "settled every half hour",
            "1 March 2027",
            "01632 960000",
            "Maximum Import Capacity",
        ):
            assert item in text


def test_a_notice_says_how_to_reach_the_supplier_and_claims_no_details_that_were_not_given(world):
    point, client = waiting(world, migration_date="01/03/2027"), world.client(world.supplier)

    def words():
        pdf = PdfReader(BytesIO(client.get(f"/supplier/points/{point}/notice.pdf").content))
        return " ".join(" ".join(page.extract_text() for page in pdf.pages).split())

    text = words()
    assert ("do not have your contact" in text, "on your bill" in text, "We have given" in text) == (True, True, False)
    client.post("/supplier/notices/", {"do": "contact", "customer_service": "01632 960999"})
    world.update(point, contact_email="a@example.com")
    text = words()
    assert ("We have given them" in text, "01632 960999" in text) == (True, True)


@pytest.mark.parametrize("ending", ["moves back", "new notice", "migrates"])
def test_a_plan_that_moves_after_the_notice_makes_item_c_wrong(world, ending):
    point = waiting(world, planned_migration_date="01/02/2027")
    world.update(point, planned_migration_date="01/03/2027")
    record_supplier_notice(point, world.officer, date(2026, 12, 1), "ABCDE")
    assert world.flags(point) == ""
    for moved in ("01/04/2027", "01/05/2027"):
        world.update(point, planned_migration_date=moved)
    client = world.client(world.supplier)
    assert "has moved from 1 March 2027" in client.get(f"/supplier/points/{point}/").text
    assert "a date that has since moved" in client.get("/supplier/").text
    if ending == "new notice":
        record_supplier_notice(point, world.officer, date(2026, 12, 20), "ABCDE")
    else:
        world.update(point, migration_date="01/03/2027" if ending == "moves back" else "20/12/2026")
    assert "notice_date_wrong" not in world.alerts(point)


def test_notices_are_written_and_recorded_in_bulk(world):
    mine = [waiting(world, migration_date="01/03/2027", contact_email="a@example.com") for _ in range(2)]
    theirs, client = waiting(world, migration_date="01/03/2027", supplier="EXBB"), world.client(world.supplier)
    batch = {"mpans": " ".join([*mine, theirs])}
    assert len(PdfReader(BytesIO(client.post("/supplier/notices/", {**batch, "do": "pdf"}).content)).pages) == 3
    client.post("/supplier/notices/", {**batch, "do": "sent", "sent_on": "2026-12-21"})
    assert [world.state(point) for point in [*mine, theirs]] == ["customer_notified", "customer_notified", "identified"]


def test_staff_accept_a_new_point_and_a_reported_migration(world):
    held, client = waiting(world), world.client(world.supplier)
    client.post("/supplier/points/put-forward/", {"mpan": mpan(50), "address": "New Works"})
    client.post("/supplier/points/put-forward/", {"mpan": held, "migrated_on": "2026-12-01"})
    assert world.state(held) == "identified"
    new, migrated, officer = *Referral.objects.order_by("pk"), world.client(world.officer)
    officer.post(f"/suppliers/referrals/{new.pk}/", {"do": "accept"})
    post_and_save(officer, f"/suppliers/referrals/{migrated.pk}/", {"do": "accept"})
    assert (world.case(held).migrated_on, world.case(mpan(50)).point.supplier_id) == (date(2026, 12, 1), "EXAA")


def test_the_league_table_exports_and_a_supplier_is_chased_once_a_day(world, mail):
    world.add(contact_email=""), world.add(85), waiting(world, supplier="EXBB")
    world.sweep()
    client = world.client(world.officer)
    assert client.get("/suppliers/?format=csv").text.splitlines()[1:] == [
        "22,EXAA,,2,1,2,0,2,1,2",
        "22,EXBB,,1,0,0,0,0,0,1",
    ]
    for _ in range(2):
        client.post("/suppliers/22/chase/", {"supplier": "EXAA"})
    send_due()
    (email,) = [email for email in mail.to("supplier@example.com") if "needs details" in email["Subject"]]
    assert "The Clause 19.15 notice: 2 Metering Points" in text_of(email)


def test_an_invited_person_sets_a_password_and_lands_in_the_portal(world, mail):
    world.client(world.officer).post("/suppliers/22/", {"do": "invite", "supplier": "EXAA", "email": "New@example.com"})
    send_due()
    link, client = next(word for word in text_of(mail.to("new@example.com")[0]).split() if "/reset/" in word), Client()
    path = urlsplit(link).path
    chosen = client.post(
        client.get(path).url, {"password1": "correct horse 9 staple", "password2": "correct horse 9 staple"}
    )
    assert chosen.status_code == 302, chosen.text
    landed = client.post(
        "/accounts/login/", {"login": "new@example.com", "password": "correct horse 9 staple"}, follow=True
    )
    assert landed.request["PATH_INFO"] == "/supplier/"
    assert "This link no longer works" in Client().get(path, follow=True).text


def test_suppliers_names_load_from_market_data(world, samples):
    world.command("import_suppliers", samples / "market/Market_Participant_Role_377.csv")
    assert "british gas" in Supplier.objects.get(pk="BGAS").name.lower()
    assert not Supplier.objects.filter(pk="AAUL").exists()
