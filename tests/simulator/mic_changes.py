"""Customers ask for another MIC, sometimes too soon or for a day that has passed. This checks item 17."""

from datetime import timedelta
from decimal import Decimal

from customers.actors import COMMAND_LINE, Actor
from customers.models import User
from tests.simulator.office import Broken
from tests.simulator.truth import DAY, a_year_after
from transition.models import FollowUp, Policy
from transition.rules.follow_ups import FollowUpKind
from transition.workflow.administration import approvals, follow_ups
from transition.workflow.effects.changes import AwaitsApproval
from transition.workflow.settlements.changing_mic import MicRequest, change_mic


def planning_answers():
    for check in FollowUp.still_open().filter(kind=FollowUpKind.PLANNING):
        follow_ups.move_on(check, COMMAND_LINE, follow_ups.Progress("done", carries_kva=Decimal(1000)))


def ask(office, point, random):
    """Returns the new MIC and its day, or None if it was not approved. A figure is never one that was used before."""
    truth, today = office.truth, office.today
    first = (today.replace(day=28) + timedelta(4)).replace(day=1)
    day = random.choice([first] * 6 + [first + timedelta(9), (today.replace(day=1) - DAY).replace(day=1)])
    old = getattr(office.bills.on(point.mpan, day - DAY), "mic_kva", None)
    if not old or not all(other.is_up_to_date for other in truth.sharing(point)):
        return None
    mic = Decimal(random.choice([40, 40, 300]) + len(truth.agreed))
    if mic > old and not FollowUp.objects.filter(case__point__site__points=point.mpan, kind=FollowUpKind.PLANNING):
        follow_ups.open_follow_up(point.mpan, COMMAND_LINE, FollowUpKind.PLANNING, mic)
    planning_answers()
    request = MicRequest(
        mic, today - timedelta(random.choice([0, 70])), "Asked for", day, waive_wait=random.random() < 0.8
    )
    is_approved = False
    Policy.objects.update(second_approval=True)
    try:
        change_mic(point.mpan, COMMAND_LINE, request)
    except AwaitsApproval as waiting:
        second = Actor("Second supervisor", User.objects.get_or_create(username="second")[0])
        if random.random() < 0.2:
            approvals.decline(waiting.record, second, "No")
            return None
        approvals.approve(waiting.record, second)
        is_approved = any(
            "early_reduction" in case["exceptions"] for case in waiting.record.effect if "exceptions" in case
        )
    finally:
        Policy.objects.update(second_approval=False)

    if day < today or day.day != 1:
        raise Broken(17, f"{point.name}'s MIC is changed from {day}.")
    held = [(since, kva) for since, kva in office.bills.steps(point.mpan, "mic_kva") if since < day and kva]
    began = min(since for since, kva in held if kva == old)
    if mic < old and day < a_year_after(began) and not is_approved:
        raise Broken(17, f"{point.name}'s MIC of {began} is reduced on {day}, with no approved exception.")
    truth.ordinary_changes[mic] = day, old
    return mic, day
