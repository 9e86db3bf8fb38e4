"""What the signed-in member of staff may see. Another organisation's record is a 404."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import Http404, HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render

from customers.actors import Actor
from customers.models import Role, User
from transition.models import Case, Policy

View = Callable[..., HttpResponseBase]


class StaffRequest(HttpRequest):
    user: User
    actor: Actor
    #: The distributors at which they hold the view's role.
    distributors: list[str]


class _NoDistributor(Exception):
    """Only the superuser of a new installation can meet this."""


def staff(role: Role = Role.VIEWER) -> Callable[[View], View]:
    def decorate(view: View) -> View:
        @wraps(view)
        def guarded(request: StaffRequest, **kwargs: Any) -> HttpResponseBase:
            user = request.user
            if not (user.roles or user.is_superuser):
                raise Http404
            request.actor, request.distributors = Actor.person(user), user.distributor_ids(role)
            if not (request.distributors or user.is_superuser):
                raise PermissionDenied(f"This needs the {role.label.lower()} role.")
            try:
                return view(request, **kwargs)
            except _NoDistributor:
                return render(request, "staff/no_distributor.html")

        return guarded

    return decorate


def require_a_distributor(request: StaffRequest) -> None:
    if not request.distributors:
        raise _NoDistributor


def policies(request: StaffRequest) -> QuerySet[Policy]:
    return Policy.objects.filter(pk__in=request.distributors).select_related("distributor").order_by("pk")


def policy_or_404(request: StaffRequest, distributor_id: str) -> Policy:
    return get_object_or_404(policies(request), pk=distributor_id)


def visible_cases(request: StaffRequest) -> QuerySet[Case]:
    return Case.objects.filter(distributor__in=request.distributors)


def case_or_404(request: StaffRequest, mpan: str) -> Case:
    cases = Case.objects.filter(distributor__in=request.distributors)
    return get_object_or_404(
        cases.select_related("point__site", "point__contact", "assessment", "distributor__policy"), pk=mpan
    )
