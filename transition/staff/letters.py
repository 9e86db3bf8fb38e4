"""One message: what it says, what became of it, and what a person can do about that."""

import re
from uuid import UUID

from django import forms
from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from customers.common.errors import Refusal
from customers.models import Role
from notifications import outbox, pdf
from notifications.models import Message
from transition.letters.sending import (
    another_try,
    doubted_letters,
    emails_in_doubt,
    posting,
    restored,
    sent_or_returned,
)
from transition.staff.access import StaffRequest, staff
from transition.web import downloads, saving
from transition.web.forms import DayField, long_text

_WORDS = {
    "left": (emails_in_doubt.confirm_it_left, "It is recorded as sent."),
    "again": (emails_in_doubt.send_again, "It will be sent again."),
    "other_way": (emails_in_doubt.post_instead, "The letter will go another way."),
    "retry": (another_try.try_address_again, "That address will be used again."),
}


class PostedForm(forms.Form):
    posted_on = DayField(label="Date posted")


class ReturnedForm(forms.Form):
    reason = long_text("What happened", help_text="For example: bounced, or returned as gone away.")


class ArrivedForm(forms.Form):
    prefix = "arrived"
    reason = long_text("How you know", help_text="For example: the customer said so on the phone.")


@staff()
def letter(request: StaffRequest, pk: UUID) -> HttpResponse:
    message, actor, doing = _message_or_404(request, pk), request.actor, request.POST.get("do", "")
    posted = PostedForm(request.POST if doing == "posted" else None, initial={"posted_on": actor.today})
    returned = ReturnedForm(request.POST if doing == "returned" else None)
    arrived = ArrivedForm(request.POST if doing == "arrived" else None)
    if doing and not message.is_letter and doing not in ("left", "again"):
        raise Http404
    try:
        if doing == "print":
            return _pdf(message, posting.print_letter(pk, actor).whole.pdf.name)
        if doing in _WORDS:
            _WORDS[doing][0](pk, actor)
            return _done(request, message, _WORDS[doing][1])
        if posted.is_valid():
            posting.mark_posted([pk], actor, posted.cleaned_data["posted_on"])
            return _done(request, message, "The letter is marked as posted.")
        if returned.is_valid():
            sent_or_returned.record_return(pk, actor, returned.cleaned_data["reason"])
            return _done(request, message, "The letter is recorded as undelivered.")
        if arrived.is_valid():
            doubted_letters.confirm_it_arrived(pk, actor, arrived.cleaned_data["reason"])
            return _done(request, message, "The letter is recorded as having arrived.")
    except Refusal as refusal:
        messages.error(request, str(refusal))
    may_act = actor.holds(Role.OFFICER, message.distributor_id)
    text = message.rendition.text if message.rendition and message.is_letter else ""
    context = {
        "message": message,
        # With the reply link, a viewer could answer for the customer.
        "text": text if may_act else re.sub(r"/reply/\w+/", "/reply/…", text),
        "may_act": may_act,
        "to_print": Message.objects.filter(outbox.to_print(), pk=pk).exists(),
        "unprintable": message.is_letter and pdf.unprintable([message.to_name, message.to_address, message.data]),
        "may_retry": message.is_letter and message.status in another_try.FAILURES and not message.excused,
        "restored": message.detail == restored.WHY,
        "companions": len(sent_or_returned.same_fate(pk)) - 1,
        "posted": posted,
        "returned": returned,
        "arrived": arrived if doubted_letters.is_doubted(pk) else None,
    }
    return render(request, "staff/letter.html", context)


@staff(Role.OFFICER)
def letter_pdf(request: StaffRequest, pk: UUID) -> HttpResponse:
    """The PDF exactly as it was sent."""
    message = _message_or_404(request, pk)
    if not (message.rendition and message.rendition.whole.pdf):
        raise Http404
    return _pdf(message, message.rendition.whole.pdf.name)


def _message_or_404(request: StaffRequest, pk: UUID) -> Message:
    ours = Message.objects.filter(distributor__in=request.distributors)
    return get_object_or_404(ours.select_related("letter", "rendition"), pk=pk)


def _pdf(message: Message, stored_as: str) -> HttpResponse:
    return downloads.stored(stored_as, f"{message.letter.mpans[0]}-{message.kind}.pdf", "application/pdf")


def _done(request: StaffRequest, message: Message, text: str) -> HttpResponse:
    saving.report(request, text)
    return redirect("case", message.letter.mpans[0]) if message.is_letter else redirect("letters")
