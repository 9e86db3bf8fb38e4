"""What people add to the published figures: tariff IDs, band limits and transmission residual rates."""

from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal

from django.db import transaction

from customers.actors import Actor
from customers.common.errors import NotAllowed, Refusal
from customers.common.words import day, number, quoted, series
from customers.models import AuditEntry, Role
from transition.charges.billing.corrections import follow_tariff_ids
from transition.charges.pricing.book import RateBook
from transition.charges.pricing.residual import residual_rates
from transition.models import Case
from transition.models.charging import AddedLimits, AddedResidualRate, ChosenTariffId, Schedule
from transition.rules.bands import Limits
from transition.rules.charges import year_name
from transition.rules.id_descriptions import voltages_of
from transition.rules.states import SETTLING, UNASSESSED
from transition.rules.tariff_names import RESIDUAL_BANDS, band_label
from transition.workflow.locking import lock_distributors, mark


@transaction.atomic
def choose_tariff_ids(schedule: Schedule, codes: Mapping[str | tuple[str, str], str], actor: Actor) -> None:
    """`codes` gives the open ID that CT sites take, by a tariff's name and a voltage, or by the name for any."""
    actor.require(Role.SUPERVISOR, schedule.distributor_id)
    lock_distributors()
    open_ids, has_changed = {tariff.name: tariff.open_ids for tariff in schedule.tariffs.all()}, False
    for chosen, code in codes.items():
        name, voltage = (chosen, "") if isinstance(chosen, str) else chosen
        if code not in open_ids.get(name, []):
            raise Refusal(f"{quoted(code)} is not an open ID of {name}.")
        has_changed |= _choose(schedule, name, voltage, code, actor)
    if has_changed:
        follow_tariff_ids(schedule.distributor_id, schedule.gsp_group)


@transaction.atomic
def add_tariff_id(schedule: Schedule, name: str, voltage: str, code: str, actor: Actor) -> None:
    """Gives CT sites an ID that is live, but that the schedule leaves out. A blank voltage means all of them."""
    actor.require(Role.SUPERVISOR, schedule.distributor_id)
    lock_distributors()
    book = RateBook(schedule.distributor_id)
    if name not in book.tariffs(schedule):
        raise Refusal(f"The schedule has no tariff called {quoted(name)}.")
    if listed := book.names_of(schedule.gsp_group, code, schedule.starts_on):
        if book.listing(schedule, code) or listed != {name}:
            raise Refusal(f"{code} is already an ID of {series(sorted(listed))}.")
    elif book.market_ids and not (code in book.market_ids and book.market_ids[code].is_live_in(schedule)):
        raise Refusal(
            f"Elexon's file does not have {code} as live in {schedule.year_name}. Check it, or load a newer file."
        )
    if _choose(schedule, name, voltage, code, actor, added=True):
        follow_tariff_ids(schedule.distributor_id, schedule.gsp_group)


def _choose(schedule: Schedule, name: str, voltage: str, code: str, actor: Actor, added: bool = False) -> bool:
    """Returns whether that is a change."""
    if voltage and voltage not in voltages_of(name):
        raise Refusal(f"No site at {voltage} takes {name}.")
    place = {"distributor_id": schedule.distributor_id, "gsp_group": schedule.gsp_group, "tariff": name}
    rows = ChosenTariffId.objects.filter(**place)
    replaced = 0 if voltage else rows.exclude(voltage="").delete()[0]
    held = rows.filter(voltage=voltage, code=code).first()
    if held and held.added >= added and not replaced:
        return False
    ChosenTariffId.objects.update_or_create({"code": code, "added": added}, None, **place, voltage=voltage)
    sites = f"CT sites at {voltage}" if voltage else "CT sites"
    text = f"{sites} on {name} in GSP group {schedule.gsp_group} take tariff ID {code}."
    text += " The schedule does not list it." * added
    AuditEntry.record(actor, AuditEntry.Kind.SETTINGS, text, schedule.distributor_id)
    return True


@transaction.atomic
def set_limits(limits: Limits, source: str, actor: Actor) -> None:
    """The sweep works out every timeline again, so that each day takes the limits in force on it."""
    _require_superuser(actor, source)
    first, second, third = limits.tops
    if not 0 < first < second < third:
        raise Refusal("Each band's upper limit must be higher than the one before.")
    values = {"band_1_top": first, "band_2_top": second, "band_3_top": third, "source": source}
    lock_distributors()
    AddedLimits.objects.update_or_create(values, group=limits.group, starts_on=limits.starts_on)
    mark(Case.objects.all(), changes_on=actor.today)
    Case.objects.filter(state__in=(*UNASSESSED, *SETTLING)).update(figures_on=None)
    text = f"The {limits.group} band limits from {day(limits.starts_on)} are {series(map(number, limits.tops))}."
    _record_for_all(actor, f"{text} Source: {source}")


@transaction.atomic
def set_residual_rates(year: int, pounds: Mapping[str, Decimal], forecast: bool, source: str, actor: Actor) -> None:
    """A whole year at once, so that a forecast is never left among final rates."""
    _require_superuser(actor, source)
    if set(pounds) != set(RESIDUAL_BANDS):
        raise Refusal("Give a rate for every band.")
    if forecast and any(held == year and not rate.forecast for (held, _), rate in residual_rates().items()):
        raise Refusal(f"The rates for {year_name(year)} are final, so a forecast cannot replace them.")
    for band, rate in pounds.items():
        values = {"pounds": rate, "forecast": forecast, "source": source}
        AddedResidualRate.objects.update_or_create(values, year=year, band=band)
    rates = "; ".join(f"{band_label(band)} £{number(rate)}" for band, rate in pounds.items())
    text = f"{'Forecast' if forecast else 'Final'} transmission residual rates for {year_name(year)}: {rates}."
    _record_for_all(actor, f"{text} Source: {source}")


def _record_for_all(actor: Actor, text: str) -> None:
    AuditEntry.record_for(replace(actor, roles=None), AuditEntry.Kind.SETTINGS, text)


def _require_superuser(actor: Actor, source: str) -> None:
    """These figures are national, and change every distributor's bills."""
    if actor.roles is not None and not (actor.user and actor.user.is_superuser):
        raise NotAllowed("National figures apply to every distributor, so only a superuser can change them.")
    if not source.strip():
        raise Refusal("Say where the figures were published.")
