"""How forms look, and the fields that many of them use."""

from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from typing import Any

from django import forms
from django.forms.renderers import TemplatesSetting

from customers.common.errors import Refusal
from customers.contacts import Details, parse_phone
from customers.files.dates import EARLIEST, LATEST
from customers.mpan import parse_mpan
from transition.rules.breaches import NOTICE_ITEMS

MOST_ATTACHMENT_BYTES = 25 * 2**20


class Renderer(TemplatesSetting):
    form_template_name = "parts/form.html"
    field_template_name = "parts/field.html"


class DayField(forms.DateField):
    widget = forms.DateInput({"type": "date"}, "%Y-%m-%d")

    def validate(self, value: Any) -> None:
        super().validate(value)
        if value and not EARLIEST <= value <= LATEST:
            raise forms.ValidationError(f"Enter a date between {EARLIEST.year} and {LATEST.year}.")


def mic_field(label: str = "MIC in kVA", **options: Any) -> forms.DecimalField:
    return forms.DecimalField(label=label, min_value=Decimal(1), max_digits=8, decimal_places=2, **options)


def long_text(label: str, **options: Any) -> forms.CharField:
    return forms.CharField(label=label, max_length=2000, widget=forms.Textarea({"rows": 3}), **options)


class ContactFields(forms.Form):
    contact_name = forms.CharField(max_length=200, required=False)
    contact_email = forms.EmailField(max_length=254, required=False)
    contact_phone = forms.CharField(max_length=40, required=False, widget=forms.TelInput)
    contact_address = forms.CharField(max_length=300, required=False, help_text="If letters should not go to the site.")

    def clean_contact_phone(self) -> str:
        phone = self.cleaned_data["contact_phone"]
        try:
            return parse_phone(phone) if phone else ""
        except ValueError as error:
            raise forms.ValidationError(f"Correct this or leave it empty: {error}.") from None

    @property
    def details(self) -> Details:
        return Details(*(" ".join(part.split()) for part in Details.in_row(self.cleaned_data)))

    @staticmethod
    def initial_from(details: Details) -> dict[str, Any]:
        return {f"contact_{name}": value for name, value in details._asdict().items()}


class MpanField(forms.CharField):
    def clean(self, value: Any) -> str:
        text = super().clean(value)
        try:
            return parse_mpan(text) if text else ""
        except ValueError as error:
            raise forms.ValidationError(f"{str(error)[0].upper()}{str(error)[1:]}.") from None


class ItemsField(forms.MultipleChoiceField):
    widget = forms.CheckboxSelectMultiple

    def __init__(self, **options: Any) -> None:
        super().__init__(choices=[(item, f"{item}: {meaning}") for item, meaning in NOTICE_ITEMS.items()], **options)


class InvitationForm(forms.Form):
    email = forms.EmailField(max_length=150)
    name = forms.CharField(max_length=150, required=False)


@contextmanager
def refusals_on(form: forms.BaseForm) -> Iterator[None]:
    """A refusal becomes the form's error, and what was typed is kept."""
    try:
        yield
    except Refusal as refusal:
        form.add_error(None, forms.ValidationError(str(refusal).split("\n")))
