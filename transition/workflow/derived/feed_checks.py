"""Setting what the industry's registration says of a point against its timeline and its readings."""

from collections.abc import Callable
from datetime import date
from decimal import Decimal
from functools import partial

from customers.common.words import day, number
from customers.readings.slots import day_of
from transition.models import Case, Flag
from transition.rules.de_energisation import actual_use, charged_from, de_energised, is_off
from transition.rules.evidence import PointReadings
from transition.rules.facts import START, Kind
from transition.rules.registered_ids import GRACE, mismatches
from transition.rules.states import MIGRATED
from transition.rules.tariff_names import is_site_specific
from transition.workflow.site_cases import SiteCases

_WRONG, _ENERGY = Flag.Kind.WRONG_TARIFF, Flag.Kind.ENERGY_WHILE_DE_ENERGISED
_ELSEWHERE = Flag.Kind.DECIDED_ELSEWHERE


def check_registration(site_cases: SiteCases, case: Case) -> None:
    """After the timeline is stored, as it may bring forward the day on which the sweep next looks."""
    record, today = site_cases.facts(case), site_cases.today
    registered = record.known(Kind.TARIFF_ID, today)
    case.de_energised = is_off(de_energised(record), today)
    if case.state not in MIGRATED:
        site_cases.keep_flags(case, _ENERGY, {})
    if not (registered or case.registered_id):
        return
    names_of = partial(site_cases.work.book(case.distributor_id).names_of, case.point.gsp_group)
    found, flags = list(mismatches(record, site_cases.timeline(case), names_of)), {}
    case.registered_id, case.register_on = registered.value if registered else "", found[0].first if found else None
    for each in found:
        overdue_on = each.overdue_on(site_cases.policy.distributor.nation)
        if overdue_on and overdue_on > today:
            case.changes_on = min(case.changes_on, overdue_on)
        elif overdue_on:
            breach = is_site_specific(each.registered_as) and not is_site_specific(each.tariff)
            text = (
                f"From {day(each.first)} its registered tariff ID is {each.registered_id}, which is "
                f"{each.registered_as}. Its timeline gives {each.tariff}, and over {GRACE} working days have passed."
                f"{' It may be paying for capacity that Part 4 does not allow (para 181).' if breach else ''}"
            )
            flags[f"{each.first}:{each.registered_id}"] = _WRONG, text
    site_cases.keep_flags(case, _WRONG, flags)
    site_cases.keep_flags(case, _ELSEWHERE, _decided_elsewhere(site_cases, case, names_of))


def _decided_elsewhere(
    site_cases: SiteCases, case: Case, names_of: Callable[[str, date], set[str] | None]
) -> dict[str, tuple[Flag.Kind, str]]:
    """An ID with no date may have begun on any day, so it counts once the twelve months have ended."""
    record = site_cases.facts(case)
    if case.migrated_on is None or case.first_assessed_on or record.of(Kind.MIC):
        return {}
    for fact in record.of(Kind.TARIFF_ID):
        on = site_cases.today if fact.on == START and fact == record.on(Kind.TARIFF_ID, site_cases.today) else fact.on
        is_after = on > case.migrated_on and not site_cases.rule_parameters.is_protected(case.migrated_on, on)
        if is_after and any(map(is_site_specific, names_of(fact.value, on) or ())):
            text = f"Its registered tariff ID on {day(on)} is {fact.value}, which is Site Specific."
            return {fact.value: (_ELSEWHERE, f"{text} {Flag.ELSEWHERE_ADVICE}")}
    return {}


def check_energy(site_cases: SiteCases, case: Case, readings: PointReadings | None) -> None:
    """Each de-energised period is raised once, with words that can be sent to the supplier as they are (para 140)."""
    flags = {}
    for period, series in ((period, readings.series) for period in readings.de_energised) if readings else ():
        if len(used := actual_use(series, period)):
            first, kwh = day_of(series.start + int(used[0])), number(Decimal(int(series.active[used].sum())).scaleb(-3))
            text = (
                f"For {case.point.supplier_id or 'its supplier'}: \u201cMPAN {case.mpan} is registered as "
                f"de-energised from {day(period[0])}, but actual readings since {day(first)} show at least {kwh} kWh. "
                "Please correct its energisation status. If it is energised, charges are backdated to the day that "
                "it was (DCUSA Schedule 16, para 140).\u201d"
            )
            if on := charged_from(site_cases.facts(case), period, series):
                flags[f"{period[0]}:{on}"] = _ENERGY, f"{text} Either way, it is charged from {day(on)} (DCP 440)."
            else:
                flags[str(period[0])] = _ENERGY, text
    site_cases.keep_flags(case, _ENERGY, flags)
