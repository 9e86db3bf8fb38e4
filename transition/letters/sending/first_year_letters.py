"""Writing to a site that exceeds its MIC in its first year, or uses little of it."""

from customers.common.errors import Refusal
from customers.common.words import UK
from notifications.models import Status
from transition.letters import letter_queue
from transition.letters.kinds import LetterKind
from transition.models import Case, Flag
from transition.workflow.derived import first_year
from transition.workflow.site_cases import SiteCases


def write(site_cases: SiteCases, case: Case, kind: LetterKind) -> None:
    """An occupier gets each kind once for each MIC (choice)."""
    first_year.follow(site_cases, has_new_readings=True)
    if case.first_year_use != kind or case.watched_from is None:
        raise Refusal("Its latest readings no longer call for that letter.")
    if any(
        step.terms.mic_kva != case.mic_in_effect for step in site_cases.timeline(case) if step.on > site_cases.today
    ):
        raise Refusal("Its MIC is about to change.")
    earlier = (each.message for each in site_cases.letters if each.kind == kind)
    if any(m.created_at.astimezone(UK).date() >= case.watched_from and m.status != Status.CANCELLED for m in earlier):
        raise Refusal("It has had that letter already.")
    letter = letter_queue.write(site_cases, kind, [case])
    site_cases.record(case, "letter_queued", f"{letter} is queued.")
    site_cases.clear_flags([case], Flag.Kind.OVER_MIC)
