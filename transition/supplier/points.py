"""A supplier's Metering Points, and the form for one."""

from contextlib import suppress
from functools import partial
from typing import Any

from django import forms
from django.core.paginator import Paginator
from django.db.models import Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from customers.actors import Actor
from customers.contacts import Details
from customers.files.problems import BadRows
from customers.mpan import parse_mpan
from transition.alerts.debts import ANY_DEBT, DEBTS, debts_on, with_debts
from transition.alerts.watches import Who, watches
from transition.letters.addressing import contact_of
from transition.letters.supplier_notice import lacking
from transition.models import Case, Flag, Policy, Submission
from transition.models.searching import matching
from transition.rules.breaches import Breach
from transition.supplier.access import SupplierRequest, supplier
from transition.web import saving
from transition.web.edit_forms import EditForm
from transition.web.forms import ContactFields, DayField, ItemsField, MpanField, refusals_on
from transition.workflow.intake.suppliers import referrals, submissions
from transition.workflow.intake.suppliers.supplier_details import PointDetails

_OWES = {"any": ("Anything", ANY_DEBT), **DEBTS}


class SearchForm(forms.Form):
    q = forms.CharField(label="MPAN, address or meter", required=False, max_length=200)
    owes = forms.ChoiceField(
        label="Still owed", required=False, choices=[("", "All points"), *((k, name) for k, (name, _) in _OWES.items())]
    )


class PointForm(ContactFields, EditForm):
    planned_migration_on = DayField(label="Planned migration date", required=False)
    address = forms.CharField(label="Site address", max_length=300, required=False)
    meter_serials = forms.CharField(label="Meter serial numbers", max_length=250, required=False)
    notice_on = DayField(label="Date that your notice was sent", required=False)
    notice_items = ItemsField(
        label="What your notice held", required=False, help_text="The notice written here holds all five."
    )

    def __init__(self, case: Case, data: Any) -> None:
        held = {
            "planned_migration_on": case.planned_migration_on,
            "notice_on": case.supplier_notice_on,
            "notice_items": list(case.supplier_notice_items),
            "address": case.point.address,
            "meter_serials": case.point.meter_serials,
        }
        super().__init__(data, initial=self.initial_from(Details.of(contact_of(case.point))) | held)
        fixed = {name: not submissions.may_change(case.point, name) for name in ("address", "meter_serials")}
        fixed["planned_migration_on"] = bool(case.migrated_on)
        self.fields = {name: field for name, field in self.fields.items() if not fixed.get(name)}

    def save(self, mpan: str, actor: Actor) -> Submission:
        values = {**self.initial, **self.cleaned_data}
        details = PointDetails(self.details, values["planned_migration_on"], values["address"], values["meter_serials"])
        return submissions.edit_point(mpan, actor, details, values["notice_on"], "".join(values["notice_items"]))


class ReferralForm(forms.Form):
    mpan = MpanField(label="MPAN")
    migrated_on = DayField(label="Migration date", required=False, help_text="If it has migrated.")
    address = forms.CharField(label="Site address", max_length=300, required=False)
    postcode = forms.CharField(max_length=12, required=False)
    meter_serials = forms.CharField(label="Meter serial numbers", max_length=250, required=False)


@supplier
def point_list(request: SupplierRequest) -> HttpResponse:
    form = SearchForm(request.GET)
    cases = _narrowed(request, **form.cleaned_data) if form.is_valid() else request.cases.none()
    page = Paginator(with_debts(cases), 50).get_page(request.GET.get("page"))
    return render(
        request, "supplier/points.html", {"form": form, "page": page, "rows": [(case, debts_on(case)) for case in page]}
    )


@supplier
def point(request: SupplierRequest, mpan: str) -> HttpResponse:
    case = get_object_or_404(with_debts(request.cases), pk=mpan)
    form = PointForm(case, request.POST or None)
    if form.is_valid():
        if not form.edited:
            saving.report_nothing(request)
            return redirect(request.path)
        try:
            work, why_not = partial(form.save, mpan, request.actor), "the receipt shows"
            return saving.save(
                request, request.actor, work, "It is saved.", request.path, everyday=True, why_not=why_not
            )
        except BadRows as bad:
            for problem in bad.findings.problems:
                form.add_error(None, f"{problem.column}: {problem.cause}.")
    context = {
        "case": case,
        "form": form,
        "debts": debts_on(case),
        "lacking": lacking(case),
        "wrong_date": case.flags.filter(kind=Flag.Kind.NOTICE_DATE_WRONG, cleared_at=None).first(),
        "breaches": list(map(Breach, case.suppliers_own_breaches)),
    }
    return render(request, "supplier/point.html", context)


@supplier
def put_forward(request: SupplierRequest) -> HttpResponse:
    form = ReferralForm(request.POST or None, initial={"mpan": request.GET.get("mpan")})
    if form.is_valid():
        with refusals_on(form):
            referrals.refer(form.cleaned_data["mpan"], form.cleaned_data, request.actor)
            saving.report(request, "It has gone to the distributor, whose answer will show here.")
            return redirect("supplier")
    page = {
        "title": "Put a point forward, or report a migration",
        "button": "Send to the distributor",
        "up": ("Metering Points", "/supplier/points/"),
    }
    return render(request, "form_page.html", {"form": form, **page})


def _narrowed(request: SupplierRequest, q: str, owes: str) -> QuerySet[Case]:
    cases = request.cases.filter(_OWES[owes][1]) if owes else request.cases
    if policy := Policy.objects.filter(pk__in=request.actor.reach & {request.GET.get("distributor")}).first():
        theirs = {w.key: w.where for w in watches(policy, request.actor.today) if Who.SUPPLIER in w.who}
        cases = cases.filter(theirs.get(request.GET.get("alert", ""), Q()), distributor=policy.pk)
    with suppress(ValueError):
        q = parse_mpan(q)
    return cases.filter(matching(q)) if q else cases
