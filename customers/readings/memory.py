"""What is known of layouts, kept from one import to the next."""

from collections.abc import Collection

from customers.actors import Actor
from customers.common.bulk import batches, save_all
from customers.common.writes import make
from customers.models import Distributor, KnownLayout, Role
from customers.readings.conventions import Answers, Conventions
from customers.readings.options import Options

_AT_A_TIME = 500


def recall(actor: Actor, layout: str, mpans: Collection[str]) -> Answers:
    """Only what was learnt for the actor's own distributors."""
    ours = {pk for pk in Distributor.objects.values_list("pk", flat=True) if actor.holds(Role.OFFICER, pk)}
    points = sorted(mpan for mpan in mpans if mpan[:2] in ours)[:_AT_A_TIME]
    # A supplier's file may open with another distributor's points.
    distributors = sorted({mpan[:2] for mpan in points} or ours)
    held = _held(layout, [*points, *distributors])
    for_points: Answers = next((held[scope] for scope in points if scope in held), {})
    for_layout: Answers = next((held[scope] for scope in distributors if held.get(scope)), {})
    return for_points | {"said": for_points.get("said", {}) | for_layout}


def remember(conventions: Conventions, options: Options, saved: Collection[str]) -> None:
    """Call this in the transaction that saves readings for the `saved` MPANs."""
    if options.remember is False:
        return
    wanted: dict[str, dict[str, Answers]] = {}
    for convention in conventions.used:
        points = [mpan for mpan in convention.points if mpan in saved]
        scopes = wanted.setdefault(convention.layout, {})
        scopes |= dict.fromkeys(points, convention.for_its_points(options))
        if options.remember:
            scopes |= dict.fromkeys((mpan[:2] for mpan in points), convention.for_the_layout(options))
    for layout, scopes in wanted.items():
        for batch in batches(sorted(scopes), _AT_A_TIME):
            held = _held(layout, batch)
            changed = (scope for scope in batch if held.get(scope, {}) != scopes[scope])
            rows = [make(KnownLayout, layout=layout, scope=scope, answers=scopes[scope]) for scope in changed]
            save_all(rows, key=["layout", "scope"])


def _held(layout: str, scopes: Collection[str]) -> dict[str, Answers]:
    return dict(KnownLayout.objects.filter(scope__in=scopes, layout=layout).values_list("scope", "answers"))
