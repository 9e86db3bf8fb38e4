"""How many fixed charges the points that share a MIC pay."""

from collections.abc import Iterable

from transition.models import Case


def fixed_charges(cases: Iterable[Case]) -> int:
    """One for each supplier and tariff ID among them (para 137, read as a distributor's statement has it: choice).

    A point whose Site Specific ID is not yet registered is taken to get the ID of the others at its voltage.
    """
    ids: dict[tuple[str | None, str], set[str]] = {}
    for case in cases:
        known = ids.setdefault((case.point.supplier_id, case.point.voltage), set())
        if case.mic_in_effect and case.registered_id and not case.register_on:
            known.add(case.registered_id)
    return sum(len(known) or 1 for known in ids.values())
