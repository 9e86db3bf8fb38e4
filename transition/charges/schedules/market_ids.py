"""Importing the descriptions of tariff IDs, from Elexon's Line Loss Factor Class file."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date
from typing import Any

from customers.common.errors import NotAllowed, Refusal
from customers.common.words import quoted
from customers.files.cells import key, text_of
from customers.files.problems import BadFile, Findings
from customers.files.records import Column, DateColumn, fields_in, read_records
from customers.files.source import Source
from customers.imports import Import
from customers.models import Distributor, Role, Upload
from customers.register import parse_tariff_id
from customers.terms import DNO_PARTICIPANTS
from transition.charges.billing.corrections import follow_tariff_ids, lock_group
from transition.models.charging import MarketTariffId, Schedule, TariffRate
from transition.workflow.locking import lock_distributors


def _parse_participant(cell: str) -> str:
    if len(participant := key(cell).upper()) != 4:
        raise ValueError(f"{quoted(cell)} is not a participant ID, which has four letters or digits")
    return participant


_PARTICIPANT = Column("participant", "Market Participant ID", _parse_participant, ["MPID"])
_CODE = Column("code", "Line Loss Factor Class ID", parse_tariff_id, ["LLFC ID", "LLFC", "DUoS tariff ID"])
_DESCRIPTION = Column("description", "Line Loss Factor Class Description", text_of(200), ["Description"])
# The ID comes first as every row must fill it, and because NA is an ID and not a blank.
_COLUMNS = (
    _CODE,
    _PARTICIPANT,
    _DESCRIPTION,
    DateColumn("starts_on", "Effective From Settlement Date (LLFC)", other_names=["Effective From Settlement Date"]),
    DateColumn("ends_on", "Effective To Settlement Date (LLFC)", other_names=["Effective To Settlement Date"]),
    Column("role", "Market Participant Role Code", str),
    Column("role_since", "Effective From Date (MPR)", str),
    Column("indicator", "MS Specific LLF Class Indicator", str),
)
#: The share of an IDNO's published IDs that a participant must have, to be taken for it (choice).
_ENOUGH = 0.8

#: By tariff ID: its description, and its first and last days.
_Described = dict[str, tuple[str, date | None, date | None]]


def import_tariff_ids(source: Source, job: Import) -> None:
    """For each distributor that the actor supervises, its rows replace those that are held."""
    ours = [pk for pk in Distributor.objects.values_list("pk", flat=True) if job.actor.holds(Role.SUPERVISOR, pk)]
    if not ours:
        unsupervised = Distributor.objects.exists()
        raise NotAllowed("This needs the supervisor role.") if unsupervised else Refusal("Run `part4 setup` first.")
    by_participant = _read(source, job)
    job.stop_if_bad()
    participants = {pk: found for pk in ours if (found := _participant(pk, by_participant, job))}
    if not participants:
        raise BadFile(source.name, " ".join(["it has no IDs of yours.", *job.findings.notes[-len(ours) :]]).rstrip("."))
    with job.all_or_nothing(), job.recording(Upload.Kind.TARIFF_IDS, source):
        lock_distributors()
        for pk, participant in participants.items():
            job.distributors.add(pk)
            _keep(pk, by_participant[participant], job)


def _read(source: Source, job: Import) -> dict[str, _Described]:
    """An ID has a row for each time that it has been used, and the latest stands."""
    fields = next(fields_in(source, _COLUMNS, Findings()))
    if lacking := [column.heading for column in (_PARTICIPANT, _DESCRIPTION) if column.field not in fields]:
        raise BadFile(source.name, f"it has no column headed {lacking[0]}")
    found: dict[str, _Described] = defaultdict(dict)
    for record in sorted(read_records(source, _COLUMNS, job.findings), key=lambda record: _age(record.values)):
        row = record.values
        if "participant" not in row:
            record.refuse(job.findings, _PARTICIPANT.heading, "it is blank")
            continue
        found[row["participant"]][row["code"]] = row.get("description", ""), row.get("starts_on"), row.get("ends_on")
    return dict(found)


def _age(row: Mapping[str, Any]) -> tuple[date, date]:
    return row.get("ends_on", date.max), row.get("starts_on", date.min)


def _participant(distributor_id: str, by_participant: Mapping[str, _Described], job: Import) -> str | None:
    """The file does not give distributors' numbers. An IDNO is known by the IDs in its schedules of charges."""
    if participant := DNO_PARTICIPANTS.get(distributor_id):
        if participant in by_participant:
            return participant
        job.findings.note(f"Distributor {distributor_id} is {participant}, which has no rows.")
        return None
    rates = TariffRate.objects.filter(schedule__distributor=distributor_id)
    published = {code for ids in rates.values_list("open_ids", flat=True) for code in ids}
    shared = {name: len(published & ids.keys()) for name, ids in by_participant.items()}
    best = [name for name, n in shared.items() if n == max(shared.values()) and n >= _ENOUGH * len(published) > 0]
    if len(best) == 1:
        job.findings.note(f"Distributor {distributor_id} is taken to be {best[0]}, which has the IDs in its schedules.")
        return best[0]
    why = "no one participant has the IDs in its schedules" if published else "its schedule of charges must come first"
    job.findings.note(f"Distributor {distributor_id} is passed over, as {why}.")
    return None


def _keep(distributor_id: str, described: _Described, job: Import) -> None:
    rows = MarketTariffId.objects.filter(distributor=distributor_id)
    held = {row.code: (row.description, row.starts_on, row.ends_on) for row in rows}
    for code, now in described.items():
        effect = "added" if code not in held else "as they were" if held[code] == now else "changed"
        job.counts[f"tariff IDs {effect}"] += 1
    job.counts.update(["tariff IDs removed"] * len(held.keys() - described.keys()))
    if held != described:
        groups = set(Schedule.objects.filter(distributor=distributor_id).values_list("gsp_group", flat=True))
        for group in groups:
            lock_group(distributor_id, group)
        rows.delete()
        MarketTariffId.objects.bulk_create(
            MarketTariffId(distributor_id=distributor_id, code=code, description=text, starts_on=first, ends_on=last)
            for code, (text, first, last) in described.items()
        )
        for group in groups:
            follow_tariff_ids(distributor_id, group)
