"""The generators and outages from which unavailability rebates are worked out."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from datetime import UTC, datetime, time, timedelta, timezone
from decimal import Decimal

from customers.common.words import UK, quoted
from customers.files.cells import key, one_of
from customers.files.dates import parse_stamp
from customers.files.problems import BadFile, Findings
from customers.files.records import Column, DateColumn, Style, one_row_each
from customers.files.source import Source
from customers.mpan import parse_mpan
from transition.charges.setting.record_files import Amount, has_all, read_rows, refuse_if_bad
from transition.rules.rebates import Generator, Kind, Outage

_SECONDS = re.compile(r"(?<![0-9:+-])([0-9]{1,2}:[0-5][0-9]):([0-5][0-9](?:[.,][0-9]+)?)")
_NAMED_VOLTAGES = {"lv": False, "lvsub": False, "lowvoltage": False, "hv": True, "hvsub": True, "ehv": True}


def _is_over_1000_volts(cell: str) -> bool:
    if volts := re.fullmatch(r"([0-9]+(?:\.[0-9]+)?) ?(k?)v", cell.lower()):
        return Decimal(volts[1]) * (1000 if volts[2] else 1) > 1000
    if key(cell) not in _NAMED_VOLTAGES:
        raise ValueError(f"{quoted(cell)} is not LV, LV Sub, HV, EHV or a voltage such as 33 kV")
    return _NAMED_VOLTAGES[key(cell)]


def _instant(cell: str, month_first: bool = False) -> datetime:
    """UK clock time, unless the cell says otherwise. Seconds are kept, for the test against three minutes."""
    seconds = _SECONDS.search(cell)
    day, at = parse_stamp(_SECONDS.sub(r"\1", cell), month_first)
    zone = UK if at is None or at.offset is None else timezone(timedelta(minutes=at.offset))
    clock = datetime.combine(day, time(), zone) + timedelta(minutes=at.minutes if at else 0)
    first, second = (clock.replace(fold=fold).astimezone(UTC) for fold in (0, 1))
    if first > second:
        raise ValueError(f"{quoted(cell)} was skipped when the clocks went forward")
    if first < second:
        raise ValueError(f"{quoted(cell)} came twice when the clocks went back; put BST or GMT after it")
    return first + timedelta(seconds=round(float(seconds[2].replace(",", "."))) if seconds else 0)


@dataclass(frozen=True)
class _InstantColumn(DateColumn):
    parse: Callable[[str], datetime] = _instant

    def read(self, cell: str, style: Style) -> datetime:
        return _instant(cell, style.month_first)


_MPAN = Column("mpan", "MPAN", parse_mpan, ["MPAN core", "Export MPAN"])
_GENERATORS = (
    _MPAN,
    Amount("capacity_mw", "Capacity MW", other_names=["MW"], most=10_000),
    Column("over_1000_volts", "Voltage", _is_over_1000_volts),
    Amount("baseline_minutes", "Baseline minutes", other_names=["Baseline"], most=366 * 24 * 60),
)
_OUTAGES = (
    _MPAN,
    _InstantColumn("start", "Start", other_names=["From", "Start time"]),
    _InstantColumn("end", "End", other_names=["To", "End time"]),
    Column("kind", "Kind", one_of({kind: [kind.value] for kind in Kind}), ["Type"]),
)


def read_generators(source: Source, findings: Findings) -> list[Generator]:
    records = one_row_each(read_rows(source, _GENERATORS, findings), _GENERATORS, findings)
    generators = [Generator(**record.values) for record in records if has_all(record, _GENERATORS[:3], findings)]
    refuse_if_bad(findings)
    return generators


def read_outages(source: Source, mpans: Collection[str], findings: Findings) -> dict[str, list[Outage]]:
    outages: dict[str, list[Outage]] = {mpan: [] for mpan in mpans}
    try:
        records = read_rows(source, _OUTAGES, findings)
    except BadFile as error:
        if "no rows" not in error.cause:
            raise
        findings.note(f"{source.name} lists no outages.")
        return outages
    for record in records:
        if has_all(record, _OUTAGES, findings):
            mpan, start, end, kind = (record.values[column.field] for column in _OUTAGES)
            if mpan not in outages:
                record.refuse(findings, "MPAN", f"{mpan} is not in the file of generators")
            elif end < start:
                record.refuse(findings, "End", "it is before the start")
            else:
                outages[mpan].append(Outage(start, end, kind))
    refuse_if_bad(findings)
    return outages
