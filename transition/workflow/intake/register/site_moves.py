"""What becomes of a MIC when the register moves a point to another site (our choices)."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal

from transition.letters import notified_terms
from transition.models import Case
from transition.rules.facts import START, FactSource, Kind
from transition.rules.periods import occupied_from
from transition.rules.register_changes import as_value
from transition.workflow.derived.decisions import share_of_mic
from transition.workflow.intake.events import occupiers
from transition.workflow.intake.register.placing import Departure
from transition.workflow.site_cases import SiteCases


def arrive(site_cases: SiteCases, moved: Mapping[str, Departure], given_mic: Decimal | None, origin: str) -> None:
    """A MIC is the connection's. It comes along only with a whole site, and only to a site that has none."""
    movers = {case: moved[case.mpan] for case in site_cases.cases if case.mpan in moved}
    carried = (left.existing_mic_kva for left in movers.values() if left.whole and left.existing_mic_kva)
    existing = site_cases.site.existing_mic_kva or next(carried, Decimal(0)) if given_mic is None else given_mic
    holders = [case for case in site_cases.cases if _has_a_mic_to_come(site_cases, case)]
    sites = {movers[case].site_id if case in movers else site_cases.site.pk for case in holders}
    for case, left in movers.items():
        record = site_cases.facts(case)
        if existing or record.of(Kind.EXISTING_MIC) or record.of(Kind.MIC):
            site_cases.add_facts(
                case, FactSource.REGISTER, {Kind.EXISTING_MIC: (as_value(existing), site_cases.today)}, origin=origin
            )
        if record.of(Kind.MIC) and not record.of(Kind.SITE):
            # Its first reference would otherwise hold from the start, and give that site two MICs in the past.
            site_cases.add_facts(case, FactSource.REGISTER, {Kind.SITE: ("", START)}, origin=origin)
        if not left.whole or len(sites) > 1:
            _leave_mic(site_cases, case)
    _meet_occupier(site_cases, list(movers), origin)


def _has_a_mic_to_come(site_cases: SiteCases, case: Case) -> bool:
    """Today, or on any later day."""
    ahead = (fact.on for fact in site_cases.facts(case).of(Kind.MIC) if fact.on > site_cases.today)
    return any(share_of_mic(site_cases, case, on) for on in (site_cases.today, *ahead))


def _meet_occupier(site_cases: SiteCases, movers: list[Case], origin: str) -> None:
    """A connection has one occupier, so the later of the changes that its points knew of is a change for them all."""
    held = max((occupied_from([site_cases.facts(c)]) for c in site_cases.cases if c not in movers), default=START)
    held, brought = (
        max(held, site_cases.site.occupier_changed_on or START),
        occupied_from(map(site_cases.facts, movers)),
    )
    if brought > held:
        behind = [case for case in site_cases.cases if occupied_from([site_cases.facts(case)]) < brought]
        for case in behind:
            occupiers.forget_old_contact(site_cases, case, brought)
        if any(case not in movers for case in behind):
            told = {case: notified_terms.held(case) for case in movers}
            occupiers.change_occupier(site_cases, brought, origin)
            # Their letters stay with their old sites, and may have gone to this occupier.
            for case, before in told.items():
                notified_terms.hold(case, [*before, *notified_terms.held(case)])
            return
        held = brought
    site_cases.site.occupier_changed_on = _last_dated(site_cases)
    for case in (case for case in movers if occupied_from([site_cases.facts(case)]) < held):
        occupiers.forget_old_contact(site_cases, case, held)
        site_cases.add_facts(case, FactSource.REGISTER, {Kind.OCCUPIER: (None, held)}, origin=origin)
        notified_terms.start_afresh(site_cases, case, may_know=True)


def _leave_mic(site_cases: SiteCases, case: Case) -> None:
    reason = "It has moved to another site."
    site_cases.take_back(
        case, [f for f in site_cases.facts(case).of(Kind.MIC) if f.on > site_cases.today], FactSource.PART4, reason
    )
    if share_of_mic(site_cases, case, site_cases.today):
        site_cases.add_facts(case, FactSource.PART4, {Kind.MIC: (None, site_cases.today)}, reason=reason)
        site_cases.record(case, "left_site", f"{reason} Its old site's MIC no longer applies to it.")


def _last_dated(site_cases: SiteCases) -> date | None:
    days = (fact.on for case in site_cases.cases for fact in site_cases.facts(case).of(Kind.OCCUPIER))
    return max(filter(None, (site_cases.site.occupier_changed_on, *days)), default=None)
