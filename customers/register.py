"""The register's columns, and how a row of them changes a Metering Point."""

import re
from collections.abc import Mapping
from typing import Any

from customers import contacts
from customers.common.words import quoted
from customers.common.writes import make
from customers.files.cells import one_of, parse_yes_no, text_of
from customers.files.records import Column, DateColumn, NumberColumn
from customers.models import Distributor, MeteringPoint
from customers.mpan import parse_mpan
from customers.terms import CONNECTION_TYPES, GSP_GROUPS, MEASUREMENT_CLASSES, Metering, Route, Voltage, implied_by

_METERING = {
    Metering.CT: ["CT", "Current transformer", "CT metered", "CT metering"],
    Metering.WHOLE_CURRENT: ["Whole current", "WC"],
    Metering.UNMETERED: ["Unmetered", "UMS"],
}
_VOLTAGES = {
    Voltage.LV: ["LV", "Low voltage"],
    Voltage.LV_SUB: ["LV Sub", "LVS", "LV Substation"],
    Voltage.HV: ["HV", "High voltage"],
    Voltage.EHV: ["EHV", "Extra high voltage"],
}


def parse_supplier(cell: str) -> str:
    """A participant ID is written in capitals. Any other text is kept as it is."""
    text = text_of(60)(cell)
    return text.upper() if re.fullmatch(r"[A-Za-z0-9]{4}", text) else text


def parse_reference(cell: str) -> str:
    return text_of(100)(cell).upper()


def parse_serials(cell: str) -> str:
    return ", ".join(filter(None, re.split(r"\s*[,;|]\s*", text_of(250)(cell))))[:300]


def parse_tariff_id(cell: str) -> str:
    """A spreadsheet takes 071 for the number 71, so a number is padded. An ID such as 2A is not."""
    if not (found := re.fullmatch(r"'?(?:([0-9]{1,3})(?:\.0)?|([0-9A-Z]{1,3}))", cell.upper())):
        raise ValueError(f"{quoted(cell)} is not a tariff ID, which has up to three letters or digits")
    return found[2] or found[1].zfill(3)


def _letter(letters: tuple[str, ...], prefix: str) -> Any:
    return one_of({letter: [letter, f"{prefix} {letter}"] for letter in letters})


def _digit(first: int, last: int, prefix: str) -> Any:
    return one_of({n: [f"{n}", f"0{n}", f"{n}.0", f"{prefix} {n}"] for n in range(first, last + 1)})


MPAN = Column(
    "mpan",
    "MPAN",
    parse_mpan,
    ["MPAN core", "Core MPAN", "MPR", "Metering point", "Supply number", "MPAN number", "MPAN no"],
)
ADDRESS = Column("address", "Site address", text_of(300), ["Address", "Supply address", "Premises address"])
POSTCODE = Column("postcode", "Postcode", lambda cell: text_of(12)(cell).upper(), ["Site postcode"])
SERIALS = Column(
    "meter_serials",
    "Meter serial number",
    parse_serials,
    ["Meter serial numbers", "Meter serial", "Meter serials", "MSN", "Serial number"],
)
PLANNED = DateColumn(
    "planned_migration_on",
    "Planned migration date",
    other_names=["Planned migration", "Planned date", "Expected migration date"],
)
CUSTOMER = Column(
    "customer_reference", "Customer reference", parse_reference, ["Customer ref", "Customer ID", "Group reference"]
)

