"""Storing each point's timeline, and copying today's step of it onto the case."""

from datetime import date

from customers.common.words import day
from customers.common.writes import Write, deleting, make
from transition.charges.pricing.history import GIVE_THE_VOLTAGE
from transition.charges.pricing.moves import likely_date
from transition.models import Case, TariffChange, TimelineStep
from transition.rules.facts import UNCHARGED, Kind
from transition.rules.outcome import Outcome
from transition.rules.states import SETTLING, UNASSESSED, State
from transition.rules.steps import Step, applied, charged, first_difference, restated, step_on
from transition.rules.tariff_timeline import would_be
from transition.workflow.derived.decisions import band_kept
from transition.workflow.site_cases import SiteCases
from transition.workflow.unit_of_work import UnitOfWork


def store(site_cases: SiteCases, case: Case) -> None:
    steps, held = site_cases.timeline(case), site_cases.work.stored_steps[case.mpan]
    today = max(site_cases.today, case.timeline_on or date.min)
    if steps != held:
        site_cases.work.new_timelines[case.mpan] = steps
    if changed_from := first_difference(held, steps):
        case.unbilled = True
        # In a rehearsal, an earlier day changes because Part4 is learning what billing has had all along.
        if case.as_billed_before and not case.distributor.in_rehearsal:
            case.as_billed_before = min(case.as_billed_before, changed_from)
    if steps and not case.unbilled and _may_have_a_new_voltage(site_cases, case):
        case.unbilled = True
    _log(site_cases, case, _until(held, case.timeline_on or date.min), _until(steps, today))
    _show(site_cases, case, step_on(steps, today))
    ahead = (on for on in site_cases.facts(case).days | {step.on for step in steps} if on > today)
    case.timeline_on, case.changes_on = today, min(ahead, default=date.max)


def propose(site_cases: SiteCases, case: Case) -> None:
    """The tariff that the recommendation or decision leads to, on the limits of its likely date."""
    if case.state in (*UNASSESSED, *SETTLING) and case.protected_until:
        case.proposed_tariff = ""
        if case.outcome in (Outcome.AGGREGATED, Outcome.SITE_SPECIFIC):
            on = likely_date(case.effective_from, case.protected_until, site_cases.today)
            banded_by = band_kept(site_cases, case.mic_kva, on) or case.mic_kva
            case.proposed_tariff = would_be(
                site_cases.facts(case), on, banded_by, case.annual_kwh, site_cases.rule_parameters
            ).name


def replaced_rows(work: UnitOfWork) -> list[Write]:
    """Adds the new timelines, and returns what must be deleted first. An entry that billing never saw goes too."""
    replaced = [mpan for mpan in work.new_timelines if work.stored_steps[mpan]]
    work.add(*(TimelineStep.of(mpan, step) for mpan, steps in work.new_timelines.items() for step in steps))
    if not replaced:
        return []
    since = {change.case_id: change.effective_from for change in reversed(work.new_rows[TariffChange])}
    unseen = TariffChange.objects.filter(case__in=since.keys() & replaced, batch_row=None, ground="")
    stale = [pk for pk, mpan, on in unseen.values_list("pk", "case", "effective_from") if on >= since[mpan]]
    return [*deleting(TimelineStep, "case_id", replaced), *deleting(TariffChange, "id", stale)]


def _may_have_a_new_voltage(site_cases: SiteCases, case: Case) -> bool:
    """That can change an aggregated tariff's ID, and leave its timeline as it was."""
    kinds, now = (*GIVE_THE_VOLTAGE, Kind.TAKE_BACK), site_cases.work.now
    is_new = any(fact.at == now for kind in kinds for fact in site_cases.facts(case).of(kind))
    return is_new and site_cases.work.book(case.distributor_id).tells_voltages_apart


def _until(steps: list[Step], last: date) -> list[Step]:
    return charged(step for step in steps if step.on <= last)


def _log(site_cases: SiteCases, case: Case, logged: list[Step], due: list[Step]) -> None:
    if (first := first_difference(logged, due)) is None:
        return
    case.unbilled, steps = True, restated(due, first)
    # An officer's change may only undo another of the same day. It is still logged on its own ground.
    that_day = (
        fact for fact in reversed(site_cases.facts(case).facts) if fact.on == first and fact.kind not in UNCHARGED
    )
    if ground := next((fact.ground for fact in that_day), ""):
        steps[0] = steps[0]._replace(ground=ground)
    elif step_on(due, first).terms.mic_kva:
        steps = restated(due, step_on(due, first).on)
    for step in steps:
        site_cases.work.add(
            make(
                TariffChange,
                case_id=case.mpan,
                recorded_at=site_cases.work.now,
                effective_from=step.on,
                supplier_id=step_on(site_cases.timeline(case), step.on).terms.supplier or case.point.supplier_id,
                old_tariff=step_on(logged, step.on).terms.tariff,
                new_tariff=step.terms.tariff,
                mic_kva=step.terms.mic_kva,
                band=step.terms.band,
                ground=step.ground,
                why=step.why,
            )
        )
        logged = applied([*logged, step])


def _show(site_cases: SiteCases, case: Case, step: Step) -> None:
    tariff, mic_kva, band = step.terms[:3]
    if (tariff, mic_kva) != (case.tariff, case.mic_in_effect) and case.mpan not in site_cases.recorded:
        ground = f" (Schedule 32 para 6.1({step.ground}))" if step.ground else ""
        text = f"{tariff or 'No tariff under Part 4'} applies from {day(max(step.on, case.migrated_on or step.on))}"
        site_cases.record(case, "take_effect", f"{text}{ground}.")
    case.tariff, case.mic_in_effect, case.band = tariff, mic_kva, band
    if case.effective_from and case.effective_from <= site_cases.today and mic_kva:
        if case.state == State.AGGREGATED:
            # It has gained a MIC since it was assessed. With a date, it would be taken to be giving one up.
            case.effective_from = None
        elif case.state == State.SITE_SPECIFIC:
            if mic_kva != case.mic_kva and (decided := site_cases.facts(case).on(Kind.MIC, site_cases.today)):
                case.effective_from = decided.on
            case.mic_kva, case.proposed_tariff = mic_kva, tariff
