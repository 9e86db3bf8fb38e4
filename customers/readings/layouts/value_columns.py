"""Which columns of a table with a row for each half hour hold the readings."""

from collections.abc import Sequence
from typing import NamedTuple

from customers.common.words import quoted, series
from customers.files.problems import BadFile, NotRecognised
from customers.readings.layouts import margins, terms, vocabulary
from customers.readings.layouts.row_columns import RowColumns
from customers.readings.layouts.sample import Sample, is_number
from customers.readings.layouts.vocabulary import CUMULATIVE, UNWANTED
from customers.readings.options import CHANNELS
from customers.readings.series import Channel


class NoImport(NotRecognised):
    """A table of readings, none of which is of import. Another table under it may be."""


class ValueColumn(NamedTuple):
    at: int
    #: Words for what it measures.
    measure: str
    flag: int | None = None
    #: The point that its heading names, in a table with a column for each.
    mpan: str = ""
    #: Further columns of flags that speak for it.
    other_flags: tuple[int, ...] = ()


def find_value_columns(
    file: str, sample: Sample, free: Sequence[int], row_columns: RowColumns, titled_measure: str
) -> list[ValueColumn]:
    said = [
        ValueColumn(index, vocabulary.restated(sample.headings[index], meaning))
        for meaning in CHANNELS
        for index in sample.said_to_be(meaning, free)
    ]
    unsaid = [index for index in sample.said_to_be(None, free) if _may_hold_values(sample.headings[index])]
    numeric = [index for index in unsaid if sample.mostly(index, is_number) or not sample.cells(index)]
    if row_columns.mpan is None and any(margins.mpans_in([[sample.headings[index]]]) for index in numeric):
        found = [column._replace(mpan=mpan) for column in said + _all(sample, numeric) if (mpan := _of(sample, column))]
    else:
        named = _named(sample, numeric) or ([] if said else _named(sample, unsaid))
        found = said + [column for column in named if _channel(column) not in map(_channel, said)]
    rivals: dict[tuple[str, int], list[ValueColumn]] = {}
    for column in found:
        if _channel(column) != UNWANTED:
            rivals.setdefault((column.mpan, _channel(column)), []).append(column)
    if not rivals:
        if any(vocabulary.says_cumulative(sample.headings[index]) for index in numeric):
            raise BadFile(file, CUMULATIVE)
        cause = "it has no column of import readings, such as one headed kWh; name one with --column"
        if made := [sample.names[i] for i in numeric if _is_generation(sample.headings[i])]:
            cause = f"{quoted(made[0])} is generation or export, so {cause}"
        raise NoImport(file, cause).offering(sample.names)
    chosen = sorted(_best(file, sample, columns) for columns in rivals.values())
    if len(chosen) == 1 and not said:
        chosen = [chosen[0]._replace(measure=vocabulary.under_title(chosen[0].measure, titled_measure))]
    measured = {index for index in numeric if vocabulary.quantity(sample.headings[index])} | {c.at for c in found}
    return [_with_flags(sample, column, row_columns.flags, measured) for column in chosen]


def _is_generation(heading: str) -> bool:
    found = vocabulary.words(heading)
    return bool(found & terms.GENERATION) or vocabulary.names_generation(found)


def _may_hold_values(heading: str) -> bool:
    return bool(heading) and (vocabulary.has_unit(heading) or not vocabulary.names_multiplier(heading))


def _with_flags(sample: Sample, column: ValueColumn, flags: list[int], measured: set[int]) -> ValueColumn:
    """A flag speaks for the channel that its heading names, or the column that it follows, or else the whole row."""
    following = [flag for flag in flags if flag - 1 in measured]

    def is_its(flag: int) -> bool:
        if named := vocabulary.quantity(sample.headings[flag]):
            return len(flags) == 1 or named.channel == _channel(column)
        return len(following) < 2 or flag not in following or flag == column.at + 1

    own = list(filter(is_its, flags))
    return column._replace(flag=own[0], other_flags=tuple(own[1:])) if own else column


def _all(sample: Sample, among: Sequence[int]) -> list[ValueColumn]:
    return [ValueColumn(i, sample.headings[i]) for i in among if not vocabulary.says_cumulative(sample.headings[i])]


def _of(sample: Sample, column: ValueColumn) -> str:
    return min(margins.mpans_in([[sample.headings[column.at]]]), default="")


def _channel(column: ValueColumn) -> int:
    found = vocabulary.quantity(column.measure)
    return found.channel if found and not vocabulary.is_two_faced(column.measure) else Channel.ACTIVE_IMPORT


def _named(sample: Sample, among: Sequence[int]) -> list[ValueColumn]:
    """Those whose headings name a channel. One called only Value stands in if none is active import."""
    columns = _all(sample, among)
    named = [column for column in columns if vocabulary.quantity(column.measure)]
    if Channel.ACTIVE_IMPORT in map(_channel, named):
        return named
    words = {column: vocabulary.words(column.measure) for column in columns if column not in named}
    words = {column: found for column, found in words.items() if not found & terms.NOT_VALUE_WORDS}
    plain = [column for column, found in words.items() if found & terms.VALUE_WORDS]
    vague = [c for c, found in words.items() if found == {"hh", "data"} or (found and found <= terms.POWER_WORDS)]
    return named + (plain or vague)


def _best(file: str, sample: Sample, rivals: list[ValueColumn]) -> ValueColumn:
    """Of columns for one channel, energy is better than power, and one with a unit than one without."""

    def faults(column: ValueColumn) -> tuple[bool, bool, bool]:
        found = vocabulary.quantity(column.measure)
        summary = vocabulary.words(column.measure) & terms.SUMMARY_WORDS
        is_power = bool(found and found.is_power) or vocabulary.is_power_with_no_unit(column.measure)
        return is_power, bool(summary), not vocabulary.has_unit(column.measure)

    best = [column for column in rivals if faults(column) == min(map(faults, rivals))]
    if len(best) > 1:
        names = series(quoted(sample.names[column.at]) for column in best)
        cause = f"the columns {names} measure the same thing; keep one, or use --column HEADING=ignore"
        raise BadFile(file, cause).offering(sample.names)
    return best[0]
