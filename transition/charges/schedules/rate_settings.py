"""What people add to the published figures: tariff IDs, band limits and transmission residual rates."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from decimal import Decimal

from django.db import transaction

from customers.actors import Actor
from customers.common.errors import NotAllowed, Refusal
from customers.common.words import day, number, quoted, series
from customers.models import AuditEntry, Role, Site
from transition.charges.billing.corrections import follow_tariff_ids, lock_group
from transition.charges.pricing.book import RateBook
from transition.charges.pricing.limits import known_limits
from transition.charges.pricing.residual import residual_rates
from transition.models import Case
from transition.models.charging import AddedLimits, AddedResidualRate, ChosenTariffId, Schedule
from transition.rules import unlikely
from transition.rules.bands import Limits
from transition.rules.charges import year_name
from transition.rules.id_descriptions import voltages_of
from transition.rules.states import SETTLING, UNASSESSED
from transition.rules.tariff_names import RESIDUAL_BANDS, band_label
from transition.workflow.effects.changes import change
from transition.workflow.effects.recording import query
from transition.workflow.locking import lock_distributors, take_locks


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


@change("Pick the tariff IDs")
def pick_tariff_ids(schedule: Schedule, picks: list[tuple[str, str, str]], actor: Actor) -> None:
    """Each pick is a tariff's name, a voltage or blank, and an ID. Unlike pairs as keys, these can be stored."""
    choose_tariff_ids(schedule, {(name, voltage): code for name, voltage, code in picks}, actor)


@change("Add a tariff ID")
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
    lock_group(schedule.distributor_id, schedule.gsp_group)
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


@change("Set band limits")
@transaction.atomic
def set_limits(limits: Limits, source: str, actor: Actor) -> None:
    """Every timeline is worked out again, so that each day takes the limits in force on it."""
    _require_superuser(actor, source)
    first, second, third = limits.tops
    if not 0 < first < second < third:
        raise Refusal("Each band's upper limit must be higher than the one before.")
    values = {"band_1_top": first, "band_2_top": second, "band_3_top": third, "source": source}
    if AddedLimits.objects.filter(**values, group=limits.group, starts_on=limits.starts_on).exists():
        return
    earlier = [each for each in known_limits() if each.group == limits.group and each.starts_on <= limits.starts_on]
    query(unlikely.band_limits(limits.tops, max(earlier, key=lambda each: each.starts_on).tops) if earlier else None)
    with _banding_again(actor):
        AddedLimits.objects.update_or_create(values, group=limits.group, starts_on=limits.starts_on)
    text = f"The {limits.group} band limits from {day(limits.starts_on)} are {series(map(number, limits.tops))}."
    _record_for_all(actor, f"{text} Source: {source}")


@change("Set transmission residual rates")
@transaction.atomic
def set_residual_rates(year: int, pounds: Mapping[str, Decimal], forecast: bool, source: str, actor: Actor) -> None:
    """A whole year at once, so that a forecast is never left among final rates."""
    _require_superuser(actor, source)
    if set(pounds) != set(RESIDUAL_BANDS):
        raise Refusal("Give a rate for every band.")
    if forecast and any(held == year and not rate.forecast for (held, _), rate in residual_rates().items()):
        raise Refusal(f"The rates for {year_name(year)} are final, so a forecast cannot replace them.")
    held = AddedResidualRate.objects.filter(year=year, forecast=forecast, source=source)
    if dict(held.values_list("band", "pounds")) == pounds:
        return
    for band, rate in pounds.items():
        values = {"pounds": rate, "forecast": forecast, "source": source}
        AddedResidualRate.objects.update_or_create(values, year=year, band=band)
    rates = "; ".join(f"{band_label(band)} £{number(rate)}" for band, rate in pounds.items())
    text = f"{'Forecast' if forecast else 'Final'} transmission residual rates for {year_name(year)}: {rates}."
    _record_for_all(actor, f"{text} Source: {source}")


@change("Remove band limits")
@transaction.atomic
def remove_limits(added: AddedLimits, actor: Actor) -> None:
    _require_superuser(actor, added.source)
    with _banding_again(actor):
        AddedLimits.objects.filter(pk=added.pk).delete()
    _record_for_all(actor, f"The {added.group} band limits that were added from {day(added.starts_on)} are removed.")


@change("Remove transmission residual rates")
@transaction.atomic
def remove_residual_rates(year: int, actor: Actor) -> None:
    """Any that came with Part4 for that year apply again."""
    for source in set(AddedResidualRate.objects.filter(year=year).values_list("source", flat=True)):
        _require_superuser(actor, source)
    if AddedResidualRate.objects.filter(year=year).delete()[0]:
        _record_for_all(actor, f"The transmission residual rates that were added for {year_name(year)} are removed.")


@change("Remove the schedule")
@transaction.atomic
def remove_schedule(schedule: Schedule, actor: Actor) -> None:
    actor.require(Role.SUPERVISOR, schedule.distributor_id)
    lock_distributors()
    lock_group(schedule.distributor_id, schedule.gsp_group)
    Schedule.objects.filter(pk=schedule.pk).delete()
    follow_tariff_ids(schedule.distributor_id, schedule.gsp_group)
    text = f"The schedule {schedule} is removed: {schedule.title}."
    AuditEntry.record(actor, AuditEntry.Kind.SETTINGS, text, schedule.distributor_id)


@contextmanager
def _banding_again(actor: Actor) -> Iterator[None]:
    lock_distributors()
    take_locks(Site.objects.values_list("pk", flat=True))
    yield
    Case.objects.update(changes_on=actor.today)
    Case.objects.filter(state__in=(*UNASSESSED, *SETTLING)).update(figures_on=None)


def _record_for_all(actor: Actor, text: str) -> None:
    AuditEntry.record_for(replace(actor, roles=None), AuditEntry.Kind.SETTINGS, text)


def _require_superuser(actor: Actor, source: str) -> None:
    """These figures are national, and change every distributor's bills."""
    if actor.roles is not None and not (actor.user and actor.user.is_superuser):
        raise NotAllowed("National figures apply to every distributor, so only a superuser can change them.")
    if not source.strip():
        raise Refusal("Say where the figures were published.")
