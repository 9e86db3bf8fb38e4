"""One email for each person each working day, with counts and links."""

from collections import defaultdict
from datetime import datetime, time

from django.conf import settings
from django.template.loader import render_to_string

from customers.actors import Actor
from customers.common.words import UK, count, day
from customers.models import Distributor, Membership, Role, User
from notifications import outbox
from notifications.models import Message, Status
from transition.alerts.board import Alert, Board
from transition.models import Absence, Heartbeat, Policy
from transition.rules.working_days import is_working_day

KIND = "digest"
FROM = time(7)


def queue_digests(actor: Actor, has_moved: bool) -> int:
    """`has_moved` says that cases have just moved. Someone who is away, or has nothing to do, gets no email."""
    now, start = actor.now, datetime.combine(actor.today, FROM, UK)
    if not outbox.has_mail_server() or now < start or not (has_moved or Heartbeat.is_due(Heartbeat.DIGESTS, now)):
        return 0
    digests = Message.objects.filter(kind=KIND)
    digests.filter(status=Status.WAITING, created_at__lt=start).update(status=Status.CANCELLED)
    done = set(digests.filter(created_at__gte=start).values_list("key", flat=True))
    sections: dict[User, list[tuple[Distributor, list[Alert]]]] = defaultdict(list)
    away = Absence.cover_on(actor.today)
    for policy in Policy.objects.select_related("distributor").order_by("pk"):
        if is_working_day(actor.today, policy.distributor.nation):
            board = Board(policy, actor.today)
            for user in _readers(policy.pk):
                if user.pk not in away and _key(user, actor) not in done and (alerts := board.for_person(user)):
                    sections[user].append((policy.distributor, alerts))
    for user, found in sections.items():
        _queue(user, found, actor)
    Heartbeat.beat(Heartbeat.DIGESTS, now)
    return len(sections)


def _readers(distributor_id: str) -> list[User]:
    """The team, or the superusers while there is none, and the suppliers' users."""
    people = User.objects.filter(is_active=True).exclude(email="")
    members = Membership.objects.filter(distributor=distributor_id, role__gte=Role.OFFICER).values("user")
    team = list(people.filter(pk__in=members)) or list(people.filter(is_superuser=True))
    return team + list(people.filter(invited_by=distributor_id, invited_by__in_rehearsal=False))


def _key(user: User, actor: Actor) -> str:
    return f"{KIND}:{user.pk}:{actor.today}"


def _queue(user: User, sections: list[tuple[Distributor, list[Alert]]], actor: Actor) -> None:
    overdue = sum(alert.late or alert.count for _, alerts in sections for alert in alerts if alert.overdue)
    subject = f"Part4 for {day(actor.today)}" + (f": {count(overdue, 'item')} overdue" if overdue else "")
    context = {"sections": sections, "site": settings.SITE_URL, "for_staff": not user.supplier_id}
    text = render_to_string("emails/digest.txt", context)
    outbox.email(_key(user, actor), KIND, sections[0][0].pk, user.email, subject, text, actor.now)
