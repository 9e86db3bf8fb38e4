"""What happens outside the office, and how news of it arrives."""

from contextlib import suppress
from copy import deepcopy
from datetime import date, timedelta

import numpy as np
from django.db import transaction
from django.utils import timezone

from customers.actors import COMMAND_LINE
from customers.common.errors import Refusal
from customers.contacts import Details
from customers.imports import Import
from customers.models import Upload
from customers.readings.series import Series
from customers.readings.slots import first_slot
from tests.simulator import casework
from tests.simulator.office import Broken
from tests.simulator.steps import Did, names, step
from tests.simulator.truth import DAY, DISCONNECTED, MIGRATED, RECONNECTED, REVERSED, Point
from tests.support.billing import exported
from tests.support.files import mpan
from transition.charges.schedules.rate_settings import set_limits
from transition.demo import messages
from transition.models import Case, Statement
from transition.project.backup import lost_batches
from transition.rules.bands import Group, Limits
from transition.workflow.administration import erasure
from transition.workflow.administration.distributors import set_up
from transition.workflow.intake.events import occupiers, taking_back
from transition.workflow.intake.readings import take_readings
from transition.workflow.sweep import refresh_timelines

_FACTS = {REVERSED: "reversed_on", DISCONNECTED: "disconnected_on"}


def begin(office, random):
    """Most points share a site, and some migrated six months after the first, which is where deadlines clash."""
    truth, rows, said = office.truth, [], []
    first = office.today - timedelta(random.choice([366, 380, 420, 420, 520, 520, 350]))
    email, mics = (
        random.choice(["occupier0@example.com"] * 2 + [""]),
        {"MILL": random.choice(["", 500]), "FARM": ""},
    )
    for n in range(random.choice([1, 2, 2, 3, 3, 4])):
        point = Point("ABCD"[n], mpan(n + 1), random.choice(["MILL"] * 3 + ["FARM"]), random.choice([26_000, 9_000]))
        point.busy_until = first + timedelta(n and random.choice([0, 0, 0, 1, 40, 250, random.randint(176, 184)]))
        point.events.append((point.busy_until, MIGRATED))
        point.is_on_the_feed = random.random() < 0.4
        truth.points.append(point)
        rows.append(
            {
                "mpan": point.mpan,
                "site_reference": point.site,
                "site_address": f"The {point.site.title()}, Exampleton, ZZ2 2BB",
                "annual_consumption": point.kwh,
                "existing_mic": mics[point.site],
                "supplier": "EXAA",
                MIGRATED: point.busy_until,
                "contact_email": email,
            }
        )
        said.append(f"{point.name} is at the {point.site.title()} and migrated on {point.busy_until}")
    office.register(rows)
    truth.files.append([{name: row[name] for name in ("mpan", MIGRATED, "contact_email")} for row in rows])
    for point in truth.points:
        load(point, point.busy_until + DAY, random.choice([85, 85, 85, 12]), days=(0, 170, 300))
    return Did(
        f"{'; '.join(said)}. The Mill's existing MIC is {mics['MILL'] or 'none'}; the contact is {email or 'none'}."
    )


def load(point, day, kva, days=(0,), estimated=False):
    series = Series.empty(first_slot(day), first_slot(day + timedelta(days[-1] + 1)))
    for n in days:
        noon = first_slot(day + timedelta(n)) - series.start + 24
        series.values[0, noon : noon + 2], series.values[1, noon : noon + 2] = kva * 500, 0
    series.estimated[:] = np.logical_and(estimated, series.values >= 0)
    upload = Upload.objects.create(kind="readings", name="readings.csv", size=1, sha256="ab" * 32, at=timezone.now())
    with (job := Import(COMMAND_LINE)).all_or_nothing():
        take_readings([(point.mpan, series)], upload, job)


def deliver(office, point, rows):
    """Each row is a file of its own, or a message."""
    for row in rows:
        point.unsent.remove(row)
        if point.is_on_the_feed:
            office.truth.messages.append(_as_message(point, row))
            office.send(office.truth.messages[-1:])
        else:
            office.register([{"mpan": point.mpan, **row}])
            office.truth.files.append([{"mpan": point.mpan, **row}])
    if any("supplier" not in row for row in rows):
        point.flags_cleared = point.flags_cleared and not rows
        for other in office.truth.sharing(point):
            other.is_in_doubt = False
    words = "; ".join(map(_in_words, rows))
    # Where a migration is dated decides whether a decision counts, so news of one can reach back to an earlier one.
    days = [value for row in rows for value in row.values() if isinstance(value, date)]
    since = min(days) if all("supplier" in row for row in rows) else date.min
    return Did(
        f"{'The feed' if point.is_on_the_feed else 'The register'} says of {point.name}: {words}.",
        since,
        tuple(office.truth.sharing(point)),
    )


