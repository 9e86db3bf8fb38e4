"""Band edges, trying a MIC, searching, ticking and the case page, in a real browser."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.browser.test_every_page import RULES
from tests.browser.test_journeys import click, downloaded, sign
from transition.demo.rates import load_invented_rates

pytestmark = [pytest.mark.once, pytest.mark.slow]
PHONE = {"width": 320, "height": 640}


def faults(page):
    """What axe finds, and whether a small phone would have to scroll sideways."""
    found = [(each["id"], each["nodes"][0]["html"]) for each in Axe().run(page, options=RULES).response["violations"]]
    size = page.viewport_size
    page.set_viewport_size(PHONE)
    too_wide = page.evaluate("document.documentElement.scrollWidth") > PHONE["width"]
    page.set_viewport_size(size)
    return found + ["scrolls sideways"] * too_wide


def test_an_officer_ticks_cases_and_holds_one_at_its_bands_limit(world, visit):
    load_invented_rates(world.today)
    edge, plain, unticked = world.due(82), world.due(75), world.due(85)
    page = visit("officer", java_script_enabled=False)
    click(page, "Cases")
    expect(page.get_by_text("For those ticked")).to_be_hidden()
    for point in (edge, plain):
        page.get_by_label(f"Tick {point}").check()
    expect(page.get_by_text("For those ticked")).to_be_visible()
    assert [row["mpan"] for row in downloaded(page, page.get_by_role("button", name="Export CSV"))] == [edge, plain]
    click(page, "Confirm the clean ones")
    expect(page.get_by_role("row", name=edge)).to_contain_text("£361.35")

    with_axe = visit("officer")
    with_axe.goto(page.url)
    assert faults(with_axe) == []
    click(page, "See the effect", "Save")
    expect(page.get_by_role("main")).to_contain_text("Done for 2 cases")
    decided = [(world.state(point), world.case(point).mic_kva) for point in (edge, plain, unticked)]
    assert decided == [("assessed", 90), ("assessed", 83), ("assessment_due", 94)]


def test_a_search_opens_a_case_whose_first_screen_holds_what_matters(world, visit):
    load_invented_rates(world.today)
    point, _ = world.due(82), world.due(40, site_address="The Old Mill")
    page = visit("officer")
    click(page, "Billing")
    for text, shown in (("old mill", "1 case"), (f"{point[:2]} {point[2:]}", "Assessment due")):
        page.get_by_role("searchbox", name="Find a case").fill(text)
        page.keyboard.press("Enter")
        expect(page.get_by_role("main")).to_contain_text(shown)
    for part in (
        page.get_by_role("heading", name=point),
        page.get_by_role("link", name="Confirm the outcome"),
        page.get_by_role("list", name="Alerts"),
        page.get_by_text("which costs the customer £361.35 a year"),
        page.get_by_role("img", name="Each day's highest demand"),
    ):
        expect(part).to_be_in_viewport(ratio=1)

    history = page.get_by_text("Added to the register")
    expect(history).to_be_hidden()
    page.emulate_media(media="print")
    expect(history).to_be_visible()
    page.emulate_media(media="screen")
    for summary in page.locator(".fold > summary").all():
        summary.click()
    expect(history).to_be_visible()
    assert faults(page) == []
    click(page, "See its cost")
    expect(page.get_by_text("LV Site Specific Band 1, 90 kVA")).to_be_visible()


def test_a_customer_on_a_phone_without_javascript_tries_figures_and_proposes_one(world, visit):
    load_invented_rates(world.today)
    point = world.told(82)
    phone, with_axe = visit(java_script_enabled=False, viewport=PHONE), visit()
    phone.goto(world.link(point))
    phone.get_by_label("Capacity to try").fill("80")
    click(phone, "Try it")
    expect(phone.get_by_text("November 2025, at 82.00 kVA")).to_be_visible()
    with_axe.goto(phone.url)
    click(with_axe, "Send my reply")
    with_axe.get_by_text("There is a problem").wait_for()
    assert faults(with_axe) == []
    with_axe.goto(phone.url)
    assert faults(with_axe) == []

    click(phone, "See what 90 kVA would mean")
    for words in ("Band 1", "£361 less than with 91 kVA"):
        expect(phone.locator("#try")).to_contain_text(words)
    click(phone, "Use 90 kVA in my reply")
    assert world.state(point) == "awaiting_customer"
    sign(phone)
    click(phone, "Send my reply")
    expect(phone.get_by_role("main")).to_contain_text("You have proposed 90 kVA")
