from datetime import date

import pytest

from customers.actors import COMMAND_LINE
from customers.common.errors import NotAllowed, Refusal
from customers.models import Upload
from tests.support.files import EXAMPLES
from tests.support.world import DETAILS
from tests.transition.charging.workbooks import WEEKDAY, WEEKEND, load, workbook, zipped
from transition.charges.pricing.limits import known_limits
from transition.charges.schedules.cells import Fault
from transition.charges.schedules.ids import read_ids
from transition.charges.schedules.time_bands import read_week
from transition.charges.schedules.titles import group_by_area, group_by_code, read_title
from transition.models.charging import Schedule
from transition.rules.bands import PUBLISHED_LIMITS
from transition.workflow.administration.distributors import set_up

HEADING = ["Days", "Red", "Amber", "Green"]
WEEK = ("G" * 18 + "A" * 16 + "RR" + "G" * 12) * 5 + "G" * 96


@pytest.mark.parametrize(
    ("name", "loaded", "mistakes"),
    [
        ("12-london-2026.xlsx", 1, []),
        ("18-sp-distribution-2026.xlsx", 1, []),
        ("20-southern-2026.xlsx", 1, []),
        ("22-south-west-2025.xlsx", 1, []),
        ("22-south-west-2026.xlsx", 1, []),
        ("22-south-west-2027.xlsx", 1, []),
        ("24-ipnl-2027.zip", 14, ["run together"]),
        ("25-esp-2027.zip", 14, ["not a workbook", *["not adopted"] * 4]),
        ("26-last-mile-2025.zip", 12, ["both red and amber", "is for 2026/27", "both red and amber"]),
    ],
)
def test_each_published_file_loads_or_has_its_mistake_named(world, samples, name, loaded, mistakes):
    set_up(name[:2], DETAILS, COMMAND_LINE)
    findings = load(samples / "tariffs" / name, name[:2], skip_bad_rows=True).findings
    assert [schedule.tariffs.count() for schedule in Schedule.objects.all()] == [23] * loaded
    for mistake, line in zip(mistakes, findings.notes + findings.first_problems(), strict=True):
        assert mistake in line


@pytest.mark.parametrize(
    "weekdays",
    [
        [WEEKDAY],
        [["Weekdays", "17.00-18.00", "9.00 to 17.00", "00.00 - 09.00 18.00 - 00.00"]],
        [["Mon - Fri, all year", "1700 \u2013 1800", "09:00 to 17:00", "18:00 to 09:00"]],
        [[WEEKDAY[0], WEEKDAY[1], "0", "0"], [WEEKDAY[0], "", WEEKDAY[2]], ["", "", "-", WEEKDAY[3]]],
    ],
)
def test_time_bands_are_read_however_they_are_written(weekdays):
    assert read_week([HEADING, *weekdays, WEEKEND]) == WEEK


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([WEEKDAY], "on Saturday 00:00 to 24:00 is in no band"),
        ([WEEKDAY, WEEKEND, ["Friday", "09:00 - 10:00"]], "on Friday 09:00 to 10:00 is both amber and red"),
        ([["Weekdays", "17:15 - 18:00"]], "on a half hour"),
        ([["Weekdays", "from 5pm"]], "not a list of times"),
        ([["Weekdays, November to February", *WEEKDAY[1:]]], "part of the year"),
    ],
)
def test_time_bands_must_cover_each_day_once(rows, cause):
    with pytest.raises(Fault, match=cause):
        read_week([HEADING, *rows])


@pytest.mark.parametrize(
    ("text", "ids", "faults"),
    [
        ("71", "071", 0),
        ("8 - 10, a01;B02 C03. 8", "008 009 010 A01 B02 C03", 0),
        ("N08-N10", "N08 N09 N10", 0),
        ("11222333", "011 222 333", 1),
        ("100, pending", "100", 1),
    ],
)
def test_tariff_ids(text, ids, faults):
    read, found = read_ids(text)
    assert (read, len(found)) == (ids.split(), faults)


@pytest.mark.parametrize("words", ["from 1st April 2027", "between 01/04/2027 and 31/03/2028", "from April 2027"])
def test_a_title_gives_the_start(words):
    assert read_title([["Copied from Table 3000"], [f"Example - Effective {words}"]])[1] == date(2027, 4, 1)