def _as_message(point, row):
    (name, value), *_ = row.items()
    now, on = timezone.now(), row.get("effective_from", value)
    if name == MIGRATED:
        return messages.migration(point.mpan, on, sent=now, B012=None)
    if name == REVERSED:
        # It also names a supplier, which is never news here.
        point.suppliers_fixed_until = max(on, point.suppliers_fixed_until)
    event, blocks = {
        "supplier": ("IF-001 ChangeOfSupplier", {"B002": messages.supplier(value, on)}),
        REVERSED: ("IF-003 ReverseMigNotification", {"B002": messages.supplier(point.supplier_on(on), on)}),
        DISCONNECTED: ("IF-009 MPANDisconnection", {"B041": {"disconnectionEffectiveFromDate": messages.midnight(on)}}),
        RECONNECTED: ("IF-009 MPANReconnection", {"B098": {"reconnectionEffectiveFromDate": messages.midnight(on)}}),
    }[name]
    return messages.message(event, point.mpan, now, **blocks)


def _day_for(office, point, random):
    day = max(office.today - timedelta(random.choice([0, 0, 0, 1, 12, 60, 200])), point.busy_until + DAY)
    return day if day <= office.today else None


@step(9)
def something_happens_to_a_point(office, random):
    point = random.choice(office.truth.points)
    if not (day := _day_for(office, point, random)):
        return None
    migrated, connected = point.on(date.max)
    choices = [MIGRATED, RECONNECTED] if not connected else [REVERSED, DISCONNECTED] if migrated else [MIGRATED]
    event, was_up_to_date = random.choice(choices), point.is_up_to_date
    point.events.append((day, event))
    point.busy_until = day
    point.unsent.append({event: day})
    if random.random() < 0.35:
        return Did(f"{point.name} has a {event.replace('_', ' ')} of {day}, which is not yet reported.")
    did = deliver(office, point, [{event: day}])
    did.since = day if was_up_to_date else did.since
    return did


@step(6)
def late_news_arrives(office, random):
    if behind := [point for point in office.truth.points if point.unsent]:
        point = random.choice(behind)
        return deliver(office, point, random.sample(point.unsent, random.randint(1, len(point.unsent))))
    return None


@step(3)
def a_migration_date_is_corrected(office, random):
    point = random.choice(office.truth.points)
    (old, event), day = point.events[-1], point.events[-1][0] + timedelta(random.choice([-40, -1, 1, 30, 300]))
    said = {row.get(MIGRATED) for file in office.truth.files for row in file if row["mpan"] == point.mpan}
    after = point.events[-2][0] if len(point.events) > 1 else date(2025, 1, 1)
    said |= point.corrected
    if event != MIGRATED or not point.is_up_to_date or day in said or not after < day <= office.today:
        return None
    point.corrected |= {old}
    point.events[-1], point.busy_until = (day, MIGRATED), max(day, point.busy_until)
    point.unsent.append({MIGRATED: day})
    did = deliver(office, point, [{MIGRATED: day}])
    return Did(f"{did.story} That corrects {old}.", min(old, day), did.overrules)


@step(3)
def a_mistake_is_made_and_taken_back(office, random):
    point = random.choice(office.truth.points)
    if not point.is_up_to_date or point.on(date.max)[0] is None or not point.on(date.max)[1]:
        return None
    if not (day := _day_for(office, point, random)):
        return None
    event, before = random.choice(list(_FACTS)), exported()[point.mpan]
    office.register([{"mpan": point.mpan, event: day}])
    office.take_batch(keep=True)
    facts = Statement.records_of([point.mpan])[point.mpan].facts
    key = next(fact.key for fact in reversed(facts) if fact.kind == _FACTS[event])
    taking_back.take_back(point.mpan, COMMAND_LINE, key, "A mistake")
    point.busy_until = day
    office.truth.files.append([{"mpan": point.mpan, event: day}])
    if _past(before, office.today) != _past(exported()[point.mpan], office.today):
        raise Broken(4, f"taking back a {event.replace('_', ' ')} of {day} did not restore {point.name}'s past days.")
    for other in office.truth.sharing(point):
        other.is_in_doubt = False
    story = f"{point.name} is wrongly given a {event.replace('_', ' ')} of {day}, and a supervisor takes it back."
    return Did(story, overrules=tuple(office.truth.sharing(point)))


