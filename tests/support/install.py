"""Running the product as a user does, in processes of its own."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from functools import cache
from hashlib import sha256
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.request import ProxyHandler, build_opener

from filelock import FileLock

from tests.support.files import ROOT

DETAILS = ("--email", "connections@example.com", "--phone", "01632 960000", "--address", "1 Example Square, ZZ1 1AA")
fetch = build_opener(ProxyHandler({})).open


def wait_until(condition, what, seconds=90):
    """The limit only stops a hang. No test depends on how long something takes."""
    give_up = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < give_up, f"Gave up waiting for {what}."
        time.sleep(0.1)
    return result


@cache
def empty_database():
    """Making the tables takes far longer than most tests do, so they are kept until the migrations change."""
    sources = [ROOT / "requirements.lock", *sorted(ROOT.glob("[a-z]*/migrations/*.py"))]
    path = ROOT / ".pytest_cache" / f"empty-{sha256(b''.join(map(Path.read_bytes, sources))).hexdigest()[:16]}.sqlite3"
    path.parent.mkdir(exist_ok=True)
    with FileLock(f"{path}.lock"), TemporaryDirectory(dir=path.parent) as folder:
        if not path.exists():
            Install(Path(folder)).run("migrate")
            (Path(folder) / "data" / "part4.sqlite3").replace(path)
    return path.read_bytes()


class Install:
    def __init__(self, folder):
        self.folder, self.processes = folder, []
        self.command, self.cwd = [sys.executable, str(ROOT / "manage.py")], folder
        self.env = {name: value for name, value in os.environ.items() if name != "DJANGO_SETTINGS_MODULE"}
        self.env["PART4_DATA_DIR"] = str(folder / "data")

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for process in self.processes:
            self.kill(process)

    def run(self, *args, code=0, stdin=""):
        done = subprocess.run(
            [*self.command, *map(str, args)], env=self.env, cwd=self.cwd, input=stdin, capture_output=True, text=True
        )
        assert done.returncode == code, done.stderr
        assert "Traceback" not in done.stderr
        return done

    def start(self, *argv, cwd=None):
        log = self.folder / f"process-{len(self.processes)}.log"
        with log.open("w") as file:
            process = subprocess.Popen(
                list(map(str, argv)),
                env=self.env,
                cwd=cwd or self.cwd,
                stdout=file,
                stderr=file,
                start_new_session=True,
            )
        process.log = log
        self.processes.append(process)
        return process

    def serve(self, *args):
        """Returns the address, once it has been printed."""
        process = self.start(*self.command, *args, "--port", 0)
        wait_until(lambda: "Part4 is at" in process.log.read_text() or process.poll() is not None, "the server")
        assert process.poll() is None, process.log.read_text()
        return process.log.read_text().split("Part4 is at ")[1].split()[0]

    def kill(self, process):
        """SIGKILL, to it and to the children that it started."""
        if process.returncode is None:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()

    def make_tables(self):
        data = Path(self.env["PART4_DATA_DIR"])
        if "DATABASE_URL" not in self.env and not data.exists():
            data.mkdir(mode=0o700)
            (data / "part4.sqlite3").write_bytes(empty_database())

    def set_up(self, distributor="22"):
        self.make_tables()
        self.run("setup", "--distributor", distributor, *DETAILS)

    def cases(self):
        return {case["mpan"]: case for case in json.loads(self.run("export_cases", "--format", "json").stdout)}
