"""The caseload's expected moves, as a scenario for the charging model."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from datetime import date
from decimal import Decimal
from functools import cache, cached_property

from customers.common.errors import Refusal
from customers.common.words import count, quoted
from transition.charges.cdcm.parts import Parts
from transition.charges.cdcm.scenario import Scenario
from transition.charges.cdcm.structure import Tariff
from transition.charges.pricing.headroom_moves import Headroom
from transition.charges.pricing.movers import Movers
from transition.charges.pricing.moves import Move
from transition.charges.pricing.year import DAYS
from transition.charges.setting.cells import parse_tariff
from transition.models import Policy
from transition.rules.charges import Components


class Caseload:
    """Each move counts for a whole year, whenever it is expected (choice)."""

    def __init__(self, distributor_id: str, today: date) -> None:
        policy = Policy.objects.select_related("distributor").filter(pk=distributor_id).first()
        if policy is None:
            raise Refusal(f"Distributor {quoted(distributor_id)} is not set up.")
        if not (area := policy.distributor.gsp_group):
            raise Refusal(f"{policy.distributor} is not a DNO, so it sets no tariffs by the CDCM.")
        self.policy, self._movers = policy, Movers(distributor_id, today)
        ours = [move for move in self._movers.moves if move.gsp_group == area]
        if ours and not self._movers.book.nearest(area, today):
            raise Refusal(
                f"No schedule of charges is loaded for GSP group {area}. Load one, as its time bands split the units."
            )
        self.moves = [move for move in ours if _modelled(move.old_tariff) and _modelled(move.new_tariff)]
        self.sites = self._movers.sites(self.moves)
        left_out = {
            f"outside GSP group {area}, where these tariffs do not apply": len(self._movers.moves) - len(ours),
            "whose band is not known": len(ours) - len(self.moves),
        }
        self.notes = [f"The moves leave out {count(n, 'point')} {why}." for why, n in left_out.items() if n]

    def scenario(self, headroom: Decimal | None = None) -> Scenario:
        """As the cases stand, or as they would with another headroom setting."""
        moves = self.moves
        if headroom is not None and headroom != self.policy.headroom:
            moves = self._headroom.at(moves, headroom)
        return Scenario(dict(self._leaving), _by_tariff(moves, lambda move: move.new_tariff, self._movers.after))

    @cached_property
    def _leaving(self) -> dict[Tariff, Parts]:
        return _by_tariff(self.moves, lambda move: move.old_tariff, self._movers.before)

    @cached_property
    def _headroom(self) -> Headroom:
        return Headroom(self.policy)


@cache
def _modelled(name: str) -> Tariff | None:
    try:
        return parse_tariff(name)
    except ValueError:
        return None


def _by_tariff(
    moves: Iterable[Move], name: Callable[[Move], str], quantities: Callable[[Sequence[Move]], Components]
) -> dict[Tariff, Parts]:
    groups = defaultdict(list)
    for move in moves:
        groups[name(move)].append(move)
    volumes = {}
    for each, members in groups.items():
        tariff, scales = parse_tariff(each), (1000, 1000, 1000, DAYS, DAYS, DAYS, 1000)
        used = (float(figure / scale) for figure, scale in zip(quantities(members), scales, strict=True))
        volumes[tariff] = Parts(*used).weighted(tariff.user.has)
    return volumes
