"""Sharing cases evenly among several people."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import date

from django.db.models import QuerySet

from customers.models import Role, User
from transition.models import Case

#: Cases that have the same value in the first of these fields that is not null go to one person.
KEPT_TOGETHER = ("point__site__customer", "point__site")


def whole_sites(cases: QuerySet[Case]) -> QuerySet[Case]:
    return Case.objects.filter(point__site__in=cases.order_by().values("point__site"))


def share(cases: QuerySet[Case], people: Sequence[User]) -> dict[int, int]:
    """The owner of each site of these cases. The other points on a site go with it, and count.

    The largest groups are dealt first, each to whoever has least so far. Groups of one size are dealt in order of
    their dates, so that everyone gets some of the earliest.
    """
    groups: dict[tuple[str, int, object], list[tuple[date, int]]] = defaultdict(list)
    for distributor, on, site, *keys in whole_sites(cases).values_list(
        "distributor", "next_on", "point__site", *KEPT_TOGETHER
    ):
        groups[distributor, *next(key for key in enumerate(keys) if key[1] is not None)].append((on, site))
    load, owners = Counter[int](), dict[int, int]()
    for (distributor, *_), group in sorted(groups.items(), key=lambda item: (-len(item[1]), min(item[1]))):
        # If none of them works for its distributor, the assignment is refused and says so.
        able = [person.pk for person in people if person.holds(Role.OFFICER, distributor)] or [people[0].pk]
        owner = min(able, key=load.__getitem__)
        load[owner] += len(group)
        owners |= {site: owner for _, site in group}
    return owners
