"""A supplier's user sees its own points, at the distributors that have invited them. All else is a 404."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.db.models import QuerySet
from django.http import Http404, HttpRequest
from django.http.response import HttpResponseBase

from customers.actors import Actor
from customers.models import User
from transition.models import Case
from transition.workflow.intake.suppliers.submissions import cases_of

View = Callable[..., HttpResponseBase]


class SupplierRequest(HttpRequest):
    user: User
    actor: Actor
    cases: QuerySet[Case]


def supplier(view: View) -> View:
    @wraps(view)
    def guarded(request: SupplierRequest, **kwargs: Any) -> HttpResponseBase:
        if not request.user.reach:
            raise Http404
        request.actor = Actor.person(request.user)
        request.cases = (
            cases_of(request.actor).select_related("point__contact", "point__supplier", "distributor").order_by("pk")
        )
        return view(request, **kwargs)

    return guarded
