"""How cases stand in the database at one moment. An effect is the difference between two of these."""

from collections import defaultdict
from collections.abc import Collection
from datetime import date
from typing import Any, NamedTuple
from uuid import UUID

from django.db import models

from transition.charges.billing import unbilled
from transition.models import Case, Letter, TimelineStep
from transition.models.charging import BatchRow
from transition.rules.states import State
from transition.rules.steps import Step

#: The values that an effect shows, by their fields.
SHOWN = {
    "state": "State",
    "planned_migration_on": "Planned migration",
    "migrated_on": "Migration",
    "protected_until": "Protected until",
    "assessment_due": "Assess by",
    "notice_by": "Send notice by",
    "reply_by": "Reply by",
    "effective_from": "Tariff changes",
    "peak_kva": "Peak kVA",
    "review_reasons": "Review reasons",
    "outcome": "Outcome",
    "mic_kva": "MIC kVA",
    "proposed_tariff": "Leads to",
    "tariff": "Tariff today",
    "mic_in_effect": "MIC today",
    "band": "Band today",
    "on_hold": "On hold",
    "supplier_notice_on": "Supplier's notice",
    "supplier_notice_items": "Notice items",
    "point__supplier": "Supplier",
    "point__site__reference": "Site reference",
    "point__site__customer__reference": "Customer reference",
    "asked_mic_kva": "Figure asked for",
    "point__address": "Site address",
    "point__postcode": "Postcode",
    "point__meter_serials": "Meters",
    "point__contact__name": "Contact name",
    "point__contact__email": "Contact email",
    "point__contact__phone": "Contact phone",
    "point__contact__address": "Contact address",
}
_UNSHOWN = (
    "pk",
    "point__site",
    "distributor",
    "point__gsp_group",
    "point__route",
    "annual_kwh",
    "unbilled",
    "assessment",
    "assessment__recommended_outcome",
    "assessment__recommended_mic_kva",
)


class Position(NamedTuple):
    #: A row with the fields above.
    case: Any
    steps: list[Step]
    #: What billing's next batch would hold for it.
    rows: list[tuple[Any, ...]]
    #: Each letter's kind, status, and whether it is held.
    letters: dict[UUID, tuple[str, str, bool]]


def positions_on(site_ids: Collection[int], today: date) -> dict[str, Position]:
    notice_by = models.Case(models.When(state=State.ASSESSED, then="next_on"))
    on_sites = Case.objects.filter(point__site__in=site_ids).annotate(notice_by=notice_by)
    cases: list[Any] = list(on_sites.values_list(*SHOWN, *_UNSHOWN, named=True))
    if not cases:
        return {}
    steps, rows = TimelineStep.steps_of([case.pk for case in cases]), _pending_rows(cases, today)
    letters: dict[str, dict[UUID, tuple[str, str, bool]]] = defaultdict(dict)
    held = Letter.objects.filter(site__in=site_ids).order_by("message__created_at", "message__key")
    for pk, mpans, kind, status, is_held in held.values_list("pk", "mpans", "kind", "message__status", "message__held"):
        for mpan in mpans:
            letters[mpan][pk] = kind, status, is_held
    return {case.pk: Position(case, steps[case.pk], rows[case.pk], letters[case.pk]) for case in cases}


def _pending_rows(cases: list[Any], today: date) -> dict[str, list[tuple[Any, ...]]]:
    found, by_distributor = defaultdict(list), defaultdict(list)
    for case in cases:
        if case.unbilled:
            by_distributor[case.distributor].append(case.pk)
    for distributor_id, mpans in by_distributor.items():
        ready = unbilled.ready_for_billing(Case.objects.filter(pk__in=mpans))
        for row in unbilled.pending(distributor_id, today, ready).rows:
            found[row.case_id].append((BatchRow.Kind(row.kind), row.step))
    return found
