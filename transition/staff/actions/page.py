"""The one view behind every action."""

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render

from customers.errors import Refusal
from transition.models import Case
from transition.staff.access import StaffRequest, case_or_404, staff
from transition.staff.actions import ACTIONS
from transition.staff.actions.base import Action
from transition.staff.case_page import summary
from transition.workflow.door import unchanged_since
from transition.workflow.sweep import refresh_figures


@staff()
def act(request: StaffRequest, mpan: str, slug: str) -> HttpResponse:
    case, action = case_or_404(request, mpan), ACTIONS.get(slug)
    if action is None:
        raise Http404
    if not request.actor.holds(action.role, case.distributor_id):
        raise PermissionDenied(f"This needs the {action.role.label.lower()} role.")
    if request.method == "POST":
        form = action(case, request.actor, request.POST, request.FILES)
        if form.is_valid() and _performed(form):
            messages.success(request, action.done)
            return redirect(case)
    refresh_figures(Case.objects.filter(pk=mpan))
    case = case_or_404(request, mpan)
    if request.method != "POST":
        form = action(case, request.actor)
    else:
        # What was typed is kept, and they have now seen the case as it stands.
        typed = request.POST.copy()
        typed["version"] = str(case.version)
        form.data = typed
    context = {**summary(request, case), "form": form, "action": action, "is_open": action.is_open(case)}
    return render(request, "staff/action.html", context)


def _performed(form: Action) -> bool:
    try:
        with unchanged_since(form.case.mpan, form.cleaned_data["version"]):
            form.perform(form.cleaned_data)
    except Refusal as refusal:
        form.add_error(None, str(refusal))
        return False
    return True
