"""Deciding what a table's times mean: UTC or clock time, and starts or ends."""

from dataclasses import dataclass

import numpy as np

from customers.files.problems import BadFile
from customers.readings import clock_changes
from customers.readings.batch import MINUTES_A_DAY, PERIOD_SPAN, Batch
from customers.readings.layouts.base import Layout
from customers.readings.options import Labels, TimeBasis
from customers.readings.series import MISSING

_NEVER = np.iinfo(np.int32).max


@dataclass(frozen=True)
class Timing:
    basis: TimeBasis
    basis_because: str
    labels: Labels
    labels_because: str
    #: Whether 00:00 closes the day that it is dated, as in 23:30 then 00:00 under one date.
    midnight_closes_day: bool = False
    #: Whether short days are filled out to 50 periods with zeros.
    zero_padded: bool = False

    def __str__(self) -> str:
        basis = "UTC" if self.basis is TimeBasis.UTC else "UK clock time"
        return f"times are {basis} ({self.basis_because}) and mark each period's {self.labels} ({self.labels_because})"


class Clues:
    """Gathers what a table's readings show about their times, a batch at a time."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self._on_change_days: list[Batch] = []
        self._first = np.empty(0, np.int32)
        self._counts = np.empty(0, np.intp)
        self._midnight_closes_day = self._zero_padded = False

    def observe(self, batch: Batch) -> None:
        layout = self.layout
        changing = clock_changes.changes()[clock_changes.day_numbers(batch.label, layout.by_period)] != 0
        if changing.any():
            kept = batch[changing]
            self._on_change_days.append(kept.where(kept.wh != MISSING))
        if layout.by_period:
            late = batch.label % PERIOD_SPAN >= MINUTES_A_DAY // layout.step
            self._zero_padded |= bool((late & ~changing & (batch.wh == 0)).any())
            return
        self._first = np.pad(self._first, (0, len(layout.meters.mpans) - len(self._first)), constant_values=_NEVER)
        np.minimum.at(self._first, batch.meter, batch.label)
        earlier, self._counts = self._counts, np.bincount(batch.meter, minlength=len(self._first))
        self._counts[: len(earlier)] += earlier
        if not (layout.has_offsets or self._midnight_closes_day):
            self._midnight_closes_day = _midnight_closes_day(batch, layout.step)

    def decide(self) -> Timing:
        """An offset, an option or a statement decides; then evidence; and with none, UTC and starts."""
        basis, basis_because = self._basis()
        labels, labels_because = self._labels(basis)
        return Timing(basis, basis_because, labels, labels_because, self._midnight_closes_day, self._zero_padded)

    def _basis(self) -> tuple[TimeBasis, str]:
        layout = self.layout
        if layout.has_offsets:
            return TimeBasis.UTC, "each gives its offset"
        if layout.options.time_basis:
            return layout.options.time_basis, "as you said"
        if layout.stated_basis:
            return layout.stated_basis, "the file says so"
        votes = dict.fromkeys(TimeBasis, 0)
        if self._on_change_days:
            table = clock_changes.as_table(Batch.joined(self._on_change_days), layout.by_period, layout.step)
            if self._zero_padded:
                table = table.filter((table["minute"] < MINUTES_A_DAY - 60) | (table["wh"] > 0))
            votes = clock_changes.evidence(table, layout.by_period, layout.step)
        (likely, most), (_, fewest) = sorted(votes.items(), key=lambda vote: -vote[1])
        if not most:
            return TimeBasis.UTC, "assumed, as nothing shows otherwise; if not, use --time-basis clock"
        if fewest * 5 > most:
            raise BadFile(
                layout.grid.name,
                "some of its clock-change days look like UTC and others like clock time; say which with --time-basis",
            )
        return likely, "a clock-change day shows it"

    def _labels(self, basis: TimeBasis) -> tuple[Labels, str]:
        layout = self.layout
        if layout.by_period and not layout.headed_by_times:
            return Labels.START, "periods are numbered"
        if layout.options.labels:
            return layout.options.labels, "as you said"
        if layout.stated_labels:
            return layout.stated_labels, "the headings show it"
        if self._midnight_closes_day:
            return Labels.END, "days end at 00:00"
        first = self._first[self._first != _NEVER]
        minute = first % MINUTES_A_DAY
        if basis is TimeBasis.UTC:
            on_the_clock = (first + clock_changes.minutes_ahead()[first // MINUTES_A_DAY + 1]) % MINUTES_A_DAY
            minute = np.where(minute > layout.step, on_the_clock, minute)
        # Each meter has a vote for each of its readings, so that a stray row cannot outvote a day.
        votes = self._counts[self._first != _NEVER]
        if votes[minute == layout.step].sum() > votes[minute == 0].sum():
            return Labels.END, f"days begin at 00:{layout.step:02}"
        if (minute == 0).any():
            return Labels.START, "days begin at 00:00"
        return Labels.START, "assumed; if not, use --labels end"


def _midnight_closes_day(batch: Batch, step: int) -> bool:
    """Whether the first meter's first day runs 00:30 to 23:30 and then 00:00 under the same date."""
    opening = batch[:200_000]
    if not len(opening):
        return False
    label = opening.label[(opening.meter == opening.meter[0]) & (opening.channel == opening.channel[0])]
    midnights = np.flatnonzero(label % MINUTES_A_DAY == 0)
    if not len(midnights) or midnights[0] == 0:
        return False
    return bool(label[midnights[0] - 1] - label[midnights[0]] == MINUTES_A_DAY - step)
