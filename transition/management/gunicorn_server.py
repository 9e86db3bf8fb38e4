"""Serving pages from several processes. gunicorn replaces one that dies or hangs."""

import socket
from collections.abc import Iterable, Sequence
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from django.db import connections
from gunicorn.app.base import BaseApplication


class Gunicorn(BaseApplication):
    def __init__(
        self,
        application: WSGIApplication,
        sockets: Sequence[socket.socket],
        workers: int,
        threads: int,
        most_bytes: int,
    ) -> None:
        self._application, self._most_bytes = application, most_bytes
        self._options = {
            "bind": [f"fd://{each.detach()}" for each in sockets],
            "workers": workers,
            "worker_class": "gthread",
            "threads": threads,
            "graceful_timeout": 10,
            "loglevel": "warning",
            "limit_request_line": 8190,
            "control_socket_disable": True,
            # `proxies.behind` decides whose forwarding headers count.
            "secure_scheme_headers": {},
            "forwarder_headers": "",
        }
        super().__init__()

    def load_config(self) -> None:
        for name, value in self._options.items():
            self.cfg.set(name, value)

    def load(self) -> WSGIApplication:
        return self._answer

    def run(self) -> None:
        # A connection must not be carried across a fork.
        connections.close_all()
        super().run()

    def _answer(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        """Unlike waitress, gunicorn has no limit on a body, and gives no length for one that comes in chunks."""
        if int(environ.get("CONTENT_LENGTH") or 0) > self._most_bytes:
            status = "413 Content Too Large"
        elif "HTTP_TRANSFER_ENCODING" in environ:
            status = "411 Length Required"
        else:
            return self._application(environ, start_response)
        start_response(status, [("Content-Type", "text/plain")])
        return [status.encode()]
