"""A year's chargeable quantities for any set of expected moves, before and after them."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from transition.charges.pricing.book import RateBook
from transition.charges.pricing.moves import Move, expected_moves
from transition.charges.pricing.profiles import Splits, yearly_kwh
from transition.charges.pricing.year import DAYS
from transition.models import Case
from transition.rules.charges import Components, added


class Movers:
    def __init__(self, distributor_id: str, today: date) -> None:
        self.moves, self.book = expected_moves(distributor_id, today), RateBook(distributor_id)
        self._kwh, self._splits = yearly_kwh(self.moves), Splits(self.moves, self.book, today)
        # A point that joins a site which pays for its MIC already adds no site and no kVA.
        paying = Case.objects.filter(distributor=distributor_id, mic_in_effect__isnull=False)
        joined = {site for mpan, site in paying.values_list("pk", "point__site") if mpan not in self._kwh}
        #: The point that stands for each site: its lowest MPAN.
        self._leads = set({move.site: move.mpan for move in self.moves[::-1] if move.site not in joined}.values())
        #: The point that pays each fixed charge: a site has one for each supplier and voltage among its points.
        self._payers = set(self._leads)
        shared = Case.objects.filter(distributor=distributor_id, point__site__reference__gt="").order_by("pk")
        accounts: dict[tuple[object, ...], list[str]] = defaultdict(list)
        for mpan, mic_kva, *key in shared.values_list(
            "pk", "mic_in_effect", "point__site", "point__supplier", "point__voltage"
        ):
            if mic_kva or mpan in self._kwh:
                accounts[*key].append(mpan)
        self._payers |= {mpans[0] for mpans in accounts.values() if all(mpan in self._kwh for mpan in mpans)}

    def sites(self, moves: Sequence[Move]) -> int:
        return sum(move.mpan in self._leads for move in moves)

    def kwh(self, moves: Sequence[Move]) -> int:
        return sum(self._kwh[move.mpan] for move in moves)

    def before(self, moves: Sequence[Move]) -> Components:
        return self._quantities(moves, [move.old_mic_kva for move in moves])

    def after(self, moves: Sequence[Move]) -> Components:
        return self._quantities(moves, [move.mic_kva for move in moves])

    def _quantities(self, moves: Sequence[Move], mics: Sequence[Decimal | None]) -> Components:
        """Units are left out where no schedule gives the time bands."""
        splits, units, accounts = self._splits, [], 0
        unsampled: Counter[str] = Counter()
        kva = exceeded = kvarh = Decimal(0)
        for move, mic_kva in zip(moves, mics, strict=True):
            kwh = self._kwh[move.mpan]
            if own := splits.own.get(move.mpan):
                units.append(own.times(Decimal(kwh)))
            else:
                unsampled[move.gsp_group] += kwh
            if mic_kva is None:
                accounts += 1
                continue
            kvarh += splits.reactive_kvarh(move, kwh)
            accounts += move.mpan in self._payers
            if move.mpan in self._leads:
                kva += mic_kva
                exceeded += splits.exceeded_kva_days(move, mic_kva)
        units += [splits.mean[group].times(Decimal(kwh)) for group, kwh in unsampled.items()]
        return Components(*added(units)[:3], Decimal(accounts * DAYS), kva * DAYS, exceeded, kvarh)
