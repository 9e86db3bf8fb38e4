"""Batches for billing."""

from collections.abc import Callable
from functools import partial

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from customers.actors import Actor
from customers.common.errors import Refusal
from customers.models import Role
from transition.charges.billing import batching, corrections, unbilled
from transition.charges.reports.billing import HEADINGS, batch_rows
from transition.models import Case
from transition.models.charging import Batch, Reconciliation, Restore
from transition.staff.access import StaffRequest, staff
from transition.staff.charging.scope import chosen_distributor, distributors, require
from transition.web import downloads, saving

#: Three years of monthly runs.
_RUNS = 36
#: What can be added to the next batch, once its effect has been shown.
_EXTRAS: dict[str | None, tuple[Role, Callable[[str, Actor], None], str]] = {
    "everything": (Role.SUPERVISOR, corrections.restate_all, "Billing is to be told everything again."),
    "rules": (Role.SUPERVISOR, corrections.accept_rules, "The new rules are accepted."),
    "corrections": (Role.OFFICER, corrections.correct_billing, "The corrections are ready for billing."),
}


@staff()
def batches(request: StaffRequest) -> HttpResponse:
    made = Batch.objects.filter(distributor__in=request.distributors).select_related("distributor")
    restored = Restore.objects.order_by("at").last()
    context = {
        "waiting": [
            (
                each,
                unbilled.count_pending(each.pk),
                request.actor.holds(Role.OFFICER, each.pk) and not each.in_rehearsal,
                _misbilled(each.pk).count(),
            )
            for each in distributors(request)
        ],
        "new_rules": [
            (each, held, request.actor.holds(Role.SUPERVISOR, each.pk))
            for each in distributors(request)
            if (held := corrections.awaiting_new_rules(each.cases.all()).count())
        ],
        "runs": Reconciliation.objects.filter(distributor__in=request.distributors).defer("billed")[:_RUNS],
        "can_reconcile": bool(request.user.distributor_ids(Role.OFFICER)),
        "restored": restored,
        "restorable": [
            each for each in distributors(request) if restored and request.actor.holds(Role.SUPERVISOR, each.pk)
        ],
        "late": Batch.unapplied(request.distributors, request.actor.today).count(),
        "page": Paginator(made, 50).get_page(request.GET.get("page")),
    }
    return render(request, "staff/charging/billing.html", context)


@staff(Role.OFFICER)
@require_POST
def new_batch(request: StaffRequest) -> HttpResponse:
    distributor = chosen_distributor(request, request.POST.get("distributor"))
    require(request, Role.OFFICER, distributor.pk)
    if (extra := request.POST.get("with")) in _EXTRAS:
        role, function, done = _EXTRAS[extra]
        require(request, role, distributor.pk)
        try:
            work = partial(function, distributor.pk, request.actor)
            return saving.save(
                request, request.actor, work, f"{done} Make a batch next.", "/billing/", always_show=True
            )
        except Refusal as refusal:
            messages.error(request, str(refusal))
            return redirect("billing")
    if distributor.in_rehearsal:
        saving.report_nothing(request, "no batch is made in a rehearsal")
        return redirect("billing")
    if made := batching.make_batch(distributor.pk, request.actor):
        saving.report(request, f"{made} is ready to download.")
        return redirect(made)
    messages.info(request, "Billing has been told of every change, so no batch was made.")
    return redirect("billing")


@staff()
def batch(request: StaffRequest, pk: int) -> HttpResponse:
    found = _batch(request, pk)
    if file_format := request.GET.get("format"):
        name = f"billing-{found.distributor_id}-batch-{found.number}"
        return downloads.table(HEADINGS, batch_rows(found), name, file_format)
    rows = found.rows.select_related("cancels__batch", "rejection").order_by("line")
    context = {
        "batch": found,
        "page": Paginator(rows, 100).get_page(request.GET.get("page")),
        "without_id": found.rows.filter(new_tariff_id="").exclude(new_tariff="").count(),
        "can_apply": request.actor.holds(Role.OFFICER, found.distributor_id),
    }
    return render(request, "staff/charging/batch.html", context)


@staff(Role.OFFICER)
@require_POST
def mark_applied(request: StaffRequest, pk: int) -> HttpResponse:
    found = _batch(request, pk)
    require(request, Role.OFFICER, found.distributor_id)
    if request.POST.get("do") == "undo":
        batching.unmark_applied(found, request.actor)
        saving.report(request, f"{found} is marked as not applied.", "it is not marked as applied")
    else:
        batching.mark_applied(found.pk, request.actor)
        saving.report(request, f"{found} is marked as applied.", "it was marked as applied already")
    return redirect(found)


def _batch(request: StaffRequest, pk: int) -> Batch:
    return get_object_or_404(Batch, pk=pk, distributor__in=request.user.distributor_ids())


def _misbilled(distributor_id: str) -> QuerySet[Case]:
    return Case.objects.filter(distributor=distributor_id, misbilled_from__isnull=False)