def _past(spans, today):
    return [(first, min(last or date.max, today - DAY), *rest) for first, last, *rest in spans if first < today]


@step(4)
def an_old_register_is_loaded_again(office, random):
    rows, before = list(random.choice(office.truth.files)), exported()
    random.shuffle(rows)
    office.register(rows)
    if office.truth.messages:
        office.send(office.truth.messages[::-1])
    if exported() != before:
        raise Broken(1, "a register that was loaded again changed a timeline.")
    return Did(f"Any messages come again, and so does this file: {'; '.join(map(_in_words, rows))}.")


def _in_words(row):
    return ", ".join(f"{name.replace('_', ' ')} {value}" for name, value in row.items())


@step(3)
def the_supplier_changes(office, random):
    point = random.choice(office.truth.points)
    day = office.today + timedelta(random.choice([-90, -1, 0, 0, 20]))
    if day <= max(point.suppliers[-1][0], point.suppliers_fixed_until):
        return None
    point.suppliers.append((day, {"EXAA": "EXBB", "EXBB": "EXAA"}[point.suppliers[-1][1]]))
    point.unsent.append({"supplier": point.suppliers[-1][1], "effective_from": day})
    if random.random() < 0.3:
        return Did(f"{point.name} changes supplier from {day}, which is not yet reported.")
    return Did(deliver(office, point, point.unsent[-1:]).story, day)


@step(6)
def the_occupier_changes(office, random):
    truth = office.truth
    if truth.unreported:
        return _report_occupier(office, random)
    # It is never backdated over anything that an occupier has done.
    acted = [day for _, _, day in truth.agreed] + [day for _, _, day in truth.answers.values()]
    acted += [truth.began_on - DAY, *(letter.left_on for letter in truth.letters[-1:])]
    day = max(
        office.today - timedelta(random.choice([0, 0, 3, 25, 70])), *(on + DAY for on in [truth.occupiers[-1], *acted])
    )
    if day > office.today:
        return None
    truth.occupiers.append(day)
    truth.unreported = {point.mpan for point in truth.points}
    if random.random() < 0.5:
        return Did(f"Occupier {truth.occupier} moved in on {day}, which is not yet reported.")
    return _report_occupier(office, random)


def _report_occupier(office, random):
    truth, day = office.truth, office.truth.occupiers[-1]
    behind = [point for point in truth.points if point.mpan in truth.unreported]
    told = behind if random.random() < 0.7 else truth.sharing(random.choice(behind))
    leads = list({point.site: point for point in told}.values())
    how = random.choice(["new", "new", "none", "old", "staff"])
    email = {"none": "", "old": _last_email(truth)}.get(how, f"occupier{truth.occupier}@example.com")
    if how == "staff":
        for point in leads:
            occupiers.record_new_occupier(point.mpan, COMMAND_LINE, day, Details(email=email))
    else:
        rows = [{"mpan": point.mpan, "change_of_occupier_date": day, "contact_email": email} for point in leads]
        office.register(rows)
        truth.files.append(rows)
    truth.unreported -= {point.mpan for point in told}
    if not truth.unreported:
        truth.barred_emails |= {f"occupier{n}@example.com" for n in range(truth.occupier)}
    earlier = tuple(point for point in told if truth.answers.get(point.mpan, [None])[0] != truth.occupier)
    source = "Staff record" if how == "staff" else "The register reports"
    story = (
        f"{source} for {names(leads)} that occupier {truth.occupier} moved in on {day}, giving {email or 'no contact'}."
    )
    return Did(story, day, earlier)


def _last_email(truth):
    """One that Part4 has held for every point. It cannot know any other to be out of date."""
    first = truth.files[0][0]["contact_email"]
    return first if first and len(truth.files[0]) == len(truth.points) else ""


@step(1)
def a_contact_is_erased(office, random):
    truth = office.truth
    if truth.unreported:
        return None
    for point in {point.site: point for point in truth.points}.values():
        erasure.erase_on_request(point.mpan, COMMAND_LINE)
    truth.barred_emails |= {row.get("contact_email") for file in truth.files for row in file} - {"", None}
    return Did("The customer's details are erased.")