COLUMNS = (
    MPAN,
    Column("reference", "Site reference", parse_reference, ["Site ref", "Site ID"]),
    ADDRESS,
    POSTCODE,
    SERIALS,
    Column("supplier_id", "Supplier", parse_supplier, ["Supplier ID", "Supplier MPID", "MPID"]),
    Column("metering", "Metering", one_of(_METERING), ["Metering type"]),
    Column("voltage", "Voltage", one_of(_VOLTAGES), ["Voltage level", "Supply voltage"]),
    Column("connection_type", "Connection type", _letter(CONNECTION_TYPES, "Type")),
    Column("measurement_class", "Measurement class", _letter(MEASUREMENT_CLASSES, "Class"), ["MC"]),
    Column("route", "Route", one_of({route: [route] for route in Route}), ["Migration route"]),
    Column("domestic", "Domestic", parse_yes_no, ["Domestic premises", "Domestic premises indicator"]),
    Column("export", "Export", parse_yes_no, ["Export MPAN"]),
    Column("already_half_hourly", "Already half-hourly", parse_yes_no, ["Already HH"]),
    Column("related", "Related MPAN", parse_yes_no, ["Related"]),
    Column("final_demand", "Final demand", parse_yes_no, ["Final demand site"]),
    DateColumn("certified_on", "Certificate date", other_names=["Non-final demand certificate date"]),
    PLANNED,
    DateColumn(
        "migrated_on", "Migration date", other_names=["Migrated", "Migrated on", "Date of migration", "Date migrated"]
    ),
    DateColumn("reversed_on", "Reverse migration date", other_names=["Reverse migration"]),
    DateColumn("disconnected_on", "Disconnection date", other_names=["Disconnected", "Disconnected on"]),
    DateColumn("reconnected_on", "Reconnection date", other_names=["Reconnected", "Reconnected on"]),
    DateColumn(
        "occupier_changed_on",
        "Change of occupier date",
        other_names=["Change of occupier", "Change of tenancy date", "CoT date"],
    ),
    NumberColumn(
        "existing_mic_kva",
        "Existing MIC kVA",
        other_names=["Existing MIC", "MIC", "MIC kVA", "Agreed capacity", "Maximum import capacity"],
        most=1_000_000,
        places=2,
    ),
    NumberColumn(
        "annual_kwh", "Annual consumption kWh", other_names=["Annual consumption", "Annual kWh", "EAC", "EAC kWh"]
    ),
    NumberColumn("supply_rating_kva", "Supply rating kVA", other_names=["Supply rating"], most=1_000_000, places=2),
    NumberColumn("cut_out_amps", "Cut-out amps", other_names=["Cut-out", "Cut-out rating"], most=5000),
    Column("band", "Band", _digit(1, 4, "Band"), ["Residual band", "Charging band"]),
    Column("profile_class", "Profile class", _digit(0, 8, "PC"), ["PC"]),
    Column("gsp_group", "GSP group", one_of({group: [group] for group in GSP_GROUPS}), ["GSP", "GSP group ID"]),
    Column("tariff_id", "Tariff ID", parse_tariff_id, ["DUoS tariff ID", "LLFC", "LLFC ID", "Line loss factor class"]),
    DateColumn("effective_from", "Effective from", other_names=["Effective from date", "Effective date", "EFD"]),
    *contacts.COLUMNS,
    CUSTOMER,
)

HEADINGS = {column.field: column.heading for column in COLUMNS}
_POINT_FIELDS = {field.attname for field in MeteringPoint._meta.concrete_fields} - {"mpan"}
_DERIVED = ["metering", "voltage", "route", "domestic"]


def new_point(mpan: str, distributor: Distributor) -> MeteringPoint:
    return make(MeteringPoint, mpan=mpan, gsp_group=distributor.gsp_group, assumed=_DERIVED)


def update_point(point: MeteringPoint, values: Mapping[str, Any]) -> list[str]:
    """Apply a row's filled cells, and return the names of the fields that changed."""
    given = {name: value for name, value in values.items() if name in _POINT_FIELDS}
    point.assumed = [name for name in point.assumed if name not in given]
    changed = _set(point, given)
    defaults = implied_by(point.connection_type, point.measurement_class, point.profile_class)
    return changed + _set(point, {name: defaults[name] for name in point.assumed})


def _set(point: MeteringPoint, values: Mapping[str, Any]) -> list[str]:
    changed = [name for name, value in values.items() if getattr(point, name) != value]
    for name in changed:
        setattr(point, name, values[name])
    return changed
