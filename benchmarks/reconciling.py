"""Reconciling an extract of every point, against exporting their timelines."""

import csv
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.copies import TREE
from benchmarks.support import databases, report, size
from benchmarks.web import build_demo


def main() -> None:
    """The extract is Part4's own export, with another tariff on one row in a hundred."""
    points = size(100_000)
    for database in databases():
        with TREE.empty(database) as part4, TemporaryDirectory(prefix="part4-bench-") as folder:
            build_demo(part4, points)
            exported, extract = Path(folder) / "timelines.csv", Path(folder) / "extract.csv"
            export = part4.cost("export_tariffs", "--output", exported)
            with exported.open(encoding="utf-8-sig") as source, extract.open("w", newline="") as target:
                writer = csv.writer(target)
                for n, row in enumerate(csv.reader(source)):
                    tariff = "LV Site Specific Band 4" if n % 100 == 99 else row[3]
                    writer.writerow([*row[:3], tariff, row[5]])
            reconcile = part4.cost("reconcile", extract, "--distributor", "22", "--format", "csv")
        what = f"{database}: reconcile {points:,} points"
        report(f"{database}: export_tariffs for {points:,} points", export.seconds, "s")
        report(what, reconcile.seconds, "s")
        report(f"{what}, against export_tariffs", reconcile.seconds / export.seconds, "times", 3)
        report(f"{what}, peak memory", reconcile.peak_bytes / 1e9, "GB", 1)
