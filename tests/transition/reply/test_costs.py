"""What the letter and the reply page say of a MIC. The point's peak is on 3 November 2025."""

from datetime import date
from io import BytesIO

import pytest
from django.test import Client
from pypdf import PdfReader

from notifications import pdf
from transition.demo.rates import load_invented_rates
from transition.letters import placeholders
from transition.letters.sending import emailing
from transition.letters.wording import Text, default_text
from transition.models import Policy, Wording
from transition.models.charging import AddedResidualRate

OFFER = "You can ask for 90 kVA, which still covers your highest demand and is in band 1."


@pytest.fixture
def rates(world):
    load_invented_rates(world.today)


def pages(data):
    return [" ".join(page.extract_text().split()) for page in PdfReader(BytesIO(data)).pages]


def printed(world, point):
    return emailing.render(world.letters(point)[-1].message, world.today).pdf.read()


def test_the_letter_opens_with_the_change_its_date_and_its_cost(world, rates):
    point = world.assessed(82)
    data, text = printed(world, point), world.last_letter(point)
    first, second, slip = pages(data)
    assert "Return slip" in slip
    opening = first.partition("Why we are writing")[0]
    estimate = world.client(world.officer).get(f"/cases/{point}/").context["cost"]["estimate"]
    now, after = round(estimate.now.distribution.total), round(estimate.after.distribution.total)
    for words in (
        "capacity of 91 kVA",
        "1 January 2027",
        f"£{after - now:,} more in our charges",
        OFFER,
        "£361 a year",
    ):
        assert words in opening
    assert "82.00 Nov 2025 10.00 Dec 2025" in first
    assert f"Total £{now:,} £{after:,}" in second
    assert "Nov 2025: 82.00" in text
    assert f"Total: £{now:,} now, £{after:,} after" in text
    assert b"pdfuaid" in data


@pytest.mark.parametrize(
    ("kva", "cells", "offered"),
    [(82, {}, True), (75, {}, False), (82, {"existing_mic": 120}, False), (82, {"final_demand": "No"}, False)],
)
def test_the_lower_band_is_offered_only_where_headroom_lifts_it_even_with_no_rates(world, kva, cells, offered):
    text = world.last_letter(world.assessed(kva, **cells))
    assert (OFFER in text, "£" in text, "Nov 2025: " in text) == (offered, False, True)


def test_the_lower_band_is_not_offered_once_a_reading_is_above_its_limit(world):
    point = world.assessed(82)
    world.half_hours(point, date(2026, 2, 2), 90.5)
    assert "You can ask for 90" not in world.last_letter(point)


def test_a_transmission_saving_is_quoted_only_at_final_rates(world, rates):
    world.go_to(date(2027, 4, 1))
    point = world.assessed(82)
    assert "transmission charge is likely to be lower too" in world.last_letter(point)
    for band, pounds in (("LV1", 4), ("LV2", 6)):
        AddedResidualRate.objects.create(year=2027, band=band, pounds=pounds, forecast=False, source="Invented")
    assert "transmission charge would be about £730 a year lower" in world.last_letter(point)


def test_wording_saved_before_there_was_a_chart_still_works_and_makes_the_offer(world, rates):
    body = "{site_details}\n\n{finding} We propose {mic} kVA. {basis}\n\n{new_tariff} {estimate}\n\n{rights}"
    assert placeholders.faults("proposal", Text("Reply by {reply_by}", body)) == []
    Wording.objects.create(
        distributor_id="22", part="proposal", version=1, subject="Reply by {reply_by}", body=body, at=world.officer.now
    )
    text = world.last_letter(world.assessed(82))
    assert (text.count(OFFER), "We estimate the distribution" in text, "Nov 2025: " in text) == (1, True, False)


@pytest.mark.parametrize("part", placeholders.PARTS)
def test_our_own_wording_passes_the_checks_on_a_supervisors(part):
    assert placeholders.faults(part, default_text(part)) == []


def test_no_sign_off_stands_alone_on_a_page(world):
    policy, lengths = Policy.objects.get(pk="22"), set()
    for lines in range(24, 36):
        body = "A line.\n\n" * lines + "The last words. " * 9 + "\n\nYours faithfully,\n\nConnections team"
        found = pages(pdf.letters([placeholders.preview("stays", Text("Subject", body), policy, world.today)]))
        assert "The last words. Yours faithfully, Connections team" in found[-1]
        lengths.add(len(found))
    assert lengths == {1, 2}


def test_a_paragraph_longer_than_a_page_is_printed_whole(world):
    text = Text("Subject", "Many words. " * 900 + "\n\nYours faithfully")
    found = pages(pdf.letters([placeholders.preview("stays", text, Policy.objects.get(pk="22"), world.today)]))
    assert " ".join(found).count("words.") == 900
    assert "words. Yours faithfully" in found[-1]


def after_a_change_of_occupier(world, earlier_kva, arrived=date(2026, 6, 15)):
    """The earlier occupier drew `earlier_kva` in February and on 14 June. The new one drew 72 kVA in August."""
    point = world.add(82)
    for day, kva in ((date(2026, 2, 2), earlier_kva), (date(2026, 6, 14), earlier_kva), (date(2026, 8, 3), 72)):
        world.half_hours(point, day, *[kva] * 8)
    world.sweep()
    world.confirm(point)
    world.post_letters()
    world.update(point, change_of_occupier_date=arrived, contact_email="new@example.com")
    world.post_letters()
    return point


def test_a_letter_charts_and_prices_none_of_an_earlier_occupiers_days(world, rates):
    busy, quiet = after_a_change_of_occupier(world, 79), after_a_change_of_occupier(world, 20)
    told = [
        world.last_letter(point).partition("What we found")[2].partition("What to do")[0] for point in (busy, quiet)
    ]
    assert told[0] == told[1]
    assert "capacity of 91: Jun 2026: 10.00 Jul 2026: 10.00 Aug 2026: 72.00" in told[0]
    assert "Total: £" in told[0]
    assert "79.00" not in " ".join(pages(printed(world, busy)))


def test_a_trial_shows_and_prices_none_of_an_earlier_occupiers_days(world, rates):
    busy, quiet = after_a_change_of_occupier(world, 79), after_a_change_of_occupier(world, 20)
    trials = [Client().get(world.link(point), {"try_mic": 70}).context["trial"] for point in (busy, quiet)]
    assert trials[0]["months_over"] == [(date(2026, 8, 1), 72)]
    assert trials[0]["cost"] == trials[1]["cost"]


def test_an_occupier_with_no_readings_of_their_own_is_given_the_band_alone(world, rates):
    point = after_a_change_of_occupier(world, 79, date(2026, 12, 1))
    page, text = Client().get(world.link(point), {"try_mic": 70}).text, world.last_letter(point)
    assert ("<b>Band 1</b>" in page, "no readings of yours" in page, "£" in page) == (True, True, False)
    assert (OFFER in text, "each month in kVA" in text, "£" in text) == (True, False, False)


def test_a_figure_that_cannot_be_tried_says_why(world, rates):
    link = world.link(world.told())
    causes = {
        "": "Enter a figure",
        "lots": "Enter a number",
        "NaN": "Enter a number",
        "0": "greater than or equal to 1",
    }
    for figure, cause in causes.items():
        assert cause in Client().get(link, {"try_mic": figure, "propose": "yes"}).text
