"""Suppliers, customers, an officer's day and a supervisor's first hour, in a real browser."""

import csv
from datetime import date

import pytest
from playwright.sync_api import expect

from customers.models import Distributor, User
from tests.support.files import EXAMPLES, write_rows
from tests.support.world import PASSWORD
from transition.jobs import runner
from transition.models import Policy

pytestmark = pytest.mark.once


def click(page, *names):
    for name in names:
        page.get_by_role("link", name=name).or_(page.get_by_role("button", name=name)).first.click()


def sign(page):
    for label, text in {"Your name": "Invented Signer", "Your position": "Director", "answer for": "Shops"}.items():
        page.get_by_label(label).fill(text)


def upload(page, path):
    page.get_by_label("File", exact=True).set_input_files(path)
    click(page, "Upload and check")


def downloaded(page, link):
    with page.expect_download() as download:
        link.click()
    with download.value.path().open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


@pytest.mark.slow
def test_a_supplier_uploads_two_bad_rows_mends_them_and_records_a_notice(world, visit, tmp_path):
    points = [world.add(migration_date="", contact_email="") for _ in range(3)]
    page = visit("supplier")
    click(page, "Fill in a spreadsheet")
    rows = downloaded(page, page.get_by_role("link", name="As CSV"))
    for row, email, day in zip(
        rows,
        ["a@example.com", "b at example", "c@example.com"],
        ["01/03/2027", "01/03/2027", "31/02/2027"],
        strict=True,
    ):
        row.update({"Contact email": email, "Planned migration date": day})
    upload(page, write_rows(tmp_path / "filled.csv", rows))
    expect(page.get_by_role("row", name="3 Contact email")).to_contain_text("is not one email address")
    expect(page.get_by_role("row", name="4 Planned migration date")).to_contain_text("is not a date that exists")
    assert {world.state(point) for point in points} == {"identified"}

    bad = downloaded(page, page.get_by_role("link", name="As CSV", exact=True))
    click(page, "Save the good rows only", "Back to submissions")
    bad[0]["Contact email"], bad[1]["Planned migration date"] = "b@example.com", "28/02/2027"
    upload(page, write_rows(tmp_path / "mended.csv", bad))
    click(page, "Save", "See the receipt")
    expect(page.get_by_role("main")).to_contain_text("The migration is planned for 28 February 2027")

    click(page, "Metering Points", points[1])
    page.get_by_label("Date that your notice was sent").fill("2026-12-18")
    for item in "ABCDE":
        page.get_by_label(f"{item}: ").check()
    click(page, "Submit")
    expect(page.get_by_role("heading", level=1)).to_contain_text("Receipt")
    assert [world.state(point) for point in points] == ["initiated", "customer_notified", "initiated"]


@pytest.mark.slow
def test_a_customer_on_a_phone_without_javascript_proposes_a_mic_that_an_officer_accepts(world, visit):
    point = world.told()
    phone = visit(java_script_enabled=False, viewport={"width": 320, "height": 640})
    phone.goto(world.link(point))
    phone.get_by_label("I want to propose another figure").check()
    phone.get_by_label("The capacity that you want").fill("90")
    sign(phone)
    click(phone, "Send my reply")
    expect(phone.get_by_role("main")).to_contain_text("You have proposed 90 kVA")

    page = visit("officer")
    click(page, "Answer the customer", "Accept the customer's figure", "Accept the customer's figure")
    phone.reload()
    expect(phone.get_by_role("main")).to_contain_text("agreed at 90 kVA")


@pytest.mark.slow
def test_an_officers_day(world, visit):
    clean, spiky, unread = [world.due(85), world.due(40)], world.add(), world.add()
    world.readings(spiky, 120, peaks=1)
    world.sweep()
    page = visit("officer")
    click(page, "Confirm the clean cases", "See the effect", "Save")
    expect(page.get_by_role("main")).to_contain_text("Done for 2 cases")

    click(page, "Cases", "Start the review queue")
    expect(page.get_by_label("Reason")).to_be_focused()
    page.keyboard.type("The kiln is fired once a year")
    page.keyboard.press("Control+Enter")
    expect(page.get_by_role("heading", level=1)).to_contain_text(unread)
    expect(page.get_by_label("Reason")).to_be_focused()
    page.keyboard.press("Control+.")
    expect(page.get_by_role("main")).to_contain_text("Go back to the 1 that you skipped")

    click(page, "Letters", "Make a print batch")
    with page.expect_download():
        click(page, "Download the PDF")
    click(page, "Mark as posted")
    assert [world.state(point) for point in [*clean, spiky]] == ["awaiting_customer", "aggregated", "awaiting_customer"]


@pytest.mark.slow
def test_a_supervisor_sets_up_a_new_installation(transactional_db, live_server, browser):
    User.objects.create_superuser("first", "first@example.com", PASSWORD)
    page = browser.new_page(base_url=live_server.url)
    page.goto("/")
    page.locator("[name=login]").fill("first")
    page.locator("[name=password]").fill(PASSWORD)
    click(page, "Sign in", "Set up your distributor")
    details = {
        "Distributor ID": "22",
        "Name": "Example Networks",
        "Email": "c@example.com",
        "Phone": "01632 960000",
        "Address": "1 Example Square",
    }
    for label, value in details.items():
        page.get_by_label(label, exact=True).fill(value)
    click(page, "Add a distributor", "Upload your register")
    upload(page, EXAMPLES / "register.csv")
    click(page, "Save", "Dashboard", "Approve the wording", "Approve and save", "Dashboard", "Invite your colleagues")
    page.get_by_label("Email").fill("colleague@example.com")
    click(page, "Send the invitation")
    expect(page.get_by_role("status")).to_contain_text("/accounts/password/reset/key/")

    click(page, "Dashboard", "Upload half-hourly readings")
    upload(page, EXAMPLES / "readings.csv")
    expect(page.get_by_role("progressbar")).to_be_visible()
    runner.run_waiting()
    expect(page.get_by_role("main")).to_contain_text("How the file was understood", timeout=30_000)
    click(page, "Save")
    runner.run_waiting()
    expect(page.get_by_role("main")).to_contain_text("What it did", timeout=30_000)

    click(page, "Settings", "Details, clock, rules and wording")
    page.get_by_label("M15, or the migration date").check()
    click(page, "Save the settings")
    expect(page.get_by_role("main")).to_contain_text("This would change 3 cases")
    assert Policy.objects.get().clock == "migration"
    click(page, "Save", "Dashboard")
    expect(page.get_by_role("main")).to_contain_text("Upload your schedule of charges")
    assert (Distributor.objects.get().policy.clock, Policy.objects.get().m15) == ("m15", date(2027, 5, 7))
    click(page, "Go live")
    expect(page.get_by_role("main")).to_contain_text("Going live sends 0 letters")
    page.get_by_role("button", name="Go live").click()
    expect(page.get_by_role("banner")).not_to_contain_text("Rehearsal")
