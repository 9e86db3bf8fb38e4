"""Building the demo, by playing each point's story through the workflow on the days that it happened."""

import secrets
from collections import defaultdict
from collections.abc import Callable
from datetime import date, datetime, time, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

from django.conf import settings
from django.contrib.auth.hashers import make_password
from django.utils import timezone

from customers.actors import Actor
from customers.common.bulk import batches
from customers.common.words import UK
from customers.files.source import Source
from customers.imports import Import
from customers.models import Distributor, Membership, Role, Supplier, User
from customers.mpan import with_check_digit
from customers.readings.options import Options
from transition.charges.pricing.kept_inputs import keep_inputs
from transition.demo import capacities, chain, feed, files
from transition.demo.copies import add_copies
from transition.demo.model_inputs import invented_inputs
from transition.demo.portfolio import DISTRIBUTOR, SUPPLIERS, WITH_READINGS, Point, Story, invent
from transition.demo.rates import load_invented_rates
from transition.demo.stories import play
from transition.demo.takeover import take_over_and_reconcile
from transition.models import Case, ReplyLink
from transition.rules.charges import charging_year
from transition.rules.states import State
from transition.workflow.administration import casework
from transition.workflow.administration.distributors import set_up
from transition.workflow.intake.events import migration_dates
from transition.workflow.intake.readings import import_readings
from transition.workflow.intake.register.importing import import_register
from transition.workflow.intake.suppliers import referrals, supplier_details
from transition.workflow.locking import BATCH, mark, open_sites
from transition.workflow.operation import Operation
from transition.workflow.sweep import refresh_figures, sweep

#: So many points go through the workflow. Any more are copies of the later ones, which have no readings or messages.
_PLAYED, _FIRST_COPIED = 3000, 2000
_DETAILS = {
    "name": "Example Networks",
    "email": "connections@example.com",
    "phone": "01632 960000",
    "address": "1 Example Square, Exampleton, ZZ1 1AA",
}


def build(count: int, report: Callable[[str], None]) -> list[str]:
    """Returns a line for each way to sign in, and for each thing that is worth a look."""
    today = timezone.localdate()
    points = invent(min(count, _PLAYED), today)

    def importer(on: date) -> Actor:
        return Actor("Demo import", at=datetime.combine(on, time(8), UK) if on < today else None)

    start = importer(today - timedelta(700))
    set_up(DISTRIBUTOR, _DETAILS, start)
    Supplier.objects.bulk_create(Supplier(pk, name) for pk, name in SUPPLIERS.items())
    load_invented_rates(today)
    inputs = invented_inputs(size=max(0.1, count / 20_000))
    keep_inputs(inputs, "invented figures", DISTRIBUTOR, charging_year(today) + 1, importer(today), invented=True)
    sign_ins = _add_people()
    with TemporaryDirectory() as name:
        folder = Path(name)
        import_register(
            Source.at(files.write_register(folder / "invented-register.csv", [p.row for p in points])), Import(start)
        )
        _record_notices(points, start, today)
        for on, rows in sorted(_migrations_by_month(points, today).items()):
            import_register(
                Source.at(files.write_register(folder / f"invented-migrations-{on}.csv", rows)), Import(importer(on))
            )
        feed.deliver(folder, points, importer(today))
        report("Importing readings")
        if read := [point for point in points if point.migrated_on and point.has_readings]:
            path = files.write_readings(folder / "invented-readings.csv", read, today)
            import_readings([Source.at(path)], Options(), Import(importer(today)))
    report("Taking cases through the workflow")
    play(points[:WITH_READINGS], Actor.person(User.objects.get(username="officer")))
    _correct_a_date(points)
    if count > len(points):
        report("Copying cases")
        mark(Case.objects.all(), figures_on=None)
        refresh_figures(Case.objects.all())
        add_copies(points[_FIRST_COPIED:], range(len(points), count))
    sweep()
    needing_care = capacities.play(points, Actor.person(User.objects.get(username="officer")))
    refresh_figures(Case.objects.all())
    taken_over = take_over_and_reconcile()
    grouped = chain.play(Actor.person(User.objects.get(username="officer")))
    _share_out_work(points)
    return sign_ins + _a_customer() + grouped + needing_care + _worth_a_look(points) + taken_over


