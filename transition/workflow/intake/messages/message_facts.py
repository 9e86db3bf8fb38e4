"""What registration messages add to a point's record, and the points that they bring to light (all our choices)."""

from collections.abc import Collection, Mapping, Sequence

from msgspec.structs import replace

from customers.common.words import UK, day
from customers.files.records import Record as Row
from customers.imports import Import
from customers.messages.message import IndustryMessage
from customers.messages.sorting import CT
from customers.models import Supplier
from customers.terms import Route
from transition.models import Case, Flag
from transition.rules import periods
from transition.rules.fact_words import described
from transition.rules.facts import START, Fact, FactSource, Kind, Values
from transition.rules.found_points import is_undecided, sign_of_half_hourly
from transition.rules.register_changes import EVENTS
from transition.workflow.derived import cover
from transition.workflow.derived.concerns import STALE
from transition.workflow.derived.reconcile import reconcile_site
from transition.workflow.intake.messages import held_messages
from transition.workflow.intake.register.importing import take_register
from transition.workflow.intake.suppliers import supplier_details
from transition.workflow.locking import open_sites
from transition.workflow.operation import Operation
from transition.workflow.site_cases import SiteCases

#: These take effect as soon as they are on the record, so one that is dated ahead waits for its day.
_WAIT_FOR_THEIR_DAY = (*EVENTS, Kind.GSP_GROUP)


def add_points(unknown: Mapping[str, Sequence[IndustryMessage]], job: Import) -> set[str]:
    """Each CT import point that has migrated goes in as a row of the register would. Returns their MPANs."""
    rows = []
    for mpan, messages in unknown.items():
        if first := next(filter(_shows_a_point_of_ours, messages), None):
            rows.append(
                Row(first.file, 1, {"mpan": mpan, **({"gsp_group": first.gsp_group} if first.gsp_group else {})})
            )
    if rows:
        take_register(rows, job)
    return {row.values["mpan"] for row in rows}


def take_facts(
    by_point: Mapping[str, Sequence[IndustryMessage]],
    found: Collection[str],
    sites: Mapping[str, int],
    operation: Operation,
) -> set[str]:
    """`found` are the points that these messages have added. Returns the MPANs that have changed."""
    if not by_point:
        return set()
    named = (message.facts.get(Kind.SUPPLIER) for messages in by_point.values() for message in messages)
    Supplier.objects.bulk_create([Supplier(pk=pk) for pk in sorted({s[0] for s in named if s})], ignore_conflicts=True)
    with open_sites({sites[mpan] for mpan in by_point}, operation, refresh=False) as locked_sites:
        for site_cases in locked_sites:
            for case in (case for case in site_cases.cases if case.mpan in by_point):
                for message in sorted(by_point[case.mpan], key=lambda each: (each.sent_at, each.reference)):
                    _take(site_cases, case, message, is_found=case.mpan in found)
                _follow_details(site_cases, case)
            reconcile_site(site_cases)
            site_cases.site_has_changed()
        return {mpan for site_cases in locked_sites for mpan in site_cases.recorded if mpan in by_point}


def _shows_a_point_of_ours(message: IndustryMessage) -> bool:
    facts = message.facts
    return Kind.MIGRATION in facts and facts[Kind.CONNECTION_TYPE][0] in CT and not facts[Kind.EXPORT][0]


def _take(site_cases: SiteCases, case: Case, message: IndustryMessage, is_found: bool) -> None:
    new_values: Values = {Kind(kind): (value, on or START) for kind, (value, on) in message.facts.items()}
    if message.gsp_group and not case.point.gsp_group:
        case.point.gsp_group, case.unbilled = message.gsp_group, True
    if Kind.MIGRATION in new_values and Kind.CONNECTION_TYPE in new_values:
        _check_migration(site_cases, case, message, new_values, is_found)
    for kind in [kind for kind in _WAIT_FOR_THEIR_DAY if kind in new_values and new_values[kind][1] > site_cases.today]:
        value, on = new_values.pop(kind)
        held_messages.hold_until(replace(message, facts={kind.value: (value, on)}, notes=[]), on, site_cases.today)
        site_cases.record(case, "message", f"{message.event} gives an event on {day(on)}, and waits for that day.")
        if kind is Kind.MIGRATION:
            supplier_details.take_plan(site_cases, case, on)
    _drop_what_was_taken_back(site_cases, case, new_values)
    if new_values:
        site_cases.add_facts(
            case, FactSource.FEED, new_values, origin=message.origin, dated=True, sent_at=message.sent_at
        )
        site_cases.record(
            case, "message", f"{message.event} arrived, which was sent on {day(message.sent_at.astimezone(UK))}."
        )
    if message.notes:
        site_cases.record(case, "message", f"A note on {message.event}: {message.noted}")


