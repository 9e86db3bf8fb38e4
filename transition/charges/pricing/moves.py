"""The changes of tariff that recommendations and decisions lead to."""

from datetime import date, timedelta
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from django.db.models import F, Q, QuerySet

from transition.models import Case
from transition.rules.clock import effective_date
from transition.rules.outcome import Outcome
from transition.rules.states import SETTLING, UNASSESSED, State


class Move(NamedTuple):
    mpan: str
    site: int
    gsp_group: str
    on: date
    settled: bool
    old_tariff: str
    new_tariff: str
    old_mic_kva: Decimal | None
    mic_kva: Decimal | None
    annual_kwh: int | None


@lru_cache(maxsize=4096)
def likely_date(effective_from: date | None, protected_until: date, today: date) -> date:
    """Until a change has a date, the earliest that it could have (choice)."""
    return effective_from or effective_date(max(today, protected_until + timedelta(1)))


def moving_cases(distributor_id: str) -> QuerySet[Case]:
    unfinished = Q(state__in=(*UNASSESSED, *SETTLING)) | Q(state=State.AGGREGATED, effective_from__isnull=False)
    gains = Q(outcome=Outcome.SITE_SPECIFIC) & ~Q(mic_in_effect__isnull=False, mic_in_effect=F("mic_kva"))
    loses = Q(outcome=Outcome.AGGREGATED, mic_in_effect__isnull=False)
    return Case.objects.filter(unfinished, gains | loses, distributor=distributor_id, on_hold=False).exclude(
        proposed_tariff=""
    )


def expected_moves(distributor_id: str, today: date) -> list[Move]:
    """In order of MPAN."""
    rows = (
        moving_cases(distributor_id)
        .order_by("pk")
        .values_list(
            "pk",
            "point__site",
            "point__gsp_group",
            "effective_from",
            "protected_until",
            "tariff",
            "proposed_tariff",
            "mic_in_effect",
            "mic_kva",
            "annual_kwh",
        )
    )
    return [
        Move(mpan, site, group, likely_date(dated, until, today), dated is not None, old, new, old_mic, mic, kwh)
        for mpan, site, group, dated, until, old, new, old_mic, mic, kwh in rows
    ]
