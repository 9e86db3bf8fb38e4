"""A year's inputs, and the refusal of a zero that would be divided by."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from customers.common.errors import Refusal
from transition.charges.cdcm.parts import Parts
from transition.charges.cdcm.structure import Tariff
from transition.charges.cdcm.tables import VALUE, VOLUME_COLUMNS

#: A table, a row and a column, named as in `tables.py`.
Cell = tuple[str, str, str]
_NEARLY_ZERO = 1e-12


class Unworkable(Refusal):
    """No tariffs can be set from these inputs."""


@dataclass(frozen=True)
class Inputs:
    cells: Mapping[Cell, float]
    #: Where each cell was in its file, for messages.
    places: Mapping[Cell, str] = field(default_factory=dict)

    def get(self, table: str, row: str, column: str = VALUE) -> float:
        """A cell that is absent is zero."""
        return self.cells.get((table, row, column), 0.0)

    def divisor(self, table: str, row: str, column: str = VALUE) -> float:
        cell = (table, row, column)
        if (figure := self.get(*cell)) > _NEARLY_ZERO:
            return figure
        place = f"{self.places[cell]}: " if cell in self.places else ""
        state = "0" if cell in self.cells else "missing"
        raise Unworkable(f"{place}{cell_name(cell)} is {state}, and the model must divide by it.")

    @property
    def days(self) -> float:
        return self.divisor("general", "Days in charging year")

    @property
    def hours(self) -> float:
        return self.days * 24

    @property
    def power_factor(self) -> float:
        return self.divisor("general", "Power factor")

    def volumes(self, tariff: Tariff) -> Parts:
        """Only those that the tariff charges for (para 52)."""
        return Parts(*(self.get("volumes", tariff.name, column) for column in VOLUME_COLUMNS)).weighted(tariff.user.has)


def cell_name(cell: Cell) -> str:
    return ", ".join(cell[:2] if cell[2] == VALUE else cell)


def over(top: float, bottom: float, cause: str) -> float:
    """A division by something that the model has worked out. `cause` says what it means for that to be zero."""
    if bottom <= _NEARLY_ZERO:
        raise Unworkable(f"{cause}, and the model must divide by that figure.")
    return top / bottom
