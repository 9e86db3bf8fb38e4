"""Demand in kVA (Schedule 16, paras 155-158), in exact arithmetic."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from fractions import Fraction
from functools import partial, reduce
from math import floor, isqrt, sqrt
from operator import or_
from typing import Any

import numpy as np
from numpy.typing import NDArray

from customers.readings.series import MISSING, Series
from customers.readings.slots import slot_at, start_of

DEFAULT_POWER_FACTOR = Decimal("0.95")

#: kVA is 2 x sqrt(kWh^2 + kVArh^2), so its square is Wh^2 + VArh^2 over this.
_SCALE = 250_000


@dataclass(frozen=True, order=True)
class Kva:
    """A demand. It is held as its square, which is rational, so no comparison is ever rounded."""

    squared: Fraction

    @classmethod
    def of(cls, kva: Decimal | int) -> "Kva":
        return cls(Fraction(kva) ** 2)

    @classmethod
    def of_squares(cls, squares: int, power_factor: Decimal | None = None) -> "Kva":
        """From a half hour's Wh squared plus its VArh squared, or from its Wh squared and an assumed power factor."""
        top, bottom = power_factor.as_integer_ratio() if power_factor else (1, 1)
        return cls(Fraction(squares * bottom**2, _SCALE * top**2))

    def exceeds(self, kva: Decimal | int) -> bool:
        (top, bottom), (ours, over) = kva.as_integer_ratio(), self.squared.as_integer_ratio()
        return ours * bottom**2 > top**2 * over

    def times(self, factor: Decimal | int) -> "Kva":
        (top, bottom), (ours, over) = factor.as_integer_ratio(), self.squared.as_integer_ratio()
        return Kva(Fraction(ours * top**2, over * bottom**2))

    def rounded_up(self) -> int:
        return _root_rounded_up(*self.squared.as_integer_ratio())

    @property
    def shown(self) -> Decimal:
        """Rounded up to 0.01, so that a figure over a limit never reads as the limit."""
        return _shown(*self.squared.as_integer_ratio())


def _shown(top: int, bottom: int) -> Decimal:
    return Decimal(_root_rounded_up(top * 100**2, bottom)).scaleb(-2)


def _root_rounded_up(top: int, bottom: int) -> int:
    whole = -(-top // bottom)
    return isqrt(whole - 1) + 1 if whole else 0


@dataclass(frozen=True)
class Peak:
    kva: Kva
    #: The start of the earliest half hour with this demand.
    at: datetime
    #: Whether it rests on the assumed power factor.
    assumed: bool = False


def _added(arrays: Iterable[NDArray[Any]]) -> NDArray[Any]:
    """Most sites have one point, whose array is not copied."""
    return reduce(partial(np.add, dtype=np.int64), arrays)


class Demand:
    """One connection's demand in each half hour, from its points' series over the same slots.

    The points' channels are added first (para 148). Where neither reactive value is present the
    power factor is assumed. Reactive energy counts only with active import (para 158).
    """

    def __init__(self, points: Sequence[Series], power_factor: Decimal = DEFAULT_POWER_FACTOR) -> None:
        self.start = points[0].start
        self._power_factor, self._factor_squared = power_factor, Fraction(power_factor) ** 2
        each = [point.values for point in points]
        self.has_reading: NDArray[np.bool_] = reduce(or_, (values[0] != MISSING for values in each))
        present = [np.maximum(values, 0) for values in each]
        active, imported, exported = _added(present)
        lacking = ((values[1] == MISSING) & (values[2] == MISSING) for values in each)
        unmeasured = _added(values[0] * lacks for values, lacks in zip(present, lacking, strict=True))
        #: Half hours that rest wholly on the assumed power factor.
        self.assumed: NDArray[np.bool_] = (unmeasured == active) & (imported == 0) & (exported == 0)
        if len(points) > 1:
            # Where only some points lack reactive values, theirs are assumed, to the next VArh.
            tangent = sqrt(1 / self._factor_squared - 1)
            imported += np.ceil(unmeasured * tangent * ~self.assumed).astype(np.int64)
        self.active_wh: NDArray[np.int64] = active.astype(np.int64)
        self.reactive_varh: NDArray[np.int64] = (np.maximum(imported, exported) * (active > 0)).astype(np.int64)
        self._squares: NDArray[np.int64] = self.active_wh**2 + self.reactive_varh**2

    def at(self, index: int) -> Kva:
        return Kva.of_squares(int(self._squares[index]), self._power_factor if self.assumed[index] else None)

    def shown_at(self, indexes: NDArray[np.intp]) -> list[Decimal]:
        """As `at(index).shown` for each, with no fraction made."""
        top, bottom = self._factor_squared.as_integer_ratio()
        each = zip(self._squares[indexes].tolist(), self.assumed[indexes].tolist(), strict=True)
        return [_shown(n * bottom, _SCALE * top) if is_assumed else _shown(n, _SCALE) for n, is_assumed in each]

    def peak(self) -> Peak | None:
        index = self._highest(self.has_reading)
        return None if index is None else Peak(self.at(index), start_of(self.start + index), bool(self.assumed[index]))

    def highest_but(self, peak: Peak) -> Kva:
        """The highest demand in any other half hour."""
        others = self.has_reading.copy()
        others[slot_at(peak.at) - self.start] = False
        index = self._highest(others)
        return Kva.of(0) if index is None else self.at(index)

    def _highest(self, among: NDArray[np.bool_]) -> int | None:
        """The earliest, where several are."""
        kinds = (among & self.assumed, among & ~self.assumed)
        candidates = [int(np.where(kind, self._squares, -1).argmax()) for kind in kinds if kind.any()]
        return max(sorted(candidates), key=self.at, default=None)

    def half_hours_over(self, kva: Decimal | int) -> int:
        limit = Kva.of(kva).squared * _SCALE
        limits = np.where(self.assumed, floor(limit * self._factor_squared), floor(limit))
        return int(np.count_nonzero(self._squares > limits))
