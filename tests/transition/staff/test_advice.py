"""A page advises its own controls, and never a command's options."""

import re

from django.core.files.uploadedfile import SimpleUploadedFile

from customers.readings.options import Meaning, column_option
from tests.support.files import ROOT
from transition.web.advice import for_a_page


def test_each_option_becomes_its_control():
    for said, shown in {
        "say which with --unit kw or --unit kwh": "say which with <Values with no unit are in: kW> or "
        "<Values with no unit are in: kWh>",
        "so --mpan cannot name it": "so the field <MPAN> cannot name it",
        "use --time-basis clock)": "use <Times are in: UK clock time>)",
        "name one with --column": "name one with the field <The column \u2026 holds>",
        "use --column HEADING=ignore": "use <The column \u2026 holds: Not used>",
        f"use {column_option('kWh', Meaning.ACTIVE_IMPORT)}.": "use <The column 'kWh' holds: Active import>.",
        column_option("Pat's a=b", Meaning.MULTIPLIER): "<The column 'Pat's a=b' holds: Multiplier>",
    }.items():
        assert for_a_page(said) == shown.replace("<", "\u201c").replace(">", "\u201d")


def test_no_option_that_a_reader_of_files_names_reaches_a_page():
    source = "".join(path.read_text() for path in (ROOT / "customers").rglob("*.py"))
    named = set(re.findall(r"(?:use )?--[a-z][a-z-]+", source))
    assert "use --unit" in named
    assert {each for each in named if "--" in for_a_page(each)} == set()


def test_a_refused_upload_names_a_field_that_is_on_its_page(world):
    file = SimpleUploadedFile("r.csv", b"Time,kWh\n2026-01-05 00:00,1\n2026-01-05 00:30,2\n")
    page = world.client(world.officer).post("/uploads/new/readings/", {"file": file}, follow=True).text
    assert ("with the field \u201cMPAN\u201d" in page, 'name="mpan"' in page, "--mpan" in page) == (True, True, False)
