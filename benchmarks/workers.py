"""What a second Celery worker gains, on PostgreSQL and a Redis of the benchmark's own."""

import socket
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from datetime import timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks import import_files as files
from benchmarks.caseload import TODAY, add_officer, fill, new_day
from benchmarks.copies import TREE, Installed
from benchmarks.support import ROOT, databases, report, size

#: Sets one task going, and prints the seconds until a condition holds.
_TIMED = """
import time
from django.core.files import File
from customers.models import User
from transition.jobs import runner
from transition.models import Heartbeat, Job
from transition.project.celery import app
while len(app.control.ping(timeout=0.5)) < {workers}:
    pass
if path := {path!r}:
    job = runner.create({kind!r}, User.objects.get(), {{}}, File(open(path, "rb"), "upload.csv"))
    Job.objects.filter(pk=job.pk).update(for_real=True)
began = time.perf_counter()
app.send_task("transition.tasks.run_jobs" if path else "transition.tasks.sweep")
while Job.objects.filter(status__in=["waiting", "running"]).exists() or not Heartbeat.last(Heartbeat.SWEEP):
    time.sleep(0.1)
assert not Job.objects.exclude(status="done").exists()
print(time.perf_counter() - began)
"""


def main() -> None:
    if "PostgreSQL" not in databases():
        print("workers: left out, as PART4_TEST_POSTGRES is not set.")
        return
    one, two = _seconds(1), _seconds(2)
    for work, seconds in one.items():
        report(f"PostgreSQL and Redis: {work}, one worker", seconds, "s")
        report(f"PostgreSQL and Redis: {work}, two workers", two[work], "s")
        report(f"PostgreSQL and Redis: {work}, times faster", seconds / two[work], "times")


def _seconds(workers: int) -> dict[str, float]:
    points = size(10_000)
    with TemporaryDirectory(prefix="part4-bench-") as name, TREE.set_up("PostgreSQL") as part4:
        folder = Path(name)
        add_officer(part4)
        fill(part4, folder, points, TODAY - timedelta(370), 369)
        works = {
            f"recommending {points:,} sites": ("", ""),
            f"a new day for {points:,} points": ("readings", new_day(folder, points)),
            f"a register of {points:,} new points": (
                "register",
                files.register(folder / "new.csv", points, first=points),
            ),
        }
        with _running(part4, workers):
            return {
                work: float(part4.shell(_TIMED.format(workers=workers, kind=kind, path=str(path))))
                for work, (kind, path) in works.items()
            }


@contextmanager
def _running(part4: Installed, workers: int) -> Iterator[None]:
    with socket.create_server(("127.0.0.1", 0)) as spare:
        port = spare.getsockname()[1]
    part4.env["REDIS_URL"] = f"redis://127.0.0.1:{port}/0"
    worker = [sys.executable, "-m", "celery", "-A", "transition.project", "worker", "--concurrency", "1", "--hostname"]
    with ExitStack() as stack:
        for command in (
            ["redis-server", "--bind", "127.0.0.1", "--port", str(port), "--save", ""],
            *([*worker, f"w{n}"] for n in range(workers)),
        ):
            process = stack.enter_context(subprocess.Popen(command, env=part4.env, cwd=ROOT, stdout=subprocess.DEVNULL))
            stack.callback(process.terminate)
        yield