def test_a_title_may_give_the_group():
    assert [group_by_code(text) for text in ("X - GSP_A -", "X in J -", "X _N", "X_April")] == ["_A", "_J", "_N", None]
    assert [group_by_area(text) for text in ("South Eastern", "Eastern", "(West Midlands)")] == ["_J", "_A", "_E"]


def test_a_schedule_is_added_then_left_then_replaced(world):
    path = workbook(world.folder / "a.xlsx")
    assert world.command("import_tariffs", path, "--distributor", 22) == "Schedules added: 1; tariffs read: 23.\n"
    assert load(path).counts["schedules as they were"] == 1
    assert load(workbook(path, red=11)).counts["schedules changed"] == 1
    schedule = Schedule.objects.get()
    assert (schedule.gsp_group, schedule.week, schedule.tariffs.first().red) == ("_L", WEEK, 11)
    assert Upload.objects.filter(kind="tariffs").count() == 2


def test_a_dry_run_saves_nothing(world):
    assert load(workbook(world.folder / "a.xlsx"), dry_run=True).counts["schedules added"] == 1
    assert not (Schedule.objects.exists() or Upload.objects.exists())


def test_only_the_distributors_supervisor_imports(world):
    path = workbook(world.folder / "a.xlsx")
    for actor in (world.officer, world.outsider):
        with pytest.raises(NotAllowed):
            load(path, actor=actor)
    assert load(path, actor=world.supervisor).counts["schedules added"] == 1


def test_other_band_limits_are_reported_and_not_adopted(world):
    (note,) = load(workbook(world.folder / "a.xlsx", tops=[70, 150, 250, "none"])).findings.notes
    assert "LV MIC band limits (70, 150 and 250) differ" in note
    assert known_limits() == list(PUBLISHED_LIMITS)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"title": "Example (Yorkshire) - Effective from 1 April 2026"}, "GSP group _M, but this distributor's is _L"),
        ({"title": "Example"}, "does not say when"),
        ({"red": "ten"}, "Red charge: 'ten' is not a number"),
    ],
)
def test_a_faulty_workbook_is_refused_with_its_cause(world, options, cause):
    with pytest.raises(Refusal, match=cause):
        load(workbook(world.folder / "a.xlsx", **options), skip_bad_rows=True)


def test_a_file_of_another_kind_is_refused(world):
    with pytest.raises(Refusal, match="not a workbook or a zip"):
        load(EXAMPLES / "register.csv")


def test_an_idnos_workbook_needs_a_group(world, idno):
    path = workbook(world.folder / "charges.xlsx")
    with pytest.raises(Refusal, match="which GSP group"):
        load(path, idno)
    load(path, idno, "c")
    assert Schedule.objects.get().gsp_group == "_C"


def test_a_faulty_workbook_in_a_zip_is_named_and_can_be_skipped(world, idno):
    files = [workbook(world.folder / f"GSP {group}.xlsx") for group in "AB"]
    files.append(workbook(world.folder / "GSP C.xlsx", bands=[WEEKDAY]))
    files.append(workbook(world.folder / "GSP D.xlsx", title="Effective from 1 April 2027"))
    files.append(world.folder / "GSP E.xlsx")
    files[-1].write_bytes(files[0].read_bytes()[:500])
    path = zipped(world.folder / "all.zip", files)
    with pytest.raises(Refusal, match=r"(?s)GSP C.xlsx.*no band.*GSP D.xlsx.*2027/28.*GSP E.xlsx.*damaged"):
        load(path, idno)
    assert not Schedule.objects.exists()
    assert load(path, idno, skip_bad_rows=True).counts["bad rows skipped"] == 3
    assert [schedule.gsp_group for schedule in Schedule.objects.all()] == ["_A", "_B"]


def test_a_group_picks_one_workbook_from_a_zip(world, idno):
    files = [workbook(world.folder / "GSP A.xlsx"), workbook(world.folder / "GSP C.xlsx", bands=[WEEKDAY])]
    load(zipped(world.folder / "all.zip", files), idno, "_A")
    assert Schedule.objects.get().gsp_group == "_A"


def test_rival_workbooks_for_a_group_are_both_refused(world, idno):
    files = [workbook(world.folder / "GSP A.xlsx"), workbook(world.folder / "GSP A v2.xlsx", red=12)]
    with pytest.raises(Refusal, match="gives other charges for GSP group _A"):
        load(zipped(world.folder / "all.zip", files), idno, skip_bad_rows=True)
