"""What a person can tell the reader about a readings file."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum

from customers.files.problems import NOT_USED


class TimeBasis(StrEnum):
    UTC = "utc"
    CLOCK = "clock"


class Labels(StrEnum):
    """Which end of its half hour a time names."""

    START = "start"
    END = "end"


class Meaning(StrEnum):
    """What a person can say that a column holds."""

    MPAN = "mpan"
    ACTIVE_IMPORT = "active-import"
    REACTIVE_IMPORT = "reactive-import"
    REACTIVE_EXPORT = "reactive-export"
    QUALITY_FLAG = "quality-flag"
    IGNORE = "ignore"

    @property
    def label(self) -> str:
        """As `Understanding.columns` gives it."""
        return {Meaning.MPAN: "MPAN", Meaning.IGNORE: NOT_USED}.get(self, self.replace("-", " ").capitalize())


CHANNELS = (Meaning.ACTIVE_IMPORT, Meaning.REACTIVE_IMPORT, Meaning.REACTIVE_EXPORT)


@dataclass(frozen=True)
class Options:
    mpan: str | None = None
    time_basis: TimeBasis | None = None
    labels: Labels | None = None
    #: Corrections, under the names that `Understanding.columns` gives.
    columns: Mapping[str, Meaning] = field(default_factory=dict)

    def __post_init__(self) -> None:
        """A form or a queued task gives plain strings, which would fail every `is`."""
        object.__setattr__(self, "time_basis", TimeBasis(self.time_basis) if self.time_basis else None)
        object.__setattr__(self, "labels", Labels(self.labels) if self.labels else None)
        object.__setattr__(self, "columns", {name: Meaning(meaning) for name, meaning in self.columns.items()})
