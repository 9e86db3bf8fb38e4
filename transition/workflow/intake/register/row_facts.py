"""What one row of the register does to its case."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from functools import partial
from typing import Any

from customers.common.words import day, series
from customers.contacts import Details
from customers.register import HEADINGS
from transition.models import Case, Flag
from transition.rules import periods
from transition.rules.fact_words import described
from transition.rules.facts import START, FactRecord, FactSource, Kind, Values
from transition.rules.register_changes import EVENTS, WITH_DEFAULTS, changes_in, is_overruled
from transition.rules.registered_ids import mismatches
from transition.rules.states import DECIDED
from transition.rules.steps import step_on
from transition.workflow.derived.concerns import STALE
from transition.workflow.intake import sent_cells
from transition.workflow.intake.events import occupiers
from transition.workflow.intake.suppliers import supplier_details
from transition.workflow.site_cases import SiteCases

_COLUMNS = {Kind.BAND_ECHO: Kind.BAND, Kind.MIC_ECHO: Kind.EXISTING_MIC}


def take_facts(site_cases: SiteCases, case: Case, values: Mapping[str, Any], origin: str) -> list[str]:
    """Adds what is new in a row to the point's record. Returns any notes for whoever sent it."""
    before, dated = site_cases.facts(case), "effective_from" in values
    is_new = bool(case._state.adding)
    found = changes_in(
        values, before, site_cases.today, site_cases.rule_parameters, is_first=is_new and not before.facts
    )
    if is_new and not before.facts and Details.in_row(values).reachable:
        found.values[Kind.CONTACT] = True, START
    confirmed = _date_tariff_id(site_cases, case, found.values) if case.registered_id and not dated else []
    if found.values:
        site_cases.add_facts(case, FactSource.REGISTER, found.values, origin=origin, dated=dated)
        if not is_new:
            _tell(site_cases, case, found.values, before)
    record, notes = site_cases.facts(case), list(_late_defaults(site_cases, case, found.values) if is_new else ())
    for fact in (fact for fact in found.stale if is_overruled(fact, record)):
        text = f"{described(fact, record)} That has since been corrected or taken back, so it is passed over"
        advice = "If the register is right, a supervisor can take the correction back."
        site_cases.flag(case, Flag.Kind.STALE_FILE, f"The register says again: {text}. {advice}", f"{STALE}:{fact.key}")
        notes.append(f"it repeats something old. {text}")
    return [*confirmed, *notes]


def _date_tariff_id(site_cases: SiteCases, case: Case, new_values: Values) -> list[str]:
    """An undated ID that confirms a change on the list to register holds from that change's day (choice)."""
    if Kind.TARIFF_ID not in new_values:
        return []
    (code, _), record, today = new_values[Kind.TARIFF_ID], site_cases.facts(case), site_cases.today
    if any(f.value == code and f.on > today and f.source is FactSource.REGISTER for f in record.of(Kind.TARIFF_ID)):
        # The register has already confirmed it, ahead of its day.
        del new_values[Kind.TARIFF_ID]
        return []
    names_of = partial(site_cases.work.book(case.distributor_id).names_of, case.point.gsp_group)
    for listed in mismatches(record, site_cases.timeline(case), names_of):
        if listed.last >= today and listed.tariff in (names_of(code, listed.first) or ()):
            new_values[Kind.TARIFF_ID] = code, listed.first
            ahead = f"its tariff ID is taken to hold from {day(listed.first)}, when its tariff changes"
            return [f"{ahead}; if it holds already, give an Effective from date"] * (listed.first > today)
    return []


def take_plan(site_cases: SiteCases, case: Case, values: Mapping[str, Any]) -> str | None:
    """A migration date that is still to come is a plan. Returns a note if it is passed over."""
    is_planned = values.get("migrated_on", site_cases.today) > site_cases.today
    planned_on = values["migrated_on"] if is_planned else values.get("planned_migration_on")
    if case.migrated_on and is_planned:
        return f"its future migration date is passed over, as it migrated on {day(case.migrated_on)}"
    if planned_on and planned_on != case.reported_plan_on and case.migrated_on is None:
        case.reported_plan_on = planned_on
        supplier_details.take_plan(site_cases, case, planned_on)
    return None


