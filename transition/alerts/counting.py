"""Counting a distributor's cases under many conditions, in one pass over each state's."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from datetime import date
from functools import lru_cache
from typing import Any, NamedTuple

from django.db import connection
from django.db.models import Count, Min, Q

from transition.models import Case, Flag
from transition.rules.states import State


class Group(NamedTuple):
    """The cases in one state that are alike in whatever they were grouped by."""

    state: str
    alike: tuple[Any, ...]
    size: int
    #: How many meet each of the conditions that can hold in that state.
    meeting: Mapping[str, int]
    #: The earliest date among those that meet a condition, if it was asked for and there are any.
    earliest: Mapping[str, date]


def count_cases(
    distributor_id: str, by: tuple[str, ...], conditions: Mapping[str, Q], dates: Mapping[str, str] | None = None
) -> Iterator[Group]:
    """Each condition names its states, as `names_states` tells. `dates` gives some of them a field to look at."""
    queries = _queries(distributor_id, by, tuple(conditions.items()), tuple((dates or {}).items()))
    with connection.cursor() as cursor:
        for state, keys, dated, sql, params in queries:
            cursor.execute(sql, params)
            for row in cursor.fetchall():
                size, *figures = row[len(by) :]
                days = zip(dated, figures[len(keys) :], strict=True)
                earliest = {key: date.fromisoformat(str(on)) for key, on in days if on}
                yield Group(state, row[: len(by)], size, dict(zip(keys, figures, strict=False)), earliest)


def count_flags(distributor_id: str, by: str) -> dict[str, Counter[object]]:
    """The cases that have each kind of flag open."""
    found: dict[str, Counter[object]] = defaultdict(Counter)
    flags = Flag.objects.filter(cleared_at=None, kind__in=Flag.Kind.values, case__distributor=distributor_id)
    for kind, alike, n in flags.values_list("kind", f"case__{by}").annotate(n=Count("case", distinct=True)):
        found[kind][alike] = n
    return found


def names_states(where: Q) -> bool:
    return bool(_split(where)[0])


def can_hold_in(where: Q, state: str) -> bool:
    return state in (_split(where)[0] or [state])


def _split(where: Q) -> tuple[list[str], Q]:
    """The states in which a condition can hold, and the rest of it."""
    for child in where.children if where.connector == Q.AND and not where.negated else ():
        if isinstance(child, tuple) and child[0] in ("state", "state__in"):
            rest = Q(*(other for other in where.children if other is not child))
            return [child[1]] if child[0] == "state" else list(child[1]), rest
    return [], where


@lru_cache(64)
def _queries(
    distributor_id: str, by: tuple[str, ...], conditions: tuple[tuple[str, Q], ...], dates: tuple[tuple[str, str], ...]
) -> list[tuple[str, list[str], list[str], str, Any]]:
    """Django takes longer to compile these than a small database takes to answer them, and they change only daily."""
    split, found = {key: _split(where) for key, where in conditions}, []
    for state in State:
        counts = {f"is_{key}": Count("state", filter=rest) for key, (states, rest) in split.items() if state in states}
        cases = Case.objects.filter(distributor=distributor_id, state=state).values_list(*by)
        keys = [name.removeprefix("is_") for name in counts]
        dated = {key: field for key, field in dates if key in keys}
        firsts = {f"first_{key}": Min(field, filter=split[key][1]) for key, field in dated.items()}
        sql, params = cases.annotate(size=Count("*"), **counts, **firsts).query.sql_with_params()
        found.append((state.value, keys, list(dated), sql, params))
    return found
