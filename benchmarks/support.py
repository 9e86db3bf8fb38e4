"""What the benchmarks share: an empty installation on each database, and a way to report."""

import os
import subprocess
import sys
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import urlsplit

import psycopg

ROOT = Path(__file__).parents[1]
PART4 = [sys.executable, str(ROOT / "manage.py")]
DETAILS = ["--email", "connections@example.com", "--phone", "01632 960000", "--address", "1 Example Square"]


def databases() -> list[str]:
    """PostgreSQL is included when PART4_TEST_POSTGRES gives a server on which databases may be made."""
    return ["SQLite", "PostgreSQL"] if os.environ.get("PART4_TEST_POSTGRES") else ["SQLite"]


@contextmanager
def scratch_postgres(server: str, copy_of: str = "") -> Iterator[str]:
    """The address of a new database, which is dropped afterwards."""
    name = f"part4_scratch_{uuid.uuid4().hex[:12]}"
    with psycopg.connect(server, autocommit=True) as admin:
        admin.execute(f"CREATE DATABASE {name} TEMPLATE {urlsplit(copy_of).path[1:] or 'template1'}")
        try:
            yield urlsplit(server)._replace(path=f"/{name}").geturl()
        finally:
            admin.execute(f"DROP DATABASE {name} WITH (FORCE)")


@contextmanager
def installation(database: str) -> Iterator[dict[str, str]]:
    """The environment for processes that share an empty installation."""
    kept = {name: value for name, value in os.environ.items() if name not in ("DATABASE_URL", "REDIS_URL", "EMAIL_URL")}
    with TemporaryDirectory(prefix="part4-bench-") as folder:
        env = {**kept, "PART4_DATA_DIR": folder, "DJANGO_SETTINGS_MODULE": "transition.project.settings"}
        if database == "SQLite":
            yield env
        else:
            with scratch_postgres(os.environ["PART4_TEST_POSTGRES"]) as address:
                yield {**env, "DATABASE_URL": address}


def run(command: list[str], env: dict[str, str]) -> tuple[float, str]:
    """The seconds that a whole process took, and what it printed."""
    began = time.perf_counter()
    done = subprocess.run(command, env=env, cwd=ROOT, capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{' '.join(command)} failed:\n{done.stderr}")
    return time.perf_counter() - began, done.stdout


def size(points: int) -> int:
    """PART4_BENCH_SCALE shrinks a benchmark, for a quick look."""
    return round(points * float(os.environ.get("PART4_BENCH_SCALE", 1)))


def report(what: str, value: float, unit: str, aim: float | None = None) -> None:
    """`aim` is the most that it should be."""
    verdict = "" if aim is None else f"  aim {aim:g}: {'met' if value <= aim else 'MISSED'}"
    print(f"{what:<84}{value:>9.3f} {unit:<6}{verdict}", flush=True)
