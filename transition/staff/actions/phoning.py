"""What a customer asks for on the phone."""

from typing import Any

from django import forms
from django.db.models import QuerySet

from customers.common.words import UK, day
from notifications.models import Status
from transition.models import Case, Letter
from transition.models.letters import BY_HAND
from transition.staff.actions.base import Action
from transition.web.forms import DayField, long_text, mic_field
from transition.workflow.settlements import phone_calls


class _LetterField(forms.ModelChoiceField):  # type: ignore[type-arg]
    def label_from_instance(self, letter: Letter) -> str:
        assert letter.message.sent_at is not None
        return f"{letter}, sent on {day(letter.message.sent_at.astimezone(UK))} to {letter.message.recipient}"


def _sent(case: Case) -> QuerySet[Letter]:
    site = case.point.site
    theirs = Letter.objects.filter(site=site, occupancy=site.occupancy, message__status=Status.SENT)
    ours = theirs.exclude(kind=Letter.Kind.COPY).exclude(message__key__startswith=BY_HAND)
    return ours.select_related("message").order_by("-message__sent_at")


class SendAgain(Action):
    slug, title, done = "copy", "Send a letter again, or a copy", "The copy is queued."
    explanation = (
        "It is the letter as it was sent. The contact and the reply date stay as they are. "
        "If the letter went to the wrong address, correct the customer's details instead."
    )

    letter = _LetterField(Letter.objects.none(), widget=forms.RadioSelect)
    name = forms.CharField(
        label="To", max_length=200, required=False, help_text="Leave these empty to use the same address."
    )
    email = forms.EmailField(max_length=254, required=False)
    address = forms.CharField(label="Postal address", max_length=300, required=False)
    with_link = forms.BooleanField(
        label="Include a reply link", required=False, help_text="Only for the customer. Whoever has it can answer."
    )
    all_sites = forms.BooleanField(label="Include the customer's other sites that were in the letter", required=False)

    def __init__(self, *args: Any) -> None:
        super().__init__(*args)
        self.fields["letter"].queryset = _sent(self.case)  # type: ignore[attr-defined]
        if not self.case.point.site.customer_id:
            del self.fields["all_sites"]

    @classmethod
    def is_open(cls, case: Case) -> bool:
        return _sent(case).exists()

    def starting_values(self) -> dict[str, Any]:
        return {"letter": _sent(self.case).first()}

    def perform(self, values: dict[str, Any]) -> None:
        given, letter = (values["name"], values["email"], values["address"]), values["letter"]
        to = phone_calls.reachable(given[0] or letter.message.to_name, *given[1:]) if any(given) else None
        phone_calls.send_copy(letter.pk, self.actor, to, values["with_link"], values.get("all_sites", False))


class ExtendReplyDate(Action):
    slug, title, done = "extend", "Extend the reply date", "The reply date is extended."
    explanation = "Silence settles nothing until the new date has passed. A reminder gives the customer that date."
    transitions, everyday = (Case.extend,), True

    reply_by = DayField(label="New reply date")
    reason = long_text("Reason")
    all_sites = forms.BooleanField(label="Extend it for all the customer's sites that await a reply", required=False)

    def __init__(self, *args: Any) -> None:
        super().__init__(*args)
        if not self.case.point.site.customer_id:
            del self.fields["all_sites"]

    def starting_values(self) -> dict[str, Any]:
        return {"reply_by": self.case.reply_by}

    def perform(self, values: dict[str, Any]) -> None:
        phone_calls.extend_reply_date(
            self.case.mpan, self.actor, values["reply_by"], values["reason"], values.get("all_sites", False)
        )


class NoteFigure(Action):
    slug, title, done = "figure", "Note a figure that the customer asks for", "The figure is noted."
    explanation = "It agrees nothing. It is shown at the assessment, which is then not confirmed in bulk if it differs."
    transitions, everyday = (Case.note_figure,), True

    mic_kva = mic_field("Their figure in kVA", required=False, help_text="Empty it to remove the figure.")

    def starting_values(self) -> dict[str, Any]:
        return {"mic_kva": self.case.asked_mic_kva}

    def perform(self, values: dict[str, Any]) -> None:
        phone_calls.note_figure(self.case.mpan, self.actor, values["mic_kva"])
