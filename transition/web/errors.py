"""The page for a fault of ours. It uses neither the database nor the session, which may be what has failed."""

import sys
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.template.loader import render_to_string

from transition.project.outages import outage


def server_error(request: HttpRequest) -> HttpResponse:
    if cause := outage(sys.exc_info()[1]):
        page = render_to_string("503.html", {"cause": cause, **_unsaved(request)})
        return HttpResponse(page, status=503, headers={"Retry-After": "60", "Cache-Control": "no-store"})
    return HttpResponse(render_to_string("500.html"), status=500)


def _unsaved(request: HttpRequest) -> dict[str, Any]:
    """What was typed, so that it can be sent again. A password or a code for signing in is never shown."""
    if request.method != "POST" or request.path.startswith("/accounts/"):
        return {}
    sent = [(name, value) for name, values in request.POST.lists() for value in values]
    hidden = ("csrfmiddlewaretoken", "version")
    typed = [(name.replace("_", " "), value) for name, value in sent if value and name not in hidden]
    return {"sent": sent, "typed": typed, "address": request.get_full_path(), "had_file": bool(request.FILES)}
