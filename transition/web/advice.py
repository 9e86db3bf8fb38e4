"""A refusal names the options of a command. On a page, it names the controls that make the same choices."""

import re
import shlex

from django import forms

from customers.readings.options import Meaning
from transition.web.corrections import CorrectionForm, column_label

_FIELDS = {name.replace("_", "-"): field for name, field in CorrectionForm.base_fields.items()}
_OPTION = re.compile(rf"--({'|'.join(_FIELDS)})\b( [a-z]+\b)?")
#: Its argument is as a shell would take it.
_COLUMN = re.compile(r"""--column\b(?: ((?:'[^']*'|"'")+|[\w@%+=:,./-]+=[a-z-]+))?""")


def for_a_page(text: str) -> str:
    text = text.replace("use --skip-bad-rows", "choose \u201cSave the good rows only\u201d")
    return _OPTION.sub(_field, _COLUMN.sub(_column, text))


def _field(option: re.Match[str]) -> str:
    field, following = _FIELDS[option[1]], option[2] or ""
    choices = dict(field.choices) if isinstance(field, forms.ChoiceField) else {}  # type: ignore[arg-type]
    if following and (choice := choices.get(following.strip())):
        return _control(field.label, choice)
    return _control(field.label) + following


def _column(option: re.Match[str]) -> str:
    heading, _, meaning = shlex.split(option[1])[0].rpartition("=") if option[1] else ("", "", "")
    label = "The column \u2026 holds" if heading in ("", "HEADING") else column_label(heading)
    return _control(label, Meaning(meaning).label if meaning in list(Meaning) else "")


def _control(label: object, choice: object = "") -> str:
    return f"\u201c{label}: {choice}\u201d" if choice else f"the field \u201c{label}\u201d"
