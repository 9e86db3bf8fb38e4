"""Reading an extract of what billing holds."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache

from customers import register
from customers.common.words import day
from customers.files.cells import key, text_of
from customers.files.problems import Findings
from customers.files.records import Column, DateColumn, NumberColumn, Record, read_records
from customers.files.source import Source
from customers.models import MeteringPoint
from transition.charges.pricing.book import RateBook
from transition.rules.billed_spans import Billed
from transition.rules.tariff_names import recognise

_UNBANDED = "Non-Domestic Aggregated or CT"


@cache
def _parse_tariff(cell: str) -> str:
    """Billing has tariffs that Part 4 does not use, so any name is taken."""
    return recognise(cell) or (
        _UNBANDED if key(cell).removesuffix("orct") == "nondomesticaggregated" else text_of(60)(cell)
    )


COLUMNS = (
    register.MPAN,
    DateColumn("first", "From", other_names=["From date", "Effective from", "Start date", "Start"]),
    DateColumn("last", "To", other_names=["To date", "Effective to", "End date", "End"]),
    Column("tariff", "Tariff", _parse_tariff, ["Tariff name", "DUoS tariff"]),
    Column("tariff_id", "Tariff ID", register.parse_tariff_id, ["DUoS tariff ID", "LLFC", "LLFC ID"]),
    NumberColumn("mic_kva", "MIC kVA", other_names=["MIC", "Capacity", "Agreed capacity"], most=1_000_000, places=2),
    Column("supplier", "Supplier", register.parse_supplier, ["Supplier ID", "Supplier MPID", "MPID"]),
    Column("site", "Site reference", lambda cell: text_of(100)(cell).upper(), ["Site"]),
)


@dataclass
class Extract:
    points: dict[str, list[Billed]]
    first: date
    #: None where any of its rows runs on.
    last: date | None
    #: Points that it names, but whose rows are bad.
    unread: set[str]


def read_extract(source: Source, distributor_id: str, today: date, findings: Findings) -> Extract:
    """A row with no dates is today's position."""
    records, rows = read_records(source, COLUMNS, findings), defaultdict(list)
    ours = [record for record in records if record.values["mpan"][:2] == distributor_id]
    if others := len(records) - len(ours):
        findings.note(f"Rows of other distributors' points are passed over: {others:,}.")
    namer, has_mics = _Namer(distributor_id), any("mic_kva" in record.values for record in ours)
    for record in ours:
        values = record.values
        values.setdefault("first", min(today, values.get("last", today)))
        values.setdefault("mic_kva", 0 if has_mics else None)
        rows[values["mpan"]].append(record)
    ends = {record.values.get("last") for record in ours}
    last = None if None in ends else max(filter(None, ends), default=None)
    points = {mpan: billed for mpan, some in rows.items() if (billed := _billed(some, last, namer, findings))}
    first = min((billed[0].on for billed in points.values()), default=today)
    return Extract(points, first, last, rows.keys() - points.keys())


class _Namer:
    def __init__(self, distributor_id: str) -> None:
        self._book, self._groups = RateBook(distributor_id), cache(self._read_groups)
        self._names = cache(self._book.names_of)

    def __call__(self, mpan: str, code: str, on: date) -> str | None:
        """None if no schedule of charges is loaded to say. An unknown point needs no name."""
        if mpan not in self._groups():
            return f"ID {code}"
        names = self._names(self._groups()[mpan], code, on)
        return None if names is None else min(names, default=f"ID {code}")

    def _read_groups(self) -> dict[str, str]:
        points = MeteringPoint.objects.filter(site__distributor=self._book.distributor_id)
        return dict(points.values_list("pk", "gsp_group"))


def _billed(records: list[Record], until: date | None, namer: _Namer, findings: Findings) -> list[Billed]:
    """Empty if any of the point's rows is bad. Days between its rows, or after its last, were not billed."""
    found: list[Billed] = []
    previous: Record | None = None
    for record in sorted(records, key=lambda record: record.values["first"]):
        values = record.values
        if previous and previous.values == values:
            continue
        first, last, code = values["first"], values.get("last"), values.get("tariff_id", "")
        tariff = values.get("tariff") or (code and namer(values["mpan"], code, first))
        if fault := _fault(record, previous, tariff):
            record.refuse(findings, *fault)
            return []
        found = [each for each in found if each.on < first]
        found.append(
            Billed(first, tariff or "", values["mic_kva"], code, values.get("supplier", ""), values.get("site", ""))
        )
        if last and last != until:
            found.append(Billed(last + timedelta(1)))
        previous = record
    return found


def _fault(record: Record, previous: Record | None, tariff: str | None) -> tuple[str, str] | None:
    first, last = record.values["first"], record.values.get("last")
    if tariff is None:
        return "Tariff ID", "no schedule of charges is loaded to name it; load one, or give the tariff"
    if not tariff:
        return "Tariff", "give the tariff or its ID"
    if last and last < first:
        return "To", f"{day(last)} is before it begins, on {day(first)}"
    if previous and first <= previous.values.get("last", previous.values["first"]):
        return "From", f"it overlaps row {previous.row}, which is for the same MPAN"
    return None
