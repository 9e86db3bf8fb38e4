"""Queueing a site's letters, and keeping those not yet sent true to its cases."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from typing import Any

from customers.common._rows import make
from notifications import outbox
from notifications.models import UNSENT, Message, Rendition, Status
from transition.letters.addressing import Addressee, ways_to_reach
from transition.letters.facts import facts_of
from transition.models import Case, Letter
from transition.rules.facts import Kind
from transition.rules.states import State
from transition.workflow.dossier import Dossier
from transition.workflow.record import beliefs, update_words
from transition.workflow.record.beliefs import OUTCOMES, REPLACES, TELLS

_CAN_BE_STOPPED = (Status.WAITING, Status.CLAIMED)


def write(dossier: Dossier, kind: str, cases: Sequence[Case]) -> Letter:
    """Queue a letter to the present occupier. Its facts are taken when the door closes."""
    lead, now, site = cases[0], dossier.desk.now, dossier.site
    message = make(
        Message,
        key=f"letter:{lead.mpan}:{lead.version}:{kind}:{len(dossier.new_letters)}",
        kind=kind,
        title=Letter.Kind(kind).label,
        distributor_id=lead.distributor_id,
        created_at=now,
        due_at=now,
    )
    mpans = [case.mpan for case in cases]
    letter = make(Letter, message_id=message.pk, site_id=site.pk, occupancy=site.occupancy, mpans=mpans, kind=kind)
    letter._state.fields_cache.update(message=message, site=site)
    letter.follows_id = None if letter.is_notice or kind in Letter.UPDATES else lead.notice_id
    dossier.new_letters.append(letter)
    return letter


def cases_for(dossier: Dossier, letter: Letter) -> list[Case]:
    """The cases to which a letter still applies."""
    named = [case for case in dossier.cases if case.mpan in letter.mpans and letter.occupancy == dossier.site.occupancy]
    if letter.kind in Letter.UPDATES:
        told = letter.message.data.get(TELLS, {})
        true = (case for case in named if told.get(case.mpan) == beliefs.tells(dossier, letter.kind, case))
        owed = {case: update_words.words(dossier, letter.kind, case) for case in true if update_owed(dossier, case)}
        return [case for case, words in owed.items() if words == next(iter(owed.values()))]
    notice_id, states = (
        letter.pk if letter.is_notice else letter.follows_id,
        Letter.APPLIES_IN[Letter.Kind(letter.kind)],
    )
    return [
        case
        for case in named
        if case.state in states and case.notice_id == notice_id
        if case.state != State.SITE_SPECIFIC or case.on_hold or _outcome_stands(dossier, case)
    ]


def _outcome_stands(dossier: Dossier, case: Case) -> bool:
    """Whether the MIC that its assessment gave it is still the last word."""
    last = dossier.facts(case).on(Kind.MIC, date.max)
    return bool(last and last.assessment_id == case.assessment_id and beliefs.outlook(dossier, case).mic)


def update_owed(dossier: Dossier, case: Case) -> Letter.Kind | None:
    """The letter that the occupier needs about a case, besides any that is on its way with its outcome."""
    if not beliefs.update_owed(dossier, case):
        return None
    coming = (letter for letter in _unsent(dossier) if letter.kind in OUTCOMES)
    return beliefs.update_owed(dossier, case, any(case in cases_for(dossier, letter) for letter in coming))


def untold(dossier: Dossier) -> list[tuple[Letter.Kind, Case]]:
    """The cases that are owed an update, and have none on its way."""
    owed = [(kind, case) for case in dossier.cases if (kind := update_owed(dossier, case))]
    coming = [cases_for(dossier, each) for each in (_unsent(dossier) if owed else ()) if each.kind in Letter.UPDATES]
    return [(kind, case) for kind, case in owed if not any(case in cases for cases in coming)]


def best_way(dossier: Dossier) -> Addressee:
    """The first that has not failed. When all have, the occupier at the site is tried again."""
    messages = [letter.message for letter in dossier.letters]
    failed = {Addressee.of(m).way for m in messages if m.status in (Status.FAILED, Status.RETURNED) and not m.excused}
    covered = [case for case in dossier.cases if case.state != State.WITHDRAWN] or dossier.cases
    ways = ways_to_reach([case.point for case in covered])
    if not outbox.has_mail_server():
        # An email would be posted instead.
        failed |= {way.way for way in ways if way.address.lower() in failed}
    return next((way for way in ways if way.way not in failed), ways[-1])


def copy_at_large(letter: Letter) -> Rendition | None:
    """The copy of an unsent letter that may have reached the customer all the same."""
    message = letter.message
    if message.status in (Status.UNKNOWN, Status.HANDING_OVER):
        return message.rendition
    return message.renditions.filter(printed=True).order_by("dated").last() if message.status in UNSENT else None


def may_have_left(dossier: Dossier, letter: Letter) -> None:
    if letter.occupancy == dossier.site.occupancy and (copy := copy_at_large(letter)):
        beliefs.sent(dossier, copy.facts, surely=False)


def finish(dossier: Dossier) -> None:
    """Cancel the letters that no longer apply, readdress the rest, and write any that the occupier is owed."""
    waiting = [each for each in dossier.desk.letters[dossier.site.pk] if each.message.status in UNSENT]
    for letter in sorted(waiting, key=lambda letter: letter.kind in Letter.UPDATES):
        keep_true(dossier, letter)
    alike = defaultdict(list)
    for kind, case in untold(dossier):
        alike[kind, *update_words.words(dossier, kind, case).values()].append(case)
    for key, cases in alike.items():
        letter = write(dossier, key[0], cases)
        letter.message.data = _facts(dossier, letter, cases)
        for case in cases:
            dossier.record(case, "letter_queued", f"{letter} is queued.")
    for letter in dossier.new_letters:
        if cases := cases_for(dossier, letter):
            message = letter.message
            message.channel, message.to_name, message.to_email, message.to_address = best_way(dossier)
            message.data, message.held = _facts(dossier, letter, cases), any(case.on_hold for case in cases)
            dossier.desk.add(message, letter)


def keep_true(dossier: Dossier, letter: Letter) -> None:
    message, cases = letter.message, cases_for(dossier, letter)
    row = Message.objects.filter(pk=message.pk)
    if len(cases) < len(letter.mpans):
        may_have_left(dossier, letter)
    if not cases:
        stopped = row.filter(status__in=_CAN_BE_STOPPED).update(status=Status.CANCELLED)
        doubt = "It may have left before the case moved on."
        if stopped or row.filter(status=Status.UNKNOWN).update(status=Status.CANCELLED, detail=doubt):
            message.status = Status.CANCELLED
        return
    stoppable, way = row.filter(status__in=_CAN_BE_STOPPED), best_way(dossier)
    facts, on_hold = _facts(dossier, letter, cases), any(case.on_hold for case in cases)
    if (facts, on_hold) != (message.data, message.held):
        stoppable.update(status=Status.WAITING, data=facts, held=on_hold)
        row.filter(status=Status.UNKNOWN).update(held=on_hold)
    held = Addressee.of(message)
    if way != held:
        if way == held._replace(name=way.name) and message.renditions.filter(printed=True).exists():
            return  # It may be in the post already, and will reach the same place.
        may_have_left(dossier, letter)
        address = dict(zip(("channel", "to_name", "to_email", "to_address"), way, strict=True))
        if stoppable.update(status=Status.WAITING, due_at=dossier.desk.now, deferrals=0, **address):
            Rendition.objects.filter(message=message).update(printed=False)
            letter.links.update(revoked=True)


def _unsent(dossier: Dossier) -> list[Letter]:
    return [letter for letter in (*dossier.letters, *dossier.new_letters) if letter.message.status in UNSENT]


def _facts(dossier: Dossier, letter: Letter, cases: Sequence[Case]) -> dict[str, Any]:
    facts: dict[str, Any] = {**facts_of(cases), TELLS: {c.mpan: beliefs.tells(dossier, letter.kind, c) for c in cases}}
    if letter.kind in Letter.UPDATES:
        facts[REPLACES] = {case.mpan: [list(belief) for belief in beliefs.held(case)] for case in cases}
        facts |= update_words.words(dossier, letter.kind, cases[0])
    return facts
