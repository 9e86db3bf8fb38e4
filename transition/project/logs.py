"""Keeping secrets and personal details out of the log."""

import logging
import re

_HIDDEN = (
    (re.compile(r"/(reply|calendar|reset/key)/[^\s/'\"]+"), r"/\1/[hidden]"),
    (re.compile(r"[\w.+'-]+@[\w-]+(\.[\w-]+)+"), "[email]"),
    # PostgreSQL quotes the row that it has refused.
    (re.compile(r"(?m)^(DETAIL|CONTEXT): .*"), r"\1: [hidden]"),
)


class DiscreetFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        text = super().format(record)
        for pattern, replacement in _HIDDEN:
            text = pattern.sub(replacement, text)
        return text
