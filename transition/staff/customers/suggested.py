"""Groups that Part4 suggests, for an officer to accept or turn down."""

from typing import Any

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import redirect, render

from customers.common.words import count
from customers.models import Customer, MeteringPoint, Role
from transition.staff.access import StaffRequest, staff
from transition.staff.customers.forms import ReferenceField
from transition.web import saving
from transition.web.forms import refusals_on
from transition.workflow.grouping import by_staff
from transition.workflow.grouping.suggestions import Suggestion, suggestions


class GroupForm(forms.Form):
    reference = ReferenceField(help_text="Your own, such as an account number. One that is in use adds to that group.")
    name = forms.CharField(label="The customer's name", max_length=200, required=False)
    sites = forms.TypedMultipleChoiceField(
        coerce=int,
        widget=forms.CheckboxSelectMultiple,
        help_text="Untick any that are not this customer's. A broker's email can be on many customers' sites.",
        error_messages={"invalid_choice": "A site has changed since you opened the page. Check the list again."},
    )

    def __init__(self, suggestion: Suggestion, data: Any) -> None:
        held = Customer.objects.filter(pk__in=[suggestion.customer_id]).values("reference", "name").first()
        super().__init__(data, initial={"sites": suggestion.site_ids, **(held or {})})
        points = MeteringPoint.objects.filter(site__in=suggestion.site_ids).select_related("contact")
        named = {p.site_id: f"{p.full_address} ({p.mpan}) {getattr(p, 'contact', '')}" for p in points}
        self.fields["sites"].choices = sorted(named.items(), key=lambda each: each[1])  # type: ignore[attr-defined]


@staff(Role.OFFICER)
def suggestion_list(request: StaffRequest) -> HttpResponse:
    page = Paginator(suggestions(request.distributors), 50).get_page(request.GET.get("page"))
    return render(request, "staff/customers/suggestions.html", {"page": page})


@staff(Role.OFFICER)
def suggestion(request: StaffRequest, mark: str) -> HttpResponse:
    if (found := next((each for each in suggestions(request.distributors) if each.mark == mark), None)) is None:
        messages.info(request, "That suggestion has been dealt with.")
        return redirect("suggestions")
    if request.POST.get("do") == "dismiss":
        by_staff.dismiss(found.site_ids, request.actor, mark)
        saving.report(request, "Those sites will not be suggested together again.")
        return redirect("suggestions")
    form = GroupForm(found, request.POST or None)
    if form.is_valid():
        with refusals_on(form):
            chosen = form.cleaned_data["sites"]
            customer = by_staff.put_in_group(
                chosen, request.actor, form.cleaned_data["reference"], form.cleaned_data["name"]
            )
            by_staff.dismiss(set(found.site_ids) - set(chosen), request.actor, mark)
            saving.report(request, f"Grouped under {customer}: {count(len(chosen), 'site')}.")
            return redirect("suggestions")
    return render(request, "staff/customers/suggestion.html", {"suggestion": found, "form": form})
