"""What every page's frame needs."""

from functools import partial

from django.conf import settings
from django.http import HttpRequest
from django.utils import timezone

from customers.models import Distributor, Role, User
from transition.models import Heartbeat


def site(request: HttpRequest) -> dict[str, object]:
    return {
        "demo": settings.DEMO,
        "today": timezone.localdate(),
        "sweep": _sweep,
        "rehearsing": partial(_rehearsing, request),
    }


def _sweep() -> dict[str, object]:
    """Called only by the pages that show it."""
    last = Heartbeat.last(Heartbeat.SWEEP)
    return {"last": last, "stale": Heartbeat.is_stale(last, timezone.now())}


def _rehearsing(request: HttpRequest) -> list[tuple[Distributor, bool]]:
    """Each of the person's distributors that is in rehearsal, and whether they may end that."""
    user = request.user
    if not isinstance(user, User):
        return []
    found = Distributor.objects.filter(pk__in=[*user.roles, *user.reach], in_rehearsal=True)
    return [(each, user.holds(Role.SUPERVISOR, each.pk)) for each in found]
