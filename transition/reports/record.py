"""A case's timeline and the facts behind it, as its page and its evidence pack show them."""

from datetime import date
from typing import NamedTuple

from customers.common.words import number
from customers.files.export import Row
from transition.charges.pricing.book import RateBook
from transition.charges.pricing.history import with_ids
from transition.charges.pricing.limits import known_limits
from transition.charges.reports.tariff_rows import spans
from transition.models import Case, Statement
from transition.rules import periods
from transition.rules.fact_words import described
from transition.rules.facts import Fact, FactRecord, FactSource, Kind
from transition.rules.register_changes import is_overruled
from transition.rules.tariff_timeline import band_source, timeline
from transition.workflow.intake.events.taking_back import can_be_taken_back

_SOURCES = {
    FactSource.REGISTER: "The register",
    FactSource.FEED: "A message",
    FactSource.STAFF: "Staff",
    FactSource.SUPPLIER: "The supplier",
    FactSource.CUSTOMER: "The customer",
    FactSource.ASSESSMENT: "The assessment",
    FactSource.PART4: "Part4",
}
_BANDED_BY = {
    Kind.BAND: "the band given on the register",
    Kind.ANNUAL_KWH: "the register's annual consumption",
    Kind.FORECAST_KWH: "an officer's forecast",
    Kind.ASSESSED_KWH: "its assessed consumption",
    Kind.PROVISIONAL_KWH: "a provisional figure",
}


class Line(NamedTuple):
    key: str
    text: str
    #: Why it no longer counts, if it does not.
    status: str
    can_be_taken_back: bool


class Arrival(NamedTuple):
    statement: Statement
    source: str
    lines: list[Line]


class CaseRecord(NamedTuple):
    spans: list[Row]
    #: Newest first.
    arrivals: list[Arrival]
    #: What today's band rests on, where it is banded by consumption.
    banded_by: str


def case_record(case: Case, today: date) -> CaseRecord:
    statements = list(case.statements.all())
    record = FactRecord(fact for statement in statements for fact in statement.facts())
    parameters = case.distributor.policy.rule_parameters(known_limits())
    steps = with_ids(timeline(record, parameters), case.point.gsp_group, RateBook(case.distributor_id), record)
    arrivals = [
        Arrival(each, _SOURCES[FactSource(each.source)], [_line(fact, record) for fact in _in_order(each)])
        for each in reversed(statements)
    ]
    migrated_on = periods.present(record).migrated_on
    source = band_source(record, migrated_on, today, parameters) if migrated_on else None
    kwh = f" of {number(source.value)} kWh a year" if source and source.kind is not Kind.BAND else ""
    return CaseRecord(list(spans(steps)), arrivals, _BANDED_BY[source.kind] + kwh if source else "")


def _in_order(statement: Statement) -> list[Fact]:
    return sorted(statement.facts(), key=lambda fact: list(Kind).index(fact.kind))


def _line(fact: Fact, record: FactRecord) -> Line:
    status = "Taken back" if fact.key in record.taken_back else "Corrected" if is_overruled(fact, record) else ""
    return Line(fact.key, described(fact, record), status, can_be_taken_back(fact, record))
