"""Building the demo, by playing each point's story through the workflow on the days that it happened."""

import secrets
from collections import defaultdict
from collections.abc import Callable
from datetime import date, datetime, time, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

from django.contrib.auth.hashers import make_password
from django.utils import timezone

from customers.actors import Actor
from customers.bulk import batches
from customers.files.source import Source
from customers.imports import Import
from customers.models import Membership, Role, Supplier, User
from customers.readings.options import Options
from customers.words import UK
from transition.demo import files
from transition.demo.portfolio import DISTRIBUTOR, SUPPLIERS, WITH_READINGS, Point, Story, invent
from transition.demo.stories import play
from transition.models import Case
from transition.workflow import preparation
from transition.workflow.distributors import set_up
from transition.workflow.door import BATCH, open_sites
from transition.workflow.dossier import Run
from transition.workflow.readings_import import import_readings
from transition.workflow.register_import import import_register
from transition.workflow.sweep import sweep

_DETAILS = {
    "name": "Example Networks",
    "email": "connections@example.com",
    "phone": "01632 960000",
    "address": "1 Example Square, Exampleton, ZZ1 1AA",
}


def build(count: int, report: Callable[[str], None]) -> list[tuple[str, str, str]]:
    """Returns each sign-in's name, password and role."""
    today = timezone.localdate()
    points = invent(count, today)

    def importer(on: date) -> Actor:
        return Actor("Demo import", at=datetime.combine(on, time(8), UK) if on < today else None)

    start = importer(today - timedelta(700))
    set_up(DISTRIBUTOR, _DETAILS, start)
    Supplier.objects.bulk_create(Supplier(pk, name) for pk, name in SUPPLIERS.items())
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
        report("Importing readings")
        if read := [point for point in points if point.migrated_on and point.has_readings]:
            path = files.write_readings(folder / "invented-readings.csv", read, today)
            import_readings([Source.at(path)], Options(), Import(importer(today)))
    report("Taking cases through the workflow")
    play(points[:WITH_READINGS], Actor.person(User.objects.get(username="officer")))
    sweep()
    return sign_ins


def _add_people() -> list[tuple[str, str, str]]:
    password = secrets.token_hex(6)
    hashed, sign_ins = make_password(password), []
    for role in (Role.OFFICER, Role.SUPERVISOR, Role.ADMINISTRATOR, Role.VIEWER):
        name = role.label.lower()
        user = User.objects.create(
            username=name, password=hashed, email=f"{name}@example.com", first_name="Demo", last_name=name
        )
        Membership.objects.create(user=user, distributor_id=DISTRIBUTOR, role=role)
        sign_ins.append((name, password, f"({name} at {_DETAILS['name']})"))
    return sign_ins


def _migrations_by_month(points: list[Point], today: date) -> dict[date, list[dict[str, str]]]:
    """Each month's migrations arrive in a file as the next month begins."""
    by_day = defaultdict(list)
    for point in points:
        if point.migrated_on:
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
            with open_sites(ids, Run(actor.at_time(datetime.combine(on, time(15), UK)))) as dossiers:
                for dossier in dossiers:
                    for case in dossier.cases:
                        if case.mpan in notices and notices[case.mpan][0] == on:
                            preparation.take_notice(dossier, case, *notices[case.mpan])
