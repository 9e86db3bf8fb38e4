"""The list of work, ticks across pages, sharing and a deputy, in a real browser."""

from collections import Counter

import pytest
from playwright.sync_api import expect

from tests.browser.test_fair_decisions import PHONE, faults
from tests.browser.test_journeys import click
from tests.browser.test_officer import WHO_AGREED
from tests.support.files import mpan
from transition.models import Case

pytestmark = [pytest.mark.once, pytest.mark.slow]


def test_an_officer_on_a_phone_goes_from_each_piece_of_work_to_the_next(world, visit):
    points = [world.told(contact_name=name) for name in ("First Customer", "Second Customer")]
    for point in points:
        world.reply(point, "objects")
    page = visit("officer", viewport=PHONE)
    click(page, "Answer the customer")
    expect(page.get_by_text("First Customer")).to_be_visible()
    assert faults(page) == []
    click(page, "Record the customer's reply")
    page.get_by_label("Agrees to the MIC").check()
    page.get_by_label("Phone").check()
    for label, text in WHO_AGREED.items():
        page.get_by_label(label).fill(text)
    click(page, "Record the customer's reply")
    expect(page.get_by_role("status")).to_contain_text(f"{points[0]}: The reply is recorded.")
    expect(page.get_by_role("heading", level=1)).to_contain_text(points[1])

    click(page, "Something is wrong", "Part 4 does not cover the point")
    page.get_by_label("Reason").fill("It is disconnected")
    click(page, "Withdraw the case", "Save")
    expect(page.get_by_role("main")).to_contain_text("Next on your list")
    assert [world.state(point) for point in points] == ["mic_settled", "withdrawn"]


def test_a_supervisor_ticks_across_pages_shares_the_cases_and_names_a_deputy(world, visit):
    world.register(*({"mpan": mpan(n)} for n in range(1, 53)))
    page = visit("supervisor")
    click(page, "Cases")
    page.get_by_label(f"Tick {mpan(1)}").check()
    page.get_by_role("navigation", name="Pages").get_by_role("button", name="Next").click()
    page.get_by_label(f"Tick {mpan(52)}").check()
    assert faults(page) == []
    click(page, "MPAN and site")
    expect(page.get_by_label(f"Tick {mpan(1)}")).to_be_checked()
    click(page, "Assign or share")
    for name in ("officer", "administrator"):
        page.get_by_label(name).check()
    click(page, "See the effect", "Save")
    expect(page.get_by_role("main")).to_contain_text("Done for 2 cases")
    assert Counter(Case.objects.values_list("owner__username", flat=True)) == {
        None: 50,
        "officer": 1,
        "administrator": 1,
    }

    click(page, "Team", "Name a deputy for officer")
    page.get_by_label("Deputy").select_option(label="supervisor")
    page.get_by_label("Last day away").fill("2027-01-08")
    click(page, "Save", "Dashboard")
    expect(page.get_by_role("main")).to_contain_text("It includes the work of officer, who is away.")
