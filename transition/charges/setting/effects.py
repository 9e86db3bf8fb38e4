"""What a scenario does to rates, bills and volumes."""

from decimal import Decimal

from transition.charges.cdcm.parts import Parts, rounded
from transition.charges.cdcm.scenario import Bill, Comparison, Scenario
from transition.charges.cdcm.structure import Tariff
from transition.charges.cdcm.tables import VOLUME_COLUMNS
from transition.charges.setting import results
from transition.charges.setting.sheets import Figure, Sheet
from transition.charges.setting.workings import workings

RATE_FIELDS = ("tariff", "component", "modelled_before", "modelled_after", "change")


def before_and_after(comparison: Comparison, tariff: Tariff) -> list[tuple[Decimal, Decimal] | None]:
    """For each component."""
    pairs = zip(comparison.before.rates[tariff].final, comparison.after.rates[tariff].final, strict=True)
    return [None if before is None or after is None else (before, after) for before, after in pairs]


def rate_changes(comparison: Comparison) -> Sheet:
    rows: list[list[Figure]] = [
        [tariff.name, component, *pair, pair[1] - pair[0]]
        for tariff in comparison.before.rates
        for component, pair in zip(Parts._fields, before_and_after(comparison, tariff), strict=True)
        if pair
    ]
    headings = ["Tariff", "Component", "Before", "After", "Change"]
    return Sheet("Rate changes", f"{results.MODELLED} {results.UNITS}", headings, rows)


def bills(comparison: Comparison) -> Sheet:
    def row(name: str, bill: Bill) -> list[Figure]:
        figures = (bill.mpans, bill.before, bill.after, bill.change, bill.change_for_each, bill.percent)
        places = (0, 0, 0, 0, 2, 2)
        return [name, *(None if each is None else rounded(each, n) for each, n in zip(figures, places, strict=True))]

    rows = [row(tariff.name, bill) for tariff, bill in comparison.staying.items() if bill.before or bill.after]
    about = "Modelled charges in pounds a year, at unrounded rates, for the customers who stay on each tariff."
    headings = ["Customers", "MPANs", "Before", "After", "Change", "For each MPAN", "Percent"]
    return Sheet("Who pays", about, headings, [row("Those who move", comparison.moving), *rows])


def volume_changes(scenario: Scenario) -> Sheet:
    """Laid out as the table of volumes is, to be added to it."""
    rows: list[list[Figure]] = [
        [tariff.name, *(rounded(each, 3) if has else None for each, has in zip(moved, tariff.user.has, strict=True))]
        for tariff, moved in scenario.changes.items()
    ]
    return Sheet("Volume changes", "Add these to a year's volume forecast.", ["Tariff", *VOLUME_COLUMNS], rows)


def every_sheet(comparison: Comparison) -> list[Sheet]:
    """The intermediate tables are those of the run after the moves."""
    return [
        rate_changes(comparison),
        bills(comparison),
        volume_changes(comparison.scenario),
        results.tariffs(comparison.before, "Tariffs before", "Before the moves."),
        results.tariffs(comparison.after, "Tariffs after", "After the moves, as are the numbered sheets."),
        results.reconciliation(comparison.before, comparison.after),
        *workings(comparison.after),
    ]
