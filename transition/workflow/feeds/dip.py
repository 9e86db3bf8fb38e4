"""A request from a distributor's DIP adapter. Each message stands alone, and is saved before it is answered."""

from dataclasses import dataclass, field
from io import BytesIO
from itertools import chain

from msgspec import Raw

from customers.actors import Actor
from customers.files import limits
from customers.files.content import Content
from customers.files.problems import BadFile
from customers.imports import Import, Received
from customers.messages.envelope import identity
from customers.messages.message import BadMessage, Code, IndustryMessage
from customers.messages.spool import Spool
from customers.messages.stream import Stream
from transition.workflow.feeds import deliveries
from transition.workflow.intake.messages import importing as messages


@dataclass
class Answer:
    #: The text fields of the message's common blocks, as far as they could be read.
    about: dict[str, str] = field(default_factory=dict)
    code: Code = Code.TAKEN
    why: str = ""


def take_request(body: bytes, received: Received, actor: Actor) -> list[Answer]:
    """An answer for each message, or one for a body that cannot be cut into messages."""
    job = Import(actor)
    try:
        raws, answers = _cut_up(body)
    except BadFile as bad:
        deliveries.record_request(job, [str(bad)])
        return [Answer(code=Code.BAD_SHAPE, why=str(bad))]
    sorter, good = messages.sorter_for(job), list[IndustryMessage]()
    for n, found in sorter.sort(raws, "a request from the DIP"):
        if isinstance(found, BadMessage):
            answers[n].code, answers[n].why = found.code, f"{found}."
        else:
            good.append(found)
    reasons = [
        f"Message {answer.about.get('senderUniqueReference', n)}, {answer.why}"
        for n, answer in enumerate(answers, 1)
        if answer.why
    ]
    with job.all_or_nothing():
        messages.take_all([(received, sorter, Spool(BytesIO(), good))], job)
        deliveries.record_request(job, reasons)
    return answers


def _cut_up(body: bytes) -> tuple[list[Raw], list[Answer]]:
    """The limits keep the work, and the reply, in proportion to a real request."""
    name, raws, answers, nameless = "The request", [], [], 0
    for raw in chain.from_iterable(Stream(Content(BytesIO(body), name))):
        raws.append(raw)
        answers.append(Answer(identity(raw)))
        nameless += "senderUniqueReference" not in answers[-1].about
        if nameless > limits.NAMELESS_MESSAGES:
            raise BadFile(name, f"over {limits.NAMELESS_MESSAGES} of its items are not MHHS messages")
        if len(raws) > limits.MESSAGES:
            raise BadFile(name, f"it has more than the limit of {limits.MESSAGES:,} messages")
    return raws, answers
