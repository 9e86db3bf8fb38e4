"""Every action, in the group and the order in which a case's page offers it."""

from collections.abc import Callable
from typing import NamedTuple

from transition.models import Case
from transition.rules.breaches import is_complete
from transition.rules.states import CONCLUDED, UNMIGRATED, State
from transition.staff.actions import (
    capacity,
    casework,
    correcting,
    deciding,
    following_up,
    grouping,
    phoning,
    reallocating,
    recording,
    settling,
)
from transition.staff.actions.base import Action


class Offer(NamedTuple):
    action: type[Action]
    #: Whether it makes sense now. One that is open but does not is found under "Something is wrong".
    when: Callable[[Case], object] = lambda _: True
    #: In the group `WRONG`, what has happened.
    happened: str = ""


def _in(*states: str) -> Callable[[Case], bool]:
    return lambda case: case.state in states


def _lacks_notice(case: Case) -> bool:
    return case.state in (*UNMIGRATED, State.PROTECTED) and not is_complete(case.supplier_notice_items)


def _is_live(case: Case) -> bool:
    return State(case.state) is not State.WITHDRAWN


def _beside_its_cause(_: Case) -> bool:
    """The flag or the follow-up that it answers offers it."""
    return False


WRONG = "Something is wrong"
GROUPS: dict[str, tuple[Offer, ...]] = {
    "The customer's reply": (
        Offer(settling.Accept),
        Offer(settling.RecordReply),
        Offer(phoning.ExtendReplyDate),
        Offer(phoning.SendAgain),
        Offer(phoning.NoteFigure),
    ),
    "Who they are": (
        Offer(recording.RecordDetails),
        Offer(recording.NewOccupier, _is_live),
        Offer(grouping.ChooseCustomer, _is_live),
        Offer(grouping.AddAgent, _is_live),
        Offer(grouping.AddOwner, _is_live),
    ),
    "The migration": (
        Offer(recording.RecordNotice, _lacks_notice),
        Offer(recording.RecordMigration),
    ),
    "The MIC and the band": (
        Offer(deciding.Confirm),
        Offer(deciding.Revise),
        Offer(settling.Determine),
        Offer(capacity.ChangeMic),
        Offer(capacity.SetAsideRarePeak),
        Offer(capacity.RecordRating, lambda case: case.mic_kva or case.mic_in_effect),
        Offer(reallocating.Reallocate, _in(*CONCLUDED)),
    ),
    "Our own work": (
        Offer(casework.AddNote),
        Offer(following_up.OpenFollowUp, _is_live),
        Offer(casework.Assign),
        Offer(following_up.MoveFollowUpOn, _beside_its_cause),
        Offer(deciding.ClearFlags, _beside_its_cause),
        Offer(correcting.CorrectBilling),
        Offer(correcting.SendRowsAgain),
        Offer(correcting.AcceptNewRules),
    ),
    WRONG: (
        Offer(casework.SetAsideReadings, happened="A reading is faulty"),
        Offer(casework.RestoreReadings, happened="A reading was set aside by mistake"),
        Offer(recording.CorrectMigration, happened="The migration date is wrong"),
        Offer(recording.RecordReversal, happened="The point has gone back to non-half-hourly settlement"),
        Offer(deciding.Withdraw, happened="Part 4 does not cover the point, or it has been disconnected"),
        Offer(capacity.MendMic, happened="We set the wrong MIC"),
        Offer(deciding.Reopen, _in(State.WITHDRAWN), "It should not have been withdrawn"),
        Offer(deciding.Reopen, _is_live, "The decision has to be made again"),
        Offer(correcting.TakeBack, happened="Some other fact is wrong"),
        Offer(casework.RevokeLinks, happened="A letter has reached the wrong person"),
        Offer(casework.RemoveNote, happened="A note is on the wrong case"),
        Offer(casework.Erase, happened="The customer has asked us to erase their details"),
    ),
}
