import re
from datetime import date
from urllib.parse import urlsplit

from django.test import Client
from icalendar import Calendar

from tests.support.files import mpan
from tests.support.mail import text_of
from transition.letters.sending.emailing import send_due


def morning(world, day, hour=8):
    world.go_to(day, hour)
    world.sweep()
    send_due()


def test_many_cases_make_one_email_a_working_day(world, mail):
    world.register(*({"mpan": mpan(n), "migration_date": "03/11/2025", "annual_kwh": 9} for n in range(250)))
    for day in range(24, 30):
        for hour in (6, 8, 15):
            morning(world, date(2026, 12, day), hour)
    emails = mail.to("officer@example.com")
    assert [email["Subject"].split(":")[0] for email in emails] == [
        "Part4 for 24 December 2026",
        "Part4 for 29 December 2026",
    ]
    assert "Review and confirm the outcome, by 2 May 2027." in text_of(emails[0])
    assert "needs a person: 250 http://127.0.0.1:8000/cases/?distributor=22&work=review" in text_of(emails[0])
    assert mail.to("viewer@example.com") == []


def test_nobody_is_emailed_to_be_told_nothing(world, mail):
    morning(world, date(2026, 12, 22))
    assert mail.to("officer@example.com") == []


def test_a_calendar_feed_is_private_and_can_be_revoked(world):
    point, client = world.due(), world.client(world.officer)
    world.add(mpan=mpan(1, "23"))
    address = re.search(r"/calendar/[\w-]+\.ics", client.post("/alerts/calendar/", {"do": "make"}).text)[0]
    (event,) = Calendar.from_ical(Client().get(address).content).events
    assert (event["summary"], event.start) == (f"Assessment deadline: {point}", date(2027, 5, 2))
    link = urlsplit(str(event["description"]))
    assert link.port == 8000
    assert point in client.get(link.path).text
    client.post("/alerts/calendar/", {"do": "revoke"})
    assert Client().get(address).status_code == 404


def test_a_stale_sweep_fails_the_health_check_and_shows_a_banner(world):
    def health():
        return Client().get("/healthz").status_code, "not being watched" in world.client(world.viewer).get(
            "/cases/"
        ).text

    assert health() == (503, True)
    world.sweep()
    assert health() == (200, False)
    world.wait(minutes=11)
    assert health() == (503, True)
