"""A person's deadlines as a calendar. A day has one entry for each kind, however many cases it holds."""

from datetime import date, datetime, timedelta
from urllib.parse import urlsplit

from django.conf import settings
from django.db.models import Count, Min
from icalendar import Calendar, Event, Timezone

from customers.common.words import UK, count
from customers.models import User
from transition.models import Case
from transition.models.absences import Absence, owned_by
from transition.rules.states import UNASSESSED, State

#: Each date field, with what it means and the states in which it still matters.
DATES = {
    "protected_until": ("Twelve months end", (State.PROTECTED,)),
    "assessment_due": ("Assessment deadline", UNASSESSED),
    "reply_by": ("Customer's reply date", (State.AWAITING_CUSTOMER,)),
    "effective_from": ("Tariff changes", (State.MIC_SETTLED,)),
}


def calendar_for(user: User, now: datetime) -> bytes:
    """The cases in their queue. It holds no customer's details, as other services will store it."""
    calendar = Calendar(prodid="-//Part4//Deadlines//EN", version="2.0")
    calendar.add("x-wr-calname", "Part4 deadlines")
    cases = Case.objects.filter(
        owned_by(Absence.queue_of(user, now.astimezone(UK).date())),
        distributor__in=user.distributor_ids(),
        provisional=False,
    )
    for field, (title, states) in DATES.items():
        for day, n, mpan in (
            cases.filter(state__in=states).values_list(field).annotate(Count("pk"), Min("pk")).order_by(field)
        ):
            calendar.add_component(_entry(field, f"{title}: {mpan if n == 1 else count(n, 'case')}", day, now))
    if not calendar.subcomponents:
        # RFC 5545, section 3.6, wants at least one component, and this one shows nothing.
        calendar.add_component(Timezone.from_tzid("Europe/London", first_date=now.date()))
    return bytes(calendar.to_ical())


def _entry(field: str, summary: str, day: date, now: datetime) -> Event:
    address, event = f"{settings.SITE_URL}/cases/?owner=queue&date={field}:{day}", Event()
    event.add("uid", f"{field}-{day}@{urlsplit(settings.SITE_URL).hostname}")
    for name, value in {"dtstamp": now, "dtstart": day, "dtend": day + timedelta(1), "summary": summary}.items():
        event.add(name, value)
    event.add("description", address)
    event.add("transp", "TRANSPARENT")
    return event
