"""Each kind of letter. To add one, declare it here and put its words in `templates/letters/`."""

from enum import Enum, auto
from typing import Any, NamedTuple, Self

from django.db import models

from transition.rules.states import CONCLUDED, State


class Purpose(Enum):
    #: A Clause 19.16 notice. Sending one moves its cases on.
    NOTICE = auto()
    #: It gives the MIC that has been settled, and its date.
    SETTLEMENT = auto()
    #: It puts right what a customer was told, and is worth sending for as long as that is needed.
    UPDATE = auto()
    #: It tells them of no new terms.
    PROMPT = auto()
    #: It repeats a letter that has left, to another address. Nothing rests on its arriving.
    COPY = auto()


class About(NamedTuple):
    purpose: Purpose
    #: The placeholders that its wording may use, besides those of every letter.
    may_use: str
    #: Without these it would not do what Clause 19.16, or the rules that we follow, ask of it.
    must_use: str = ""
    #: The states in which it is still worth sending. An update applies in any.
    applies_in: tuple[State, ...] = ()
    #: For a notice: the state that its cases reach once it has left.
    leads_to: State | None = None


def _notice(may_use: str, must_use: str, leads_to: State) -> About:
    return About(Purpose.NOTICE, may_use, f"site_details rights {must_use}", (State.ASSESSED,), leads_to)


_DECISION = "peak peak_date finding new_tariff site_details reply_link rights"
_MIC = f"{_DECISION} mic basis estimate cost going_over band_edge peaks_chart charges_table"
_OPEN_MIC, _DATED_MIC = f"{_MIC} reply_by earliest_change", f"{_MIC} effective_from objecting"
_CHANGE = "cause terms site_details rights"
_USAGE = "mic usage usage_cost going_over reduce_from site_details rights"
_SETTLED = About(Purpose.SETTLEMENT, _DATED_MIC, "mic effective_from", (State.MIC_SETTLED, State.SITE_SPECIFIC))


class LetterKind(models.TextChoices):
    about: About

    def __new__(cls, value: str, about: Any = None) -> Self:
        kind = str.__new__(cls, value)
        kind._value_, kind.about = value, about
        return kind

    PROPOSAL = (
        "proposal",
        _notice(_OPEN_MIC, "finding mic basis new_tariff reply_by", State.AWAITING_CUSTOMER),
        "Notice proposing a MIC",
    )
    STAYS = "stays", _notice(_DECISION, "finding", State.AGGREGATED), "Notice that the tariff stays"
    EXISTING = (
        "existing",
        _notice(_DATED_MIC, "mic new_tariff", State.MIC_SETTLED),
        "Notice that the existing MIC stands",
    )
    REMINDER = (
        "reminder",
        About(Purpose.PROMPT, _OPEN_MIC, "mic reply_by", (State.AWAITING_CUSTOMER,)),
        "Reminder to reply",
    )
    HEADS_UP = (
        "heads_up",
        About(Purpose.PROMPT, "peak peak_date site_details rights", applies_in=(State.PROTECTED,)),
        "Early heads-up",
    )
    AGREED = "agreed", _SETTLED, "Confirmation of an agreed MIC"
    DETERMINED = "determined", _SETTLED, "Notice of a determined MIC"
    DROPPED = "dropped", About(Purpose.UPDATE, _CHANGE, "cause"), "Notice that a MIC no longer applies"
    ALTERED = "altered", About(Purpose.UPDATE, _CHANGE, "cause terms"), "Notice of the MIC and tariff that now apply"
    PARTLY = (
        "partly",
        About(Purpose.UPDATE, _CHANGE, "cause terms"),
        "Notice that a MIC stands for the rest of the site",
    )
    REALLOCATED = "reallocated", About(Purpose.UPDATE, _CHANGE, "cause terms"), "Notice of a reallocation"
    OVER_MIC = "over_mic", About(Purpose.PROMPT, _USAGE, "mic usage", CONCLUDED), "Letter about exceeding the MIC"
    UNDER_MIC = (
        "under_mic",
        About(Purpose.PROMPT, _USAGE, "mic usage reduce_from", CONCLUDED),
        "Letter about an underused MIC",
    )
    COPY = "copy", About(Purpose.COPY, ""), "Copy of a letter"


#: Each has the name of the `FirstYearUse` that it is about.
OF_THE_FIRST_YEAR = (LetterKind.OVER_MIC, LetterKind.UNDER_MIC)


def kinds_for(*purposes: Purpose) -> tuple[LetterKind, ...]:
    return tuple(kind for kind in LetterKind if kind.about.purpose in purposes)


def about(kind: str) -> About:
    return _ABOUT[kind]


_ABOUT: dict[str, About] = {kind: kind.about for kind in LetterKind}
