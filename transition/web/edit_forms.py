"""Forms that edit what is held. Each carries what it showed, so that only what the person changed is applied."""

import json
from contextlib import suppress
from typing import Any

from django import forms
from django.http import HttpRequest, QueryDict
from django.utils.datastructures import MultiValueDict

from customers.common.errors import Refusal

_SHOWN = "shown"


class EditForm(forms.Form):
    """Its `initial` is what is held now. A field that was left alone takes that, whatever the page had in it."""

    shown = forms.CharField(widget=forms.HiddenInput, required=False)
    #: The names of the fields that the person changed, once the form has been validated.
    edited: frozenset[str] = frozenset()

    def get_initial_for_field(self, field: forms.Field, field_name: str) -> Any:
        return json.dumps(self._held()) if field_name == _SHOWN else super().get_initial_for_field(field, field_name)

    def full_clean(self) -> None:
        clashes = self._merge() if self.is_bound else {}
        super().full_clean()
        for name, now in clashes.items():
            self.add_error(
                name, f"This has changed to {now} since you opened the page. Send yours again to replace it."
            )

    @property
    def edits(self) -> dict[str, Any]:
        return {name: value for name, value in self.cleaned_data.items() if name in self.edited}

    def _merge(self) -> dict[str, str]:
        """Returns the new value of each field that both this person and somebody else have changed."""
        data, held, clashes, edited = _copy(self.data), self._held(), {}, set()
        shown = held | _loaded(data.get(_SHOWN))
        for name, now in held.items():
            field = self.fields[name]
            sent = _as_sent(field.widget, field.widget.value_from_datadict(data, self.files, name))
            is_left_out = not field.required and field.widget.value_omitted_from_data(data, self.files, name)
            if sent == shown[name] or is_left_out:
                data.setlist(name, now)
            elif sent != now:
                edited.add(name)
                if shown[name] != now:
                    clashes[name] = f"'{', '.join(now)}'" if now else "nothing"
        data[_SHOWN] = json.dumps(held)
        self.data, self.edited = data, frozenset(edited)
        return clashes

    def _held(self) -> dict[str, list[str]]:
        return {
            name: _as_sent(field.widget, field.prepare_value(self.get_initial_for_field(field, name)))
            for name, field in self.fields.items()
            if not (field.widget.is_hidden or field.widget.needs_multipart_form)
        }


def chosen(request: HttpRequest, sent: str, held: str) -> str:
    """As `EditForm`, for a form of one control whose hidden field `shown` has the value that the page gave it."""
    shown = request.POST.get(_SHOWN, held)
    if sent != shown and held not in (shown, sent):
        raise Refusal("A colleague has changed that since you opened the page. Check it, then try again.")
    return held if sent == shown else sent


def _as_sent(widget: forms.Widget, value: Any) -> list[str]:
    """A value as a browser would send it back."""
    if isinstance(widget, forms.CheckboxInput):
        return ["on"] if value else []
    text = widget.format_value(value)
    parts = text if isinstance(text, list) else [text]
    return sorted(filter(None, (str(part or "").replace("\r\n", "\n").strip() for part in parts)))


def _loaded(text: Any) -> dict[str, list[str]]:
    with suppress(ValueError, TypeError, AttributeError, RecursionError):
        return dict(json.loads(text).items())
    return {}


def _copy(data: Any) -> QueryDict:
    copied = QueryDict(mutable=True)
    for name, value in data.lists() if isinstance(data, MultiValueDict) else data.items():
        copied.setlist(name, value if isinstance(value, list) else [value])
    return copied
