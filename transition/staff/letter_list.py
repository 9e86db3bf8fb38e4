"""Everything sent, waiting and failed, and the batches that are being printed."""

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from customers.common.errors import Refusal
from customers.common.words import count
from customers.models import Role
from notifications import outbox, pacing, pdf
from notifications.models import IN_FLIGHT, Message, PrintRun, Status
from transition.alerts.housekeeping import printable
from transition.letters.sending import emails_in_doubt, print_runs
from transition.models import Job
from transition.staff.access import StaffRequest, policies, policy_or_404, staff
from transition.staff.letters import PostedForm
from transition.web import downloads, job_pages, saving


def _views() -> dict[str, tuple[str, Q]]:
    return {
        "": ("All", Q()),
        "print": ("To print", printable()),
        "waiting": ("Waiting", Q(status__in=[Status.WAITING, *IN_FLIGHT])),
        "failing": ("Keeps failing", outbox.failing()),
        "unknown": ("May not have left", Q(status=Status.UNKNOWN)),
        "failed": ("Failed or came back", Q(status__in=[Status.FAILED, Status.RETURNED])),
        "sent": ("Sent", Q(status=Status.SENT)),
    }


@staff()
def letter_list(request: StaffRequest) -> HttpResponse:
    views, show, now = _views(), request.GET.get("show", ""), request.actor.now
    ours = Message.objects.filter(distributor__in=request.distributors)
    if distributor := request.GET.get("distributor"):
        ours = ours.filter(distributor=distributor)
    chosen = ours.filter(views.get(show, views[""])[1]).select_related("letter").order_by("-created_at", "pk")
    officer_at = [policy.distributor for policy in policies(request) if request.actor.holds(Role.OFFICER, policy.pk)]
    context = {
        "views": [(key, title, ours.filter(where).count()) for key, (title, where) in views.items()],
        "show": show,
        "page": Paginator(chosen, 50).get_page(request.GET.get("page")),
        "to_batch": [(d, n) for d in officer_at if (n := print_runs.not_yet_batched(d.pk).count())],
        "runs": PrintRun.objects.filter(distributor__in=officer_at, posted_on=None),
        "has_mail_server": outbox.has_mail_server(),
        "jobs": _under_way().filter(user=request.user),
        "fault": (fault := pacing.fault()),
        "at_limit": not fault and pacing.holds_back(now) and outbox.due(now).exists(),
        "may_act": bool(officer_at),
        "restored": emails_in_doubt.doubted_by_restore(request.actor).count(),
        "most_again": emails_in_doubt.MOST_AT_ONCE,
    }
    return render(request, "staff/letters.html", context)


@staff(Role.OFFICER)
@require_POST
def resume_sending(request: StaffRequest) -> HttpResponse:
    pacing.end_pause(request.actor.now)
    messages.info(request, "Part4 will try the mail server again within a few seconds.")
    return redirect("letters")


@staff(Role.OFFICER)
@require_POST
def send_restored(request: StaffRequest) -> HttpResponse:
    saving.report(
        request,
        f"To be sent again: {count(emails_in_doubt.send_restored_again(request.actor), 'email')}.",
        "no such email is left",
    )
    return redirect("letters")


@staff(Role.OFFICER)
@require_POST
def start_print_run(request: StaffRequest, distributor: str) -> HttpResponse:
    try:
        options = {"distributor": policy_or_404(request, distributor).pk}
        size = print_runs.not_yet_batched(distributor).count()
        if under_way := _under_way().filter(kind=Job.Kind.PRINT, options__distributor=distributor).first():
            raise Refusal(f"{under_way.user} is making a batch already. Wait for it to finish.")
        return job_pages.start_unseen(request, Job.Kind.PRINT, request.user, options, size)
    except Refusal as refusal:
        messages.error(request, str(refusal))
        return redirect("letters")


@staff(Role.OFFICER)
def print_run(request: StaffRequest, pk: int) -> HttpResponse:
    run = get_object_or_404(PrintRun, pk=pk, distributor__in=request.distributors)
    doing, to_post = request.POST.get("do"), print_runs.still_to_post(run)
    parts = print_runs.parts(run)
    form = PostedForm(request.POST if doing == "posted" else None, initial={"posted_on": request.actor.today})
    if doing == "posted" and to_post and not run.downloaded_at:
        errors = {"required": "Nobody has downloaded this batch. Download and print it first, or tick this box."}
        form.fields["printed"] = forms.BooleanField(
            label="These letters were printed one by one", error_messages=errors
        )
    try:
        if doing == "download" and (part := request.POST.get("part", str(min(parts, default=0)))) in map(str, parts):
            PrintRun.objects.filter(pk=pk).update(downloaded_at=request.actor.now)
            name = f"print-batch-{pk}" + f"-part-{part}" * (list(parts) != [1])
            return downloads.pdf(print_runs.part_as_pdf(parts[int(part)]), name)
        if doing == "addresses":
            return downloads.table(print_runs.ADDRESS_HEADINGS, print_runs.addresses(run), f"print-batch-{pk}", "csv")
        if doing == "discard":
            print_runs.discard(run, request.actor)
            return redirect("letters")
        if form.is_valid():
            options = {"run": pk, "on": form.cleaned_data["posted_on"].isoformat()}
            return job_pages.start_unseen(request, Job.Kind.POST, request.user, options, to_post.count())
    except Refusal as refusal:
        messages.error(request, str(refusal))
    pulled = (
        run.renditions.exclude(pk__in=to_post).exclude(message__status=Status.SENT).select_related("message__letter")
    )
    words = to_post.values_list("message", "message__letter__mpans", "message__to_name", "message__to_address", "text")
    gaps = [(pk, mpans[0], lost) for pk, mpans, *text in words.iterator() if (lost := pdf.unprintable(text))]
    context = {"run": run, "form": form, "to_post": sum(map(len, parts.values())), "pulled": pulled.defer("document")}
    return render(request, "staff/print_run.html", context | {"gaps": gaps, "parts": parts, "queued": to_post.count()})


def _under_way() -> QuerySet[Job]:
    return Job.objects.filter(
        kind__in=[Job.Kind.PRINT, Job.Kind.POST], status__in=[Job.Status.WAITING, Job.Status.RUNNING]
    )
