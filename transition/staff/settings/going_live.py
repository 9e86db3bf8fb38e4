"""The checklist by which a rehearsal ends, and the template for earlier decisions."""

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import redirect, render

from customers.common.errors import Refusal
from customers.models import Role
from transition.staff.access import StaffRequest, policy_or_404, staff, visible_cases
from transition.web import downloads, saving
from transition.workflow.takeover import decision_file, going_live

_ROW_FIELDS = ("kind", "effective_from", "old_tariff", "old_mic_kva", "new_tariff", "new_tariff_id", "mic_kva", "why")
_NAMED = 30


@staff(Role.SUPERVISOR)
def go_live(request: StaffRequest, distributor: str) -> HttpResponse:
    ours, actor = policy_or_404(request, distributor).distributor, request.actor
    if not ours.in_rehearsal:
        return render(request, "staff/settings/go_live.html", {"distributor": ours})
    if request.method == "POST":
        try:
            leaving = going_live.go_live(ours.pk, actor, shown=request.POST.get("shown", ""))
        except Refusal as refusal:
            messages.error(request, str(refusal))
            return redirect(request.path)
        saving.report(request, f"{ours} is live, with {leaving} to go.")
        return redirect("dashboard")
    leaving = going_live.go_live(ours.pk, actor, dry_run=True)
    if file_format := request.GET.get("format"):
        rows = [{"mpan": " ".join(mpans), "letter": title} for mpans, title in leaving.letters]
        rows += [{"mpan": row.case_id, **{name: getattr(row, name) for name in _ROW_FIELDS}} for row in leaving.rows]
        headings = ("mpan", "letter", *_ROW_FIELDS)
        return downloads.table(headings, ({**dict.fromkeys(headings), **row} for row in rows), "go-live", file_format)
    late = decision_file.undecided(ours.cases.all(), actor.today).order_by("protected_until", "pk")
    context = {
        "distributor": ours,
        "checks": list(going_live.checklist(ours.pk, actor)),
        "leaving": leaving,
        "letters": leaving.letters[:_NAMED],
        "late": late[:_NAMED],
        "late_count": late.count(),
        "page": Paginator(leaving.rows, 50).get_page(request.GET.get("page")),
    }
    return render(request, "staff/settings/go_live.html", context)


@staff(Role.SUPERVISOR)
def decisions_template(request: StaffRequest, file_format: str) -> HttpResponse:
    rows = decision_file.template(visible_cases(request), request.actor.today)
    return downloads.table(list(decision_file.HEADINGS.values()), rows, "earlier-decisions", file_format)
