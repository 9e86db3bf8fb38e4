"""The list of customers, one customer's page, and one answer for many of its sites."""

from decimal import Decimal
from typing import Any

from django import forms
from django.core.paginator import Paginator
from django.db import transaction
from django.db.models import Count, Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from customers.common.words import count, number
from customers.models import Customer, Role
from transition.models import Case, Reply
from transition.rules.states import State
from transition.staff.access import StaffRequest, staff
from transition.staff.customers.forms import ReplyFields
from transition.web import saving
from transition.web.edit_forms import EditForm
from transition.web.forms import refusals_on
from transition.workflow.administration import casework
from transition.workflow.grouping import by_staff
from transition.workflow.settlements import agreeing


class NameForm(EditForm):
    name = forms.CharField(label="The customer's name", max_length=200, required=False)


class ManyRepliesForm(ReplyFields):
    field_order = ["kind", "sites"]

    kind = forms.ChoiceField(
        label="The customer",
        choices=[(Reply.Kind.AGREES, "Agrees to each MIC"), (Reply.Kind.OBJECTS, "Objects to each")],
        widget=forms.RadioSelect,
        help_text="Record another figure on the site's own case.",
    )
    sites = forms.MultipleChoiceField(
        label="For these sites",
        widget=forms.CheckboxSelectMultiple,
        error_messages={"invalid_choice": "A site has changed since you opened the page. Check the list again."},
    )

    def __init__(self, cases: list[Case], data: Any = None, files: Any = None) -> None:
        self.cases = {f"{case.mpan}:{case.mic_kva}": case for case in cases}
        super().__init__(data, files, initial={"sites": list(self.cases)})
        self.fields["sites"].choices = [  # type: ignore[attr-defined]
            (key, f"{number(case.mic_kva or Decimal(0))} kVA at {case.point.full_address} ({case.mpan})")
            for key, case in self.cases.items()
        ]


@staff()
def customer_list(request: StaffRequest) -> HttpResponse:
    held, typed = Customer.objects.filter(distributor__in=request.distributors), request.GET.get("q", "").strip()
    if typed:
        held = held.filter(Q(reference__icontains=typed) | Q(name__icontains=typed))
    is_awaited = Q(sites__points__case__state=State.AWAITING_CUSTOMER)
    held = held.annotate(size=Count("sites", distinct=True), awaited=Count("sites", filter=is_awaited, distinct=True))
    page = Paginator(held.order_by("-size", "reference"), 50).get_page(request.GET.get("page"))
    may_act = bool(request.user.distributor_ids(Role.OFFICER))
    return render(request, "staff/customers/list.html", {"page": page, "typed": typed, "may_act": may_act})


@staff()
def customer_page(request: StaffRequest, pk: int) -> HttpResponse:
    customer = customer_or_404(request, pk)
    form = NameForm(request.POST or None, initial={"name": customer.name})
    if form.is_valid():
        by_staff.rename(customer, request.actor, form.cleaned_data["name"])
        saving.report(request, "The name is saved.")
        return redirect(customer)
    cases = _cases(customer)
    context = {
        "customer": customer,
        "form": form,
        "page": Paginator(cases, 100).get_page(request.GET.get("page")),
        "size": customer.sites.count(),
        "awaited": len(_awaited(customer)),
        "agents": customer.agents.all(),
        "today": request.actor.today,
        "may_act": request.actor.holds(Role.OFFICER, customer.distributor_id),
    }
    return render(request, "staff/customers/customer.html", context)


@staff(Role.OFFICER)
def record_replies(request: StaffRequest, pk: int) -> HttpResponse:
    customer = customer_or_404(request, pk)
    form = ManyRepliesForm(_awaited(customer), request.POST or None, request.FILES or None)
    if not form.cases:
        saving.report_nothing(request, "no reply is awaited from this customer")
        return redirect(customer)
    if form.is_valid():
        chosen = [form.cases[key] for key in form.cleaned_data["sites"]]
        with refusals_on(form), transaction.atomic():
            seen = {case.mpan: case.mic_kva or Decimal(0) for case in chosen}
            agreeing.record_for_many(seen, request.actor, form.answer())
            if signed := form.cleaned_data["signed_form"]:
                casework.add_note_to_each(chosen, request.actor, "The customer's signed reply.", signed)
            saving.report(request, f"The reply is recorded for {count(len(chosen), 'site')}.")
            return redirect(customer)
    context = {"title": "Record one reply for many sites", "up": (customer, customer.get_absolute_url()), "form": form}
    return render(request, "form_page.html", context | {"button": "Record the reply"})


def customer_or_404(request: StaffRequest, pk: int) -> Customer:
    return get_object_or_404(Customer, pk=pk, distributor__in=request.distributors)


def _cases(customer: Customer) -> QuerySet[Case]:
    held = Case.objects.filter(point__site__customer=customer).select_related("point__contact")
    return held.order_by("point__address", "pk")


def _awaited(customer: Customer) -> list[Case]:
    """One case for each site."""
    return list({case.point.site_id: case for case in _cases(customer).filter(state=State.AWAITING_CUSTOMER)}.values())
