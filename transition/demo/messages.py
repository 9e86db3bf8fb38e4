"""Invented MHHS messages, for the demo, the tests and the benchmarks."""

import json
from collections.abc import Iterable, Sequence
from datetime import UTC, date, datetime, time, timedelta
from functools import lru_cache
from pathlib import Path
from typing import Any
from uuid import uuid4

from customers.common.words import UK

Json = dict[str, Any]
_LONG_AGO = date(2020, 1, 1)


def midnight(day: date) -> str:
    return datetime.combine(day, time(), UK).astimezone(UTC).isoformat()


def message(event: str, mpan: str, sent: date | datetime, **blocks: Any) -> Json:
    """`event` is such as "IF-018 AddressChg"."""
    (interface, code), reference = event.split(), f"INVENTED-{uuid4().hex[:16]}"
    at = sent.isoformat() if isinstance(sent, datetime) else midnight(sent)
    common = {
        "S0": {"interfaceID": interface, "schemaVersion": "011", "eventCode": f"[{code}]"},
        "S1": {
            "environmentTag": "PRD",
            "senderUniqueReference": f"S-{reference}",
            "senderTimestamp": at,
            "senderDIPID": "1000000001",
        },
        "D0": {"transactionID": f"T-{reference}", "transactionTimestamp": at, "replayIndicator": False},
        "M0": {"MPANCore": mpan, "distributorDIPID": "1000000002", "GSPGroupID": "_L"},
    }
    return {"payload": {"CommonBlock": common, "CustomBlock": blocks}}


def connection(kind: str = "L", since: date = _LONG_AGO, direction: str = "I") -> Json:
    dated = {"connectionTypeIndicator": kind, "connectionTypeEffectiveFromDate": midnight(since)}
    return {**dated, "energyDirection": direction, "meteredIndicator": True}


def tariff_id(code: str, since: date = _LONG_AGO) -> Json:
    return {"DUOSTariffID": code, "DUOSTariffIDEffectiveFromDate": midnight(since)}


def profile_class(number: str, since: date = _LONG_AGO) -> Json:
    return {"profileClass": number, "profileClassEffectiveFromDate": midnight(since)}


def energisation(status: str, since: date) -> Json:
    return {"energisationStatus": status, "energisationStatusEffectiveFromDate": midnight(since)}


def supplier(supplier_id: str, since: date) -> Json:
    return {"incomingSupplierMPID": supplier_id, "supplierEffectiveFromDate": midnight(since)}


def address(line: str, postcode: str) -> Json:
    return {"addressLine3": line, "addressLine8": "Exampleton", "meteringPointPostcode": postcode}


def migration(
    mpan: str,
    on: date,
    supplier_id: str = "EXAA",
    sent: date | datetime | None = None,
    scenario: str = "MCA",
    **blocks: Any,
) -> Json:
    usual = {
        "B012": {"serviceProviderAppointmentRequestingSupplierMPID": supplier_id},
        "B015": {"incomingDataServiceEffectiveFromDate": midnight(on), "appointmentScenario": scenario},
        "B023": connection(),
    }
    return message("IF-036 DSAppActive", mpan, sent or on - timedelta(1), **usual | blocks)


def readings(
    mpan: str,
    day: date,
    kwh: Sequence[float],
    channel: str = "AI",
    sent: date | datetime | None = None,
    quality: str = "A",
    kind: str = "L",
) -> Json:
    """`kwh` runs from the start of a UTC day, and may fill several."""
    days = []
    for n in range(0, len(kwh), 48):
        start, *ends = _boundaries(day + timedelta(n // 48))
        periods = [
            {"sp": end, "v": f"{value:.3f}", "q": quality, "e": None, "arc": None}
            for end, value in zip(ends, kwh[n : n + 48], strict=False)
        ]
        days.append(
            {"settlementDay": {"settlementDayDate": start, "periodDuration": 30}, "consumptionPeriods": periods}
        )
    return message(
        f"IF-021 {'ActivePower' if channel[0] == 'A' else 'ReactivePower'}",
        mpan,
        sent or day + timedelta(len(days)),
        B067={"connectionTypeIndicator": kind, "connectionTypeEffectiveFromDate": midnight(_LONG_AGO)},
        B900={"MQID": {"measurementQuantityID": channel}, "settlementDayConsumptionPeriods": days},
    )


def write_messages(path: Path, messages: Iterable[Json]) -> Path:
    with path.open("w", encoding="utf-8") as file:
        file.write("[")
        for n, each in enumerate(messages):
            file.write(f"{',' * bool(n)}\n{json.dumps(each, separators=(',', ':'))}")
        file.write("\n]\n")
    return path


@lru_cache(1024)
def _boundaries(day: date) -> list[str]:
    return [(datetime.combine(day, time(), UTC) + timedelta(minutes=30 * n)).isoformat() for n in range(49)]
