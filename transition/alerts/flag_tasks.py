"""What each kind of flag asks of a person. A kind with no line here still shows on the list of work."""

from typing import NamedTuple

from transition.models import Flag

Kind = Flag.Kind


class FlagTask(NamedTuple):
    do: str = "Look into the alert on the case"
    #: The slug of the action that answers it.
    action: str = ""
    #: A page on which many are dealt with together.
    page: str = ""


_TASKS: dict[str, FlagTask] = {
    Kind.REVISED_READINGS: FlagTask("Check a decision against its new readings", "reopen"),
    Kind.FACT_ON_FINAL: FlagTask("Check a decision against the register", "reopen"),
    Kind.NOW_COVERED: FlagTask("Reopen a withdrawn case", "reopen"),
    Kind.UNDELIVERED: FlagTask("Check the customer's details", "details"),
    Kind.NO_ADDRESS: FlagTask("Find an address for a letter", "details"),
    Kind.MAY_NOT_HAVE_ARRIVED: FlagTask("Find out whether a letter arrived"),
    Kind.NOTICE_DATE_WRONG: FlagTask("Ask the supplier to give the customer the new date", "notice"),
    Kind.MOVED_OUT: FlagTask("Find out who is at the site now", "occupier"),
    Kind.WHOSE_ANSWER: FlagTask("Find out who answered"),
    Kind.SET_ASIDE: FlagTask("Tell whoever runs Part4 of an error"),
    Kind.ON_HOLD: FlagTask("Reopen a decision that came too early", "reopen"),
    Kind.STALE_FILE: FlagTask("Have the register corrected", "take-back"),
    Kind.FACTS_DISAGREE: FlagTask("Say which fact is right", "take-back"),
    Kind.CHANGE_HELD: FlagTask("Check whether a change of MIC still applies"),
    Kind.FOUND_IN_FEED: FlagTask("Check a point that a feed has added"),
    Kind.COVER_UNDECIDED: FlagTask("Say whether Part 4 covers a point", page="/feeds/found/"),
    Kind.WRONG_TARIFF: FlagTask("Have the registered tariff ID corrected"),
    Kind.ENERGY_WHILE_DE_ENERGISED: FlagTask("Ask the supplier whether a point is energised"),
    Kind.MIC_NOT_CARRIED: FlagTask("Settle a MIC that the connection can carry", "reopen"),
    Kind.OVER_MIC: FlagTask("Talk to a customer who is over their MIC", "change-mic"),
    Kind.UNSOUND: FlagTask("Tell whoever runs Part4 of a failed check"),
    Kind.MISBILLED: FlagTask("Send billing a correction", "correct-billing"),
    Kind.DAMAGED_READINGS: FlagTask("Import the readings again"),
    Kind.RULES_CHANGED: FlagTask("Accept the new rules", "accept-rules"),
    Kind.DECIDED_ELSEWHERE: FlagTask("Load an earlier decision, or say that there was none", "clear"),
    Kind.ROW_REJECTED: FlagTask("Mend a rejected row and send it again", "send-again"),
}


def flag_task(kind: str) -> FlagTask:
    return _TASKS.get(kind, FlagTask())
