from django.contrib.auth.decorators import login_not_required
from django.db import DatabaseError
from django.http import HttpRequest, JsonResponse
from django.utils import timezone
from django.views.decorators.cache import never_cache

from customers.files.export import plain
from transition.models import Heartbeat


@login_not_required
@never_cache
def healthz(request: HttpRequest) -> JsonResponse:
    """A fresh sweep shows that beat, the broker, a worker and the database are all working."""
    try:
        last = Heartbeat.last(Heartbeat.SWEEP)
    except DatabaseError:
        return JsonResponse({"status": "no_database", "last_sweep": None}, status=503)
    stale = Heartbeat.is_stale(last, timezone.now())
    return JsonResponse({"status": "stale" if stale else "ok", "last_sweep": plain(last)}, status=503 if stale else 200)
