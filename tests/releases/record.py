"""Records the present version as a release: `python -m tests.releases.record`.

It writes the version's public names, and a backup of a small demo, beside this file.
"""

import ast
import os
import subprocess
import sys
import tomllib
from pathlib import Path
from tempfile import TemporaryDirectory

HERE = Path(__file__).parent
ROOT = HERE.parents[1]
#: So small a demo has no chain of its own.
_A_CHAIN = """
from django.core.files.base import ContentFile
from customers.actors import COMMAND_LINE
from customers.models import Party, Site
from transition.workflow.grouping import by_staff, parties
sites = Site.objects.filter(points__case__state__in=["awaiting_customer", "disputed"]).values_list("pk", flat=True)
customer = by_staff.put_in_group(list(sites), COMMAND_LINE, "INVENTED", "Invented Stores")
agent = Party(role="agent", customer=customer, name="Invented Brokers", address="2 Model Park, ZZ4 4DE")
agent.expires_on = COMMAND_LINE.today.replace(year=2099, day=1)
parties.save_party(agent, COMMAND_LINE, ContentFile(b"An invented letter of authority.", "authority.txt"))
"""


def names(body, owner=""):
    """In the form that tests/test_released.py reads."""
    for node in body:
        if isinstance(node, ast.ClassDef) and node.name != "Meta":
            yield owner + node.name
            yield from names(node.body, f"{owner}{node.name}.")
        elif isinstance(node, ast.FunctionDef):
            given = [each.arg for each in (*node.args.posonlyargs, *node.args.args) if each.arg not in ("self", "cls")]
            keywords = [each.arg for each in node.args.kwonlyargs]
            is_value = any("property" in ast.unparse(each) for each in node.decorator_list)
            arguments = ",".join([*given, *["*"] * bool(keywords), *keywords])
            yield owner + node.name + ("" if is_value else f"({arguments})")
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            for target in node.targets if isinstance(node, ast.Assign) else [node.target]:
                yield from (owner + each.id for each in getattr(target, "elts", [target]) if isinstance(each, ast.Name))


def lines():
    for package in ("customers", "notifications", "transition"):
        for path in sorted((ROOT / package).rglob("*.py")):
            parts = [part for part in path.relative_to(ROOT).with_suffix("").parts if part != "__init__"]
            if "migrations" not in parts and not parts[-1].startswith("_"):
                found = names(ast.parse(path.read_text()).body)
                public = (name for name in found if "._" not in f".{name.partition('(')[0]}")
                yield " ".join([".".join(parts), *dict.fromkeys(public)]) + "\n"


def main():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    (HERE / f"{version}-names.txt").write_text("".join(lines()))
    with TemporaryDirectory() as folder:
        env = {**os.environ, "PART4_DATA_DIR": folder, "DATABASE_URL": ""}
        for command in (
            ["demo", "--points", "14", "--no-serve"],
            ["shell", "--no-imports", "-c", _A_CHAIN],
            ["backup", str(HERE / f"{version}.zip")],
        ):
            subprocess.run([sys.executable, ROOT / "manage.py", *command], env=env, check=True)


if __name__ == "__main__":
    main()
