"""What a person can tell the reader about a readings file."""

from dataclasses import dataclass
from enum import StrEnum


class TimeBasis(StrEnum):
    UTC = "utc"
    CLOCK = "clock"


class Labels(StrEnum):
    """Which end of its half hour a time names."""

    START = "start"
    END = "end"


@dataclass(frozen=True)
class Options:
    mpan: str | None = None
    time_basis: TimeBasis | None = None
    labels: Labels | None = None
