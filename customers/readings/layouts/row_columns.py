"""The columns that say whose a row is, what it measures and how good it is."""

import re
from collections.abc import Sequence

from customers.mpan import is_mpan
from customers.readings.layouts import vocabulary
from customers.readings.layouts.sample import Sample, is_number
from customers.readings.options import Meaning

_CHANNEL_HEADING = re.compile(
    r"channel.*|measurement ?quantity.*|mq|direction|imp(ort)?\W*(or )?exp(ort)?|i/e", re.IGNORECASE
)
_CHANNEL_CODE = re.compile(r"AI|AE|RI|RE|LAG|LEAD|kWh?|kVArh?|(re)?active.{0,12}|import|export", re.IGNORECASE)
_NOT_ABOUT_THE_READING = {"site", "meter", "account", "supply", "contract", "energisation", "mpan"}


class RowColumns:
    def __init__(self, sample: Sample, among: Sequence[int]) -> None:
        unsaid = sample.said_to_be(None, among)
        self.mpan = next(iter(sample.said_to_be(Meaning.MPAN, among) or _mpan_columns(sample, unsaid)), None)
        self.serial: int | None = None
        self.kinds: list[int] = []
        self.flags = sample.said_to_be(Meaning.QUALITY_FLAG, among)
        for index in unsaid:
            if index == self.mpan:
                continue
            if vocabulary.names_serial(sample.headings[index]):
                self.serial = index
            elif _holds_channels(sample, index):
                self.kinds.append(index)
            elif _holds_flags(sample, index):
                self.flags.append(index)

    @property
    def flag(self) -> int | None:
        """The one that stands for a whole row."""
        return self.flags[0] if self.flags else None

    @property
    def taken(self) -> set[int | None]:
        return {self.mpan, self.serial, *self.kinds, *self.flags}


def _mpan_columns(sample: Sample, among: Sequence[int]) -> list[int]:
    among = [i for i in among if not vocabulary.words(sample.headings[i]) & {"export", "related"}]
    named = [i for i in among if vocabulary.names_mpan(sample.headings[i])]
    holding = [i for i in among if sample.mostly(i, is_mpan)]
    # Failing those, a column of things like MPANs is taken, so that each is refused with its cause.
    alike = [i for i in among if sample.mostly(i, re.compile(r"[0-9]{13}|[0-9][.,][0-9]+E\+12").fullmatch)]
    alike = [i for i in alike if not re.search(r"time|epoch", sample.headings[i], re.IGNORECASE)]
    return [i for i in named if i in holding] or holding or named or alike


def _holds_channels(sample: Sample, index: int) -> bool:
    heading = sample.headings[index]
    if vocabulary.has_unit(heading) and sample.mostly(index, is_number):
        return False
    if _CHANNEL_HEADING.fullmatch(heading):
        return bool(sample.cells(index))
    if vocabulary.may_name_channel(heading):
        return sample.mostly(index, vocabulary.quantity)
    return "status" not in heading.lower() and sample.mostly(index, _CHANNEL_CODE.fullmatch)


def _holds_flags(sample: Sample, index: int) -> bool:
    heading = sample.headings[index]
    if not vocabulary.names_flag(heading):
        return sample.mostly(index, lambda cell: cell.lower() in {"a", "e", "actual", "estimated", "estimate"})
    numeric, measured = sample.mostly(index, is_number), vocabulary.quantity(heading)
    if numeric and measured:
        return False
    if sample.mostly(index, lambda cell: vocabulary.is_quality(cell, heading)):
        return True
    return not (numeric or measured or vocabulary.words(heading) & _NOT_ABOUT_THE_READING)
