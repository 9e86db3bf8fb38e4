"""Copying what the facts say of today onto the point, its site and its case, for pages and lists to read."""

from datetime import date
from decimal import Decimal
from typing import Any

from customers.common.words import series
from customers.models import MeteringPoint, Site
from customers.register import HEADINGS
from transition.models import Case
from transition.rules.fact_kinds import Trait, kinds_with
from transition.rules.facts import Fact, FactRecord, FactSource, Kind
from transition.rules.supplier_part import supplier_part
from transition.workflow.site_cases import SiteCases

_IMPLIED = kinds_with(Trait.IMPLIED)


def follow(site_cases: SiteCases) -> None:
    for case in site_cases.cases:
        _follow_point(site_cases, case)
        follow_supplier(site_cases, case)
    if (mic_kva := _existing_mic(site_cases)) != site_cases.site.existing_mic_kva:
        site = site_cases.site
        _copy(site_cases, site, site_cases.work.loaded_sites.as_loaded(site), {"existing_mic_kva": mic_kva})
        site_cases.site_has_changed()


def follow_supplier(site_cases: SiteCases, case: Case) -> None:
    notice, case.answerable, breaches = supplier_part(site_cases.facts(case))
    case.supplier_notice_on, case.supplier_notice_items = (notice.on, notice.value) if notice else (None, "")
    case.breaches = list(breaches)


def _follow_point(site_cases: SiteCases, case: Case) -> None:
    record, point, today = site_cases.facts(case), case.point, site_cases.today
    values = vars(record.attributes(today))
    consumption = filter(None, (record.known(Kind.ANNUAL_KWH, today), record.on(Kind.FORECAST_KWH, today)))
    if newest := max(consumption, key=lambda fact: fact.rank, default=None):
        values["annual_kwh"] = newest.value
    changed = [name for name, value in values.items() if getattr(point, name) != value]
    assumed = [kind.value for kind in _IMPLIED if not record.on(kind, today)]
    point.assumed = assumed
    if changed:
        _copy(site_cases, point, site_cases.work.loaded_points.as_loaded(point), {n: values[n] for n in changed})
    if changed and not case._state.adding:
        site_cases.site_has_changed()
        if "supplier_id" in changed:
            site_cases.record(case, "new_supplier", f"The supplier is now {point.supplier_id or 'not known'}.")
        elif case.mpan not in site_cases.recorded:
            site_cases.record(case, "register", f"Now in force: {series(HEADINGS[name] for name in changed)}.")
    case.reversed_on, case.disconnected_on = _last(record, Kind.REVERSAL), _last(record, Kind.DISCONNECTION)
    reported = max(record.of(Kind.MIGRATION), key=lambda fact: fact.newness, default=None)
    case.reported_migration_on = reported and reported.on


def _copy(site_cases: SiteCases, row: Site | MeteringPoint, as_loaded: dict[str, Any], values: dict[str, Any]) -> None:
    """A direct edit to one of these fields would be overwritten, so it is an error."""
    copied = site_cases.copied.setdefault(row.pk, {})
    for name in values:
        if getattr(row, name) != copied.get(name, as_loaded[name]):
            raise ValueError(f"The {name} of {row} follows its facts, so it cannot be set. Use `add_facts`.")
    copied.update(values)
    vars(row).update(values)


def _last(record: FactRecord, kind: Kind) -> date | None:
    return record.of(kind)[-1].on if record.of(kind) else None


def _existing_mic(site_cases: SiteCases) -> Decimal | None:
    """The register's, unless the site has since given it up or an officer has recorded another."""
    records = [site_cases.facts(case) for case in site_cases.cases]
    if not any(fact.kind is Kind.EXISTING_MIC for record in records for fact in record.facts):
        return site_cases.site.existing_mic_kva
    found: list[Fact] = []
    for record in records:
        found += record.of(Kind.EXISTING_MIC)
        found += [f for f in record.of(Kind.MIC) if f.source is FactSource.STAFF or (f.assessment_id and not f.value)]
    last = max((f for f in found if f.on <= site_cases.today), key=lambda f: (f.on, f.at, f.number), default=None)
    return Decimal(last.value) or None if last and last.kind is Kind.EXISTING_MIC else None
