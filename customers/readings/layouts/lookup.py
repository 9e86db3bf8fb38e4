"""Parsing a column of text by parsing each distinct value once."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from customers.files.cells import tidy

_JOIN = "\x1f"
_MOST_KEPT = 200_000
#: How many rows are looked at to see whether a column comes in runs.
_PROBE = 128


class Lookup:
    """It remembers from frame to frame. Where `parse` raises ValueError, the value is `unknown`."""

    def __init__(self, parse: Callable[..., Any], unknown: Any) -> None:
        self._parse, self.unknown = parse, np.asarray(unknown)
        self._forget()

    def _forget(self) -> None:
        self._texts = pl.Series([], dtype=pl.String)
        self._known = pl.Enum(self._texts)
        #: By code: the value, whether there is none, and the reason why.
        self.values: NDArray[Any] = np.empty((0, *self.unknown.shape), self.unknown.dtype)
        self.failed: NDArray[np.bool_] = np.empty(0, np.bool_)
        self.causes: dict[int, str] = {}

    def codes(self, columns: Sequence[pl.Series]) -> tuple[NDArray[np.intp], NDArray[np.intp] | None]:
        """A code for each row or, where the rows come in long runs, for each run, with the runs' lengths."""
        height, lengths = len(columns[0]), None
        if height > _PROBE and 4 * len(_run_starts([column.head(_PROBE) for column in columns])) < _PROBE:
            starts = _run_starts(columns)
            columns, lengths = [column.gather(starts) for column in columns], np.diff(starts, append=height)
        texts = [column.fill_null("") if column.has_nulls() else column for column in columns]
        joined = texts[0] if len(texts) == 1 else pl.select(pl.concat_str(texts, separator=_JOIN)).to_series()
        if len(self._texts) > _MOST_KEPT:
            self._forget()
        codes = joined.cast(self._known, strict=False)
        if codes.null_count():
            self._learn(joined.filter(codes.is_null()).unique(maintain_order=True), len(columns))
            codes = joined.cast(self._known)
        return codes.to_physical().to_numpy().astype(np.intp), lengths

    def _learn(self, texts: pl.Series, width: int) -> None:
        values = []
        new = range(len(self._texts), len(self._texts) + len(texts))
        for code, text in zip(new, texts.to_list(), strict=True):
            try:
                values.append(self._parse(*map(tidy, text.split(_JOIN, width - 1))))
            except ValueError as error:
                values.append(self.unknown)
                self.causes[code] = str(error)
        self._texts = pl.concat([self._texts, texts.rename("")])
        self._known = pl.Enum(self._texts)
        self.values = np.concatenate([self.values, np.array(values, self.unknown.dtype)])
        self.failed = np.concatenate([self.failed, np.array([code in self.causes for code in new])])


def _run_starts(columns: Sequence[pl.Series]) -> NDArray[np.intp]:
    changes = pl.DataFrame({str(n): column for n, column in enumerate(columns)}).select(
        pl.any_horizontal(pl.all().ne_missing(pl.all().shift()))
    )
    return np.concatenate([[0], np.flatnonzero(changes.to_series().to_numpy()[1:]) + 1])
