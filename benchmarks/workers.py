"""What a second Celery worker gains, on PostgreSQL and a Redis of the benchmark's own."""

import socket
import subprocess
import sys
from collections import defaultdict
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from datetime import timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.caseload import TODAY, YESTERDAY, add_officer, fill, new_day
from benchmarks.copies import TREE, Installed
from benchmarks.support import ROOT, databases, report, size

#: How many workers each round has. They alternate, as the machine's speed drifts.
_ROUNDS = (1, 2, 2, 1)
#: Sets one task going, and prints the seconds until a condition holds.
_TIMED = """
import time
from django.core.files import File
from customers.models import User
from transition.jobs import runner
from transition.models import Case, Heartbeat, Job
from transition.project.celery import app
while len(app.control.ping(timeout=0.5)) < {workers}:
    pass
if path := {path!r}:
    job = runner.create({kind!r}, User.objects.get(), {{}}, File(open(path, "rb"), "upload.csv"))
    Job.objects.filter(pk=job.pk).update(for_real=True)
began, swept = time.perf_counter(), Heartbeat.last(Heartbeat.SWEEP)
app.send_task("transition.tasks.run_jobs" if path else "transition.tasks.sweep")
unfinished = Job.objects.filter(status__in=["waiting", "running"])
while unfinished.exists() if path else Heartbeat.last(Heartbeat.SWEEP) == swept:
    time.sleep(0.1)
print(time.perf_counter() - began)
assert not (Job.objects.exclude(status="done") if path else Case.objects.filter(figures_on=None)).exists()
"""


def main() -> None:
    if "PostgreSQL" not in databases():
        print("workers: left out, as PART4_TEST_POSTGRES is not set.")
        return
    points, seconds = size(5000), defaultdict(list)
    with TemporaryDirectory(prefix="part4-bench-") as name, TREE.set_up("PostgreSQL") as part4:
        folder = Path(name)
        add_officer(part4)
        fill(part4, folder, points, TODAY - timedelta(360), 365, until=YESTERDAY - timedelta(len(_ROUNDS)))
        part4.says("sweep")
        for n, workers in enumerate(_ROUNDS, 1):
            works = {
                "a new day's upload": ("readings", new_day(folder, points, YESTERDAY - timedelta(len(_ROUNDS) - n))),
                "the sweep that follows": ("", ""),
            }
            with _running(part4, workers):
                for work, (kind, path) in works.items():
                    timed = _TIMED.format(workers=workers, kind=kind, path=str(path))
                    seconds[work, workers].append(float(part4.shell(timed)))
            # The next sweep is to have only the new day to deal with.
            part4.shell("from transition.models import Case; Case.objects.update(unbilled=False)")
            part4.analyse()
    for work in works:
        one, two, what = (
            min(seconds[work, 1]),
            min(seconds[work, 2]),
            f"PostgreSQL and Redis: {work}, {points:,} points",
        )
        report(f"{what}, one worker", one, "s")
        report(f"{what}, two workers", two, "s")
        report(f"{what}, times faster", one / two, "times")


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
