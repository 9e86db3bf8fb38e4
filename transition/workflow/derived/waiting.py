"""A site's follow-ups: opening one, those that open by themselves, and what they hold up."""

from datetime import date
from decimal import Decimal

from customers.common.errors import Refusal
from customers.common.words import day, number
from customers.models import User
from transition.models import Case, Flag, FollowUp
from transition.rules.follow_ups import STOP_SILENCE, FollowUpKind
from transition.rules.states import SETTLING, State
from transition.rules.supply_rating import rating_of, why_planning
from transition.workflow.site_cases import SiteCases


def on_site(site_cases: SiteCases, *kinds: str) -> list[FollowUp]:
    return [each for case in site_cases.cases for each in site_cases.work.follow_ups[case.mpan] if each.kind in kinds]


def stops_silence(site_cases: SiteCases) -> bool:
    is_in_doubt = any(site_cases.has_flag(case, Flag.Kind.MIC_NOT_CARRIED) for case in site_cases.cases)
    return is_in_doubt or any(not each.closed_at for each in on_site(site_cases, *STOP_SILENCE))


def new_follow_up(
    site_cases: SiteCases,
    case: Case,
    kind: FollowUpKind,
    mic_kva: Decimal | None = None,
    due_on: date | None = None,
    owner: User | None = None,
    why: str = "",
) -> FollowUp:
    """It is saved at once, so that a note can refer to it. With no owner, it goes to the case's."""
    due_on = due_on or kind.due_on(site_cases.today, site_cases.policy.distributor.nation)
    held = site_cases.work.follow_ups[case.mpan]
    held.append(
        FollowUp.objects.create(
            case_id=case.mpan,
            kind=kind,
            opened_at=site_cases.work.now,
            due_on=due_on,
            owner_id=owner.pk if owner else case.owner_id,
            mic_kva=mic_kva,
        )
    )
    site_cases.record(case, "follow_up", f"{kind.label}: opened, and due by {day(due_on)}.{f' {why}.' if why else ''}")
    return held[-1]


def agreement_follows(site_cases: SiteCases, case: Case, mic_kva: Decimal | None) -> None:
    if site_cases.policy.tracks_agreements:
        new_follow_up(site_cases, case, FollowUpKind.AGREEMENT, mic_kva)


def require_planning(site_cases: SiteCases, mic_kva: Decimal, asked_instead_of: Decimal | None = None) -> None:
    """Planning's latest answer stands in for the supply's rating (choice)."""
    checks = on_site(site_cases, FollowUpKind.PLANNING)
    is_open = any(not each.closed_at for each in checks)
    if why := _why_planning(site_cases, mic_kva, asked_instead_of):
        advice = "Record their answer on its follow-up" if is_open else "Open a follow-up to ask them"
        raise Refusal(f"{why}, so network planning must check it first. {advice}.")


def ask_planning(site_cases: SiteCases) -> None:
    """About a customer's figure, or about ours if a rating has come to light since. Each figure is asked about once.

    If ours is still in doubt once they have answered, the case is flagged until it is cleared or replaced.
    """
    flags = {}
    for case in site_cases.in_state(*SETTLING)[:1]:
        theirs = case.customer_mic_kva if case.state == State.DISPUTED else None
        if (mic_kva := theirs or case.mic_kva) and (why := _why_planning(site_cases, mic_kva, theirs and case.mic_kva)):
            checks = on_site(site_cases, FollowUpKind.PLANNING)
            if not any(each.mic_kva == mic_kva or not each.closed_at for each in checks):
                new_follow_up(site_cases, case, FollowUpKind.PLANNING, mic_kva, why=why)
            elif not theirs and all(each.closed_at for each in checks):
                text = f"{why}. Ask network planning again, or have a supervisor reopen the case."
                flags[case.mpan] = {str(mic_kva): (Flag.Kind.MIC_NOT_CARRIED, text)}
    for case in site_cases.cases:
        site_cases.keep_flags(case, Flag.Kind.MIC_NOT_CARRIED, flags.get(case.mpan, {}))


def _capacity_held(site_cases: SiteCases) -> Decimal:
    """What the site has already needs no check."""
    held = [site_cases.site.existing_mic_kva, *(case.mic_in_effect for case in site_cases.cases)]
    return max(filter(None, held), default=Decimal(0))


def _rating(site_cases: SiteCases) -> Decimal | None:
    return rating_of(case.point for case in site_cases.cases)


def _why_planning(site_cases: SiteCases, mic_kva: Decimal, asked_instead_of: Decimal | None) -> str:
    if mic_kva <= _capacity_held(site_cases):
        return ""
    answered = [each for each in on_site(site_cases, FollowUpKind.PLANNING) if each.carries_kva]
    if carries := answered and max(answered, key=lambda each: (each.closed_at, each.pk)).carries_kva:
        return f"{number(mic_kva)} kVA is above the {number(carries)} kVA that has been cleared" * (mic_kva > carries)
    return why_planning(mic_kva, _rating(site_cases), asked_instead_of)
