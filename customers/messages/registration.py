"""The facts in a registration message. Each is named as the record of facts names it."""

from collections.abc import Callable
from datetime import date
from typing import Any

import msgspec

from customers import register
from customers.common.words import UK, quoted
from customers.files.cells import parse_number
from customers.messages.blocks import Block, code_among, is_true
from customers.messages.envelope import NOT_UTF8, Envelope, printable
from customers.messages.message import BadMessage
from customers.terms import CONNECTION_TYPES, GSP_GROUPS

Facts = dict[str, tuple[Any, date | None]]

#: The appointments of a data service that are migrations (DI-800 in Elexon's catalogue).
_MIGRATIONS = ("MCA", "MCS")
_OTHER_APPOINTMENTS = ("COS", "CSP", "USP", "SEG", "ALG")
_FIELDS, _LIST = msgspec.json.Decoder(dict[str, Any]), msgspec.json.Decoder(list[dict[str, Any]])
_COLUMNS = {column.field: column.parse for column in register.COLUMNS}
#: The most characters that are kept of an address, or of a list of meters.
_LONGEST = 300


def _connection(block: Block) -> Facts:
    kind = block.read("connectionTypeIndicator", code_among(*CONNECTION_TYPES))
    on = block.since("connectionTypeEffectiveFromDate")
    return {
        "connection_type": (kind if block.read("meteredIndicator", is_true) else "U", on),
        "export": (block.read("energyDirection", code_among("I", "E")) == "E", on),
    }


def _address(block: Block) -> Facts:
    names = [name for n in range(1, 10) if str(block.fields.get(name := f"addressLine{n}") or "").strip()]
    address = ", ".join(filter(None, (block.optional(name, str) for name in names)))
    postcode = block.optional("meteringPointPostcode", _COLUMNS["postcode"]) or ""
    if len(address) > _LONGEST:
        block.notes.append(f"the end of the address in {block.name} is dropped, as it is over {_LONGEST} characters")
    return {"address": ([address[:_LONGEST], postcode], None)} if address or postcode else {}


def _dated(kind: str, field: str, parse: Callable[[str], Any]) -> Callable[[Block], Facts]:
    def read(block: Block) -> Facts:
        value = block.optional(field, parse)
        return {} if value is None else {kind: (value, block.since(f"{field}EffectiveFromDate"))}

    return read


def _is_energised(text: str) -> bool | None:
    return {"E": True, "D": False}.get(code_among("E", "D", "U")(text))


def _kwh(text: str) -> int:
    if not 0 <= (value := parse_number(text)) <= 10**9:
        raise ValueError(f"{quoted(text)} is not between 0 and 1,000,000,000")
    return round(value)


def _supplier(block: Block) -> Facts:
    on, supplier = block.event_day("supplierEffectiveFromDate"), _COLUMNS["supplier_id"]
    return {"supplier_id": (block.read("incomingSupplierMPID", supplier), on)}


_BLOCKS: dict[str, Callable[[Block], Facts]] = {
    "B002": _supplier,
    "B004": _dated("domestic", "domesticPremiseIndicator", is_true),
    "B022": _address,
    "B023": _connection,
    "B024": _dated("tariff_id", "DUOSTariffID", _COLUMNS["tariff_id"]),
    "B025": _dated("energised", "energisationStatus", _is_energised),
    "B027": _dated("annual_kwh", "annualConsumption", _kwh),
    "B028": _dated("domestic", "domesticPremiseIndicator", is_true),
    "B032": _dated("profile_class", "profileClass", _COLUMNS["profile_class"]),
    "B041": lambda block: {"disconnected_on": (None, block.event_day("disconnectionEffectiveFromDate"))},
    "B098": lambda block: {"reconnected_on": (None, block.event_day("reconnectionEffectiveFromDate"))},
}
_STANDING = ("B004", "B022", "B023", "B024", "B025", "B027", "B028", "B032")
_METER_CHANGES = ("IF-006 MeterInstall", "IF-006 MeterRemoval", "IF-006 MeterExchange", "IF-006 MeterUpdate")

#: Each event that is read, with the blocks that it must have and those that it may.
_EVENTS: dict[str, tuple[tuple[str, ...], tuple[str, ...]]] = {
    "IF-001 ChangeOfSupplier": (("B002",), _STANDING),
    "IF-003 ReverseMigNotification": (("B002",), ()),
    **dict.fromkeys(_METER_CHANGES, ((), ())),
    "IF-008 EnergisationStatusChange": (("B025",), ()),
    "IF-009 MPANDisconnection": (("B041",), ()),
    "IF-009 MPANReconnection": (("B098",), ()),
    "IF-018 AddressChg": (("B022",), ()),
    "IF-018 DomPremInd": (("B028",), ()),
    "IF-018 DUOSTariffIDChg": (("B024",), ()),
    "IF-018 EnergyDirection": (("B023",), ()),
    "IF-018 GSPChg": ((), ("B022",)),
    "IF-036 DSAppActive": (("B023",), _STANDING),
}
#: Whatever their event, these give a new Connection Type where they have one.
CONNECTION_CHANGES = ("IF-043", "IF-044")


