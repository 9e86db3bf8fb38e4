"""A day's messages for 10,000 CT points, against what the standard library takes only to parse them."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

from benchmarks.support import PART4, ROOT, databases, installation, report, run
from customers.mpan import with_check_digit
from transition.demo.messages import readings

POINTS, ROUNDS = 10_000, 3
#: Each point holds the first half of this month already.
MONTH = date(2026, 1, 1)
_PARSE = "import json, sys; json.load(open(sys.argv[1], 'rb'))"


def main() -> None:
    for database in databases():
        with installation(database) as env, TemporaryDirectory(prefix="part4-bench-") as folder:
            run([sys.executable, "-m", __name__], env)
            path, days = Path(folder) / "day.json", (MONTH + timedelta(n) for n in range(15, 31))
            times = []
            for _ in range(ROUNDS):
                _write(path, [next(days)])
                times.append((_import(path, env, 1)[0], run([sys.executable, "-c", _PARSE, str(path)], env)[0]))
            best, parse = map(min, zip(*times, strict=True))
            report(f"{database}: json.load of {path.stat().st_size / 1e6:,.0f} MB", parse, "s")
            report(f"{database}: import_messages, against that", best / parse, "times", 3)
            _write(path, [next(days) for _ in range(10)])
            seconds, memory = _import(path, env, 10)
            report(f"{database}: ten days, against one", seconds / best, "times", 12)
            report(f"{database}: ten days, peak memory", memory, "GB", 1)


def _import(path: Path, env: dict[str, str], days: int) -> tuple[float, float]:
    """The seconds and gigabytes of the whole process."""
    began, command = time.perf_counter(), [*PART4, "import_messages", str(path)]
    with subprocess.Popen(
        command, env=env, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as process:
        assert process.stdout is not None
        said, usage = process.stdout.read(), os.wait4(process.pid, 0)[2]
    assert f"essages taken: {3 * POINTS * days:,}" in said, said
    return time.perf_counter() - began, usage.ru_maxrss / 2**20


def _write(path: Path, days: list[date]) -> None:
    with path.open("w") as file:
        for n, text in enumerate(text for day in days for text in _messages(day)):
            file.write(("," if n else "[") + text)
        file.write("]")


def _messages(day: date) -> Iterator[str]:
    """A hundred invented shapes are shared out."""
    random = Random(day.toordinal())

    def shapes(channel: str) -> list[str]:
        made = (
            readings("MPAN?", day, [random.uniform(0, 40) for _ in range(48)], channel, kind="L") for _ in range(100)
        )
        return [json.dumps(message, separators=(",", ":")) for message in made]

    channels = [shapes(channel) for channel in ("AI", "RI", "RE")]
    for n in range(3 * POINTS):
        core = f"2299{n // 3:08}"
        yield random.choice(channels[n % 3]).replace("MPAN?", with_check_digit(core)).replace("INVENTED", core)


if __name__ == "__main__":
    import django

    django.setup()
    from benchmarks.portfolio import add_points, add_year_of_readings

    add_year_of_readings(add_points(POINTS, lambda _: MONTH), MONTH, days=15)
