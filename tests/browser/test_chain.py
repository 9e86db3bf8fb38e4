"""A head office answers for thirty sites, on a phone."""

from collections import Counter

import pytest
from playwright.sync_api import expect

from tests.browser.test_fair_decisions import faults
from tests.browser.test_journeys import sign
from tests.support.mail import link_in, text_of
from transition.demo.rates import load_invented_rates
from transition.models import Reply


@pytest.mark.slow
@pytest.mark.once
def test_one_email_leads_to_28_agreements_another_figure_and_an_objection(world, visit, mail):
    load_invented_rates(world.today)
    points = world.chain(30)
    world.send_emails()
    (email,) = mail.to("chain@example.com")
    page = visit(viewport={"width": 360, "height": 740})
    page.goto(link_in(email))
    assert faults(page) == []

    bigger, wrong = (page.get_by_role("listitem").filter(has_text=point) for point in points[3:5])
    with page.expect_popup() as opened:
        bigger.get_by_role("link", name="Readings and other figures").click()
    opened.value.get_by_label("Capacity to try").fill("110")
    opened.value.get_by_role("button", name="Try it").click()
    expect(opened.value.get_by_role("heading", name="With 110 kVA")).to_be_visible()
    expect(opened.value.get_by_role("figure")).to_be_visible()

    bigger.get_by_label("Your answer").select_option("proposes")
    bigger.get_by_label("Your figure").fill("110")
    wrong.get_by_label("Your answer").select_option("objects")
    sign(page)
    page.get_by_role("button", name="Check my answers").first.click()
    expect(page.get_by_role("heading", name="You agree to our figure for 28 sites")).to_be_visible()
    assert faults(page) == []
    page.get_by_role("button", name="Send my reply").click()
    expect(page.get_by_text("We have your reply for 30 sites")).to_be_visible()
    assert faults(page) == []

    assert Counter(Reply.objects.values_list("kind", flat=True)) == {"agrees": 28, "proposes": 1, "objects": 1}
    assert Counter(map(world.state, points)) == {"mic_settled": 28, "disputed": 2}
    assert world.case(points[3]).customer_mic_kva == 110
    world.send_emails()
    assert text_of(mail.to("chain@example.com")[-1]).count("Supply number") == 28
