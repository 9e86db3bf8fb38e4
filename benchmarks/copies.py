"""A copy of Part4, driven through its command line."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from benchmarks.support import DETAILS, ROOT, installation, run

#: A small process starts the command, since a child's peak memory begins at its parent's.
_MEASURE = """
import resource, subprocess, sys, time
began = time.perf_counter()
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(time.perf_counter() - began, used.ru_utime + used.ru_stime, used.ru_maxrss)
"""


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    #: Of its largest process.
    peak_bytes: int

    def then(self, other: "Cost") -> "Cost":
        return Cost(self[0] + other[0], self[1] + other[1], max(self[2], other[2]))


def measure(command: list[str], env: dict[str, str]) -> Cost:
    # Otherwise its commit would wait for the disk to take the gigabytes that set it up.
    os.sync()
    seconds, cpu_seconds, peak = run([sys.executable, "-S", "-c", _MEASURE, *command], env)[1].split()
    return Cost(float(seconds), float(cpu_seconds), int(peak) * (1 if sys.platform == "darwin" else 1024))


@dataclass(frozen=True)
class Installed:
    """A copy of Part4 with data of its own."""

    command: list[str]
    env: dict[str, str]

    def says(self, *args: object) -> str:
        return run([*self.command, *map(str, args)], self.env)[1]

    def cost(self, *args: object) -> Cost:
        return measure([*self.command, *map(str, args)], self.env)

    def shell(self, code: str) -> str:
        return self.says("shell", "--no-imports", "-c", code)

    def analyse(self) -> None:
        """As PostgreSQL does by itself within a minute of a large import."""
        if "DATABASE_URL" in self.env:
            self.shell("from django.db import connection; connection.cursor().execute('VACUUM ANALYZE')")


@dataclass(frozen=True)
class Copy:
    name: str
    python: Path
    root: Path

    @contextmanager
    def empty(self, database: str) -> Iterator[Installed]:
        with installation(database) as env:
            # An installed copy has its bytecode, so the processes here must be able to keep theirs.
            env.pop("PYTHONDONTWRITEBYTECODE", None)
            yield Installed([str(self.python), str(self.root / "manage.py")], env)

    @contextmanager
    def set_up(self, database: str) -> Iterator[Installed]:
        with self.empty(database) as part4:
            part4.says("setup", "--distributor", "22", *DETAILS)
            yield part4


TREE = Copy("this tree", Path(sys.executable), ROOT)
