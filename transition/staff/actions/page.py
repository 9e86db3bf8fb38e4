"""The one view behind every action."""

from contextlib import suppress

from django.core.exceptions import PermissionDenied
from django.db import OperationalError
from django.http import Http404, HttpResponse
from django.shortcuts import render

from transition.models import Case
from transition.project.sqlite_locks import waiting_at_most
from transition.staff.access import StaffRequest, case_or_404, staff
from transition.staff.actions import ACTIONS
from transition.staff.actions.base import Action
from transition.staff.case_page import evidence_context
from transition.staff.work import place_of
from transition.web import saving
from transition.web.forms import refusals_on
from transition.workflow.locking import unchanged_since
from transition.workflow.sweep import refresh_figures


@staff()
def act(request: StaffRequest, mpan: str, slug: str) -> HttpResponse:
    case, action = case_or_404(request, mpan), ACTIONS.get(slug)
    if action is None:
        raise Http404
    place = place_of(request, case)
    # The way onward may lead to another case, so the message names this one.
    then, done = (place.onward, f"{mpan}: {action.done}") if place else (case.get_absolute_url(), "")
    form, response = submit(request, action, case, then, done)
    if response:
        return response
    context = {
        **evidence_context(request, form.case),
        **form.preview(request.GET),
        "form": form,
        "place": place,
        "action": action,
        "is_open": action.is_open(form.case),
    }
    return render(request, action.template, context)


def submit(
    request: StaffRequest, action: type[Action], case: Case, then: str, done: str = ""
) -> tuple[Action, HttpResponse | None]:
    """Where to go next or, failing that, the form to show with the case as it now stands."""
    if not request.actor.holds(action.role, case.distributor_id):
        raise PermissionDenied(f"This needs the {action.role.label.lower()} role.")
    if case.figures_on is None:
        # While a large import holds SQLite's lock, the page is shown with the figures that it has.
        with suppress(OperationalError), waiting_at_most(1):
            refresh_figures(Case.objects.filter(pk=case.mpan))
        case = case_or_404(request, case.mpan)
    if request.method != "POST":
        return action(case, request.actor), None
    form = action(case, request.actor, request.POST, request.FILES)

    def work() -> None:
        with unchanged_since(case.mpan, form.cleaned_data["version"] if action.can_go_stale else None):
            form.perform(form.cleaned_data)

    if form.is_valid():
        with refusals_on(form):
            return form, saving.save(
                request,
                request.actor,
                work,
                done or action.done,
                then,
                everyday=action.everyday,
                always_show=action.always_show,
            )
    # What was typed is kept, and they have now seen the case as it stands.
    form.data["version"] = str(case.version)  # type: ignore[index]
    return form, None
