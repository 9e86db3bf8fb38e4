"""Opening a follow-up, and moving it on."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from customers.actors import Actor
from customers.common.errors import Refusal
from customers.common.words import day, number
from customers.models import Role, User
from transition.models import Case, FollowUp
from transition.rules.follow_ups import DROPPED, FollowUpKind
from transition.workflow.assessments.outcomes import check_mic
from transition.workflow.derived import waiting
from transition.workflow.locking import open_case


@dataclass(frozen=True)
class Progress:
    """What is left out stays as it is."""

    stage: str = ""
    due_on: date | None = None
    owner: User | None = None
    carries_kva: Decimal | None = None


def open_follow_up(
    mpan: str,
    actor: Actor,
    kind: FollowUpKind,
    mic_kva: Decimal | None = None,
    due_on: date | None = None,
    owner: User | None = None,
) -> FollowUp:
    with open_case(mpan, actor) as (site_cases, case):
        _check(case, actor, due_on, owner)
        if kind is FollowUpKind.AGREEMENT and not site_cases.policy.tracks_agreements:
            raise Refusal("Connection agreements are turned off in this distributor's settings.")
        if kind is FollowUpKind.PLANNING and mic_kva is None:
            raise Refusal("Give the MIC that network planning is to check.")
        if any(not each.closed_at for each in waiting.on_site(site_cases, kind)):
            raise Refusal(f"This site has a {kind.label.lower()} open already.")
        return waiting.new_follow_up(site_cases, case, kind, mic_kva and check_mic(mic_kva), due_on, owner)


def move_on(follow_up: FollowUp, actor: Actor, progress: Progress) -> None:
    with open_case(follow_up.case_id, actor) as (site_cases, case):
        held = next(each for each in site_cases.work.follow_ups[case.mpan] if each.pk == follow_up.pk)
        if held.closed_at:
            raise Refusal("That follow-up is closed already.")
        _check(case, actor, progress.due_on, progress.owner)
        said = _reach_stage(held, progress)
        if held.stage in (DROPPED, FollowUpKind(held.kind).stages[-1]):
            held.closed_at = actor.now
        if progress.due_on and progress.due_on != held.due_on:
            held.due_on = progress.due_on
            said.append(f"now due by {day(held.due_on)}")
        if progress.owner and progress.owner.pk != held.owner_id:
            held.owner = progress.owner
            said.append(f"given to {held.owner}")
        if said:
            held.save()
            site_cases.record(case, "follow_up", f"{held}: {'; '.join(said)}.")


def _reach_stage(follow_up: FollowUp, progress: Progress) -> list[str]:
    kind, stage = FollowUpKind(follow_up.kind), progress.stage
    is_answer = kind is FollowUpKind.PLANNING and stage == kind.stages[-1]
    if is_answer != (progress.carries_kva is not None):
        raise Refusal("Give the most that the connection can carry when, and only when, planning's check is done.")
    if not stage:
        return []
    if stage not in next_stages(follow_up):
        raise Refusal(f"This {kind.label.lower()} can next be {' or '.join(next_stages(follow_up))}.")
    follow_up.stage = stage
    if progress.carries_kva is None:
        return [stage]
    follow_up.carries_kva = check_mic(progress.carries_kva)
    return [stage, f"the connection can carry {number(progress.carries_kva)} kVA"]


def next_stages(follow_up: FollowUp) -> list[str]:
    stages = FollowUpKind(follow_up.kind).stages
    return [*stages[stages.index(follow_up.stage) + 1 if follow_up.stage else 0 :], DROPPED]


def _check(case: Case, actor: Actor, due_on: date | None, owner: User | None) -> None:
    if due_on and due_on < actor.today:
        raise Refusal("A follow-up cannot be due on a day that has passed.")
    if owner and not owner.holds(Role.OFFICER, case.distributor_id):
        raise Refusal(f"{owner} is not an officer of distributor {case.distributor_id}.")
