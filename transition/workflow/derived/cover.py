"""Settling whether Part 4 covers a found point, as soon as its facts or a schedule of charges show it."""

from datetime import date

from transition.models import Case
from transition.rules.facts import START, FactSource, Kind, Values
from transition.rules.found_points import TariffOf, is_undecided, sign_of_cover, sign_of_half_hourly
from transition.rules.tariff_names import band_in, is_site_specific
from transition.workflow.site_cases import SiteCases


def tariffs_by_id(site_cases: SiteCases, case: Case, on: date) -> TariffOf:
    book = site_cases.work.book(case.distributor_id)
    return lambda code: min(book.names_of(case.point.gsp_group, code, on) or [""])


def band_of_id(tariff: str, on: date) -> Values:
    """An aggregated tariff's ID at the migration gives the band."""
    return {Kind.ID_BAND: (band_in(tariff), on)} if band_in(tariff) and not is_site_specific(tariff) else {}


def follow_evidence(site_cases: SiteCases, case: Case) -> None:
    """Once a supervisor has taken an answer back, only a person gives another."""
    record = site_cases.facts(case)
    if not (is_undecided(record) and record.of(Kind.MIGRATION)):
        return
    if any(fact.kind is Kind.ALREADY_HALF_HOURLY for fact in record.facts):
        return
    on = record.of(Kind.MIGRATION)[0].on
    tariff_of, live = tariffs_by_id(site_cases, case, on), [f for f in record.facts if f.key not in record.taken_back]
    against = sign_of_half_hourly(live, on, tariff_of)
    if sign := against or sign_of_cover(record, on, tariff_of):
        values: Values = {Kind.ALREADY_HALF_HOURLY: (bool(against), START)}
        if (code := record.on(Kind.TARIFF_ID, on)) and not record.of(Kind.ID_BAND):
            values |= band_of_id(tariff_of(code.value), on)
        text = f"{'It was half-hourly already' if against else 'Part 4 covers it'}, as {sign}."
        site_cases.add_facts(case, FactSource.FEED, values, reason=text)
        site_cases.record(case, "cover", text)
        site_cases.site_has_changed()
