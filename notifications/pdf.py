"""PDFs by Typst. Data goes in as JSON and never as markup, so people's text stays text."""

import json
import threading
from collections.abc import Iterable, Sequence
from functools import cache
from io import BytesIO
from pathlib import Path

import typst
from django.conf import settings
from django.db.models.fields.files import FieldFile

from notifications.documents import Document

_one_at_a_time = threading.Lock()


def render(template: str, data: object) -> bytes:
    """Tagged, and PDF/UA unless the text holds a character that the fonts lack."""
    inputs = {"data": json.dumps(data)}
    with _one_at_a_time:
        compiler = _compiler(settings.TEMPLATE_DIR / "letters" / template)
        try:
            pdf = compiler.compile(sys_inputs=inputs, pdf_standards="ua-1")
        except typst.TypstError:
            pdf = compiler.compile(sys_inputs=inputs)
    assert isinstance(pdf, bytes)
    return pdf


def letters(documents: Sequence[Document], title: str = "") -> bytes:
    """One PDF. Where there are several letters, each begins on a fresh sheet when printed on both sides."""
    return render("letter.typ", {"title": title or documents[0]["title"], "letters": documents})


def joined(files: Iterable[FieldFile]) -> bytes:
    """As `letters`, from PDFs that are stored already."""
    # It is slow to load, and few processes need it.
    from pypdf import PdfReader, PdfWriter

    writer, out = PdfWriter(), BytesIO()
    for file in files:
        with file.open("rb"):
            for page in PdfReader(BytesIO(file.read())).pages:
                writer.add_page(page)
        if len(writer.pages) % 2:
            writer.add_blank_page()
    writer.write(out)
    return out.getvalue()


def unprintable(data: object) -> str:
    """The characters in it that the fonts lack, and that a PDF would leave out."""
    beyond_ascii = dict.fromkeys(char for char in json.dumps(data, ensure_ascii=False) if not char.isascii())
    return "".join(char for char in beyond_ascii if not _has_glyph(char))


@cache
def _has_glyph(char: str) -> bool:
    """Typst has no way to ask, but refuses to write PDF/UA with a character that it cannot show."""
    with _one_at_a_time:
        try:
            compiler = _compiler(settings.TEMPLATE_DIR / "letters" / "glyph.typ")
            compiler.compile(sys_inputs={"character": char}, pdf_standards="ua-1")
        except typst.TypstError:
            return False
    return True


@cache
def _compiler(path: Path) -> typst.Compiler:
    return typst.Compiler(path, font_paths=typst.Fonts(include_system_fonts=False))
