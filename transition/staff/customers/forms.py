"""The fields that a case's actions share with a customer's pages."""

from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile

from customers.models import Party
from customers.register import parse_reference
from transition.models import Reply
from transition.web.forms import MOST_ATTACHMENT_BYTES, DayField, long_text
from transition.workflow.settlements.agreeing import Answer


class Attachment(forms.FileField):
    def validate(self, value: UploadedFile | None) -> None:
        super().validate(value)
        if value and (value.size or 0) > MOST_ATTACHMENT_BYTES:
            raise forms.ValidationError("It is over 25 MB.")


class ReferenceField(forms.CharField):
    def __init__(self, **options: Any) -> None:
        super().__init__(label="Customer reference", max_length=100, **options)

    def clean(self, value: Any) -> str:
        return parse_reference(" ".join(super().clean(value).split()))


class OwnerFields(forms.Form):
    name = forms.CharField(max_length=200)
    email = forms.EmailField(max_length=254, required=False)
    phone = forms.CharField(max_length=40, required=False, widget=forms.TelInput)
    address = forms.CharField(label="Postal address", max_length=300, required=False)

    def filled(self, party: Party) -> Party:
        for name in ("name", "email", "phone", "address", "expires_on"):
            setattr(party, name, self.cleaned_data.get(name))
        return party


class AgentFields(OwnerFields):
    authority = Attachment(label="Letter of authority", help_text="Up to 25 MB.")
    expires_on = DayField(label="Last day of their authority")


class ReplyFields(forms.Form):
    via = forms.ChoiceField(label="The reply came by", choices=Reply.Via.choices[:3], widget=forms.RadioSelect)
    received_on = DayField(label="Date that it came", required=False, help_text="If it was not today.")
    name = forms.CharField(label="Who replied", max_length=200, required=False)
    position = forms.CharField(label="Their position", max_length=200, required=False)
    on_behalf_of = forms.CharField(
        label="For whom", max_length=200, required=False, help_text="The business or person."
    )
    by_agent = forms.BooleanField(label="They are the customer's agent", required=False)
    words = long_text("What they said", required=False)
    signed_form = Attachment(required=False, help_text="Such as the return slip. Up to 25 MB.")

    #: Whether an agreement must say who gave it.
    asks_who = True

    def clean(self) -> None:
        """A figure that they propose is an agreement too, once it is accepted."""
        is_agreement = self.cleaned_data.get("kind") in (Reply.Kind.AGREES, Reply.Kind.PROPOSES)
        for name in ("name", "position", "on_behalf_of") if is_agreement and self.asks_who else ():
            if not (self.cleaned_data.get(name) or name in self.errors):
                self.add_error(name, "An agreement records who gave it, their position, and for whom.")

    def answer(self) -> Answer:
        values = self.cleaned_data
        given = {
            name: values[name] for name in ("name", "words", "position", "on_behalf_of", "by_agent", "received_on")
        }
        return Answer(Reply.Kind(values["kind"]), Reply.Via(values["via"]), values.get("mic_kva"), **given)
