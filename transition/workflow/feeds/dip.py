"""A request from a distributor's DIP adapter. Each message stands alone, and is saved before it is answered."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from io import BytesIO
from typing import IO

from msgspec import Raw

from customers.actors import Actor
from customers.files import limits
from customers.files.content import Content
from customers.files.problems import BadFile
from customers.imports import Import, Received
from customers.messages.envelope import identity
from customers.messages.message import BadMessage, Code, IndustryMessage
from customers.messages.sorting import Sorter
from customers.messages.spool import Spool
from customers.messages.stream import Stream
from customers.readings.staging import scratch_file
from transition.workflow.feeds import deliveries
from transition.workflow.intake.messages import importing as messages

_NAME, _REFERENCE = "The request", "senderUniqueReference"
#: The fields that a reply repeats. Nothing else of a message stays in memory.
_ECHOED = (
    "transactionID",
    _REFERENCE,
    "initialCorrelationID",
    "senderCorrelationID",
    "distributorDIPID",
    "senderDIPID",
    "DIPConnectionProviderID",
)
_SPOOLED_IN_MEMORY = 4 * 2**20


@dataclass(slots=True)
class Answer:
    #: The fields of the message's common blocks that a reply repeats, as far as they could be read.
    about: dict[str, str] = field(default_factory=dict)
    code: Code = Code.TAKEN
    why: str = ""
    #: Of one that is taken: what was dropped from it.
    note: str = ""


def take_request(body: bytes | IO[bytes], received: Received, actor: Actor) -> list[Answer]:
    """An answer for each message, or one for a body that cannot be cut into messages."""
    job, answers = Import(actor), list[Answer]()
    sorter, content = messages.sorter_for(job), Content(BytesIO(body) if isinstance(body, bytes) else body, _NAME)
    with scratch_file(_SPOOLED_IN_MEMORY) as file:
        try:
            spool = Spool(file, _read(content, sorter, answers))
        except BadFile as bad:
            deliveries.record_request(Import(actor), [str(bad)])
            return [Answer(code=Code.BAD_SHAPE, why=str(bad))]
        reasons = [
            f"Message {each.about.get(_REFERENCE, n)}, {each.why}" for n, each in enumerate(answers, 1) if each.why
        ]
        with job.all_or_nothing():
            messages.take_all([(received, sorter, spool)], job)
            deliveries.record_request(job, reasons)
    return answers


def _read(content: Content, sorter: Sorter, answers: list[Answer]) -> Iterator[IndustryMessage]:
    """A few megabytes at a time. The limits keep the work, and the reply, in proportion to a real request."""
    nameless = 0
    for raws in Stream(content):
        before = len(answers)
        for raw in raws:
            answers.append(_answer_to(raw))
            nameless += _REFERENCE not in answers[-1].about
            if nameless > limits.NAMELESS_MESSAGES:
                raise BadFile(_NAME, f"over {limits.NAMELESS_MESSAGES} of its items are not MHHS messages")
            if len(answers) > limits.MESSAGES:
                raise BadFile(_NAME, f"it has more than the limit of {limits.MESSAGES:,} messages")
        for n, found in sorter.sort(raws, "a request from the DIP"):
            answer = answers[before + n]
            if isinstance(found, BadMessage):
                answer.code, answer.why = found.code, f"{found}."
            else:
                answer.note = found.noted
                yield found


def _answer_to(raw: Raw) -> Answer:
    found = identity(raw)
    return Answer({name: found[name] for name in _ECHOED if name in found})
