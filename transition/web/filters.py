"""Template filters and tags. Pages write dates and numbers as letters do."""

from collections.abc import Iterable
from datetime import date, datetime
from decimal import Decimal

from django import template
from django.template.defaultfilters import stringfilter
from django.urls import reverse
from django.utils.html import format_html, format_html_join
from django.utils.safestring import mark_safe

from customers.common import words
from transition.models import Case
from transition.reports.profile import HalfHour
from transition.rules.review import ReviewReason
from transition.rules.states import MIGRATED, State
from transition.web.advice import for_a_page

register = template.Library()
register.filter(stringfilter(for_a_page))
_MINUS = "\u2212"
_LABELS: dict[str, str] = {each: each.label for each in ReviewReason}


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
    """An outcome or review reason in words."""
    return _LABELS.get(code) or code.replace("_", " ").capitalize()


@register.filter
def state_label(state: str, case: Case | None = None) -> str:
    """Given the case, it tells a request for another figure from a dispute."""
    if state == State.DISPUTED and case:
        return "Asks for another figure" if case.customer_mic_kva else "Disputed"
    return State(state).label


@register.simple_tag(takes_context=True)
def nav_link(context: template.Context, route: str, text: str, exact: bool = False, also: str = "") -> str:
    """`also` lists the beginnings of other addresses that belong to its section."""
    address, here = reverse(route), context["request"].path
    current = (here == address if exact else here.startswith(address)) or here.startswith(tuple(also.split()))
    return format_html('<a href="{}" aria-current="{}">{}</a>', address, "page" if current else "false", text)


@register.simple_tag
def crumbs(*trail: object) -> str:
    """Pairs of a title and an address, and then the present page's title."""
    links = format_html_join(" ", '<a href="{1}">{0}</a>', zip(trail[:-1:2], trail[1::2], strict=True))
    return format_html('<nav class="crumbs" aria-label="Breadcrumb">{} <span>{}</span></nav>', links, trail[-1])


@register.simple_tag
def peak_rows(peaks: Iterable[tuple[date, HalfHour]]) -> str:
    """A year of rows, which a template loop would take several times as long to write."""
    row = '<tr><td>{}</td><td class="num">{}{}</td></tr>'.format
    rows = (
        row(words.day(on), "No readings" if p.kva is None else p.kva, " (estimated)" * p.estimated) for on, p in peaks
    )
    return mark_safe("".join(rows))  # They hold only dates and numbers.


@register.inclusion_tag("parts/sort.html", takes_context=True)
def sort_heading(context: template.Context, key: str, text: str, kind: str = "") -> dict[str, str]:
    order = {key: "ascending", f"-{key}": "descending"}.get(context["request"].GET.get("sort") or "next", "")
    return {"text": text, "kind": kind, "order": order, "sort": f"-{key}" if order == "ascending" else key}


@register.filter
def signed_pounds(pounds: int) -> str:
    return f"{'+' if pounds > 0 else _MINUS if pounds else ''}\u00a3{abs(pounds):,}"


@register.inclusion_tag("parts/stale_figures.html", takes_context=True)
def stale_figures(context: template.Context) -> dict[str, int]:
    """Says so if a report rests on figures that the sweep has yet to work out again."""
    behind = Case.objects.filter(distributor__in=context["request"].distributors, state__in=MIGRATED, figures_on=None)
    return {"behind": behind.count()}
