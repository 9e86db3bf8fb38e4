"""Each thing that staff can do to a case, as a form."""

from customers.actors import Actor
from transition.models import Case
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

#: In the order in which a page offers them.
ACTIONS: dict[str, type[Action]] = {
    action.slug: action
    for action in (
        deciding.Confirm,
        settling.Accept,
        settling.RecordReply,
        phoning.ExtendReplyDate,
        phoning.SendAgain,
        phoning.NoteFigure,
        deciding.Revise,
        settling.Determine,
        capacity.ChangeMic,
        following_up.MoveFollowUpOn,
        following_up.OpenFollowUp,
        casework.AddNote,
        casework.Assign,
        capacity.SetAsideRarePeak,
        casework.SetAsideReadings,
        casework.RestoreReadings,
        recording.RecordDetails,
        grouping.ChooseCustomer,
        grouping.AddAgent,
        grouping.AddOwner,
        capacity.RecordRating,
        recording.RecordNotice,
        recording.RecordMigration,
        recording.NewOccupier,
        recording.CorrectMigration,
        recording.RecordReversal,
        reallocating.Reallocate,
        correcting.TakeBack,
        correcting.CorrectBilling,
        correcting.SendRowsAgain,
        correcting.AcceptNewRules,
        casework.RemoveNote,
        casework.RevokeLinks,
        deciding.ClearFlags,
        capacity.MendMic,
        deciding.Reopen,
        deciding.Withdraw,
        casework.Erase,
    )
}


def open_to(actor: Actor, case: Case) -> list[type[Action]]:
    return [a for a in ACTIONS.values() if a.is_open(case) and actor.holds(a.role, case.distributor_id)]
