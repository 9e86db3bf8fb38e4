"""PDFs by Typst. Data goes in as JSON and never as markup, so people's text stays text."""

import json
import threading
from collections.abc import Sequence
from functools import cache
from pathlib import Path

import typst
from django.conf import settings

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


@cache
def _compiler(path: Path) -> typst.Compiler:
    return typst.Compiler(path, font_paths=typst.Fonts(include_system_fonts=False))
