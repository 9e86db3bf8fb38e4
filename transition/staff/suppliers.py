"""Staff's view of suppliers: the league table, their users, and what they have put forward."""

from functools import partial
from typing import Any

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from customers.common.errors import Refusal
from customers.models import Role, Supplier
from customers.people import add_supplier_user, remove_supplier_user
from transition.accounts import second_factor
from transition.models import Referral
from transition.reports.league import COLUMNS, league
from transition.staff.access import StaffRequest, policies, policy_or_404, staff, visible_cases
from transition.staff.settings.people import chosen_user, send_invitation
from transition.web import downloads, saving
from transition.web.forms import InvitationForm, refusals_on
from transition.workflow.intake.suppliers import chasing, referrals


class SupplierUserForm(InvitationForm):
    supplier = forms.ModelChoiceField(Supplier.objects.all(), empty_label="Choose one")
    field_order = ["supplier"]


@staff()
def league_table(request: StaffRequest) -> HttpResponse:
    tables = [
        (policy.distributor, league(visible_cases(request).filter(distributor=policy.pk)))
        for policy in policies(request)
    ]
    if file_format := request.GET.get("format"):
        rows = [
            {"Distributor": d.pk, **{COLUMNS[name]: row[name] for name in COLUMNS}}
            for d, table in tables
            for row in table
        ]
        return downloads.table(["Distributor", *COLUMNS.values()], rows, "suppliers", file_format)
    context = {
        "tables": [
            (distributor, table, request.actor.holds(Role.OFFICER, distributor.pk)) for distributor, table in tables
        ],
        "waiting": Referral.objects.filter(
            distributor__in=request.distributors, status=Referral.Status.WAITING
        ).count(),
    }
    return render(request, "staff/suppliers.html", context)


@staff(Role.OFFICER)
@require_POST
def chase(request: StaffRequest, distributor: str) -> HttpResponse:
    policy, supplier = (
        policy_or_404(request, distributor),
        get_object_or_404(Supplier, pk=request.POST.get("supplier", "")),
    )
    try:
        chasing.chase(supplier.pk, policy.pk, request.actor)
        saving.report(request, f"{supplier} has been chased. Each of its users gets at most one such email a day.")
    except Refusal as refusal:
        messages.error(request, str(refusal))
    return redirect("suppliers")


@staff(Role.OFFICER)
def supplier_users(request: StaffRequest, distributor: str) -> HttpResponse:
    ours = policy_or_404(request, distributor).distributor
    users, doing = ours.supplier_users.select_related("supplier").order_by("supplier", "email"), request.POST.get("do")
    form = SupplierUserForm(request.POST if doing == "invite" else None)
    if doing == "remove":
        remove_supplier_user(chosen_user(request, users), distributor, request.actor)
        return redirect(request.path)
    if doing == "reset_totp":
        try:
            second_factor.reset(user := chosen_user(request, users), distributor, request.actor)
            saving.report(request, f"The authenticator app of {user} is cleared. They can sign in and set up another.")
        except Refusal as refusal:
            messages.error(request, str(refusal))
        return redirect(request.path)
    if form.is_valid():
        values: dict[str, Any] = form.cleaned_data
        with refusals_on(form):
            send_invitation(
                request,
                add_supplier_user(values["email"], values["name"], values["supplier"].pk, distributor, request.actor),
                distributor,
            )
            return redirect(request.path)
    context = {
        "distributor": ours,
        "users": users,
        "form": form,
        "with_totp": second_factor.among(users),
        "may_clear": request.actor.holds(Role.ADMINISTRATOR, distributor),
    }
    return render(request, "staff/supplier_users.html", context)


@staff()
def referral_list(request: StaffRequest) -> HttpResponse:
    waiting = Referral.objects.filter(
        distributor__in=request.distributors, status=Referral.Status.WAITING
    ).select_related("supplier")
    page = Paginator(waiting.order_by("pk"), 25).get_page(request.GET.get("page"))
    held = visible_cases(request).select_related("point").in_bulk([referral.mpan for referral in page])
    rows = [
        (referral, held.get(referral.mpan), request.actor.holds(Role.OFFICER, referral.distributor_id))
        for referral in page
    ]
    return render(request, "staff/referrals.html", {"page": page, "rows": rows})


@staff(Role.OFFICER)
@require_POST
def answer_referral(request: StaffRequest, pk: int) -> HttpResponse:
    referral = get_object_or_404(Referral, pk=pk, distributor__in=request.distributors)
    try:
        if request.POST.get("do") == "accept":
            work, done = partial(referrals.accept, referral, request.actor), f"{referral.mpan} is accepted."
            return saving.save(request, request.actor, work, done, "/suppliers/referrals/")
        referrals.decline(referral, request.POST.get("reason", "")[:2000], request.actor)
        saving.report(request, f"{referral.mpan} is declined.")
    except Refusal as refusal:
        messages.error(request, str(refusal))
    return redirect("referrals")
