"""With no Redis, the web server's processes share the first one's cache, so that a rate limit is counted once."""

import secrets
from collections.abc import Callable
from functools import cached_property
from multiprocessing.managers import BaseManager
from typing import Any

from django.conf import settings
from django.core.cache import caches
from django.core.cache.backends.base import BaseCache

_METHODS = ("add", "get", "set", "delete", "incr")


class _Manager(BaseManager):
    """Only a process that has inherited the first one's key can connect."""


_Manager.register("cache", lambda: caches["default"], exposed=_METHODS)


def offer_cache() -> tuple[str, Callable[[], object]]:
    """Before forking. Returns its address, and a function that serves it for ever."""
    address = f"\0part4-{secrets.token_hex(8)}"
    return address, _Manager(address).get_server().serve_forever


def use_cache_at(address: str) -> None:
    """In a forked process, before it starts any thread."""
    settings.CACHES["default"].update(BACKEND=f"{__name__}.ParentsCache", LOCATION=address)


def _remote(method: str) -> Any:
    return lambda self, *args, **kwargs: getattr(self._theirs, method)(*args, **kwargs)


class ParentsCache(BaseCache):
    def __init__(self, address: str, params: dict[str, Any]) -> None:
        super().__init__(params)
        self._address = address

    @cached_property
    def _theirs(self) -> Any:
        manager: Any = _Manager(self._address)
        manager.connect()
        return manager.cache()

    add, get, set, delete, incr = map(_remote, _METHODS)
