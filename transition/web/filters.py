"""Template filters, so that pages write dates and numbers as letters do."""

from datetime import date, datetime
from decimal import Decimal

from django import template

from customers import words
from transition.rules.review import ReviewReason
from transition.rules.states import State

register = template.Library()


@register.filter
def day(value: date | None) -> str:
    if isinstance(value, datetime):
        value = value.astimezone(words.UK)
    return words.day(value) if value else ""


@register.filter
def moment(value: datetime | None) -> str:
    return words.moment(value) if value else ""


@register.filter
def number(value: Decimal | int | None) -> str:
    return words.number(value) if isinstance(value, Decimal | int) else ""


@register.filter
def share(value: float | None) -> str:
    return "" if value is None else words.share(value)


@register.filter
def label(code: str) -> str:
    """A state, outcome or review reason in words."""
    if code in State.__members__.values():
        return State(code).label
    return (
        ReviewReason(code).label if code in ReviewReason.__members__.values() else code.replace("_", " ").capitalize()
    )
