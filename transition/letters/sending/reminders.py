"""The letters that only nudge: one reminder before the reply date, and an optional early heads-up."""

from transition.letters import letter_queue
from transition.letters.kinds import LetterKind
from transition.models import Flag
from transition.rules.outcome import LIMIT_KVA
from transition.rules.states import State
from transition.workflow.site_cases import SiteCases


def remind(site_cases: SiteCases) -> int:
    cases = [c for c in site_cases.in_state(State.AWAITING_CUSTOMER) if c.remind_on and c.remind_on <= site_cases.today]
    for case in cases:
        case.remind_on = None
        site_cases.record(case, "reminder", "A reminder of the reply date is queued.")
    if cases:
        letter_queue.write(site_cases, LetterKind.REMINDER, cases)
    return bool(cases)


def give_heads_up(site_cases: SiteCases) -> int:
    cases = [c for c in site_cases.in_state(State.PROTECTED) if (c.peak_kva or 0) > LIMIT_KVA and not c.had_heads_up]
    cases = [case for case in cases if not site_cases.has_flag(case, Flag.Kind.COVER_UNDECIDED)]
    for case in cases:
        case.had_heads_up = True
        site_cases.record(case, "heads_up", "It is already over 69 kVA, so an early heads-up is queued.")
    if cases:
        letter_queue.write(site_cases, LetterKind.HEADS_UP, cases)
    return bool(cases)


def drop_late(site_cases: SiteCases) -> int:
    """Bringing a site up to date cancels each waiting letter that no longer applies."""
    site_cases.rework = True
    return 1
