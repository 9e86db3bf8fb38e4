"""What a supplier owes, whom to ask, and what is changing."""

from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import render

from customers.models import ApiKey
from transition.alerts.board import Board
from transition.alerts.debts import count_debts
from transition.charges.billing.batching import changes_for_supplier
from transition.charges.reports.billing import HEADINGS, as_rows
from transition.models import Policy, Referral
from transition.supplier.access import SupplierRequest, supplier
from transition.web import downloads
from transition.web.key_pages import key_page


@supplier
def overview(request: SupplierRequest) -> HttpResponse:
    actor = request.actor
    policies = Policy.objects.filter(pk__in=actor.reach).select_related("distributor").order_by("pk")
    context = {
        "count": request.cases.count(),
        "debts": count_debts(request.cases),
        "sections": [(policy.distributor, Board(policy, actor.today).for_person(request.user)) for policy in policies],
        "referrals": Referral.objects.filter(supplier=actor.supplier_id, distributor__in=actor.reach)[:10],
    }
    return render(request, "supplier/overview.html", context)


@supplier
def changes(request: SupplierRequest) -> HttpResponse:
    theirs = changes_for_supplier(request.actor)
    if file_format := request.GET.get("format"):
        return downloads.table(HEADINGS, as_rows(theirs), "tariff-changes", file_format)
    return render(request, "supplier/changes.html", {"page": Paginator(theirs, 50).get_page(request.GET.get("page"))})


@supplier
def keys(request: SupplierRequest) -> HttpResponse:
    return key_page(request, request.actor, ApiKey.objects.filter(supplier=request.actor.supplier_id))