def take_contacts(
    site_cases: SiteCases, rows: Mapping[str, Mapping[str, Any]], origin: str = "The register"
) -> str | None:
    """The site's rows, by MPAN. A repeated contact does not undo a newer one. Returns a note if one is passed over."""
    held_on, note = site_cases.site.occupier_changed_on, None
    changed_on = max(
        (row["occupier_changed_on"] for row in rows.values() if "occupier_changed_on" in row), default=None
    )
    if changed_on and held_on and changed_on < held_on:
        return f"its occupier and contact are passed over, as a later change of occupier is held, of {day(held_on)}"
    given = {mpan: Details.in_row(row) for mpan, row in rows.items()}
    if is_changed := changed_on not in (None, held_on):
        assert changed_on is not None
        occupiers.take_change(site_cases, changed_on, given, origin)
    since = site_cases.site.occupier_changed_on or START
    for case in site_cases.cases:
        details = given.get(case.mpan, Details())
        if any(details) and (is_changed or details.digest != case.point.register_contact):
            row = rows[case.mpan]
            is_old = "occupier_changed_on" not in row and row.get("effective_from", since) < since
            cells = {name: row[name] for name in sent_cells.CONTACT if name in row}
            repeated = () if is_changed else sent_cells.repeated(case.point, sent_cells.REGISTER, cells)
            if is_old or not supplier_details.offer_contact(site_cases, case, details, repeated=repeated):
                note = f"its contact details are {supplier_details.PASSED_OVER}"
            else:
                case.point.register_contact = details.digest
                sent_cells.remember(case.point, sent_cells.REGISTER, cells)
    return note


def _tell(site_cases: SiteCases, case: Case, new_values: Values, before: FactRecord) -> None:
    """Stating what had been assumed is no change."""
    assumed = before.attributes(site_cases.today)
    changes = {
        kind: on
        for kind, (value, on) in new_values.items()
        if not (kind in WITH_DEFAULTS and on == START and value == getattr(assumed, kind))
    }
    if changes:
        dates = {on for kind, on in changes.items() if kind not in EVENTS} - {START, site_cases.today}
        names = series(HEADINGS[_COLUMNS.get(kind, kind)] for kind in changes)
        since = f", from {day(min(dates))}" if dates else ""
        site_cases.record(case, "register", f"The register changed: {names}{since}.")
    if case.state in DECIDED and Kind.EXISTING_MIC in new_values:
        mic_kva, _ = new_values[Kind.EXISTING_MIC]
        if Decimal(mic_kva) != (site_cases.site.existing_mic_kva or 0):
            site_cases.flag(
                case, Flag.Kind.FACT_ON_FINAL, f"The register gives a different existing MIC, {mic_kva} kVA."
            )
    if echo := new_values.get(Kind.BAND_ECHO):
        steps = site_cases.timeline(case)
        if all(step.terms.band != echo[0] for step in steps):
            tariff = step_on(steps, max(echo[1], site_cases.today)).terms.tariff
            text = f"The register gives band {echo[0]}, but its MIC puts it on {tariff}, which stands."
            site_cases.flag(case, Flag.Kind.FACTS_DISAGREE, text)


def _late_defaults(site_cases: SiteCases, case: Case, new_values: Values) -> Iterator[str]:
    record = site_cases.facts(case)
    migrated_on = periods.present(record).migrated_on
    if migrated_on and any(on > migrated_on for _, on in new_values.values()):
        then = record.attributes(migrated_on)
        for kind, (value, on) in new_values.items():
            if (
                kind in WITH_DEFAULTS
                and on > migrated_on
                and not record.on(kind, migrated_on)
                and value != getattr(then, kind)
            ):
                yield f"its {HEADINGS[kind]} holds from {day(on)}, so the default is used from its migration until then"
