"""Sites that look like one customer's. Nothing is grouped until an officer accepts."""

import re
from collections import defaultdict
from collections.abc import Collection
from typing import NamedTuple

from customers.addresses import has_postcode
from customers.models import Contact
from transition.workflow.grouping.membership import mark_of


class Suggestion(NamedTuple):
    #: Names what they share, without giving it away.
    mark: str
    distributor_id: str
    shared: str
    #: Those that belong to no customer yet.
    site_ids: list[int]
    #: The one customer whose sites share it too.
    customer_id: int | None


def suggestions(distributor_ids: Collection[str]) -> list[Suggestion]:
    """The largest first. A site is in no two, and an email counts before a name and address."""
    loose: dict[tuple[bool, str, str], dict[int, list[str]]] = defaultdict(dict)
    customers, shown = defaultdict(set), {}
    contacts = Contact.objects.filter(point__site__distributor__in=distributor_ids).order_by("point")
    of_site = (f"point__site__{name}" for name in ("pk", "distributor", "customer", "barred_groups"))
    for name, email, address, site_id, distributor_id, customer_id, barred in contacts.values_list(
        "name", "email", "address", *of_site
    ):
        grounds = {False: email, True: f"{name}, {address}" if name and has_postcode(address) else ""}
        for is_postal, text in ((is_postal, text) for is_postal, text in grounds.items() if text):
            key = is_postal, distributor_id, re.sub(r"\W", "", text.casefold()) if is_postal else text.casefold()
            shown[key] = text
            if customer_id:
                customers[key].add(customer_id)
            else:
                loose[key][site_id] = barred
    found, taken = [], set[int]()
    for key in sorted(key for key, sites in loose.items() if len(sites) > 1 or key in customers):
        mark, customer_id = mark_of(" ".join(key[1:])), min(customers[key]) if len(customers[key]) == 1 else None
        ids = sorted(pk for pk, barred in loose[key].items() if mark not in barred and pk not in taken)
        if len(ids) + bool(customer_id) > 1:
            found.append(Suggestion(mark, key[1], shown[key], ids, customer_id))
            taken.update(ids)
    return sorted(found, key=lambda each: -len(each.site_ids))
