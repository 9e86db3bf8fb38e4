from datetime import date

import pytest
from playwright.sync_api import expect

WHO_AGREED = {"Who replied": "Invented Signer", "Their position": "Director", "For whom": "Invented Shops"}

pytestmark = pytest.mark.once


def act(page, title, fill=(), tick=()):
    page.get_by_role("link", name=title).click()
    for label, value in dict(fill).items():
        page.get_by_label(label).fill(value)
    for label in tick:
        page.get_by_label(label).check()
    page.get_by_role("button", name=title).click()


@pytest.mark.parametrize(
    ("kva", "end"), [(85, "site_specific"), pytest.param(40, "aggregated", marks=pytest.mark.slow)]
)
def test_an_officer_takes_a_case_from_identified_to_its_end(world, visit, kva, end):
    point = world.add(kva, migration_date="", contact_email="")
    page = visit("officer")
    page.get_by_role("link", name="Cases", exact=True).click()
    page.get_by_role("link", name=point).click()
    heading = page.get_by_role("heading", level=1)

    act(
        page,
        "Record the customer's details",
        {"Contact email": "a@example.com", "Planned migration date": "2025-11-03"},
    )
    expect(page.get_by_role("main")).to_contain_text("Is it planned for 3 November 2025? That is over a year ago.")
    page.get_by_role("button", name="Save").click()
    expect(heading).to_contain_text("Initiated")
    act(page, "Record the supplier's notice", {"Date sent": "2025-10-01"}, [f"{item}: " for item in "ABCDE"])
    expect(heading).to_contain_text("Customer notified")
    act(page, "Record the migration", {"Migration date": "2025-11-03"})
    page.get_by_role("button", name="Save").click()
    expect(heading).to_contain_text("Protected")
    world.sweep()
    page.reload()
    act(page, "Confirm the outcome")
    page.get_by_role("link", name="Open the notice").click()
    with page.expect_download() as download:
        page.get_by_role("button", name="Download the PDF").click()
    assert download.value.path().read_bytes().startswith(b"%PDF")
    page.get_by_role("button", name="Mark as posted").click()

    if end == "site_specific":
        act(page, "Record the customer's reply", WHO_AGREED, tick=["Agrees to the MIC", "Phone"])
        expect(heading).to_contain_text("MIC settled")
        world.go_to(date(2027, 1, 1))
        world.sweep()
    else:
        expect(heading).to_contain_text("Stayed aggregated")
    assert world.state(point) == end
