"""One letter: what it says, and posting it by hand."""

from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from customers.errors import Refusal
from customers.models import Role
from notifications import outbox
from notifications.models import Message, Status
from transition.staff.access import StaffRequest, staff
from transition.web import downloads
from transition.web.forms import DayField, long_text
from transition.workflow import delivery, post


class PostedForm(forms.Form):
    posted_on = DayField(label="Date posted")


class ReturnedForm(forms.Form):
    reason = long_text("What happened", help_text="For example: bounced, or returned as gone away.")


@staff()
def letter(request: StaffRequest, pk: UUID) -> HttpResponse:
    message = _message_or_404(request, pk)
    doing = request.POST.get("do")
    posted = PostedForm(request.POST if doing == "posted" else None, initial={"posted_on": request.actor.today})
    returned = ReturnedForm(request.POST if doing == "returned" else None)
    try:
        if doing == "print":
            return downloads.pdf(post.print_letter(pk, request.actor).pdf.read(), _file_name(message))
        if posted.is_valid():
            post.mark_posted([pk], request.actor, posted.cleaned_data["posted_on"])
            return _done(request, message, "The letter is marked as posted.")
        if returned.is_valid():
            delivery.record_return(pk, request.actor, returned.cleaned_data["reason"])
            return _done(request, message, "The letter is recorded as undelivered.")
    except Refusal as refusal:
        messages.error(request, str(refusal))
    context: dict[str, Any] = {
        "message": message,
        "may_act": request.actor.holds(Role.OFFICER, message.distributor_id),
        "to_print": Message.objects.filter(outbox.to_print(), pk=pk).exists(),
        "was_sent": message.status == Status.SENT,
        "posted": posted,
        "returned": returned,
    }
    return render(request, "staff/letter.html", context)


@staff()
def letter_pdf(request: StaffRequest, pk: UUID) -> HttpResponse:
    """The PDF exactly as it was sent."""
    message = _message_or_404(request, pk)
    if not (message.rendition and message.rendition.pdf):
        raise Http404
    with message.rendition.pdf.open("rb") as file:
        return downloads.pdf(file.read(), _file_name(message))


def _message_or_404(request: StaffRequest, pk: UUID) -> Message:
    ours = Message.objects.filter(distributor__in=request.distributors)
    return get_object_or_404(ours.select_related("letter", "rendition"), pk=pk)


def _file_name(message: Message) -> str:
    return f"{message.letter.mpans[0]}-{message.kind}"


def _done(request: StaffRequest, message: Message, text: str) -> HttpResponse:
    messages.success(request, text)
    return redirect("case", message.letter.mpans[0])
