"""The invented Metering Points, and the story that each will be taken through."""

from dataclasses import dataclass
from datetime import date, timedelta
from enum import Enum, auto
from random import Random

from customers.mpan import with_check_digit
from transition.demo.loads import TRADES, Trade

DISTRIBUTOR = "22"
SUPPLIERS = {"EXAA": "Example Energy", "EXBB": "Sample Power", "EXCC": "Invented Electric", "EXDD": "Specimen Supply"}
_PLACES = ("Alder", "Birch", "Cedar", "Elm", "Hazel", "Larch", "Maple", "Rowan", "Willow", "Tŷ Gwyn", "Holly", "Yew")
_ROADS = ("Example Road", "Sample Street", "Specimen Way", "Pattern Lane", "Model Park")
_TOWNS = ("Exampleton", "Samplebury", "Mockford", "Inventham")


class Story(Enum):
    IDENTIFIED = auto()
    INITIATED = auto()
    NOTIFIED = auto()
    PROTECTED = auto()
    DUE = auto()
    OVERDUE = auto()
    ASSESSED = auto()
    AWAITING = auto()
    DISPUTED = auto()
    SETTLED = auto()
    SITE_SPECIFIC = auto()
    AGGREGATED = auto()
    WITHDRAWN = auto()


class Quirk(Enum):
    NONE = auto()
    GAPS = auto()
    SPIKE = auto()
    ESTIMATES = auto()
    DOMESTIC = auto()
    HV = auto()
    HAS_MIC = auto()
    SHARED = auto()


#: Each story's share of the portfolio, and how many days ago its points migrated.
_STORIES = {
    Story.IDENTIFIED: (5, None),
    Story.INITIATED: (4, None),
    Story.NOTIFIED: (4, None),
    Story.PROTECTED: (36, (20, 360)),
    Story.DUE: (24, (370, 540)),
    Story.OVERDUE: (3, (555, 590)),
    Story.ASSESSED: (2, (390, 500)),
    Story.AWAITING: (4, (400, 520)),
    Story.DISPUTED: (2, (400, 520)),
    Story.SETTLED: (2, (400, 520)),
    Story.SITE_SPECIFIC: (4, (500, 620)),
    Story.AGGREGATED: (7, (500, 620)),
    Story.WITHDRAWN: (3, None),
}
_OVER = (Story.AWAITING, Story.DISPUTED, Story.SETTLED, Story.SITE_SPECIFIC)
#: With 10% of headroom this is a MIC of 91 kVA, and the band ends at 90.
_BAND_EDGE_KVA = 82.4
#: In a large portfolio only this many points have readings, and so a story past falling due.
WITH_READINGS = 1000


@dataclass
class Point:
    mpan: str
    story: Story
    quirk: Quirk
    trade: Trade
    peak_kva: float
    migrated_on: date | None
    has_readings: bool
    row: dict[str, str]


def invent(count: int, today: date) -> list[Point]:
    random, points = Random(4), list[Point]()
    stories = list(_STORIES)
    while len(points) < count:
        n = len(points)
        story = stories[n] if n < len(stories) else random.choices(stories, [s for s, _ in _STORIES.values()])[0]
        if n >= WITH_READINGS and Story.OVERDUE.value < story.value < Story.WITHDRAWN.value:
            story = Story.PROTECTED
        points.append(point := _point(n, story, today, random))
        if point.quirk is Quirk.SHARED and n + 1 < count:
            point.row["Site reference"] = f"SITE-{n}"
            twin = {**point.row, "MPAN": invented_mpan(n + 1), "Meter serial number": f"EX{n + 1:07}"}
            points.append(
                Point(twin["MPAN"], story, Quirk.NONE, point.trade, 30, point.migrated_on, point.has_readings, twin)
            )
    return points


def invented_mpan(n: int) -> str:
    return with_check_digit(f"{DISTRIBUTOR}99{n + 1:08}")


def _point(n: int, story: Story, today: date, random: Random) -> Point:
    trade, ages = random.choice(TRADES), _STORIES[story][1]
    migrated_on = today - timedelta(random.randint(*ages)) if ages else None
    quirky = n >= len(_STORIES) and story in (Story.PROTECTED, Story.DUE, Story.OVERDUE) and random.random() < 0.35
    quirk = random.choice(list(Quirk)[1:]) if quirky else Quirk.NONE
    peak_kva = random.choice(
        [random.uniform(15, 62), random.uniform(64, 74), random.uniform(25, 66), random.uniform(75, 170)]
    )
    if story in _OVER:
        peak_kva = random.choice([random.uniform(70, 90), random.uniform(80, 210)])
    elif story is Story.AGGREGATED or quirk in (Quirk.SPIKE, Quirk.ESTIMATES):
        peak_kva = random.uniform(20, 66)
    if n < len(_STORIES) and story in (Story.DUE, Story.AWAITING):
        peak_kva = _BAND_EDGE_KVA
    name = f"{random.choice(_PLACES)} {'House' if quirk is Quirk.DOMESTIC else trade.name}"
    row = {
        "MPAN": invented_mpan(n),
        "Site address": f"{name}, {random.randint(1, 120)} {random.choice(_ROADS)}, {random.choice(_TOWNS)}",
        "Postcode": f"ZZ{random.randint(1, 30)} {random.randint(1, 9)}{random.choice('ABDE')}{random.choice('HJLN')}",
        "Meter serial number": f"EX{n:07}",
        "Supplier": random.choices(list(SUPPLIERS), [5, 3, 2, 1])[0],
        "Metering": "Whole current" if story is Story.WITHDRAWN else "CT",
        "Voltage": "HV" if quirk is Quirk.HV else "LV",
        "Domestic": "Yes" if quirk is Quirk.DOMESTIC else "No",
        "Route": "P432" if migrated_on and (today - migrated_on).days > 400 else "MHHS",
        "Existing MIC kVA": str(max(80, round(peak_kva / 10 + 2) * 10)) if quirk is Quirk.HAS_MIC else "",
        "Annual consumption kWh": str(round(peak_kva * 3200, -2)),
    }
    if story not in (Story.IDENTIFIED, Story.WITHDRAWN) and (not migrated_on or random.random() < 0.92):
        row["Contact name"] = f"{name} manager"
        row["Contact email"] = f"site{n + 1}@example.com"
        row["Planned migration date"] = str(migrated_on or today + timedelta(random.randint(-4, 70)))
    return Point(row["MPAN"], story, quirk, trade, peak_kva, migrated_on, n < WITH_READINGS, row)
