"""How long imports take beside a bare read of the same file, and the memory and storage that they use."""

import os
import sys
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks import import_files as files
from benchmarks.copies import Cost, measure
from benchmarks.support import DETAILS, PART4, databases, installation, report, run

POINTS = 100
READINGS = POINTS * files.DAYS * 48 * len(files.CHANNELS)
ROUNDS = 3

_BARE_READ = "import sys, polars; polars.read_csv(sys.argv[1])"
_SETUP = "import django; django.setup(); from django.db import connection; cursor = connection.cursor()"
_EMPTY = f"{_SETUP}; cursor.execute('DELETE FROM customers_readingblock')"
_STORED_BYTES = f"""{_SETUP}
if connection.vendor == "sqlite":
    cursor.execute("SELECT sum(pgsize) FROM dbstat WHERE name LIKE '%readingblock%'")
else:
    cursor.execute("SELECT pg_total_relation_size('customers_readingblock')")
print(cursor.fetchone()[0])
"""


def main() -> None:
    """PART4_BENCH_ONLY can name some of: year, tenfold."""
    only = os.environ.get("PART4_BENCH_ONLY")
    parts = [part for part in (year, tenfold) if not only or part.__name__ in only]
    with TemporaryDirectory(prefix="part4-bench-") as name:
        folder = Path(name)
        for part in parts:
            for database in databases():
                with installation(database) as env:
                    # An installed copy has its bytecode, so the processes here must be able to keep theirs.
                    env.pop("PYTHONDONTWRITEBYTECODE", None)
                    env["PYTHONPYCACHEPREFIX"] = str(folder / "bytecode")
                    run([*PART4, "setup", "--distributor", "22", *DETAILS], env)
                    part(folder, database, env)
            for path in folder.glob("*.csv"):
                path.unlink()


def year(folder: Path, database: str, env: dict[str, str]) -> None:
    _add_points(folder, POINTS, env)
    rows = _made(folder / "year.csv", files.half_hour_rows, POINTS)
    others = [_made(folder / f"{write.__name__}.csv", write, POINTS) for write in (files.day_rows, files.d0036)]
    measure([*PART4, "import_readings", str(rows)], env)
    stored = int(run([sys.executable, "-c", _STORED_BYTES], env)[1])
    rounds = [
        [measure([sys.executable, "-c", _BARE_READ, str(rows)], env), *(_import(p, env) for p in (rows, *others))]
        for _ in range(ROUNDS)
    ]
    bare, whole, days, flow = (min(costs) for costs in zip(*rounds, strict=True))
    report(f"{database}: polars.read_csv of {READINGS:,} readings", bare.seconds, "s")
    report(f"{database}: import_readings of them", whole.seconds, "s")
    report(f"{database}: import_readings against read_csv", whole.seconds / bare.seconds, "times", 3)
    report(f"{database}: the same, in processor time", whole.cpu_seconds / bare.cpu_seconds, "times")
    report(f"{database}: day rows against half-hour rows", days.seconds / whole.seconds, "times", 1)
    report(f"{database}: D0036 against half-hour rows", flow.seconds / whole.seconds, "times", 2)
    report(f"{database}: stored for each reading, with the index", stored / READINGS, "bytes", 4)


def tenfold(folder: Path, database: str, env: dict[str, str]) -> None:
    _add_points(folder, 10 * POINTS, env)
    once = min(_import(_made(folder / "year.csv", files.half_hour_rows, POINTS), env) for _ in range(ROUNDS))
    cost = _import(_made(folder / "shuffled.csv", files.shuffled_rows, 10 * POINTS), env)
    report(f"{database}: ten times the file, shuffled, against once", cost.seconds / once.seconds, "times", 12)
    report(f"{database}: ten times the file, shuffled, peak memory", cost.peak_bytes / 1e9, "GB", 1)


def _made(path: Path, write: Callable[[Path, int], Path], points: int) -> Path:
    return path if path.exists() else write(path, points)


def _add_points(folder: Path, points: int, env: dict[str, str]) -> Cost:
    return measure([*PART4, "import_register", str(files.register(folder / "register.csv", points))], env)


def _import(path: Path, env: dict[str, str]) -> Cost:
    """Into an empty table, so that every reading is stored."""
    run([sys.executable, "-c", _EMPTY], env)
    return measure([*PART4, "import_readings", str(path)], env)


if __name__ == "__main__":
    main()
