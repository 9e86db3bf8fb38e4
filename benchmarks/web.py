"""A served demo, and a signed-in visitor to it."""

import re
import secrets
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from html import unescape
from http.cookiejar import CookieJar
from urllib.parse import urlencode
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

from benchmarks.copies import TREE, Cost, Installed


@dataclass
class Demo:
    address: str
    password: str
    env: dict[str, str]


def build_demo(part4: Installed, points: int) -> Cost:
    cost = part4.cost("demo", "--points", points, "--no-serve")
    part4.analyse()
    return cost


@contextmanager
def served(part4: Installed) -> Iterator[Demo]:
    """Everyone is given a password that is known."""
    password = secrets.token_hex(8)
    part4.shell(
        "from customers.models import User; from django.contrib.auth.hashers import make_password; "
        f"User.objects.update(password=make_password('{password}'))"
    )
    command = [*part4.command, "serve", "--port", "0"]
    with subprocess.Popen(command, env=part4.env, stdout=subprocess.PIPE, text=True) as server:
        assert server.stdout is not None
        try:
            yield Demo(server.stdout.readline().split()[-1].rstrip("/"), password, part4.env)
        finally:
            server.terminate()


@contextmanager
def served_demo(database: str, points: int) -> Iterator[Demo]:
    with TREE.empty(database) as part4:
        build_demo(part4, points)
        with served(part4) as demo:
            yield demo


class Visitor:
    """Any answer but a page raises."""

    def __init__(self, demo: Demo, name: str = "officer") -> None:
        self._address, self._opener = demo.address, build_opener(ProxyHandler({}), HTTPCookieProcessor(CookieJar()))
        if "Sign out" not in self.send("/accounts/login/", login=name, password=demo.password):
            raise RuntimeError(f"{name} could not sign in.")

    def get(self, path: str, data: bytes | None = None) -> str:
        with self._opener.open(self._address + path, data, timeout=300) as response:
            return str(response.read().decode())

    def seconds_for(self, path: str) -> float:
        began = time.perf_counter()
        self.get(path)
        return time.perf_counter() - began

    def send(self, path: str, **fields: str) -> str:
        """Opens a form, and sends it with its hidden fields."""
        hidden = dict(re.findall(r'type="hidden" name="(\w+)" value="([^"]*)"', self.get(path)))
        return self.get(path, urlencode({name: unescape(value) for name, value in hidden.items()} | fields).encode())
