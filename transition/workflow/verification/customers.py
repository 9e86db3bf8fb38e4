"""Items 6 to 10: what the occupier has been told, and what they have answered."""

from collections.abc import Iterator
from decimal import Decimal

from customers.common.words import UK, day, number
from customers.contacts import Details
from notifications.models import Status
from transition.letters import letter_queue
from transition.letters.addressing import contact_of
from transition.letters.notified_terms import OUTCOMES
from transition.models import Assessment, Case, Flag, Reply
from transition.rules.facts import Fact, FactSource, Kind
from transition.rules.notice_period import first_chargeable
from transition.rules.periods import occupied_from
from transition.rules.states import State
from transition.workflow.site_cases import SiteCases
from transition.workflow.verification.failures import Failure

#: How the upgrade marks what release 0.1.0 decided.
_UPGRADED = "Held before the upgrade"


def check(site_cases: SiteCases) -> Iterator[Failure]:
    for case in site_cases.cases:
        yield from _told_first(site_cases, case)
        yield from _answers(site_cases, case)
        if case.point.barred_details and Details.of(contact_of(case.point)).marks & set(case.point.barred_details):
            yield Failure(case.mpan, 10, "Its contact was an earlier occupier's, or was erased.")
    for letter in site_cases.work.letters[site_cases.site.pk]:
        if letter.occupancy != site_cases.site.occupancy and letter.message.status == Status.WAITING:
            what = "A letter to an earlier occupier is waiting to be sent."
            yield from (Failure(case.mpan, 10, what) for case in site_cases.cases if case.mpan in letter.mpans)
    if all(case.changes_on > site_cases.today for case in site_cases.cases):
        for _, case in letter_queue.unnotified(site_cases):
            yield Failure(case.mpan, 9, "What the customer was told is no longer so, and no letter is on its way.")


def _told_first(site_cases: SiteCases, case: Case) -> Iterator[Failure]:
    """A point that has since changed sites has left its letters behind. Nothing can now be done about old charges."""
    record = site_cases.facts(case)
    moved = max((fact.number for fact in record.of(Kind.SITE)), default=0)
    for fact in record.of(Kind.MIC):
        if (
            fact.value
            and fact.source is FactSource.ASSESSMENT
            and fact.number > moved
            and not _was_told(site_cases, fact)
        ):
            is_old = case.statements.filter(number=fact.number, origin=_UPGRADED).exists()
            if Assessment.objects.filter(pk__in=[fact.assessment_id], rules__has_key="source").exists():
                continue  # It is as earlier records have it.
            if not is_old or fact.on > site_cases.today:
                what = f"A MIC of {fact.value} kVA starts on {day(fact.on)}, and its occupier had too little notice."
                yield Failure(case.mpan, 6, what)


def _was_told(site_cases: SiteCases, fact: Fact) -> bool:
    site, policy = site_cases.site, site_cases.policy
    # A letter may have left before the site's GSP group was known, or under a release that did not use it.
    nations = {policy.customers_nation(group) for group in ("", *(case.point.gsp_group for case in site_cases.cases))}
    is_theirs = fact.on >= occupied_from(map(site_cases.facts, site_cases.cases))
    for letter in site_cases.letters if is_theirs else site_cases.work.letters[site.pk]:
        message = letter.message
        gives_it = letter.kind in OUTCOMES and message.data.get("mic") == number(Decimal(fact.value))
        sent_on = message.sent_at and message.sent_at.astimezone(UK).date()
        if gives_it and sent_on and any(first_chargeable(sent_on, nation) <= fact.on for nation in nations):
            return True
    replies = [
        reply
        for reply in (site_cases.replies if is_theirs else site_cases.work.replies[site.pk])
        if reply.at <= fact.at
    ]
    return bool(replies) and (replies[-1].kind == Reply.Kind.AGREES or replies[-1].mic_kva == Decimal(fact.value))


def _answers(site_cases: SiteCases, case: Case) -> Iterator[Failure]:
    if case.state == State.MIC_SETTLED and site_cases.has_flag(case, Flag.Kind.REVISED_READINGS):
        doubts = case.flags.filter(kind=Flag.Kind.REVISED_READINGS, cleared_at=None)
        last = case.events.filter(to_state=case.state).exclude(from_state=case.state).last()
        if last and last.action == Case.lapse.__name__ and doubts.filter(raised_at__lte=last.at).exists():
            yield Failure(case.mpan, 7, "Its MIC was determined by silence while its readings were in doubt.")
    if case.state in (State.ASSESSED, State.AWAITING_CUSTOMER) and case.assessment and site_cases.replies:
        answer = site_cases.replies[-1]
        if answer.at > case.assessment.at and answer.kind in (Reply.Kind.PROPOSES, Reply.Kind.OBJECTS):
            yield Failure(case.mpan, 8, "The customer has disputed its MIC, and nobody has answered that.")
