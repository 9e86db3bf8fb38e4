"""What is checked, and what is recorded, on every request."""

from collections.abc import Callable

from django.conf import settings
from django.contrib import messages
from django.core.exceptions import BadRequest
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.cache import add_never_cache_headers

from customers.actors import Actor
from customers.models import AuditEntry, User
from transition.accounts import second_factor
from transition.project.sqlite_locks import waiting_at_most
from transition.web import saving
from transition.web.health import healthz

Handler = Callable[[HttpRequest], HttpResponse]
_NEED_NO_SIGN_IN = ("/api/", "/reply/", "/calendar/", "/healthz")


def _person(request: HttpRequest) -> User | None:
    if request.path.startswith(_NEED_NO_SIGN_IN):
        return None
    return request.user if isinstance(request.user, User) else None


def answer_health_checks(get_response: Handler) -> Handler:
    """Before the host is checked, as a load balancer asks each machine by its IP address."""

    def middleware(request: HttpRequest) -> HttpResponse:
        return healthz(request) if request.path_info == "/healthz" else get_response(request)

    return middleware


def limit_waiting(get_response: Handler) -> Handler:
    """So that saves which are waiting for SQLite cannot take up every thread, and stop pages from answering."""

    def middleware(request: HttpRequest) -> HttpResponse:
        with waiting_at_most(settings.SAVE_WAIT_SECONDS):
            return get_response(request)

    return middleware


def count_writes(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        with saving.counting_writes(request):
            return get_response(request)

    return middleware


def refuse_nul(get_response: Handler) -> Handler:
    """PostgreSQL cannot hold it. The API's own checks name the field."""

    def middleware(request: HttpRequest) -> HttpResponse:
        sent = [] if request.path.startswith("/api/") else [*request.GET.values(), *request.POST.values()]
        if any("\0" in text for text in [request.path, *sent]):
            raise BadRequest("The request holds a null character.")
        return get_response(request)

    return middleware


def require_second_factor(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        if (user := _person(request)) and not request.path.startswith("/accounts/") and second_factor.is_owed_by(user):
            messages.info(request, "Your administrator requires an authenticator app. Set one up to go on.")
            return redirect("mfa_activate_totp")
        return get_response(request)

    return middleware


def record_exports(get_response: Handler) -> Handler:
    """Here, so that no download can be missed. Its query may hold a name, and is left out."""

    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        if response.status_code < 500 and (user := _person(request)):
            add_never_cache_headers(response)
            if response.get("Content-Disposition", "").startswith("attachment"):
                AuditEntry.record_for(Actor.person(user), AuditEntry.Kind.EXPORT, f"Downloaded {request.path}")
        elif isinstance(key := getattr(request, "auth", None), Actor) and _gave_records(request, response):
            add_never_cache_headers(response)
            AuditEntry.record_for(key, AuditEntry.Kind.EXPORT, f"Read {request.path}")
        return response

    return middleware


def _gave_records(request: HttpRequest, response: HttpResponse) -> bool:
    """Every route but the list of batches is about Metering Points. A poll that finds nothing is left out."""
    is_read = request.method == "GET" and response.status_code == 200 and request.path != "/api/v1/batches"
    return is_read and not response.content.startswith(b'{"items": []')
