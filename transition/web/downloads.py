"""Files as responses."""

from collections.abc import Iterable, Sequence

from django.http import Http404, HttpResponse
from django.utils.http import content_disposition_header

from customers.files.export import CONTENT_TYPES, Row, export


def download(data: bytes, name: str, content_type: str) -> HttpResponse:
    headers = {
        "Content-Disposition": content_disposition_header(True, name) or "",
        "Cache-Control": "private, no-store",
    }
    return HttpResponse(data, content_type=content_type, headers=headers)


def pdf(data: bytes, name: str) -> HttpResponse:
    return download(data, f"{name}.pdf", "application/pdf")


def table(headings: Sequence[str], rows: Iterable[Row], name: str, file_format: str) -> HttpResponse:
    if file_format not in ("csv", "xlsx"):
        raise Http404
    # Without the byte-order mark, Excel takes UTF-8 for Windows-1252.
    mark = b"\xef\xbb\xbf" if file_format == "csv" else b""
    return download(mark + export(headings, rows, file_format), f"{name}.{file_format}", CONTENT_TYPES[file_format])
