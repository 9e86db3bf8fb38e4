"""A point's tariff, MIC, band and supplier on every day, past and scheduled. Nothing else works out a tariff."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from customers.common.words import number
from transition.rules import tariffs
from transition.rules.bands import Limits, limits_on
from transition.rules.clock import PLANNED_M15, Clock, dates
from transition.rules.facts import START, Attributes, Fact, FactRecord, FactSource, Kind
from transition.rules.periods import Phase, phases
from transition.rules.scope import why_not_covered
from transition.rules.steps import OUTSIDE, Step, Terms
from transition.rules.tariffs import Ground, Tariff


class RuleParameters(NamedTuple):
    """All that a timeline rests on, besides the point's own record."""

    limits: Sequence[Limits]
    clock: Clock = Clock.MIGRATION
    m15: date = PLANNED_M15
    m15_confirmed: bool = False

    def is_protected(self, migrated_on: date, day: date) -> bool:
        found = dates(migrated_on, self.clock, self.m15, self.m15_confirmed)
        return found.provisional or day <= found.protected_until


def timeline(record: FactRecord, parameters: RuleParameters) -> list[Step]:
    """It rests on the days from which facts hold, and not on when they arrived, nor on today's date."""
    history = phases(record)
    first = next((phase.since for phase in history if phase.migrated_on), date.max)
    steps: list[Step] = []
    for day in sorted(day for day in record.days | {limits.starts_on for limits in parameters.limits} if day >= first):
        phase, point = next(phase for phase in reversed(history) if phase.since <= day), record.attributes(day)
        before = steps[-1].terms if steps else OUTSIDE
        if why := why_outside(record, phase, point, day):
            steps += [Step(day, OUTSIDE, why)] * (before != OUTSIDE)
        elif (terms := _terms(record, phase, point, day, parameters)) != before:
            steps.append(Step(day, terms, *_cause(record, day, before, terms)))
    return steps


def would_be(
    record: FactRecord, day: date, mic_kva: Decimal | None, annual_kwh: int | None, parameters: RuleParameters
) -> Tariff:
    """The tariff that an outcome would lead to on a day: with this MIC, or else banded by this consumption."""
    held = record.on(Kind.MIC, day)
    if held and held.value and Decimal(held.value) == mic_kva:
        mic_kva = banding_mic(record, held, day, parameters)
    return _tariff(
        record, phases(record)[-1].migrated_on or day, record.attributes(day), day, mic_kva, annual_kwh, parameters
    )


def why_outside(record: FactRecord, phase: Phase, point: Attributes, day: date) -> str | None:
    """Paras 179-181 give no tariff to a day before a migration, or on which the point is not covered."""
    if phase.disconnected_on:
        return "It was disconnected."
    if not phase.migrated_on:
        return "Its migration was reversed."
    if ground := why_not_covered(point):
        return f"It is not covered, as {ground}."
    if record.of(Kind.FOUND):
        # The first answer is about the point's past, so it holds from the start whenever it is given.
        if not (already := record.known(Kind.ALREADY_HALF_HOURLY, day)):
            return "It is not yet known whether Part 4 covers it."
        if already.value:
            return "It is not covered, as it was half-hourly already."
    return "It was withdrawn from Part 4." if record.on(Kind.WITHDRAWAL, day) else None


def decision_on(
    record: FactRecord, kind: Kind, migrated_on: date, day: date, parameters: RuleParameters
) -> Fact | None:
    """A decision that was made before the twelve months ended does not count, then or later (para 182)."""
    for fact in record.of(kind)[::-1]:
        if fact.on <= day and not parameters.is_protected(migrated_on, fact.assessed_on or fact.on):
            return fact
    return None


def is_ordinary_change(record: FactRecord, mic: Fact) -> bool:
    """Whether the customer asked for this MIC, on no ground for a new band."""
    return mic.source is FactSource.STAFF and _band_kept_with(record, mic) is not None


def _band_kept_with(record: FactRecord, mic: Fact) -> Fact | None:
    return next((fact for fact in record.of(Kind.KEEPS_BAND) if fact.number == mic.number), None)


def banding_mic(record: FactRecord, mic: Fact, day: date, parameters: RuleParameters) -> Decimal:
    """The MIC that sets the band on a day when this one is in force (Schedule 32 para 6.1).

    An ordinary change leaves the band to the MIC before it, until the limits or the site's voltage change (choice).
    """
    while kept := _band_kept_with(record, mic):
        voltage, eve = record.attributes(day).voltage, mic.on - timedelta(1)
        limits = limits_on(tariffs.mic_group(voltage), day, parameters.limits)
        if (limits and limits.starts_on > eve) or voltage != record.attributes(eve).voltage:
            break
        if kept.value:
            return Decimal(kept.value)
        if not ((before := record.on(Kind.MIC, eve)) and before.value):
            break
        mic = before
    return Decimal(mic.value)


