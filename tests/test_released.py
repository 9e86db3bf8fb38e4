"""A program written against a release keeps working.

`tests/releases/*-names.txt` has a line for each released module: its path, then its public names and their arguments.
"""

import inspect
import re
import subprocess
import sys
from importlib import import_module
from unittest import mock

import pytest

from customers.common.released import MOVED_PACKAGES
from customers.common.serving_old_names import homes_of
from tests.support.files import ROOT
from transition.letters.sending import posting
from transition.project.celery import app

pytestmark = pytest.mark.once
LISTS = sorted((ROOT / "tests/releases").glob("*-names.txt"))


def fault(module, entry):
    dotted, _, arguments = entry.rstrip(")").partition("(")
    *owners, name = dotted.split(".")
    owner = module
    for each in owners:
        owner = getattr(owner, each, None)
    if not hasattr(owner, name):
        declared = [n for cls in getattr(owner, "__mro__", ()) for n in vars(cls).get("__annotations__", ())]
        fields = [*declared, *getattr(owner, "declared_fields", ()), *getattr(owner, "declared_filters", ())]
        return None if name in fields else "is gone"
    if "(" not in entry or not inspect.isroutine(found := getattr(owner, name)):
        return None
    positional, _, keywords = (list(filter(None, part.split(","))) for part in arguments.partition("*"))
    parameters = {n: p for n, p in inspect.signature(found).parameters.items() if n not in ("self", "cls")}
    required = {n for n, p in parameters.items() if p.default is p.empty and not p.kind.name.startswith("VAR")}
    fits = list(parameters)[: len(positional)] == positional and required <= {*positional, *keywords} <= {*parameters}
    return None if fits else f"now takes {list(parameters)}"


@pytest.mark.parametrize("names", LISTS, ids=lambda path: path.stem)
def test_every_released_name_imports_and_takes_the_same_arguments(names):
    faults = []
    for path, *entries in map(str.split, names.read_text().splitlines()):
        module = import_module(path)
        faults += [f"{path}.{entry} {found}" for entry in entries if (found := fault(module, entry))]
    assert not faults, "\n".join(faults)


def test_that_check_finds_a_lost_name_and_a_changed_argument():
    entries = ("post_it(actor)", "print_letter(actor,message_id)", "mark_posted(message_ids,actor)")
    assert all(fault(posting, entry) for entry in entries)


def test_released_tasks_keep_their_names():
    app.loader.import_default_modules()
    assert {f"transition.tasks.{name}" for name in ("sweep", "run_jobs", "send")} <= set(app.tasks)


def test_a_name_set_through_its_old_path_is_set_for_the_product():
    with mock.patch("transition.workflow.post.FRESH_DAYS", 9):
        assert posting.FRESH_DAYS == 9
    assert posting.FRESH_DAYS == 5


def test_an_old_path_that_needed_no_django_needs_none():
    program = "from customers.words import *; import sys; print(count(2, 'site'), 'django' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", program], cwd=ROOT, text=True) == "2 sites False\n"


def test_the_product_uses_only_the_new_paths():
    used = set()
    for package in ("customers", "notifications", "transition", "benchmarks"):
        for path in (ROOT / package).rglob("*.py"):
            if path.stem not in ("0001_initial", "0002_append_only"):
                for module, names in re.findall(r"^\s*from (\S+) import (\([^)]*\)|.*)", path.read_text(), re.M):
                    used |= {module, *(f"{module}.{name}" for name in re.findall(r"\w+", names))}
    assert "customers.common.words" in used
    gone = {path for path in used if homes_of(path) or path in MOVED_PACKAGES}
    assert [path for path in gone if not (ROOT / path.replace(".", "/")).is_dir()] == []


def test_a_program_that_uses_the_old_names_and_arguments_works(world):
    from transition.rules.timeline import timeline
    from transition.workflow.door import open_sites, site_of
    from transition.workflow.dossier import Dossier, Run
    from transition.workflow.record.catching_up import catch_up

    from transition.rules.facts import Kind, Source
    from transition.workflow.intake import register, supplier_details

    point = world.add(band=1)
    with open_sites(ids=[site_of(point)], run=Run(world.officer)) as (dossier,):
        case = dossier.case(point)
        assert isinstance(dossier, Dossier) and dossier.desk.dossiers == [dossier]
        dossier.learn(case, Source.STAFF, said={Kind.BAND: (3, case.migrated_on)})
        catch_up(dossier=dossier)
        supplier_details.advance(dossier=dossier, case=case)
        case.point.address = "9 New Road"
        dossier.desk.changed_points.append(case.point)
        assert timeline(dossier.facts(case), regime=dossier.regime)[0].terms.band == 3
    assert (world.case(point).band, world.case(point).point.address) == (3, "9 New Road")
    assert register.import_register.__module__ == "transition.workflow.intake.register.importing"


def test_no_module_that_another_package_imports_is_private():
    private = [
        path
        for package in ("customers", "notifications", "transition")
        for path in (ROOT / package).rglob("_[a-z]*.py")
    ]
    assert private == []
