""" "Get started": what a new installation has still to do."""

from typing import NamedTuple

from customers.models import Membership, ReadingBlock
from notifications.models import Message, Status
from transition.models import Delivery, Wording
from transition.models.charging import Schedule
from transition.staff.access import StaffRequest, policies, visible_cases


class Step(NamedTuple):
    title: str
    address: str
    done: bool


def first_steps(request: StaffRequest) -> list[Step]:
    """Empty once every step is done, or once a letter has left, since not every team needs every step.

    Those who cannot set things up see it only while there are no cases.
    """
    ids, has_cases = request.distributors, visible_cases(request).exists()
    if (has_cases and not request.user.is_supervisor) or _is_under_way(ids):
        return []
    ours = list(policies(request))
    if not ours:
        return [Step("Set up your distributor and choose its clock", "/settings/new/", False)]
    settings = f"/settings/{ours[0].pk}/"
    steps = [
        Step("Set up your distributor and choose its clock", settings, True),
        Step("Upload your register of Metering Points", "/uploads/new/register/", has_cases),
        Step(
            "Upload half-hourly readings",
            "/uploads/new/readings/",
            ReadingBlock.objects.filter(point__case__distributor__in=ids).exists(),
        ),
        Step(
            "Upload your schedule of charges, so that letters can give costs",
            "/uploads/new/tariffs/",
            Schedule.objects.filter(distributor__in=ids).exists(),
        ),
        Step(
            "Connect a feed of migrations and readings",
            "/feeds/",
            Delivery.seen_by(ids).filter(way__in=(Delivery.Way.INBOX, Delivery.Way.DIP)).exists(),
        ),
        Step(
            "Approve the wording of the customer's rights",
            f"{settings}wording/rights/",
            Wording.objects.filter(distributor__in=ids, part="rights").exists(),
        ),
        Step(
            "Invite your colleagues",
            f"{settings}people/",
            Membership.objects.filter(distributor__in=ids).exclude(user=request.user).exists(),
        ),
    ]
    if rehearsing := next((policy for policy in ours if policy.distributor.in_rehearsal), None):
        steps.append(
            Step("Check what would leave, and end the rehearsal", f"/settings/{rehearsing.pk}/go-live/", False)
        )
    return [] if all(step.done for step in steps) else steps


def _is_under_way(ids: list[str]) -> bool:
    letters = Message.objects.filter(distributor__in=ids, distributor__in_rehearsal=False, letter__isnull=False)
    return letters.filter(status=Status.SENT).exists()