def _add_people() -> list[str]:
    password = secrets.token_hex(6)
    hashed, sign_ins = make_password(password), []
    for role in (Role.OFFICER, Role.SUPERVISOR, Role.ADMINISTRATOR, Role.VIEWER):
        name = role.label.lower()
        user = User.objects.create(
            username=name, password=hashed, email=f"{name}@example.com", first_name="Demo", last_name=name
        )
        Membership.objects.create(user=user, distributor_id=DISTRIBUTOR, role=role)
        sign_ins.append(f"{name:<14} password {password}   (at {_DETAILS['name']})")
    supplier_id, name = next(iter(SUPPLIERS.items()))
    user = User.objects.create(
        username="supplier",
        password=hashed,
        email="supplier@example.com",
        first_name="Demo",
        last_name="supplier",
        supplier_id=supplier_id,
    )
    user.invited_by.set(Distributor.objects.all())
    return [*sign_ins, f"{'supplier':<14} password {password}   (at {name})"]


def _share_out_work(points: list[Point]) -> None:
    officer = User.objects.get(username="officer")
    for point in points[3:150:9]:
        casework.assign_case(point.mpan, Actor.person(officer), officer)
    referral = {
        "address": "New Works, 1 Sample Street, Exampleton",
        "postcode": "ZZ1 2AB",
        "meter_serials": "EX9999999",
    }
    referrals.refer(
        with_check_digit(f"{DISTRIBUTOR}9800000001"), referral, Actor.person(User.objects.get(username="supplier"))
    )


def _first(points: list[Point], story: Story) -> list[Point]:
    return [point for point in points if point.story is story][:1]


def _correct_a_date(points: list[Point]) -> None:
    supervisor = Actor.person(User.objects.get(username="supervisor"))
    for point in _first(points, Story.PROTECTED):
        assert point.migrated_on is not None
        why = "The supplier reported the planned date, but the migration was a week later."
        migration_dates.correct_migration(point.mpan, supervisor, point.migrated_on + timedelta(7), why)


def _worth_a_look(points: list[Point]) -> list[str]:
    cases = {"A band edge": _first(points, Story.DUE), "A corrected fact": _first(points, Story.PROTECTED)}
    lines = [f"{what} is at {settings.SITE_URL}/cases/{p.mpan}/" for what, found in cases.items() for p in found]
    return [*lines, f"Feed alerts are at {settings.SITE_URL}/alerts/"]


def _a_customer() -> list[str]:
    links = ReplyLink.objects.filter(letter__cases__state=State.AWAITING_CUSTOMER).order_by("pk")[:1]
    return [f"A customer replies at {link.address}" for link in links]


def _migrations_by_month(points: list[Point], today: date) -> dict[date, list[dict[str, str]]]:
    """Each month's migrations arrive in a file as the next month begins."""
    by_day, by_message = defaultdict(list), {point.mpan for point in feed.heard_by_message(points, today)}
    for point in points:
        if point.migrated_on and point.mpan not in by_message:
            reported = (point.migrated_on.replace(day=28) + timedelta(4)).replace(day=1)
            by_day[min(reported, today)].append({"MPAN": point.mpan, "Migration date": str(point.migrated_on)})
    return by_day


def _record_notices(points: list[Point], actor: Actor, today: date) -> None:
    """Most suppliers write in good time. One in nine does not write, and some leave an item out."""
    notices = {}
    for n, point in enumerate(points):
        if point.story is Story.NOTIFIED:
            notices[point.mpan] = (today - timedelta(10), "ABCDE")
        elif point.migrated_on and n % 9:
            notices[point.mpan] = (point.migrated_on.replace(day=1) - timedelta(14), "ABCDE" if n % 17 else "ABC")
    by_day = defaultdict(list)
    for mpan, site in Case.objects.values_list("pk", "point__site"):
        if mpan in notices:
            by_day[notices[mpan][0]].append(site)
    for on, sites in sorted(by_day.items()):
        for ids in batches(sites, BATCH):
            with open_sites(ids, Operation(actor.at_time(datetime.combine(on, time(15), UK)))) as locked_sites:
                for site_cases in locked_sites:
                    for case in site_cases.cases:
                        if case.mpan in notices and notices[case.mpan][0] == on:
                            supplier_details.take_notice(site_cases, case, *notices[case.mpan])
