"""The schedules in a file, which is one workbook or an IDNO's zip of them."""

from collections import Counter
from collections.abc import Sequence

from customers.files.problems import BadFile, Findings
from customers.files.source import Source
from customers.files.workbooks import read_sheets
from transition.charges.schedules import archive, titles
from transition.charges.schedules.cells import Fault, Rows
from transition.charges.schedules.workbook import Published, annex_1, read_schedule
from transition.rules.bands import Limits
from transition.rules.charges import charging_year, year_name

_NOT_A_SCHEDULE = "it has no sheet named 'Annex 1', so it is not a schedule of charges"


def read_schedules(
    source: Source, own_group: str, asked_group: str | None, limits: Sequence[Limits], findings: Findings
) -> list[Published]:
    """`own_group` is a DNO's. `asked_group` says what a workbook is for, or picks one out of a zip."""
    if archive.is_archive(source):
        found = _in_archive(source, own_group, asked_group, limits, findings)
    else:
        found = [_alone(source, own_group, asked_group, limits)]
    for schedule in found:
        for note in schedule.notes:
            findings.note(f"{schedule.file}: {note}.")
    return found


def _alone(source: Source, own_group: str, asked_group: str | None, limits: Sequence[Limits]) -> Published:
    try:
        sheets = read_sheets(source.path, source.name)
    except BadFile as bad:
        cause = bad.cause.replace("not a table, or is a workbook", "not a workbook or a zip, or is one")
        raise BadFile(source.name, cause) from None
    if (rows := annex_1(sheets)) is None:
        raise BadFile(source.name, _NOT_A_SCHEDULE)
    try:
        group = _group(_named_groups(source.name, rows, own_group), own_group, asked_group)
        return read_schedule(source.name, sheets, group, limits)
    except Fault as fault:
        raise BadFile(f"{source.name}, row {fault.row}, {fault.part}", fault.cause) from None


def _in_archive(
    source: Source, own_group: str, asked_group: str | None, limits: Sequence[Limits], findings: Findings
) -> list[Published]:
    found = []
    for name, sheets in archive.workbooks(source, findings):
        if (rows := annex_1(sheets)) is None:
            findings.note(f"Passed over {name}: {_NOT_A_SCHEDULE}.")
            continue
        try:
            named = _named_groups(name, rows, own_group)
            if not (asked_group and named) or asked_group in named:
                found.append(read_schedule(name, sheets, _group(named, own_group, asked_group), limits))
        except Fault as fault:
            findings.add(name, fault.row, fault.part, fault.cause)
    found = _one_each(_of_one_year(found, findings), findings)
    if not found:
        wanted = f" for GSP group {asked_group}" if asked_group else ""
        faults = "".join(f" {line}" for line in findings.first_problems())
        raise BadFile(source.name, f"it holds no schedule of charges{wanted} that can be loaded.{faults}"[:-1])
    return found


def _named_groups(name: str, rows: Rows, own_group: str) -> list[str]:
    """What the title says, then what the file's name says if that differs."""
    title, _ = titles.read_title(rows)
    named = [titles.group_by_code(title), None if own_group else titles.group_by_code(name)]
    if not any(named):
        named = [titles.group_by_area(title) or (None if own_group else titles.group_by_area(name))]
    return list(dict.fromkeys(filter(None, named)))


def _group(named: list[str], own_group: str, asked_group: str | None) -> str:
    if asked_group:
        if named and asked_group not in named:
            raise Fault(2, "Title", f"it is for GSP group {named[0]}, not {asked_group}")
        return asked_group
    if len(named) > 1:
        cause = f"it says GSP group {named[0]} but the file's name says {named[1]}; import it alone and give the group"
        raise Fault(2, "Title", cause)
    if own_group and named and named != [own_group]:
        cause = f"it is for GSP group {named[0]}, but this distributor's is {own_group}; check the distributor ID"
        raise Fault(2, "Title", cause)
    if not (named or own_group):
        raise Fault(2, "Title", "it does not say which GSP group it is for; import it alone and give the group")
    return own_group or named[0]


def _of_one_year(found: list[Published], findings: Findings) -> list[Published]:
    """A stray workbook is not loaded, as it could replace that year's own (choice)."""
    years = Counter(charging_year(schedule.starts_on) for schedule in found)
    usual = next((year for year, n in years.items() if 2 * n > len(found)), None)
    kept = []
    for schedule in found:
        year = charging_year(schedule.starts_on)
        if usual is None or year == usual:
            kept.append(schedule)
        else:
            cause = f"it is for {year_name(year)}, but the rest of the zip is for {year_name(usual)}; import it alone"
            findings.add(schedule.file, 2, "Title", f"{cause} if it is wanted")
    return kept


def _one_each(found: list[Published], findings: Findings) -> list[Published]:
    kept = {}
    for schedule in found:
        place = schedule.gsp_group, schedule.starts_on
        rivals = [other for other in found if (other.gsp_group, other.starts_on) == place]
        if rival := next((r for r in rivals if (r.week, r.tariffs) != (schedule.week, schedule.tariffs)), None):
            cause = f"{rival.file} gives other charges for GSP group {schedule.gsp_group} from the same day"
            findings.add(schedule.file, 2, "Title", f"{cause}; import the right one alone")
        else:
            kept[place] = schedule
    return list(kept.values())
