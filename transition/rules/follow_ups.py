"""The kinds of thing that wait on somebody. Their periods and stages are our choices."""

from datetime import date
from enum import StrEnum

from transition.rules.clock import last_day_of_period
from transition.rules.working_days import add_working_days


class FollowUpKind(StrEnum):
    PLANNING = "planning"
    CALL_BACK = "call_back"
    BAND_CHALLENGE = "band_challenge"
    AGREEMENT = "agreement"

    @property
    def label(self) -> str:
        return _LABELS[self]

    @property
    def stages(self) -> tuple[str, ...]:
        """In order. Reaching the last closes it."""
        return ("issued", "signed", "countersigned") if self is FollowUpKind.AGREEMENT else ("done",)

    def due_on(self, opened_on: date, nation: str) -> date:
        if self is FollowUpKind.BAND_CHALLENGE:
            return last_day_of_period(opened_on, months=3)
        return add_working_days(opened_on, _WORKING_DAYS[self], nation)


#: While one of these is open, silence settles nothing.
STOP_SILENCE = (FollowUpKind.PLANNING, FollowUpKind.CALL_BACK)
#: The stage of one that is closed without being finished.
DROPPED = "dropped"

_LABELS = {
    FollowUpKind.PLANNING: "Check by network planning",
    FollowUpKind.CALL_BACK: "Call back",
    FollowUpKind.BAND_CHALLENGE: "Challenge to a band",
    FollowUpKind.AGREEMENT: "Connection agreement",
}
_WORKING_DAYS = {FollowUpKind.PLANNING: 10, FollowUpKind.CALL_BACK: 2, FollowUpKind.AGREEMENT: 30}
