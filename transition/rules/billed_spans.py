"""What an extract from billing says of one point, set against its timeline (all our choices)."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from transition.rules.steps import OUTSIDE, Step, Terms, step_on
from transition.rules.tariff_names import band_in, is_site_specific


class Billed(NamedTuple):
    """From a day until the next of these. With no tariff, nothing was billed. What is not given is None or blank."""

    on: date
    tariff: str = ""
    mic_kva: Decimal | None = None
    tariff_id: str = ""
    supplier: str = ""
    site: str = ""


class Difference(NamedTuple):
    first: date
    #: None where it runs on.
    last: date | None
    billed: Terms
    wanted: Terms


def as_steps(billed: Sequence[Billed], wanted: Sequence[Step], today: date) -> list[Step]:
    """What billing holds from its first day on. Up to today, whatever it leaves unsaid follows the timeline."""
    horizon = max(today, billed[-1].on)
    days = {each.on for each in billed} | {step.on for step in wanted if billed[0].on < step.on <= horizon}
    found = []
    for on in sorted(days):
        said = next(each for each in reversed(billed) if each.on <= on)
        found.append(Step(on, _terms(said, step_on(wanted, on).terms)))
    return found


def differences(held: Sequence[Step], wanted: Sequence[Step], until: date | None) -> Iterator[Difference]:
    """`held` is from `as_steps`. `until` is the extract's last day, if it has one."""
    pairs = [(on, terms, step_on(wanted, on).terms) for on, terms, *_ in held if on <= (until or date.max)]
    if all(billed == terms for _, billed, terms in pairs):
        return
    pairs = [(on, _compared(billed), _compared(terms)) for on, billed, terms in pairs]
    starts = [pair for n, pair in enumerate(pairs) if n == 0 or pair[1:] != pairs[n - 1][1:]]
    for (on, billed, terms), last in zip(
        starts, [*(each[0] - timedelta(1) for each in starts[1:]), until], strict=False
    ):
        if billed != terms:
            yield Difference(on, last, billed, terms)


def _compared(terms: Terms) -> Terms:
    return terms._replace(supplier="", site="")


def _terms(said: Billed, wanted: Terms) -> Terms:
    """On a day outside Part 4, billing may hold what it likes. A band that Part4 does not know is not disputed."""
    if not (said.tariff and wanted.tariff):
        return OUTSIDE
    names = {"supplier": said.supplier or wanted.supplier, "site": said.site or wanted.site}
    if said.tariff != wanted.tariff and not said.tariff.startswith(f"{wanted.tariff} Band"):
        mic_kva = said.mic_kva if is_site_specific(said.tariff) else None
        return Terms(said.tariff, mic_kva, band_in(said.tariff), **names, tariff_id=said.tariff_id)
    mic_kva = said.mic_kva if wanted.mic_kva and said.mic_kva is not None else wanted.mic_kva
    return Terms(
        wanted.tariff,
        mic_kva,
        wanted.band,
        **names,
        tariff_id=wanted.tariff_id and (said.tariff_id or wanted.tariff_id),
    )
