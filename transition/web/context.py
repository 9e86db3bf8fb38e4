"""What every page's frame needs."""

from django.conf import settings
from django.http import HttpRequest
from django.utils import timezone

from transition.models import Heartbeat


def site(request: HttpRequest) -> dict[str, object]:
    return {"demo": settings.DEMO, "today": timezone.localdate(), "sweep": _sweep}


def _sweep() -> dict[str, object]:
    """Called only by the pages that show it."""
    last = Heartbeat.last(Heartbeat.SWEEP)
    return {"last": last, "stale": Heartbeat.is_stale(last, timezone.now())}
