"""What every layout provides."""

from abc import ABC, abstractmethod
from collections.abc import Iterator

from customers.files.grid import Grid
from customers.files.problems import Findings
from customers.readings.batch import Batch
from customers.readings.conventions import Convention
from customers.readings.meters import Meters
from customers.readings.options import Labels, Options, TimeBasis


class Layout(ABC):
    """A recognised table of readings, and what it says about its own times."""

    description: str
    #: Whether labels are a day and a period's place in it, and not times.
    by_period = False
    #: Whether periods are headed by times of day, and not numbered.
    headed_by_times = False
    #: The length of a period, in minutes.
    step = 30
    stated_basis: TimeBasis | None = None
    #: The basis to take when nothing states or shows one, where that is not UTC.
    usual_basis: TimeBasis | None = None
    stated_labels: Labels | None = None
    #: Whether the times carry their own offsets, so that labels are already UTC.
    has_offsets = False
    #: Whether the headings of the times give their zone.
    zone_is_headed = False
    #: A sentence on the unit of the values, once they are read.
    about_unit = ""
    #: Whether nothing gave the unit of its active import, so that kWh was assumed.
    assumes_unit = False
    #: The name of its sheet or its last caption, as a person would give it to --column.
    title = ""
    #: Whether it says that it revises another table of its workbook.
    may_revise = False
    #: The column, if any, that calls some meter a check meter.
    names_a_check_meter = ""

    def __init__(self, grid: Grid, options: Options, findings: Findings) -> None:
        self.grid, self.options, self.findings = grid, options, findings
        self.meters = Meters(grid.name, options.mpan)
        #: What each column is taken to hold.
        self.columns: dict[str, str] = {}
        #: How many readings a later row has replaced.
        self.revised = 0
        #: What is known from other tables of this layout.
        self.convention = Convention()

    @property
    def place(self) -> str:
        return self.grid.place

    @abstractmethod
    def batches(self) -> Iterator[Batch]:
        """The readings. Bad rows go to `findings`."""

    def check_revision(self, earlier: int, later: int) -> None:  # noqa: B027
        """These rows give one half hour two values. Raises BadFile if they measure different things."""

    def check_titles(self, earlier: int, later: int) -> None:  # noqa: B027
        """Many rows disagree as these two do. Raises BadFile if a title or a number sets them apart."""