def is_read(envelope: Envelope, event: str) -> bool:
    return event in _EVENTS or (event.startswith(CONNECTION_CHANGES) and envelope.has("B023"))


def read_facts(envelope: Envelope, event: str, notes: list[str] | None = None) -> Facts:
    """`notes` gains a clause for each field that is dropped."""
    return _Reader(envelope, [] if notes is None else notes).facts(event)


class _Reader:
    def __init__(self, envelope: Envelope, notes: list[str]) -> None:
        self._envelope, self._notes = envelope, notes
        #: The day of the message's event or, where it has none, the day on which it was sent.
        self._on = envelope.common.sender.sender_timestamp.astimezone(UK).date()

    def facts(self, event: str) -> Facts:
        needed, optional = _EVENTS.get(event, (("B023",), ()))
        facts = self._appointment() if event.startswith("IF-036") else {}
        for name in needed:
            facts |= _BLOCKS[name](self._block(name))
            if name == "B002":
                self._on = facts["supplier_id"][1] or self._on
        for name in (name for name in optional if name not in needed):
            facts |= self._optional(name, _BLOCKS[name])
        if event.startswith("IF-003"):
            # The incoming supplier's first day is the first day back.
            facts["reversed_on"] = None, self._on
        elif event == "IF-018 GSPChg":
            facts |= self._gsp_group()
        elif event in _METER_CHANGES:
            facts |= self._meters() or self._meter_change()
        return facts

    def _block(self, name: str) -> Block:
        return Block(name, self._envelope.block(name, _FIELDS), self._notes, self._on)

    def _optional(self, name: str, read: Callable[[Block], Facts]) -> Facts:
        try:
            return read(self._block(name)) if self._envelope.has(name) else {}
        except BadMessage as bad:
            return self._drop(name, bad)

    def _drop(self, name: str, bad: BadMessage) -> Facts:
        """Text that is not UTF-8 was damaged on its way, so the message must be fetched again."""
        if bad.cause == NOT_UTF8:
            raise bad
        self._notes.append(f"{name} is dropped ({bad})")
        return {}

    def _appointment(self) -> Facts:
        service = self._block("B015")
        self._on = on = service.event_day("incomingDataServiceEffectiveFromDate")
        scenario = service.read("appointmentScenario", code_among(*_MIGRATIONS, *_OTHER_APPOINTMENTS))
        facts: Facts = {"migrated_on": (None, on)} if scenario in _MIGRATIONS else {}

        def supplier(block: Block) -> Facts:
            named = block.optional("serviceProviderAppointmentRequestingSupplierMPID", _COLUMNS["supplier_id"])
            return {"supplier_id": (named, on)} if named else {}

        return facts | self._optional("B012", supplier) | self._meters()

    def _gsp_group(self) -> Facts:
        """The new group is the one in the message's heading."""
        point = self._envelope.common.point
        group = Block("M0", {"GSPGroupID": point and point.gsp_group}, self._notes, self._on)
        value = group.read("GSPGroupID", code_among(*GSP_GROUPS))
        dated = self._optional("B001", lambda block: {"gsp_group": (value, block.since("GSPGroupEffectiveFromDate"))})
        return dated or {"gsp_group": (value, self._on)}

    def _meters(self) -> Facts:
        """All that the point has, where the message lists them."""
        try:
            listed = self._envelope.block("B905List", _LIST) if self._envelope.has("B905List") else []
        except BadMessage as bad:
            return self._drop("B905List", bad)
        serials = ", ".join(filter(None, (_serial(entry.get("existingMeter"), "meterID") for entry in listed)))
        return {"meter_serials": (serials[:_LONGEST], None)} if serials else {}

    def _meter_change(self) -> Facts:
        """The serial numbers that go, and the one that comes. A correction gives the old number and the new."""
        blocks = {name: self._block(name).fields for name in ("B039", "B906") if self._envelope.has(name)}
        meter = blocks.get("B906", {}).get("existingMeter")
        given, corrected = _serial(meter, "meterID"), _serial(meter, "modifiedMeterID")
        gone = [*filter(None, [_serial(blocks.get("B039"), "meterIDRemoved"), corrected and given])]
        return {"meter_change": ([gone, corrected or given], None)} if gone or corrected or given else {}


def _serial(fields: Any, name: str) -> str:
    value = fields.get(name) if isinstance(fields, dict) else None
    return printable(str(value or "")).strip()[:_LONGEST]