def _check_migration(
    site_cases: SiteCases, case: Case, message: IndustryMessage, new_values: Values, is_found: bool
) -> None:
    """Every point moves to MHHS, so the message alone does not show that it was settled non-half-hourly before."""
    on, record = new_values[Kind.MIGRATION][1], site_cases.facts(case)
    tariff_of, is_unlisted = cover.tariffs_by_id(site_cases, case, on), is_found or is_undecided(record)
    sign = sign_of_half_hourly((Fact(kind, *said, 0) for kind, said in new_values.items()), on, tariff_of)
    earlier = periods.present(record).migrated_on
    if earlier and earlier < on and (record.attributes(earlier).route == Route.P432 or (sign and not is_unlisted)):
        del new_values[Kind.MIGRATION]
        site_cases.record(
            case,
            "message",
            f"It moved to MHHS on {day(on)}. Its clock runs from {day(earlier)}, when it became half-hourly.",
        )
        return
    if Kind.TARIFF_ID in new_values:
        new_values |= cover.band_of_id(tariff_of(new_values[Kind.TARIFF_ID][0]), on)
    if is_found and not record.of(Kind.FOUND):
        new_values[Kind.FOUND] = True, START
        text = (
            f"It was half-hourly already, as {sign}." if sign else "Check its site, its contact and any existing MIC."
        )
        site_cases.flag(case, Flag.Kind.FOUND_IN_FEED, f"It was added from its migration message. {text}")
    elif sign and not (is_unlisted or case.point.already_half_hourly):
        text = f"It is held as covered, but its migration message shows it as half-hourly already: {sign}."
        site_cases.flag(case, Flag.Kind.FACTS_DISAGREE, text)


def _drop_what_was_taken_back(site_cases: SiteCases, case: Case, new_values: Values) -> None:
    record = site_cases.facts(case)
    for fact in (fact for fact in record.facts if fact.key in record.taken_back):
        if new_values.get(fact.kind) == (fact.value, fact.on) and all(f[:3] != fact[:3] for f in record.of(fact.kind)):
            del new_values[fact.kind]
            text = f"A message says again: {described(fact, record)} That has been taken back, so it is passed over."
            site_cases.flag(case, Flag.Kind.STALE_FILE, text, f"{STALE}:{fact.key}")


def _follow_details(site_cases: SiteCases, case: Case) -> None:
    """Only where one of these messages is the latest to give them, so that a newer register is not undone."""
    record, point, now = site_cases.facts(case), case.point, site_cases.work.now
    address, meters, group = (record.on(kind, site_cases.today) for kind in (Kind.ADDRESS, Kind.METERS, Kind.GSP_GROUP))
    if address and address.at == now:
        point.address, point.postcode = address.value[0] or point.address, address.value[1] or point.postcode
    if meters and meters.at == now:
        point.meter_serials = meters.value
    changes = [fact for fact in record.of(Kind.METER_CHANGE) if not meters or fact.rank > meters.rank]
    if any(fact.at == now for fact in filter(None, (meters, *changes))):
        serials = point.meter_serials.split(", ")
        for gone, new in (fact.value for fact in changes):
            serials = [*(serial for serial in serials if serial not in gone), new]
        point.meter_serials = ", ".join(dict.fromkeys(filter(None, serials)))[:300]
    if group and group.at == now and group.value != point.gsp_group:
        point.gsp_group, case.unbilled = group.value, True
