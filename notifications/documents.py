"""A letter as plain data, from which both its email text and its PDF are made."""

import textwrap
from collections.abc import Collection
from functools import lru_cache
from typing import Literal, NotRequired, TypedDict


class Block(TypedDict):
    kind: Literal["heading", "paragraph", "list", "facts", "code", "table", "chart", "schedule", "ticks", "blanks"]
    text: NotRequired[str]
    items: NotRequired[list[str]]
    rows: NotRequired[list[tuple[str, str]]]
    #: For a table: its rows, with the headings first and a total last.
    cells: NotRequired[list[list[str]]]
    #: For a chart, whose rows are labels and figures: the figure at which a line is drawn across it.
    line: NotRequired[str]
    #: For a code: the QR code as SVG, which only a PDF shows.
    svg: NotRequired[str]
    #: For a code: what an email gives in its place.
    address: NotRequired[str]
    #: For a schedule, whose cells begin with its headings: whom each row is about, its note, and a last row.
    keys: NotRequired[list[str]]
    notes: NotRequired[list[str]]
    total: NotRequired[list[str]]
    #: Whether it sums up a whole schedule, and so is untrue of a part.
    of_all: NotRequired[bool]


class Document(TypedDict):
    title: str
    sender: str
    sender_lines: list[str]
    #: As SVG, or empty.
    logo: str
    recipient_lines: list[str]
    date: str
    reference: str
    blocks: list[Block]
    #: For a copy: the name of the person to whom its words are addressed.
    greets: NotRequired[str]
    large_print: NotRequired[bool]
    #: On pages of their own after the sign-off: a schedule, and a slip to send back.
    schedule: NotRequired[Block]
    slip: NotRequired[list[Block]]
    #: The schedule as a spreadsheet: its headings, and then a row for each of the schedule's.
    sheet: NotRequired[list[list[str | float | None]]]


def narrowed(document: Document, keys: Collection[str]) -> Document:
    """The same letter, with only these rows of its schedule."""
    schedule = document.get("schedule")
    if schedule is None or set(schedule["keys"]) <= set(keys):
        return document
    kept = [n for n, key in enumerate(schedule["keys"]) if key in keys]
    return document | {
        "blocks": [block for block in document["blocks"] if not block.get("of_all")],
        "schedule": {
            "kind": "schedule",
            "text": "Extract from the schedule of your sites",
            "cells": [schedule["cells"][0], *(schedule["cells"][n + 1] for n in kept)],
            "keys": [schedule["keys"][n] for n in kept],
            "notes": [schedule["notes"][n] for n in kept],
        },
        "sheet": [document["sheet"][0], *(document["sheet"][n + 1] for n in kept)],
    }


def as_text(document: Document) -> str:
    parts = [document["title"], f"{document['date']}\nOur reference: {document['reference']}"]
    parts += filter(None, map(_block_text, document["blocks"]))
    parts += [_schedule_text(document["schedule"])] if "schedule" in document else []
    parts.append("\n".join(["-- ", document["sender"], *document["sender_lines"]]))
    return "\n\n".join(parts) + "\n"


def _block_text(block: Block) -> str:
    match block["kind"]:
        case "heading":
            return f"{block['text']}\n{'-' * len(block['text'])}"
        case "list":
            return "\n".join(_wrapped(item, "* ", "  ") for item in block["items"])
        case "facts":
            return "\n".join(f"{label}: {value}" for label, value in block["rows"])
        case "table":
            (title, *headings), *rows = block["cells"]
            named = [(name, zip(headings, cells, strict=True)) for name, *cells in rows]
            lines = [f"  {name}: {', '.join(f'{cell} {when.lower()}' for when, cell in each)}" for name, each in named]
            return "\n".join([f"{title}:", *lines])
        case "chart":
            figures = (f"  {label}: {figure or 'no readings'}" for label, figure in block["rows"])
            return "\n".join([_wrapped(f"{block['text']}:"), *figures])
        case "code":
            return block["address"]
    return "\n".join(map(_wrapped, block["text"].split("\n")))


def _schedule_text(block: Block) -> str:
    (_, *headings), *rows = block["cells"]
    parts = [_block_text({"kind": "heading", "text": block["text"]})]
    for (first, *cells), note in zip([*rows, *filter(None, [block.get("total")])], [*block["notes"], ""], strict=False):
        lines = [f"{heading}: {cell}" for heading, cell in zip(headings, cells, strict=True) if cell]
        parts.append("\n".join([first, *(_wrapped(line, "  ", "    ") for line in [*lines, note] if line)]))
    return "\n\n".join(parts)


@lru_cache(maxsize=64)
def _wrapped(text: str, first: str = "", rest: str = "") -> str:
    """Most of a letter's paragraphs are the last one's too."""
    return textwrap.fill(
        text, 72, initial_indent=first, subsequent_indent=rest, break_long_words=False, break_on_hyphens=False
    )
