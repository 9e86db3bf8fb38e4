"""What officers and customers did with the demo's cases, and how long ago."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import timedelta
from decimal import Decimal

from customers.actors import Actor
from customers.common.bulk import batches
from notifications.models import Status
from transition.demo.portfolio import Point, Story
from transition.letters.sending import posting
from transition.models import Case, Letter, Reply
from transition.rules.states import State
from transition.workflow.assessments import outcomes
from transition.workflow.derived import reconcile
from transition.workflow.locking import BATCH, open_case, open_sites
from transition.workflow.operation import Operation
from transition.workflow.settlements import agreeing
from transition.workflow.settlements.agreeing import Answer

#: How many days ago each story's outcome was confirmed.
_CONFIRMED = {
    Story.ASSESSED: 2,
    Story.AWAITING: 9,
    Story.DISPUTED: 16,
    Story.SETTLED: 12,
    Story.SITE_SPECIFIC: 110,
    Story.AGGREGATED: 90,
}


def play(points: Sequence[Point], officer: Actor) -> None:
    _fall_due_week_by_week(officer)
    for n, point in enumerate(points):
        if point.story in _CONFIRMED:
            _play(point, n, officer)


def _fall_due_week_by_week(officer: Actor) -> None:
    by_age = defaultdict(set)
    for site, until in Case.objects.filter(protected_until__lt=officer.today).values_list(
        "point__site", "protected_until"
    ):
        assert until is not None
        by_age[((officer.today - until).days - 1) // 7 * 7].add(site)
    for days, sites in sorted(by_age.items(), reverse=True):
        operation = Operation(Actor("Sweep", at=officer.now - timedelta(days)))
        for ids in batches(sites, BATCH):
            with open_sites(ids, operation, refresh=False) as locked_sites:
                for site_cases in locked_sites:
                    reconcile.fall_due(site_cases)


def _play(point: Point, n: int, officer: Actor) -> None:
    def ago(days: int) -> Actor:
        return officer.at_time(officer.now - timedelta(days))

    mpan, story = point.mpan, point.story
    days = _CONFIRMED[story] + n % 5
    outcomes.confirm_case(mpan, ago(days), outcomes.Decision(reason="The readings were checked."))
    if story is not Story.ASSESSED:
        _post(mpan, ago(days - 1))
    case = Case.objects.get(pk=mpan)
    if case.state != State.AWAITING_CUSTOMER or story is Story.AWAITING:
        return
    if story is Story.DISPUTED:
        lower = Decimal(round(point.peak_kva)) + 2
        proposes = Answer(Reply.Kind.PROPOSES, Reply.Via.PHONE, lower, words="We are replacing the old compressor.")
        objects = Answer(Reply.Kind.OBJECTS, Reply.Via.POST, words="The peak was building work, which is finished.")
        agreeing.record_reply(mpan, ago(6), proposes if n % 2 == 0 else objects)
        return
    replied = 0 if story is Story.SETTLED else days - 10
    agreeing.record_reply(mpan, ago(replied), Answer(Reply.Kind.AGREES, Reply.Via.EMAIL))
    _post(mpan, ago(replied))
    if story is Story.SITE_SPECIFIC and (effective := Case.objects.get(pk=mpan).effective_from):
        with open_case(mpan, ago((officer.today - effective).days).job("Sweep")) as (site_cases, _):
            agreeing.take_effect(site_cases)


def _post(mpan: str, officer: Actor) -> None:
    waiting = Letter.objects.filter(site__points=mpan, message__status=Status.WAITING)
    for pk in list(waiting.values_list("pk", flat=True)):
        posting.print_letter(pk, officer)
        posting.mark_posted([pk], officer, officer.today)
