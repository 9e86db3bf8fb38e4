"""What arrives each day: a day of readings, and the register."""

from datetime import timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks import import_files as files
from benchmarks.caseload import TODAY, fill, new_day
from benchmarks.copies import TREE, Cost, Installed
from benchmarks.support import databases, report, size


def main() -> None:
    for database in databases():
        for part in (_readings, _register):
            with TREE.set_up(database) as part4, TemporaryDirectory(prefix="part4-bench-") as folder:
                for work, cost in part(part4, Path(folder)).items():
                    report(f"{database}: {work}, processor time", cost.cpu_seconds, "s")
                    report(f"{database}: {work}, peak memory", cost.peak_bytes / 1e9, "GB", 1)


def _readings(part4: Installed, folder: Path) -> dict[str, Cost]:
    """The points are in their twelfth month."""
    points = size(2_500)
    fill(part4, folder, points, TODAY - timedelta(360), 365)
    part4.says("sweep")
    part4.analyse()
    taken = part4.cost("import_readings", new_day(folder, points))
    return {f"one new day for {points:,} points": taken.then(part4.cost("sweep"))}


def _register(part4: Installed, folder: Path) -> dict[str, Cost]:
    points = size(20_000)
    first = files.register(folder / "first.csv", points)
    costs = {f"a first register of {points:,} points": part4.cost("import_register", first)}
    part4.analyse()
    costs["the same register again"] = part4.cost("import_register", first)
    changed = files.register(folder / "changed.csv", points, changed=points // 100)
    return costs | {"the register with 1% changed": part4.cost("import_register", changed)}
