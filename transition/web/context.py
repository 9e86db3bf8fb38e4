"""What every page's frame needs."""

from functools import partial

from django.conf import settings
from django.http import HttpRequest
from django.utils import timezone

from customers.models import Distributor, Role, User
from transition.models import Heartbeat

#: The pages on which a line of the list of work is finished.
_WORK = ("/cases/", "/letters/", "/billing/", "/feeds/", "/suppliers/", "/exceptions/", "/follow-ups/", "/jobs/")


def site(request: HttpRequest) -> dict[str, object]:
    return {
        "demo": settings.DEMO,
        "today": timezone.localdate(),
        "sweep": _sweep,
        "is_at_work": partial(_is_at_work, request),
        "rehearsing": partial(_rehearsing, request),
    }


def _is_at_work(request: HttpRequest) -> bool:
    """Whether to offer the next piece of work. A page that was reached from the list leads there by itself."""
    user, is_led = request.user, "work" in request.GET
    return (
        isinstance(user, User)
        and request.path.startswith(_WORK)
        and not is_led
        and bool(user.distributor_ids(Role.OFFICER))
    )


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
