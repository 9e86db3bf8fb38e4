"""A row that billing could not apply, and sending it again."""

from datetime import date

from django.db.models import Min

from customers.actors import Actor
from customers.common.errors import Refusal
from transition.models import Flag
from transition.models.charging import BatchRow, Rejection
from transition.workflow.effects.changes import change
from transition.workflow.guards import require_reason
from transition.workflow.locking import open_case


def reject(row: BatchRow, actor: Actor, reason: str) -> None:
    """Rejecting it again changes nothing."""
    with open_case(row.case_id, actor) as (site_cases, case):
        given = {"at": actor.now, "by": actor.label, "reason": require_reason(reason, "rejecting it")}
        if Rejection.objects.get_or_create(given, row=row)[1]:
            text = f"Billing rejected line {row.line} of batch {row.batch.number}. Reason: {given['reason']}"
            site_cases.record(case, "row_rejected", text)
            site_cases.flag(case, Flag.Kind.ROW_REJECTED, text)


@change("Send billing its rows again")
def send_again(mpan: str, actor: Actor) -> None:
    """Its timeline as it now stands, from the first day of any row that was rejected."""
    with open_case(mpan, actor) as (site_cases, case):
        if not site_cases.has_flag(case, Flag.Kind.ROW_REJECTED):
            raise Refusal("No rejected row is waiting.")
        first = Rejection.objects.filter(row__case=mpan).aggregate(first=Min("row__effective_from"))["first"]
        case.restate_from, case.unbilled = min(first, case.restate_from or date.max), True
        site_cases.clear_flags([case], Flag.Kind.ROW_REJECTED)
        site_cases.record(case, "correct_billing", "What billing rejected goes to it again in the next batch.")
