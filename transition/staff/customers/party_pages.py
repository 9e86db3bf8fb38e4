"""An owner's or an agent's details, and a letter of authority."""

from django.db.models import Q
from django.forms import model_to_dict
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from customers.models import Party, Role
from transition.staff.access import StaffRequest, staff
from transition.staff.customers.forms import AgentFields, OwnerFields
from transition.staff.customers.pages import customer_or_404
from transition.web import downloads, saving
from transition.web.edit_forms import EditForm
from transition.web.forms import refusals_on
from transition.workflow.grouping import parties


class AgentForm(AgentFields, EditForm):
    pass


class OwnerForm(OwnerFields, EditForm):
    pass


@staff(Role.OFFICER)
def add_agent(request: StaffRequest, pk: int) -> HttpResponse:
    return _edit(request, Party(role=Party.Role.AGENT, customer=customer_or_404(request, pk)))


@staff(Role.OFFICER)
def party_page(request: StaffRequest, pk: int) -> HttpResponse:
    return _edit(request, _party_or_404(request, pk))


@staff()
def letter_of_authority(request: StaffRequest, pk: int) -> HttpResponse:
    party = _party_or_404(request, pk)
    if not party.authority:
        raise Http404
    return downloads.stored(party.authority.name or "", party.authority_name, "application/octet-stream")


def _edit(request: StaffRequest, party: Party) -> HttpResponse:
    up = _parent(party)
    if party.pk and request.POST.get("do") == "remove":
        parties.remove_party(party, request.actor)
        saving.report(request, f"{party} is removed.")
        return redirect(up[1])
    kind = AgentForm if party.role == Party.Role.AGENT else OwnerForm
    form = kind(request.POST or None, request.FILES or None, initial=model_to_dict(party, exclude=["authority"]))
    if party.authority:
        form.fields["authority"].required, form.fields["authority"].help_text = False, "Only to replace the one held."
    if form.is_valid():
        with refusals_on(form):
            if form.edited or request.FILES:
                parties.save_party(form.filled(party), request.actor, form.cleaned_data.get("authority"))
            saving.report(request, f"The details of {party} are saved.")
            return redirect(up[1])
    return render(request, "staff/customers/party.html", {"party": party, "form": form, "up": up})


def _parent(party: Party) -> tuple[str, str]:
    if party.customer:
        return str(party.customer), party.customer.get_absolute_url()
    mpan = party.site.points.values_list("pk", flat=True).first() if party.site else None
    return (mpan, f"/cases/{mpan}/") if mpan else ("Cases", "/cases/")


def _party_or_404(request: StaffRequest, pk: int) -> Party:
    ours = Q(site__distributor__in=request.distributors) | Q(customer__distributor__in=request.distributors)
    return get_object_or_404(Party.objects.filter(ours), pk=pk)