def band_source(record: FactRecord, migrated_on: date, day: date, parameters: RuleParameters) -> Fact | None:
    """The fact that bands an aggregated point on a day. Readings alone never move a band (choices)."""
    band, forecast = record.on(Kind.BAND, day), record.on(Kind.FORECAST_KWH, day)
    return (
        (max(band, forecast, key=_rank) if band and forecast else band or forecast)
        or _registered_band(record, migrated_on)
        or decision_on(record, Kind.ASSESSED_KWH, migrated_on, day, parameters)
        or record.known(Kind.ANNUAL_KWH, migrated_on)
        or _first_band(record, day)
        or _provisional(record, migrated_on)
    )


def _rank(fact: Fact) -> tuple[date, int]:
    return fact.rank


def _registered_band(record: FactRecord, migrated_on: date) -> Fact | None:
    """The tariff ID at the migration stands in for the register's band, where that gives none."""
    found = None if record.of(Kind.BAND) else record.known(Kind.ID_BAND, migrated_on)
    return found and found._replace(kind=Kind.BAND, on=START)


def _first_band(record: FactRecord, day: date) -> Fact | None:
    """It holds from the start, unless the register had already confirmed another."""
    first = record.known(Kind.BAND, day)
    return first if first and not any(echo.rank < first.rank for echo in record.of(Kind.BAND_ECHO)) else None


def _provisional(record: FactRecord, migrated_on: date) -> Fact | None:
    """Each is dated from the migration of its time, so a later migration's does not reach an earlier one."""
    made = record.of(Kind.PROVISIONAL_KWH)
    ours = [fact for fact in made if fact.on <= max(migrated_on, made[0].on)]
    return max(ours, key=lambda fact: fact.number, default=None)


def _terms(record: FactRecord, phase: Phase, point: Attributes, day: date, parameters: RuleParameters) -> Terms:
    assert phase.migrated_on is not None
    decided, site = decision_on(record, Kind.MIC, phase.migrated_on, day, parameters), record.known(Kind.SITE, day)
    mic_kva = Decimal(decided.value) if decided and decided.value else None
    banded_by = banding_mic(record, decided, day, parameters) if decided and mic_kva else None
    tariff = _tariff(record, phase.migrated_on, point, day, banded_by, None, parameters)
    return Terms(tariff.name, mic_kva, tariff.band, point.supplier_id or "", site.value if site else "")


def _tariff(
    record: FactRecord,
    migrated_on: date,
    point: Attributes,
    day: date,
    mic_kva: Decimal | None,
    assessed_kwh: int | None,
    parameters: RuleParameters,
) -> Tariff:
    """Each day takes the limits that are in force on it."""
    if mic_kva is not None:
        return tariffs.site_specific(point, mic_kva, day, parameters.limits)
    source = band_source(record, migrated_on, day, parameters)
    is_stated = source is not None and source.on <= day and source.kind in (Kind.BAND, Kind.FORECAST_KWH)
    if source is None or (assessed_kwh is not None and not is_stated):
        band, kwh = None, assessed_kwh
    else:
        band, kwh = (source.value, None) if source.kind is Kind.BAND else (None, source.value)
    return tariffs.aggregated(point if band == point.band else replace(point, band=band), kwh, day, parameters.limits)


_GROUNDS = {
    **dict.fromkeys((Kind.VOLTAGE, Kind.CONNECTION_TYPE), Ground.VOLTAGE),
    **dict.fromkeys((Kind.DOMESTIC, Kind.PROFILE_CLASS, Kind.RELATED, Kind.FINAL_DEMAND), Ground.USE),
    **dict.fromkeys((Kind.BAND, Kind.FORECAST_KWH, Kind.ASSESSED_KWH, Kind.MIC), ""),
}


def _cause(record: FactRecord, day: date, before: Terms, after: Terms) -> tuple[str, str]:
    """Why the terms change on a day, and on what ground."""
    if before == OUTSIDE:
        migrates = any(fact.on == day for fact in record.of(Kind.MIGRATION))
        return "Protected from its migration." if migrates else "Part 4 applies from this day.", ""
    if before.charged == after.charged:
        return ("Its supplier changed." if before.supplier != after.supplier else "Its site reference changed."), ""
    newest = max((f for kind in _GROUNDS for f in record.of(kind) if f.on == day), key=_rank, default=None)
    if newest is None:
        return "New band limits came into force.", ""
    if newest.ground:
        return f"An officer recorded {Ground(newest.ground).meaning}.", newest.ground
    if is_ordinary_change(record, newest):
        return "The MIC was changed at the customer's request.", ""
    if newest.source in (FactSource.REGISTER, FactSource.FEED):
        return "The register has changed.", _GROUNDS[newest.kind]
    ground = ""
    if before.mic_kva != after.mic_kva:
        ground = Ground.NEW_MIC if before.mic_kva and after.mic_kva else Ground.GAINS_MIC
    if newest.source is FactSource.PART4:
        return f"It left the site that has the MIC of {number(before.mic_kva or 0)} kVA.", ground
    return "The outcome of its Part 4 assessment.", ground
