"""Files as responses."""

from collections.abc import Iterable, Sequence

from django.core.files.storage import default_storage
from django.http import Http404, HttpResponse
from django.utils.http import content_disposition_header

from customers.files.export import CONTENT_TYPES, Row, export


def download(data: bytes, name: str, content_type: str) -> HttpResponse:
    headers = {
        "Content-Disposition": content_disposition_header(True, name) or "",
        "Cache-Control": "private, no-store",
    }
    return HttpResponse(data, content_type=content_type, headers=headers)


def stored(stored_as: str, name: str, content_type: str) -> HttpResponse:
    """Stored files have no address of their own. The caller has checked who is asking."""
    with default_storage.open(stored_as) as file:
        return download(file.read(), name, content_type)


def pdf(data: bytes, name: str) -> HttpResponse:
    return download(data, f"{name}.pdf", "application/pdf")


def table(headings: Sequence[str], rows: Iterable[Row], name: str, file_format: str) -> HttpResponse:
    if file_format not in ("csv", "xlsx"):
        raise Http404
    # Without the byte-order mark, Excel takes UTF-8 for Windows-1252.
    mark = b"\xef\xbb\xbf" if file_format == "csv" else b""
    return download(mark + export(headings, rows, file_format), f"{name}.{file_format}", CONTENT_TYPES[file_format])
