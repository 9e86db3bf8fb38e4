"""The page for a fault of ours. It uses neither the database nor the session, which may be what has failed."""

import sys

from django.http import HttpRequest, HttpResponse
from django.template.loader import render_to_string

from transition.project.outages import outage


def server_error(request: HttpRequest) -> HttpResponse:
    if cause := outage(sys.exc_info()[1]):
        return HttpResponse(render_to_string("503.html", {"cause": cause}), status=503, headers={"Retry-After": "60"})
    return HttpResponse(render_to_string("500.html"), status=500)
