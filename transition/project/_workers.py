"""A crew of Celery workers. The one that has the work lists its pieces in Redis, and any that is idle takes some.

It takes pieces too, and does again whatever it does not get back. So it needs no helper, and can lose one, or Redis.
"""

import logging
import pickle
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from itertools import islice
from typing import Any
from uuid import uuid4

from django.conf import settings
from redis import Redis, RedisError

log = logging.getLogger(__name__)

#: How many pieces are on offer at once.
_OFFERED = 16
#: The seconds after which a piece that a helper took is given up for lost.
_PATIENCE = 30
#: Pieces hold customers' details, so none is left in Redis for longer than this many seconds.
_LIFE = 300


@cache
def _redis() -> Any:
    return Redis.from_url(settings.REDIS_URL, socket_connect_timeout=5, socket_timeout=5)


def among_workers(
    call_for_help: Callable[[str], object], work: Callable[[Any], Any], pieces: Iterator[Any]
) -> Iterator[Any]:
    offer = _Offer(work, pieces)
    try:
        with suppress(RedisError):
            offer.top_up()
            call_for_help(offer.name)
            while offer.waiting:
                yield offer.next_result()
                offer.top_up()
    finally:
        offer.close()
    yield from map(work, offer.waiting.values())
    yield from map(work, pieces)


def help_with(name: str) -> None:
    """A piece that fails is handed back to its owner, who can report the error."""
    redis = _redis()
    with suppress(RedisError):
        while redis.exists(f"{name}:open") and (taken := redis.blpop([f"{name}:pieces"], 1)):
            number, work, piece = pickle.loads(taken[1])
            try:
                answer = pickle.dumps((number, [work(piece)]))
            except Exception:
                log.exception("A shared piece of work failed, and is handed back.")
                answer = pickle.dumps((number, []))
            redis.pipeline().rpush(f"{name}:results", answer).expire(f"{name}:results", _LIFE).execute()


class _Offer:
    def __init__(self, work: Callable[[Any], Any], pieces: Iterator[Any]) -> None:
        self.name, self._work, self._pieces = f"part4:work:{uuid4().hex}", work, enumerate(pieces)
        #: The pieces whose results have not been passed on, by number.
        self.waiting: dict[int, Any] = {}
        #: Each holds a result, or is empty if the piece was handed back.
        self._answers: dict[int, list[Any]] = {}

    def top_up(self) -> None:
        new = dict(islice(self._pieces, _OFFERED - len(self.waiting)))
        self.waiting |= new
        commands = _redis().pipeline()
        for number, piece in new.items():
            commands.rpush(f"{self.name}:pieces", pickle.dumps((number, self._work, piece)))
        commands.expire(f"{self.name}:pieces", _LIFE).set(f"{self.name}:open", 1, _LIFE).execute()

    def next_result(self) -> Any:
        number, give_up = next(iter(self.waiting)), time.monotonic() + _PATIENCE
        while number not in self._answers and time.monotonic() < give_up:
            if answer := _redis().lpop(f"{self.name}:results"):
                self._answers.update([pickle.loads(answer)])
            elif taken := _redis().lpop(f"{self.name}:pieces"):
                ours = pickle.loads(taken)[0]
                self._answers[ours] = [self._work(self.waiting[ours])] if ours in self.waiting else []
            else:
                time.sleep(0.02)
        piece = self.waiting.pop(number)
        return (self._answers.pop(number, None) or [self._work(piece)])[0]

    def close(self) -> None:
        with suppress(RedisError):
            _redis().delete(*(f"{self.name}:{part}" for part in ("open", "pieces", "results")))
