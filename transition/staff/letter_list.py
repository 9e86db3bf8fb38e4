"""Everything sent, waiting and failed, and the batches that are being printed."""

from functools import partial

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from customers.common.errors import Refusal
from customers.common.words import count
from customers.models import Role
from notifications import outbox, pacing, pdf
from notifications.models import IN_FLIGHT, Message, PrintRun, Status
from transition.letters.sending import emails_in_doubt, print_runs
from transition.staff.access import StaffRequest, policies, policy_or_404, staff
from transition.staff.letters import PostedForm
from transition.web import downloads, saving


def _views() -> dict[str, tuple[str, Q]]:
    return {
        "": ("All", Q()),
        "print": ("To print", outbox.to_print()),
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
        "most": print_runs.MOST_LETTERS,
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
        warn = partial(messages.warning, request)
        return redirect("print_run", print_runs.start(policy_or_404(request, distributor).pk, request.actor, warn).pk)
    except Refusal as refusal:
        messages.error(request, str(refusal))
        return redirect("letters")


@staff(Role.OFFICER)
def print_run(request: StaffRequest, pk: int) -> HttpResponse:
    run = get_object_or_404(PrintRun, pk=pk, distributor__in=request.distributors)
    doing, to_post = request.POST.get("do"), print_runs.still_to_post(run)
    form = PostedForm(request.POST if doing == "posted" else None, initial={"posted_on": request.actor.today})
    if doing == "posted" and to_post and not run.downloaded_at:
        errors = {"required": "Nobody has downloaded this batch. Download and print it first, or tick this box."}
        form.fields["printed"] = forms.BooleanField(
            label="These letters were printed one by one", error_messages=errors
        )
    try:
        if doing == "download" and to_post:
            PrintRun.objects.filter(pk=pk).update(downloaded_at=request.actor.now)
            return downloads.pdf(pdf.letters([letter.document for letter in to_post], str(run)), f"print-batch-{pk}")
        if doing == "discard":
            print_runs.discard(run, request.actor)
            return redirect("letters")
        if form.is_valid():
            posted = print_runs.mark_posted(run, request.actor, form.cleaned_data["posted_on"])
            saving.report(request, f"Marked as posted: {count(posted, 'letter')}.")
            return redirect("letters")
    except Refusal as refusal:
        messages.error(request, str(refusal))
    pulled = (
        run.renditions.exclude(pk__in=to_post).exclude(message__status=Status.SENT).select_related("message__letter")
    )
    letters = to_post.select_related("message__letter")
    gaps = [(each.message, lost) for each in letters if (lost := pdf.unprintable(each.document))]
    context = {"run": run, "form": form, "to_post": to_post.count(), "pulled": pulled, "gaps": gaps}
    return render(request, "staff/print_run.html", context)
