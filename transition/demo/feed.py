"""What the demo hears by message: its latest migrations, and a few that need a person."""

from datetime import date, timedelta
from functools import partial
from pathlib import Path

from customers.actors import Actor
from customers.files.source import Source
from customers.imports import Import
from customers.mpan import with_check_digit
from transition.charges.pricing.book import RateBook
from transition.demo import messages
from transition.demo.messages import Json
from transition.demo.portfolio import DISTRIBUTOR, Point, Story
from transition.models import Delivery
from transition.workflow.feeds import deliveries
from transition.workflow.intake.messages.importing import import_messages

#: Migrations come by message from this long ago, and by register before that.
BY_MESSAGE = timedelta(120)
_MOST = 2000


def heard_by_message(points: list[Point], today: date) -> list[Point]:
    return [point for point in points[:_MOST] if point.migrated_on and point.migrated_on > today - BY_MESSAGE]


def deliver(folder: Path, points: list[Point], actor: Actor) -> None:
    today, recent = actor.today, heard_by_message(points, actor.today)
    found = [messages.migration(p.mpan, p.migrated_on, p.row["Supplier"]) for p in recent if p.migrated_on]
    found += _troubles([point for point in points if point.story is Story.PROTECTED and point.has_readings], today)
    path = messages.write_messages(folder / "invented-messages.json", found)
    job = Import(actor, before_saving=partial(deliveries.record, Delivery.Way.COMMAND, path.name))
    import_messages([Source.at(path)], job)


def _troubles(protected: list[Point], today: date) -> list[Json]:
    """A point that the register lacks, readings for one that is not known, a wrong tariff ID and a wrong status."""
    new, unknown = (with_check_digit(f"{DISTRIBUTOR}970000000{n}") for n in (1, 2))
    since, day = today - timedelta(20), today - timedelta(2)
    found = [
        messages.migration(new, since, B022=messages.address("Larch Forge, 4 Sample Street", "ZZ4 1AH")),
        *(messages.readings(mpan, since, [9 + n % 48 // 4 for n in range(48 * 19)]) for mpan in (new, unknown)),
    ]
    settled_in = [point for point in protected if point.migrated_on and point.migrated_on < since]
    wrong = messages.tariff_id(RateBook(DISTRIBUTOR).id_on("_L", "LV Site Specific Band 2", today), since)
    found += [messages.message("IF-018 DUOSTariffIDChg", point.mpan, day, B024=wrong) for point in settled_in[1:2]]
    off = messages.energisation("D", since)
    return found + [messages.message("IF-008 EnergisationStatusChange", p.mpan, day, B025=off) for p in settled_in[2:3]]
