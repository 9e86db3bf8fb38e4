"""Cases as the rows of an export."""

from django.db.models import QuerySet
from django.utils import timezone

from customers.files.export import Row
from transition.alerts.by_case import open_alerts
from transition.letters.addressing import contact_of
from transition.models import Case

HEADINGS = (
    "mpan",
    "state",
    "supplier",
    "migrated_on",
    "protected_until",
    "assessment_due",
    "peak_kva",
    "peak_at",
    "coverage",
    "outcome",
    "mic_kva",
    "review_reasons",
    "breaches",
    "tariff",
    "proposed_tariff",
    "effective_from",
    "alerts",
    "site_address",
    "customer",
    "owner",
    "gsp_group",
    "reply_by",
    "settled_as",
    "decided_by",
)


def case_rows(cases: QuerySet[Case]) -> list[Row]:
    alerts = open_alerts(Case.objects.filter(pk__in=cases.values("pk")), timezone.localdate())
    cases = cases.select_related("point__contact", "point__site__customer", "owner", "assessment")
    return [_row(case, alerts[case.mpan]) for case in cases.iterator()]


def case_row(case: Case) -> Row:
    return _row(case, open_alerts(Case.objects.filter(pk=case.pk), timezone.localdate())[case.mpan])


def customer_of(case: Case) -> str:
    """The group that the site is in, or else the contact's name."""
    contact = contact_of(case.point)
    return str(case.point.site.customer or (contact.name if contact else ""))


def _row(case: Case, alerts: list[str]) -> Row:
    """What is unknown is None."""
    others = {
        "supplier": case.point.supplier_id,
        "alerts": alerts,
        "site_address": case.point.full_address,
        "customer": customer_of(case),
        "owner": str(case.owner or ""),
        "gsp_group": case.point.gsp_group,
        "settled_as": case.settlement,
        "decided_by": case.assessment and case.assessment.by,
    }
    values = {name: others[name] if name in others else getattr(case, name) for name in HEADINGS}
    return {name: None if value == "" else value for name, value in values.items()}
