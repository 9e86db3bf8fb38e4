"""The web server that `serve` and `demo` run: waitress as one process, or gunicorn as several."""

import os
import signal
import socket
import sys

from django.conf import settings
from django.core.wsgi import get_wsgi_application
from waitress import create_server
from waitress.adjustments import Adjustments

from customers.common.errors import Refusal
from transition.management.proxies import behind

#: A little over the largest upload, which comes inside a form. docs/nginx.conf has the same.
_MOST_BODY_BYTES = 1040 * 2**20
_THREADS = 8


class Server:
    def __init__(self, host: str, port: int) -> None:
        """Takes the port at once, so that a clash is reported before any long work."""
        if not 0 <= port <= 65535:
            raise Refusal("--port is from 0 to 65535.")
        try:
            places = Adjustments(host=host, port=port).listen
            self._sockets = [socket.create_server(place, family=family) for family, _, _, place in places]
        except (OSError, ValueError) as error:
            why = os.strerror(error.errno) if isinstance(error, OSError) and error.errno else error
            raise Refusal(f"Part4 cannot listen on {host}, port {port} ({why}). Choose another with --port.") from None
        self._application = behind(settings.PROXY, get_wsgi_application())
        self.address = f"http://{host}:{self._sockets[0].getsockname()[1]}/"
        settings.SITE_URL = settings.PUBLIC_URL or self.address.rstrip("/")

    def run(self, processes: int = 1) -> None:
        """Several processes need Redis, through which they share rate limits and the progress of jobs."""
        # A request gives way at each row that it reads, and would wait this long each time behind a busy thread.
        sys.setswitchinterval(0.001)
        if settings.REDIS_URL and processes > 1:
            from transition.management.gunicorn_server import Gunicorn

            Gunicorn(self._application, self._sockets, processes, _THREADS, _MOST_BODY_BYTES).run()
        else:
            self._run_as_one_process()

    def _run_as_one_process(self) -> None:
        if not settings.REDIS_URL:
            from transition.project.embedded import start_worker_and_beat

            start_worker_and_beat()
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        create_server(
            self._application,
            sockets=self._sockets,
            threads=_THREADS,
            ident="Part4",
            clear_untrusted_proxy_headers=False,
            max_request_body_size=_MOST_BODY_BYTES,
        ).run()
        # Python would wait for the worker's threads. Their work is safe to cut off, so leave now.
        sys.stdout.flush()
        os._exit(0)
