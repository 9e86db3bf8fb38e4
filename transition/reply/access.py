"""Recognising a reply link. A wrong, expired and revoked one all look alike."""

from collections.abc import Callable
from functools import wraps

from django.contrib.auth.decorators import login_not_required
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.cache import never_cache

from transition.models import ReplyLink
from transition.models.links import as_code
from transition.web.throttle import Throttle

View = Callable[..., HttpResponse]
GUESSES = Throttle("reply-guess", most=20, seconds=600)
VISITS = Throttle("reply-visit", most=60, seconds=600)
ANSWERS = Throttle("reply-answer", most=15, seconds=3600)


class TooMany(Exception):
    pass


def is_answer(request: HttpRequest) -> bool:
    """Only these are counted, so only these may be taken. Any other button tries or checks something."""
    return request.method == "POST" and request.POST.get("do", "send") == "send"


def find_links(request: HttpRequest, typed: str) -> list[ReplyLink]:
    """A site's code opens one. A code that a letter shares among sites opens those that are still the reader's."""
    visitor, code = request.META.get("REMOTE_ADDR", ""), as_code(typed)
    if GUESSES.is_spent(visitor):
        raise TooMany
    held = ReplyLink.objects.filter(Q(code=code) | Q(shared_code=code)) if code else ReplyLink.objects.none()
    held = held.select_related("letter__site", "letter__message", "agent").order_by("pk")
    if not (links := [link for link in held if link.works_on(timezone.localdate())]):
        GUESSES.count(visitor)
        return []
    if VISITS.count(code) or (is_answer(request) and ANSWERS.count(code)):
        raise TooMany
    return links


def find_link(request: HttpRequest, typed: str) -> ReplyLink | None:
    """Only by a site's own code."""
    return next((link for link in find_links(request, typed) if link.code == as_code(typed)), None)


def public(view: View, for_many: View | None = None) -> View:
    """A view with a `code` is given its link instead. A shared code's links go to `for_many`."""

    @login_not_required
    @never_cache
    @wraps(view)
    def guarded(request: HttpRequest, code: str | None = None) -> HttpResponse:
        try:
            if code is None:
                response = view(request)
            elif (links := find_links(request, code)) and links[0].code == as_code(code):
                response = view(request, links[0])
            elif links and for_many:
                response = for_many(request, links)
            else:
                response = render(request, "reply/unknown.html", status=404)
        except TooMany:
            response = render(request, "429.html", status=429)
            response["Retry-After"] = str(GUESSES.seconds)
        response["X-Robots-Tag"] = "noindex"
        return response

    return guarded
