"""Pricing a site's stored readings for a period."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date, timedelta
from decimal import Decimal

from customers.common.errors import Refusal
from customers.common.words import count, day, number, quoted, series
from customers.readings.slots import first_slot, slot_after
from customers.readings.store import blocks_of, series_from
from transition.charges.pricing.book import RateBook
from transition.charges.pricing.fixed_charges import fixed_charges
from transition.models import Case, SetAside, Statement
from transition.models.charging import Schedule
from transition.rules import charges
from transition.rules.charges import Components, Use, charging_year, year_name
from transition.rules.de_energisation import DCP_440, Periods, de_energised, is_off, off_in, uncharged
from transition.rules.states import MIGRATED, State
from transition.rules.tariff_names import NAMES, is_site_specific, recognise


@dataclass(frozen=True)
class Metered:
    """A site's use in each month with the schedule that prices it, ready for any tariff."""

    book: RateBook
    months: list[tuple[Use, Schedule]]
    #: How many half hours each of the site's points has no reading for.
    gaps: dict[str, int]
    #: How many it pays with a MIC.
    fixed_charges: int = 1

    @classmethod
    def of(cls, case: Case, first: date, last: date, book: RateBook, rates_year: int | None = None) -> "Metered":
        spans = charges.months(first, last)
        schedules = [_schedule(book, case.point.gsp_group, month, rates_year) for month, _ in spans]
        mpans, start, stop = _sharing(case), first_slot(first), slot_after(last)
        blocks, power_factor = blocks_of(mpans), case.distributor.policy.power_factor
        faulty = SetAside.by_point([case.point.site_id])
        points = {mpan: SetAside.without(series_from(blocks[mpan], start, stop), faulty[mpan]) for mpan in mpans}
        off: dict[str, Periods] = {}
        for mpan, record in Statement.records_of(mpans).items():
            off[mpan] = de_energised(record)
            if off[mpan] and last >= DCP_440:
                # Charging may have begun before these days.
                since = SetAside.without(series_from(blocks[mpan], first_slot(DCP_440), stop), faulty[mpan])
                off[mpan] = uncharged(record, since)
        for mpan, read in points.items():
            read.values[:, off_in(read, off[mpan])] = 0
        months = [
            (_less_days_off(charges.measure(list(points.values()), *span, schedule.week, power_factor), off), schedule)
            for span, schedule in zip(spans, schedules, strict=True)
        ]
        gaps = {mpan: stop - start - point.half_hours for mpan, point in points.items()}
        return cls(book, months, gaps, fixed_charges(Case.objects.filter(pk__in=mpans).select_related("point")))

    def on(self, tariff: str, mic_kva: Decimal | None) -> Components:
        """Pounds. Give a MIC for a Site Specific tariff, and none for an aggregated one."""
        parts = []
        for use, schedule in self.months:
            if (rates := self.book.rates(schedule, tariff)) is None:
                raise Refusal(f"The schedule for {schedule} gives no rates for {tariff}.")
            parts.append((charges.quantities(use, mic_kva, len(self.gaps), self.fixed_charges), rates))
        return charges.charge(parts)


def _less_days_off(use: Use, off: Mapping[str, Periods]) -> Use:
    if not any(off.values()):
        return use
    days = [[is_off(periods, use.first + timedelta(n)) for periods in off.values()] for n in range(use.days)]
    return replace(use, days_off=sum(map(all, days)), mpan_days_off=sum(map(sum, days)))


def price(
    mpan: str, tariff: str, first: date, last: date, mic_kva: Decimal | None = None, rates_year: int | None = None
) -> tuple[Components, list[str]]:
    """The charges for the point's whole site, and notes on what they rest on."""
    case = Case.objects.select_related("point__site", "distributor__policy").filter(pk=mpan).first()
    if case is None:
        raise Refusal(f"MPAN {mpan} is not on the register.")
    if last < first:
        raise Refusal(f"The period ends on {day(last)}, which is before it starts.")
    if not case.point.gsp_group:
        raise Refusal(f"The register gives no GSP group for {mpan}, so its rates are not known.")
    if (name := recognise(tariff)) is None:
        raise Refusal(f"{quoted(tariff)} is not a tariff that Part4 prices. They are: {series(NAMES)}.")
    notes: list[str] = []
    mic_kva = _mic(case, name, mic_kva, notes)
    metered = Metered.of(case, first, last, RateBook(case.distributor_id), rates_year)
    if not any(use.half_hours for use, _ in metered.months):
        raise Refusal(f"No readings are stored for {mpan} from {day(first)} to {day(last)}.")
    if days_off := sum(use.mpan_days_off for use, _ in metered.months):
        notes.append(f"Nothing is charged for {count(days_off, 'day')} on which a point was de-energised (para 139).")
    if len(metered.gaps) > 1:
        notes.append(f"This is the whole site: {series(metered.gaps)}.")
    notes += [
        f"{each} has no reading for {count(n, 'half hour')}; no units are added."
        for each, n in metered.gaps.items()
        if n
    ]
    if any(schedule.invented for _, schedule in metered.months):
        notes.append("These rates are invented.")
    return metered.on(name, mic_kva), notes


def _schedule(book: RateBook, gsp_group: str, on: date, rates_year: int | None) -> Schedule:
    if rates_year is not None:
        on = date(rates_year + 1, 4, 1) - timedelta(1)
    if schedule := book.in_force(gsp_group, on):
        return schedule
    raise Refusal(
        f"Distributor {book.distributor_id} has no tariffs loaded for {year_name(charging_year(on))} in GSP group "
        f"{gsp_group}. Import that schedule of charges, or name a year that is loaded with --rates-year."
    )


def _mic(case: Case, tariff: str, given: Decimal | None, notes: list[str]) -> Decimal | None:
    if not is_site_specific(tariff):
        if given is not None:
            notes.append("An aggregated tariff has no capacity charge, so the MIC is not used.")
        return None
    if given is not None:
        return given
    held = case.mic_in_effect or case.mic_kva or case.point.site.existing_mic_kva
    if held is None:
        raise Refusal(f"{tariff} charges for capacity, and {case.mpan} has no MIC. Give one with --mic.")
    notes.append(f"The MIC is the case's, {number(held)} kVA.")
    return held


def _sharing(case: Case) -> list[str]:
    """Once a point has migrated, those that have not are left out, as they are from its assessment."""
    others = Case.objects.filter(point__site=case.point.site_id).exclude(state=State.WITHDRAWN)
    if case.state in MIGRATED:
        others = others.filter(state__in=MIGRATED)
    return sorted({case.mpan, *others.values_list("pk", flat=True)})
