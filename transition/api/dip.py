"""The webhook for a distributor's DIP adapter, with the replies that the DIP expects."""

from collections.abc import Callable
from datetime import UTC, datetime
from functools import wraps
from hashlib import sha256
from tempfile import SpooledTemporaryFile
from typing import IO, Any

import msgspec
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from ninja import Field, Router, Schema
from ninja.decorators import decorate_view
from ninja.errors import HttpError

from customers.files import limits
from customers.keys import distributor_of
from customers.messages.message import Code
from transition.api.base import ApiRequest, DistributorKey
from transition.web.throttle import Throttle
from transition.workflow.feeds import deliveries
from transition.workflow.feeds.dip import Answer, take_request

router = Router(auth=DistributorKey(), tags=["Distributors"])

#: The schema needs a sender's ID in every answer. This stands in where no message of the request gives ours.
_NO_ID = "0" * 10
_PIECE_BYTES = 2**20
_TOO_LARGE = f"It is over the limit of {limits.size(limits.REQUEST_BYTES)}. Lower maxPayloadSize for the webhook."
#: By status, why a request was not read. The DIP sends none of these again.
_UNREAD = {
    401: "Its API key is missing, wrong or revoked. Make a key under Settings, and give it to the adapter.",
    403: "Its API key is a supplier's. Make a distributor's key under Settings, and give it to the adapter.",
    413: _TOO_LARGE,
}
#: Anyone can send a wrong key. Past this, the hour's row already says so, and is spared the writes.
_RECORDED = Throttle("unread-requests", 60, 60)


class MessageAnswer(Schema):
    transaction_id: str | None = Field(alias="transactionID")
    reference: str | None = Field(alias="senderUniqueReference")
    correlation_id: str | None = Field(alias="correlationID")
    sent_at: datetime = Field(alias="sentTimestamp", description="When this answer was sent.")
    sender_id: str = Field(alias="senderID", description="The distributor's DIP ID, as the request gave it.")
    recipient_id: str | None = Field(alias="recipientID", description="The DIP ID of the message's sender.")
    provider_id: str | None = Field(alias="DIPConnectionProviderID")
    message: str = Field(
        description="It begins RCP0000 (taken), RCP1001 (shape), RCP1004 (environment) or RCP1005 (version)."
    )
    help: str | None = Field(description="Why the message was refused, or what was dropped from it.")
    ticket: str | None = Field(alias="serviceTicketURL")


class DipAnswer(Schema):
    messages: list[MessageAnswer] = Field(alias="messageArray")
    timestamp: datetime


class _Copied:
    """A request's body, copied to a file a piece at a time, and its place in the upload history."""

    def __init__(self, request: HttpRequest, file: IO[bytes]) -> None:
        if int(request.headers.get("Content-Length") or 0) > limits.REQUEST_BYTES:
            raise HttpError(413, _TOO_LARGE)
        digest = sha256()
        while piece := request.read(_PIECE_BYTES):
            digest.update(piece)
            file.write(piece)
        self.name, self.size, self.sha256 = f"API {request.path}", file.tell(), digest.hexdigest()


def _recording_refusals(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    """Around the check of the key too, so that the Feeds page shows what that turns away."""

    @wraps(view)
    def recorded(request: HttpRequest, **kwargs: Any) -> HttpResponse:
        response = view(request, **kwargs)
        if reason := _UNREAD.get(response.status_code):
            ours = distributor_of(request.headers.get("Authorization", "").partition(" ")[2])
            if not _RECORDED.count(f"{ours} {response.status_code}"):
                text = f"A request was refused ({response.status_code}). {reason} Then have it sent again."
                deliveries.record_unread_request(text, [ours] if ours else [], timezone.now())
        return response

    return recorded


@router.post("/dip", response={201: DipAnswer, 207: DipAnswer, 400: DipAnswer}, by_alias=True)
@decorate_view(_recording_refusals)
def push_messages(request: ApiRequest) -> Any:
    """Up to 100 MB of MHHS messages, as a JSON array. 201 means that all were taken, 207 some and 400 none."""
    with SpooledTemporaryFile(_PIECE_BYTES) as file:
        answers = take_request(file, _Copied(request, file), request.auth)
    taken = [answer.code is Code.TAKEN for answer in answers]
    status = 201 if all(taken) else 207 if any(taken) else 400
    now = request.auth.now.astimezone(UTC).isoformat(timespec="seconds")
    ours = next(filter(None, (_participant(answer, "distributorDIPID") for answer in answers)), _NO_ID)
    # Each entry is encoded as it is made, as a model for each would take several times the reply's size.
    entries = [msgspec.Raw(msgspec.json.encode(_entry(answer, ours, now))) for answer in answers]
    body = msgspec.json.encode({"messageArray": entries, "timestamp": now})
    return HttpResponse(body, "application/json; charset=utf-8", status)


def _entry(answer: Answer, ours: str, now: str) -> dict[str, str | None]:
    """The lengths are those of StandardResponseBodyType in Elexon's schema."""
    return {
        "transactionID": _echo(answer, "transactionID", 65),
        "senderUniqueReference": _echo(answer, "senderUniqueReference", 200),
        "correlationID": _echo(answer, "initialCorrelationID", 60) or _echo(answer, "senderCorrelationID", 60),
        "sentTimestamp": now,
        "senderID": _participant(answer, "distributorDIPID") or ours,
        "recipientID": _participant(answer, "senderDIPID"),
        "DIPConnectionProviderID": _participant(answer, "DIPConnectionProviderID"),
        "message": f"{answer.code} - {answer.why or 'Taken.'}"[:200],
        "help": (answer.why or answer.note)[:500] or None,
        "serviceTicketURL": None,
    }


def _echo(answer: Answer, name: str, most: int, least: int = 1) -> str | None:
    text = answer.about.get(name, "")
    return text if least <= len(text) <= most else None


def _participant(answer: Answer, name: str) -> str | None:
    return _echo(answer, name, len(_NO_ID), len(_NO_ID))
