"""Moving volumes between tariffs, and who pays more or less once the model has run again."""

from dataclasses import dataclass, field

from transition.charges.cdcm.inputs import Inputs, Unworkable
from transition.charges.cdcm.model import Result, run
from transition.charges.cdcm.parts import Parts, pounds, total
from transition.charges.cdcm.structure import TARIFFS, Tariff
from transition.charges.cdcm.tables import VOLUME_COLUMNS

_NONE = Parts()


@dataclass
class Scenario:
    """A whole year's volumes that leave and join each tariff. A tariff takes only those that it charges for."""

    leaving: dict[Tariff, Parts] = field(default_factory=dict)
    joining: dict[Tariff, Parts] = field(default_factory=dict)

    def leave(self, tariff: Tariff, volumes: Parts) -> None:
        self.leaving[tariff] = total([self.leaving.get(tariff, _NONE), volumes.weighted(tariff.user.has)])

    def join(self, tariff: Tariff, volumes: Parts) -> None:
        self.joining[tariff] = total([self.joining.get(tariff, _NONE), volumes.weighted(tariff.user.has)])

    @property
    def changes(self) -> dict[Tariff, Parts]:
        return {
            tariff: total([self.joining.get(tariff, _NONE), self.leaving.get(tariff, _NONE).times(-1)])
            for tariff in TARIFFS
            if tariff in self.joining or tariff in self.leaving
        }

    def applied_to(self, inputs: Inputs) -> Inputs:
        cells = dict(inputs.cells)
        for tariff, changes in self.changes.items():
            for column, held, change in zip(VOLUME_COLUMNS, inputs.volumes(tariff), changes, strict=True):
                if held + change < -1e-6:
                    raise Unworkable(
                        f"The moves take {-change:,.2f} from {tariff.name}, {column}, "
                        f"where the inputs have only {held:,.2f}."
                    )
                cells["volumes", tariff.name, column] = max(0.0, held + change)
        return Inputs(cells)


@dataclass(frozen=True)
class Bill:
    """What some customers pay in a year, in pounds, at unrounded rates."""

    mpans: float
    before: float
    after: float

    @property
    def change(self) -> float:
        return self.after - self.before

    @property
    def change_for_each(self) -> float | None:
        return self.change / self.mpans if self.mpans else None

    @property
    def percent(self) -> float | None:
        """A smaller credit is a rise, as a larger charge is."""
        return 100 * self.change / abs(self.before) if self.before else None


@dataclass(frozen=True)
class Comparison:
    scenario: Scenario
    before: Result
    after: Result
    #: The customers who stay on each tariff, and all those who move.
    staying: dict[Tariff, Bill]
    moving: Bill


def compare(before: Result, scenario: Scenario) -> Comparison:
    moved = scenario.applied_to(before.inputs)
    try:
        after = run(moved)
    except Unworkable as error:
        raise Unworkable(f"The model cannot be run after the moves. {error}") from None

    def paid(result: Result, volumes: dict[Tariff, Parts]) -> float:
        return sum(pounds(each, result.rates[tariff].unrounded, moved.days) for tariff, each in volumes.items())

    staying = {}
    for tariff in TARIFFS:
        left = total([before.inputs.volumes(tariff), scenario.leaving.get(tariff, _NONE).times(-1)])
        staying[tariff] = Bill(left.fixed, paid(before, {tariff: left}), paid(after, {tariff: left}))
    mpans = total(scenario.leaving.values()).fixed
    moving = Bill(mpans, paid(before, scenario.leaving), paid(after, scenario.joining))
    return Comparison(scenario, before, after, staying, moving)
