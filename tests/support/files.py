import csv
from pathlib import Path

from customers.mpan import with_check_digit

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "tests" / "examples"


def example_rows(name):
    with (EXAMPLES / name).open() as file:
        return list(csv.DictReader(file))


def mpan(n, distributor="22"):
    return with_check_digit(f"{distributor}99{n:08}")


def write_rows(path, rows):
    """Keys such as migration_date become headings."""
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys(name for row in rows for name in row)))
        writer.writeheader()
        writer.writerows(rows)
    return path