@step(4)
def a_point_changes_sites(office, random):
    truth = office.truth
    point = random.choice(truth.points)
    site = random.choice([site for site in ("MILL", "FARM", "BARN") if site != point.site])
    movers = truth.sharing(point) if random.random() < 0.3 else [point]
    if truth.unreported:
        return None
    reopened = Did("")
    if office.cases[point.mpan].state in casework.DECIDED and random.random() < 0.8:
        reopened = casework.reopen(office, point)
    with suppress(Refusal):
        office.register([{"mpan": each.mpan, "site_reference": site} for each in movers])
        return _moved(truth, movers, site, reopened)
    return reopened if reopened.story else None


def _moved(truth, movers, site, reopened):
    for each in movers:
        each.site = site
    for each in truth.points:
        each.is_in_doubt = False
    story = f"{reopened.story} The register puts {names(movers)} at the {site.title()}.".lstrip()
    return Did(story, reopened.since, (*movers, *reopened.overrules))


@step(5)
def readings_are_revised(office, random):
    point = random.choice(casework.in_state(office, "awaiting_customer") or office.truth.points)
    case, kind = office.cases[point.mpan], random.choice(["higher", "higher", "lower", "estimate"])
    if not case.protected_until or case.migrated_on >= office.today:
        return None
    # Each is higher than the last, so that it always changes the recommendation.
    kva = {"higher": 600 + Upload.objects.count() * 150, "lower": 12, "estimate": 10}[kind]
    if point.is_on_the_feed:
        # The first readings are at noon by the clock, which is within these UTC half hours all year.
        sent = messages.readings(
            point.mpan, case.migrated_on + DAY, [kva / 2] * 26, sent=timezone.now(), quality="AE"[kind == "estimate"]
        )
        office.send([sent])
    else:
        load(point, case.migrated_on + DAY, kva, estimated=kind == "estimate")
    for other in office.truth.sharing(point):
        if kind != "estimate":
            other.is_in_doubt = kind == "higher" and office.cases[other.mpan].state == "awaiting_customer"
    story = f"{point.name}'s readings for {case.migrated_on + DAY} come again, as {kva} kVA ({kind})."
    if point.is_in_doubt and random.random() < 0.6:
        office.go_to(office.today + timedelta(35))
        story += f" Five weeks pass. {casework.the_sweep_runs(office, random).story}"
    return Did(story)


@step(2)
def the_clock_changes(office, random):
    truth = office.truth
    truth.m15 = None if truth.m15 else office.today - timedelta(random.choice([30, 300, 400]))
    set_up(
        "22",
        {"clock": "m15", "m15": truth.m15, "m15_confirmed": True} if truth.m15 else {"clock": "migration"},
        COMMAND_LINE,
    )
    for point in truth.points:
        point.is_in_doubt = False
    return Did(f"The clock now starts {f'on M15, {truth.m15}' if truth.m15 else 'at migration'}.", date.min)


@step(1)
def band_limits_change(office, random):
    day, unit = date(random.choice([2027, 2028]), 4, 1), random.choice(["kWh", "kVA"])
    tops = random.choice(
        {"kWh": [(5000, 9500, 20000), (9000, 26000, 40000)], "kVA": [(94, 160, 600), (70, 93, 100)]}[unit]
    )
    office.truth.limits[unit][day] = tops
    set_limits(Limits(Group.LV_MIC if unit == "kVA" else Group.LV_NO_MIC, day, tops), "Invented", COMMAND_LINE)
    refresh_timelines(Case.objects.all())
    return Did(f"From {day} the bands end at {tops} {unit}.", day)


@step(3)
def back_up_or_restore(office, random):
    """The database goes back to a savepoint, between the two calls that `part4 restore` makes."""
    if office.backup is None:
        office.backup = transaction.savepoint(), timezone.now(), deepcopy(vars(office.truth)), office.swept_on
        return Did("A backup is taken.")
    (savepoint, taken_at, truth, office.swept_on), office.backup = office.backup, None
    told = lost_batches.told_since(taken_at)
    transaction.savepoint_rollback(savepoint)
    lost_batches.pass_over(told, taken_at)
    vars(office.truth).update(truth)
    return Did("The backup is restored. Billing keeps the batches that it has had.", date.min)
