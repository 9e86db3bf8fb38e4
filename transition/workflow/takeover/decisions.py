"""Taking a site through the moves that were made for it by hand, on the days that they were made."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date, datetime, time

from customers.common.words import UK, day, number
from customers.common.writes import make
from notifications.models import Channel, Message, Rendition, Status
from transition.letters import letter_queue, notified_terms
from transition.letters.facts import facts_of
from transition.models import Assessment, Case, Flag, Letter
from transition.models.letters import BY_HAND, was_sent_by_hand
from transition.rules.earlier_decisions import EarlierDecision
from transition.rules.facts import FactSource, Kind
from transition.rules.outcome import Outcome
from transition.rules.register_changes import as_value
from transition.rules.states import DECIDED, MIGRATED, Settlement, State
from transition.workflow.assessments.outcomes import notice_kind
from transition.workflow.derived import decisions, reconcile
from transition.workflow.settlements.agreeing import take_effect
from transition.workflow.site_cases import SiteCases

SOURCE = "earlier records"
_FROM = "From earlier records:"
Rows = Mapping[Case, EarlierDecision]


def why_not(site_cases: SiteCases, rows: Rows) -> tuple[str, str] | None:
    """A field at fault, and why."""
    for case, row in rows.items():
        if case.state not in MIGRATED or case.migrated_on is None:
            why = "is withdrawn" if case.state == State.WITHDRAWN else "has no migration date on the register"
            return "mpan", f"{case.mpan} {why}"
        if site_cases.has_flag(case, Flag.Kind.COVER_UNDECIDED):
            return "mpan", f"first decide whether Part 4 covers {case.mpan}, under Feeds"
        if row.assessed_on < case.migrated_on:
            return "assessed_on", f"{case.mpan} did not migrate until {day(case.migrated_on)}"
        if _has_moved_on(site_cases, case):
            return "mpan", f"Part4 has dealt with the customer at {case.mpan} since; a supervisor must reopen it first"
    others = [case for case in site_cases.in_state(*DECIDED) if case not in rows and not _is_unsent(case)]
    if len({*(row.mic_kva for row in rows.values()), *(case.mic_kva for case in others)}) > 1:
        return "mic_kva", f"the points of site {site_cases.site.reference} share a connection, so they have one outcome"
    return None


def take(site_cases: SiteCases, rows: Rows) -> None:
    """Each row replaces whatever Part4 had decided for its point."""
    if not rows:
        return
    alike = defaultdict(list)
    for case in site_cases.cases:
        if case in rows or _is_unsent(case):
            _undo(site_cases, case)
        if case in rows:
            alike[rows[case]].append(case)
    site_cases.moves.clear()
    for row, cases in sorted(alike.items(), key=lambda each: each[0].assessed_on):
        _decide(site_cases, cases, row)
        # An aggregated site keeps the band that it has, as that is what its customer was told.
        if row.mic_kva:
            decisions.freeze(site_cases)
        site_cases.moves.clear()
    take_effect(site_cases)
    for case, row in rows.items():
        case.earlier_row = row.digest
        told = notified_terms.expected_terms(site_cases, case)
        if case.on_hold and row.mic_kva:
            told = told._replace(mic=as_value(row.mic_kva) or "", on=str(row.effective_from or ""))
        notified_terms.hold(case, [told if row.notice_on else told._replace(mic="", on="")])
    site_cases.clear_flags(list(rows), Flag.Kind.DECIDED_ELSEWHERE, Flag.Kind.REVISED_READINGS)
    site_cases.site_has_changed()


def _is_unsent(case: Case) -> bool:
    """Confirmed in Part4, as during a rehearsal, and not yet told to anybody."""
    return case.state == State.ASSESSED and not (case.first_notified_on or case.earlier_row)


def _has_moved_on(site_cases: SiteCases, case: Case) -> bool:
    if case.state not in DECIDED or case.assessment is None:
        return False
    since = case.notice.message.created_at if case.notice else case.assessment.at
    ours = [letter.message for letter in site_cases.letters if case.mpan in letter.mpans]
    has_written = any(each.rendition_id and each.created_at >= since and not was_sent_by_hand(each) for each in ours)
    return has_written or any(reply.at >= since for reply in site_cases.replies)


def _undo(site_cases: SiteCases, case: Case) -> None:
    record = site_cases.facts(case)
    facts = [f for f in (*record.of(Kind.MIC), *record.of(Kind.ASSESSED_KWH)) if f.source is FactSource.ASSESSMENT]
    facts = [fact for fact in facts if fact.on >= (case.migrated_on or date.min)]
    site_cases.take_back(case, facts, FactSource.PART4, "Earlier records replace it.")
    for letter in site_cases.letters:
        message = letter.message
        if letter.pk == case.notice_id and was_sent_by_hand(message):
            message.status, message.sent_at, message.detail = Status.CANCELLED, None, "The earlier records were wrong."
            message.save()
    if case.state in DECIDED:
        site_cases.move(case, "Its decision gives way to the earlier records that have been loaded.", Case.reopen)
    case.first_assessed_on = case.first_notified_on = None
    reconcile.reconcile_site(site_cases)


def _decide(site_cases: SiteCases, cases: list[Case], row: EarlierDecision) -> None:
    assessment = _assessment(site_cases, cases, row)
    notice = letter_queue.write(site_cases, notice_kind(assessment), cases)
    outcome = f"site specific, with a MIC of {number(row.mic_kva)} kVA" if row.mic_kva else "aggregated"
    by = f" by {row.decided_by}" if row.decided_by else ""
    for case in cases:
        text = f"{_FROM} assessed on {day(row.assessed_on)}{by} as {outcome}."
        site_cases.move(case, text, Case.take_over, assessment, notice, row.assessed_on)
        if row.notice_on:
            _tell_and_settle(site_cases, case, row, row.notice_on)
    if row.notice_on:
        _record_as_sent(site_cases, notice, cases, row.notice_on)


def _tell_and_settle(site_cases: SiteCases, case: Case, row: EarlierDecision, sent_on: date) -> None:
    today, policy, group = site_cases.today, site_cases.policy, case.point.gsp_group
    told = f"{_FROM} the customer was told on {day(sent_on)}."
    when = f" on {day(row.settled_on)}" if row.settled_on else ""
    if row.mic_kva is None:
        site_cases.move(case, told, Case.stay_aggregated, sent_on, today)
        case.effective_from = None
    elif row.settled_as == Settlement.EXISTING:
        site_cases.move(case, f"{told} Its existing MIC stands.", Case.keep_existing_mic, sent_on, today)
    else:
        reply_by = row.reply_by or policy.reply_date(sent_on, group)
        remind_on = policy.reminder_date(reply_by, group)
        site_cases.move(case, f"{told} The reply date is {day(reply_by)}.", Case.propose, sent_on, reply_by, remind_on)
        case.remind_on = remind_on if remind_on > today and not row.settled_as else None
        if row.settled_as:
            text = f"{_FROM} a MIC of {number(row.mic_kva)} kVA was {row.settled_as}{when}."
            site_cases.move(case, text, Case.settle_as_recorded, row.settled_as)
    if row.settled_as and row.effective_from:
        text = f"{_FROM} the MIC is charged from {day(row.effective_from)}."
        site_cases.move(case, text, Case.date_change, row.effective_from)


def _record_as_sent(site_cases: SiteCases, notice: Letter, cases: list[Case], on: date) -> None:
    """The case's notice stands for the letter that was sent by hand. It has no words, and never enters the queue."""
    site_cases.new_letters.remove(notice)
    message: Message = notice.message
    message.channel, message.to_name, message.to_email, message.to_address = letter_queue.best_way(site_cases)
    message.key, message.channel, message.data = f"{BY_HAND}{message.pk}", Channel.POST, facts_of(cases)
    text = "It was sent before Part4, which does not hold its words. A scan can be attached to the case as a note."
    message.rendition = Rendition.objects.create(message_id=message.pk, dated=on, subject=message.title, text=text)
    message.status = Status.SENT
    message.created_at = message.sent_at = _during(on, site_cases)
    site_cases.work.add(message, notice)


def _assessment(site_cases: SiteCases, cases: list[Case], row: EarlierDecision) -> Assessment:
    policy = site_cases.policy
    rules = {**vars(policy.settings), "clock": policy.clock, "m15": policy.m15, "source": SOURCE}
    assessment = make(
        Assessment,
        site_id=site_cases.site.pk,
        mpans=[case.mpan for case in cases],
        at=_during(row.assessed_on, site_cases),
        by=row.decided_by or "Not recorded",
        first_day=cases[0].migrated_on,
        last_day=cases[0].protected_until,
        coverage=0.0,
        existing_mic_kva=row.mic_kva if row.settled_as == Settlement.EXISTING else None,
        rules={name: str(value) for name, value in rules.items()},
        recommended_outcome=Outcome.UNDECIDED,
        why="Part4 made no recommendation, as the site had been decided already.",
        outcome=row.outcome,
        mic_kva=row.mic_kva,
        reason="It comes from earlier records.",
    )
    site_cases.work.add(assessment)
    return assessment


def _during(on: date, site_cases: SiteCases) -> datetime:
    """The records give no time of day."""
    return min(datetime.combine(on, time(12), UK), site_cases.work.now)
