"""A served demo, and a signed-in visitor to it."""

import re
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from http.cookiejar import CookieJar
from urllib.parse import urlencode
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

from benchmarks.support import PART4, installation, run


@dataclass
class Demo:
    address: str
    password: str
    env: dict[str, str]


@contextmanager
def served_demo(database: str, points: int) -> Iterator[Demo]:
    with installation(database) as env:
        password = re.findall(r"password (\S+)", run([*PART4, "demo", "--points", str(points), "--no-serve"], env)[1])[
            0
        ]
        if database == "PostgreSQL":
            # As PostgreSQL does by itself within a minute of a large import.
            run(
                [
                    *PART4,
                    "shell",
                    "-c",
                    "from django.db import connection; connection.cursor().execute('VACUUM ANALYZE')",
                ],
                env,
            )
        with subprocess.Popen([*PART4, "serve", "--port", "0"], env=env, stdout=subprocess.PIPE, text=True) as server:
            assert server.stdout is not None
            try:
                yield Demo(server.stdout.readline().split()[-1].rstrip("/"), password, env)
            finally:
                server.terminate()


class Visitor:
    """Any answer but a page raises."""

    def __init__(self, demo: Demo, name: str = "officer") -> None:
        self._address, self._opener = demo.address, build_opener(ProxyHandler({}), HTTPCookieProcessor(CookieJar()))
        if "Sign out" not in self.send("/accounts/login/", login=name, password=demo.password):
            raise RuntimeError(f"{name} could not sign in.")

    def get(self, path: str, data: bytes | None = None) -> str:
        with self._opener.open(self._address + path, data, timeout=300) as response:
            return str(response.read().decode())

    def send(self, path: str, **fields: str) -> str:
        """Opens a form, and sends it with its hidden fields."""
        hidden = dict(re.findall(r'type="hidden" name="(\w+)" value="([^"]*)"', self.get(path)))
        return self.get(path, urlencode(hidden | fields).encode())
