"""What each value of a table measures: its channel, its unit, and whether words call it an estimate.

A row's own channel and a column's heading come first, then a cell that describes the row, then the captions.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np
from numpy.typing import NDArray

from customers.common.words import quoted, series
from customers.files.problems import BadFile
from customers.readings.layouts import terms, vocabulary
from customers.readings.layouts.base import Layout
from customers.readings.layouts.captions import Captions
from customers.readings.layouts.frame import Frame, Mask
from customers.readings.layouts.lookup import Lookup
from customers.readings.layouts.row_columns import RowColumns
from customers.readings.layouts.vocabulary import CUMULATIVE, UNWANTED, Quantity
from customers.readings.options import Unit
from customers.readings.series import Channel

_MEASURED = np.dtype([("channel", np.int8), ("wh_each", np.float64)])


class Measures:
    def __init__(self, layout: Layout, row_columns: RowColumns, captions: Captions) -> None:
        self._layout, self._row_columns, self._captions = layout, row_columns, captions
        #: Whether the table has values of several kinds side by side, so that no caption can name one channel.
        self.side_by_side = False
        #: The side columns that describe the rows of the frame in hand, whose cells have been put into words.
        self.describers: Sequence[int] = ()
        self._lookups: dict[object, Lookup] = {}
        self._units: dict[str, dict[str, None]] = {}

    def titled(self, heading: str, described: str = "") -> str:
        for title in (described, self._captions.measure):
            heading = vocabulary.under_title(heading, vocabulary.for_any_channel(title) if self.side_by_side else title)
        return heading

    def of(self, frame: Frame, heading: str) -> tuple[NDArray[np.int8], NDArray[np.float64] | float]:
        """For the values under this heading: each row's channel, and the Wh in one unit."""
        columns = [*self._row_columns.kinds, *self.describers]
        if not columns:
            channel, wh_each = self._measure(heading)
            return np.full(len(frame), channel, np.int8), wh_each
        if (heading, *columns) not in self._lookups:
            two_faced = vocabulary.is_two_faced(heading)
            parse = partial(self._measure, "" if two_faced else heading)
            self._lookups[heading, *columns] = Lookup(parse, np.array((UNWANTED, 0), _MEASURED))
        found = frame.read(columns, self._lookups[heading, *columns])
        return found["channel"].copy(), found["wh_each"]

    def estimates(self, frame: Frame, heading: str) -> Mask | bool:
        """The rows that a caption, a heading or a description calls estimates."""
        if vocabulary.says_estimated(f"{heading} {self._captions.measure}"):
            return True
        if not self.describers:
            return False
        return frame.read(self.describers, Lookup(lambda *said: vocabulary.says_estimated(" ".join(said)), False))

    def _measure(self, heading: str, *cells: str) -> tuple[int, float]:
        kinds = self._row_columns.kinds
        said = " ".join(self._row_columns.said_by(index, cell) for index, cell in zip(kinds, cells, strict=False))
        text = self.titled(f"{said} {heading}", " ".join(cells[len(kinds) :]))
        found = vocabulary.quantity(text)
        if not found and self._row_columns.names_channels and not any(cells[: len(kinds)]):
            raise ValueError("the channel is missing")
        if found and found.channel == UNWANTED:
            if any(cells):
                marked = quoted(" ".join(filter(None, cells)))
                self._layout.findings.note(f"{self._layout.place}: values marked {marked} are not kept.")
            return UNWANTED, 0
        units = {vocabulary.unit_in(said), vocabulary.unit_in(heading)} - {""}
        if len(units) > 1:
            raise ValueError(f"its unit, {quoted(said.strip())}, is not that of the heading {quoted(heading.strip())}")
        if vocabulary.words(text) & terms.CUMULATIVE:
            raise BadFile(self._layout.place, CUMULATIVE)
        channel = found.channel if found else Channel.ACTIVE_IMPORT
        unit = self._unit(text, channel)
        size = vocabulary.quantity(unit) or Quantity(channel)
        if size.is_power:
            self._layout.findings.note(f"{self._layout.place}: its values are mean power, and are converted to energy.")
        return channel, size.wh_each * self._captions.multiplier * (self._layout.step / 60 if size.is_power else 1)

    def _unit(self, text: str, channel: int) -> str:
        layout, unit, because = self._layout, vocabulary.unit_in(text), "the file says so"
        if not unit:
            unit, because = layout.options.unit or "", "you said so"
            if vocabulary.is_power_with_no_unit(text) and (channel == Channel.ACTIVE_IMPORT or self._has_power()):
                layout.convention.needs_unit = True
                if not (unit := unit or layout.convention.said.get("unit_of_power", "")):
                    name = quoted(" ".join(text.split()))
                    cause = f"{name} has no unit, so it could be kW or kWh; say which with --unit kw or --unit kwh"
                    raise BadFile(layout.place, cause)
        if not unit:
            unit, because = "kwh", "no unit is given (if they are not, use --unit)"
            layout.assumes_unit |= channel == Channel.ACTIVE_IMPORT
        self._units.setdefault(because, {})[Unit(unit).label if unit in set(Unit) else "GWh"] = None
        layout.about_unit = " ".join(
            f"Values are taken as {series(units)}, as {because}." for because, units in self._units.items()
        )
        return unit

    def _has_power(self) -> bool:
        """People say "reactive power" for kVArh, so it is in doubt only where the table has kW."""
        cells = {cell for row in self._layout.grid.head for cell in row if "w" in cell.lower()}
        return bool(self._layout.options.unit) or any(vocabulary.words(cell) & terms.POWER.keys() for cell in cells)
