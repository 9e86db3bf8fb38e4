"""Dates and figures that are possible, but are more often slips. Each gives a query, or None (all our choices)."""

from collections.abc import Sequence
from datetime import date, timedelta
from decimal import Decimal

from customers.common.words import day, number
from transition.rules.scope import early_migration_note

_YEAR = timedelta(366)
#: The least and the most that each setting usually is.
_USUAL: dict[str, tuple[Decimal | int, int]] = {
    "headroom": (0, 50),
    "coverage_floor": (50, 100),
    "power_factor": (Decimal("0.8"), 1),
}


def migration(on: date, route: str) -> str | None:
    note = early_migration_note(route, on)
    return note and f"Did it migrate on {day(on)}? {note}"


def plan(on: date, today: date) -> str | None:
    if today - _YEAR <= on <= today + 2 * _YEAR:
        return None
    return f"Is it planned for {day(on)}? That is over {'a year ago' if on < today else 'two years away'}."


def notice(on: date, migrates_on: date) -> str | None:
    is_early = on < migrates_on - 2 * _YEAR
    return f"Was the notice sent on {day(on)}? That is over two years before the migration." if is_early else None


def change_of_tariff(on: date, today: date) -> str | None:
    return f"Should its tariff change on {day(on)}? That is over a year away." if on > today + _YEAR else None


def mic(mic_kva: Decimal, peak_kva: Decimal | None) -> str | None:
    if not peak_kva or peak_kva / 2 <= mic_kva <= max(peak_kva, Decimal(69)) * 4:
        return None
    return f"Is {number(mic_kva)} kVA right? The site's peak is {number(peak_kva)} kVA."


def setting(name: str, value: object) -> str | None:
    if name not in _USUAL or not isinstance(value, Decimal) or _USUAL[name][0] <= value <= _USUAL[name][1]:
        return None
    least, most = map(number, _USUAL[name])
    return f"Is a {name.replace('_', ' ')} of {number(value)} right? It is usually from {least} to {most}."


def band_limits(tops: Sequence[int], before: Sequence[int]) -> str | None:
    if all(old / 2 <= new <= old * 2 for new, old in zip(tops, before, strict=True)):
        return None
    return "Are these limits right? One of them is under half, or over twice, the one that it follows."
