"""The manual is held to the code."""

import re

import pytest
from django.core.management import get_commands

from tests.support.files import ROOT
from transition.api.urls import api
from transition.models import Case
from transition.rules.states import State

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
REFERENCE = (ROOT / "docs/reference.md").read_text()


def quoted(text):
    return re.findall(r"`([^`\n]+)`", text)


def test_the_state_diagram_and_its_table_hold_every_move_and_no_other():
    usual, other = (ROOT / "docs/states.md").read_text().split("## Other moves")
    arrows = re.findall(r"(\w+) --> (\w+): (.+)", usual)
    shown = {(name, source, target) for source, target, names in arrows for name in names.split(", ")}
    for name, sources, targets in re.findall(r"^\| `(\w+)` \|(.+?)\|(.+?)\|", other, re.MULTILINE):
        shown |= {(name, source, target) for source in quoted(sources) for target in quoted(targets)}
    assert shown == {
        (move.name, move.source, target)
        for move in Case._meta.get_field("state").get_all_transitions(Case)
        if move.target
        for target in getattr(move.target, "allowed_states", [move.target])
    }
    assert re.findall(r"^\| `(\w+)`", usual, re.MULTILINE) == list(State)


def test_the_reference_lists_every_command():
    assert [name for name, app in get_commands().items() if app == "transition" and f"| `{name}" not in REFERENCE] == []


def test_the_reference_lists_every_variable():
    source = "".join(path.read_text() for path in (ROOT / "transition/project").glob("*.py"))
    assert set(re.findall(r'"(PART4_\w+|[A-Z]+_URL)"', source)) == set(
        re.findall(r"`(PART4_\w+|[A-Z]+_URL)`", REFERENCE)
    )


def test_the_reference_lists_every_api_route():
    paths = api.get_openapi_schema(path_prefix="/")["paths"]
    routes = {f"{method.upper()} {path}" for path, methods in paths.items() for method in methods}
    assert routes == set(re.findall(r"`((?:GET|POST) .+?)`", REFERENCE))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_paths_lead_somewhere(page):
    text = page.read_text()
    for name, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text):
        target = page.parent / (name or page.name)
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.+)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]
    paths = [path for path in quoted(text) if re.match("(customers|notifications|transition|templates|tests)/", path)]
    assert [path for path in paths if not (ROOT / path).exists()] == []
