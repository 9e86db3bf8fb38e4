"""A scenario from a file with a row for each move between two tariffs."""

from customers.files.problems import Findings
from customers.files.records import Column, Record
from customers.files.source import Source
from transition.charges.cdcm.parts import Parts
from transition.charges.cdcm.scenario import Scenario
from transition.charges.cdcm.tables import VOLUME_COLUMNS
from transition.charges.setting.cells import parse_tariff
from transition.charges.setting.record_files import Amount, has_all, read_rows, refuse_if_bad

_ENDS = (
    Column("from", "From", parse_tariff, ["From tariff", "Old tariff"]),
    Column("to", "To", parse_tariff, ["To tariff", "New tariff"]),
)
_OTHER_NAMES = (["Red MWh"], ["Amber MWh"], ["Green"], ["Sites"], ["kVA", "MIC kVA"], ["Exceeded kVA"], ["MVArh"])
_VOLUMES = tuple(
    Amount(field, heading, other_names=names)
    for field, heading, names in zip(Parts._fields, VOLUME_COLUMNS, _OTHER_NAMES, strict=True)
)


def read_moves(source: Source, findings: Findings) -> Scenario:
    scenario = Scenario()
    for record in read_rows(source, [*_ENDS, *_VOLUMES], findings):
        if has_all(record, _ENDS, findings):
            volumes = Parts(*(float(record.values.get(field, 0)) for field in Parts._fields))
            _check(record, volumes, findings)
            scenario.leave(record.values["from"], volumes)
            scenario.join(record.values["to"], volumes)
    refuse_if_bad(findings)
    return scenario


def _check(record: Record, volumes: Parts, findings: Findings) -> None:
    old, new = record.values["from"], record.values["to"]
    if old is new:
        record.refuse(findings, "To", "it is the tariff that the move is from")
    if not any(volumes):
        record.refuse(findings, "", "it moves nothing")
    for heading, volume, *has in zip(VOLUME_COLUMNS, volumes, old.user.has, new.user.has, strict=True):
        if volume and not any(has):
            record.refuse(findings, heading, "neither tariff charges for this")
    if volumes.fixed and new.user.has.capacity and not volumes.capacity:
        findings.note(f"{record.file}, row {record.row}: sites join {new.name} with no Capacity kVA.")
