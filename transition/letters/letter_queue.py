"""Queueing a site's letters, and keeping those not yet sent true to its cases."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date, timedelta
from typing import Any

from customers.common.words import UK, day
from customers.common.writes import make
from customers.models import Party
from notifications import outbox
from notifications.models import UNSENT, Channel, Message, Rendition, Status
from transition.letters import notified_terms, update_words
from transition.letters.addressing import NOWHERE, Addressee, wants_large_print, ways_to_reach
from transition.letters.data_keys import FOR_AGENT, IN_PLACE_OF, LARGE_PRINT, NOT_BEFORE, WITH_LINK
from transition.letters.facts import facts_of
from transition.letters.kinds import OF_THE_FIRST_YEAR, LetterKind, Purpose, about
from transition.letters.notified_terms import OUTCOMES, REPLACES, TELLS
from transition.models import Case, Flag, Letter
from transition.rules.facts import Kind
from transition.rules.states import State
from transition.workflow.site_cases import SiteCases

_CAN_BE_STOPPED = (Status.WAITING, Status.CLAIMED)
#: How long a letter to a customer with several sites waits for others to join it (choice).
GATHERING = timedelta(minutes=2)
_NO_MIC = (LetterKind.DROPPED, LetterKind.PARTLY)


def write(site_cases: SiteCases, kind: str, cases: Sequence[Case]) -> Letter:
    """Queue a letter to the present occupier. Its facts are taken just before the site is saved."""
    lead, now, site = cases[0], site_cases.work.now, site_cases.site
    message = make(
        Message,
        key=f"letter:{lead.mpan}:{lead.version}:{kind}:{len(site_cases.new_letters)}",
        kind=kind,
        title=LetterKind(kind).label,
        distributor_id=lead.distributor_id,
        created_at=now,
        due_at=now + GATHERING if site.customer_id else now,
    )
    mpans = [case.mpan for case in cases]
    letter = make(Letter, message_id=message.pk, site_id=site.pk, occupancy=site.occupancy, mpans=mpans, kind=kind)
    letter._state.fields_cache.update(message=message, site=site)
    letter.follows_id = None if letter.is_notice or kind in Letter.UPDATES else lead.notice_id
    site_cases.new_letters.append(letter)
    return letter


def write_copy(
    site_cases: SiteCases, original: Letter, to: Addressee, with_link: bool, agent: Party | None = None
) -> Letter | None:
    """Of a letter that has left. None if Part4 lacks its words, or its points have all moved to other sites."""
    cases, rendition = [case for case in site_cases.cases if case.mpan in original.mpans], original.message.rendition
    if not (cases and rendition and rendition.document):
        return None
    copy = write(site_cases, LetterKind.COPY, cases)
    copy.follows_id, copy.agent_id, message = original.pk, agent.pk if agent else None, copy.message
    message.channel, message.to_name, message.to_email, message.to_address = to
    message.title = f"Copy: {original}"
    message.data = {WITH_LINK: with_link, FOR_AGENT: bool(agent)}
    if not rendition.bundle_id:
        message.due_at = message.created_at
    for case in cases:
        site_cases.record(case, "letter_queued", f"A copy is queued{' for the agent' * bool(agent)}: {original}.")
    return copy


def copy_to_agent(site_cases: SiteCases, original: Letter, agent: Party) -> None:
    to = Addressee(Channel.EMAIL if agent.email else Channel.POST, agent.name, agent.email, agent.address)
    write_copy(site_cases, original, to, True, agent)


def cases_for(site_cases: SiteCases, letter: Letter) -> list[Case]:
    """The cases to which a letter still applies."""
    named = [
        case for case in site_cases.cases if case.mpan in letter.mpans and letter.occupancy == site_cases.site.occupancy
    ]
    if letter.is_copy:
        return named if _is_worth_copying(site_cases, letter) else []
    if letter.kind in Letter.UPDATES:
        told = letter.message.data.get(TELLS, {})
        true = (case for case in named if told.get(case.mpan) == notified_terms.tells(site_cases, letter.kind, case))
        owed = {
            case: update_words.words(site_cases, letter.kind, case)
            for case in true
            if (kind := update_owed(site_cases, case))
            and (kind == letter.kind or letter.kind not in _NO_MIC or kind not in _NO_MIC)
        }
        return [case for case, words in owed.items() if words == next(iter(owed.values()))]
    if letter.kind in OF_THE_FIRST_YEAR:
        return [case for case in named if case.first_year_use == letter.kind]
    notice_id, states = letter.pk if letter.is_notice else letter.follows_id, about(letter.kind).applies_in
    return [
        case
        for case in named
        if case.state in states and case.notice_id == notice_id
        if case.state != State.SITE_SPECIFIC or case.on_hold or _outcome_stands(site_cases, case)
        if letter.kind != LetterKind.REMINDER or (case.reply_by or date.max) >= site_cases.today
        if about(letter.kind).purpose is not Purpose.SETTLEMENT or case.settlement == letter.kind
    ]


def _is_worth_copying(site_cases: SiteCases, copy: Letter) -> bool:
    original, to = (
        next(each for each in site_cases.work.letters[site_cases.site.pk] if each.pk == copy.follows_id),
        copy.message,
    )
    agents = site_cases.agents if to.data.get(FOR_AGENT) else None
    is_allowed = agents is None or (copy.agent_id, to.to_email, to.to_address) in [
        (a.pk, a.email, a.address) for a in agents
    ]
    return is_allowed and original.message.status == Status.SENT


def _outcome_stands(site_cases: SiteCases, case: Case) -> bool:
    """Whether the MIC that its assessment gave it is still the last word."""
    last = site_cases.facts(case).on(Kind.MIC, date.max)
    return bool(
        last and last.assessment_id == case.assessment_id and notified_terms.expected_terms(site_cases, case).mic
    )


def update_owed(site_cases: SiteCases, case: Case) -> LetterKind | None:
    """The letter that the occupier needs about a case, besides any that is on its way with its outcome."""
    if not notified_terms.update_owed(site_cases, case):
        return None
    coming = (letter for letter in _unsent(site_cases) if letter.kind in OUTCOMES)
    return notified_terms.update_owed(site_cases, case, any(case in cases_for(site_cases, letter) for letter in coming))


def unnotified(site_cases: SiteCases) -> list[tuple[LetterKind, Case]]:
    """The cases that are owed an update, and have none on its way."""
    owed = [(kind, case) for case in site_cases.cases if (kind := update_owed(site_cases, case))]
    coming = [
        cases_for(site_cases, each) for each in (_unsent(site_cases) if owed else ()) if each.kind in Letter.UPDATES
    ]
    return [(kind, case) for kind, case in owed if not any(case in cases for cases in coming)]


def best_way(site_cases: SiteCases) -> Addressee:
    """The first that has not failed."""
    messages = [letter.message for letter in site_cases.letters if not letter.is_copy]
    failed = {Addressee.of(m).way for m in messages if m.status in (Status.FAILED, Status.RETURNED) and not m.excused}
    covered = [case for case in site_cases.cases if case.state != State.WITHDRAWN] or site_cases.cases
    ways = ways_to_reach([case.point for case in covered])
    if not outbox.has_mail_server():
        # An email would be posted instead.
        failed |= {way.way for way in ways if way.address.lower() in failed}
    return next((way for way in ways if way.way not in failed), NOWHERE)


def is_reachable(site_cases: SiteCases) -> bool:
    way = best_way(site_cases)
    return bool(way.address or (way.email and outbox.has_mail_server()))


def copy_at_large(letter: Letter) -> Rendition | None:
    """The copy of an unsent letter that may have reached the customer all the same."""
    message = letter.message
    if message.status in (Status.UNKNOWN, Status.HANDING_OVER):
        return message.rendition
    return message.renditions.filter(printed=True).order_by("dated").last() if message.status in UNSENT else None


def may_have_left(site_cases: SiteCases, letter: Letter) -> None:
    if letter.occupancy == site_cases.site.occupancy and (copy := copy_at_large(letter)):
        notified_terms.sent(site_cases, copy.facts, surely=False)


def finish(site_cases: SiteCases) -> None:
    """Cancel the letters that no longer apply, readdress the rest, and write any that the occupier is owed."""
    waiting = [each for each in site_cases.work.letters[site_cases.site.pk] if each.message.status in UNSENT]
    for letter in sorted(waiting, key=lambda letter: letter.kind in Letter.UPDATES):
        keep_true(site_cases, letter)
    alike = defaultdict(list)
    for kind, case in unnotified(site_cases):
        alike[kind, *update_words.words(site_cases, kind, case).values()].append(case)
    for key, cases in alike.items():
        letter = write(site_cases, key[0], cases)
        letter.message.data = _facts(site_cases, letter, cases)
        for case in cases:
            site_cases.record(case, "letter_queued", f"{letter} is queued.")
    for letter in site_cases.new_letters:
        if cases := cases_for(site_cases, letter):
            message = letter.message
            if not letter.is_copy:
                message.channel, message.to_name, message.to_email, message.to_address = best_way(site_cases)
                message.data, message.held = _facts(site_cases, letter, cases), any(map(site_cases.is_held, cases))
            site_cases.work.add(message, letter)
            waiting.append(letter)
    _ask_for_an_address(site_cases, [each for each in waiting if each.message.status in _CAN_BE_STOPPED])


def _ask_for_an_address(site_cases: SiteCases, waiting: list[Letter]) -> None:
    stuck = [letter for letter in waiting if not letter.is_copy]
    stuck = [] if not stuck or is_reachable(site_cases) else stuck
    text = "Every address that is held has failed, or has no postcode. Ask the supplier or the customer for another."
    for case in site_cases.cases:
        is_stuck = any(case.mpan in letter.mpans for letter in stuck)
        site_cases.keep_flags(case, Flag.Kind.NO_ADDRESS, {"letter": (Flag.Kind.NO_ADDRESS, text)} if is_stuck else {})


def keep_true(site_cases: SiteCases, letter: Letter) -> None:
    message, cases = letter.message, cases_for(site_cases, letter)
    row = Message.objects.filter(pk=message.pk)
    if len(cases) < len(letter.mpans):
        may_have_left(site_cases, letter)
    if not cases:
        stopped = row.filter(status__in=_CAN_BE_STOPPED).update(status=Status.CANCELLED)
        doubt = "It may have left before the case moved on."
        if stopped or row.filter(status=Status.UNKNOWN).update(status=Status.CANCELLED, detail=doubt):
            message.status = Status.CANCELLED
        return
    if letter.is_copy:
        return
    stoppable, way = row.filter(status__in=_CAN_BE_STOPPED), best_way(site_cases)
    facts, on_hold = _facts(site_cases, letter, cases), any(map(site_cases.is_held, cases))
    if (facts, on_hold) != (message.data, message.held):
        stoppable.update(status=Status.WAITING, data=facts, held=on_hold)
        row.filter(status=Status.UNKNOWN).update(held=on_hold)
    held = Addressee.of(message)
    if way != held:
        if way == held._replace(name=way.name) and message.renditions.filter(printed=True).exists():
            return  # It may be in the post already, and will reach the same place.
        may_have_left(site_cases, letter)
        address = dict(zip(("channel", "to_name", "to_email", "to_address"), way, strict=True))
        if stoppable.update(status=Status.WAITING, due_at=site_cases.work.now, deferrals=0, **address):
            Rendition.objects.filter(message=message).update(printed=False)
            letter.links.update(revoked=True)


def _unsent(site_cases: SiteCases) -> list[Letter]:
    return [letter for letter in (*site_cases.letters, *site_cases.new_letters) if letter.message.status in UNSENT]


def _facts(site_cases: SiteCases, letter: Letter, cases: Sequence[Case]) -> dict[str, Any]:
    facts: dict[str, Any] = {
        **facts_of(cases),
        TELLS: {c.mpan: notified_terms.tells(site_cases, letter.kind, c) for c in cases},
    }
    if letter.kind in Letter.UPDATES:
        facts[REPLACES] = {case.mpan: [list(notified) for notified in notified_terms.held(case)] for case in cases}
        facts |= update_words.words(site_cases, letter.kind, cases[0])
    if wants_large_print([case.point for case in site_cases.cases]):
        facts[LARGE_PRINT] = True
    if told := max(filter(None, (case.not_before for case in cases)), default=None):
        facts[NOT_BEFORE] = told.isoformat()
    if letter.is_notice and (on := _open_proposal_sent_on(site_cases, cases)):
        facts[IN_PLACE_OF] = day(on)
    return facts


def _open_proposal_sent_on(site_cases: SiteCases, cases: Sequence[Case]) -> date | None:
    """If the last that the occupier heard of these points was a proposal."""
    theirs = (each for each in site_cases.letters if each.kind in OUTCOMES or each.kind in Letter.UPDATES)
    sent = {
        each.message.sent_at: each.kind
        for each in theirs
        if each.message.status == Status.SENT
        and each.message.sent_at
        and any(case.mpan in each.mpans for case in cases)
    }
    return max(sent).astimezone(UK).date() if sent and sent[max(sent)] == LetterKind.PROPOSAL else None
