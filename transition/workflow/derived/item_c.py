"""The migration date in a supplier's notice (Clause 19.15, item C), once the plan has moved."""

from datetime import date

from customers.common.words import day
from transition.models import Case, Flag
from transition.workflow.site_cases import SiteCases

_FAMILY = "item_c"


def plan_moved(site_cases: SiteCases, case: Case, was: date | None) -> None:
    """The flag's cause keeps the date that the customer was given, so a move back to it ends the flag."""
    causes = (flag.cause.partition(":") for flag in site_cases.work.flags[case.mpan])
    told = next((date.fromisoformat(on) for family, _, on in causes if family == _FAMILY), was)
    if told in (None, case.planned_migration_on) or "C" not in case.supplier_notice_items:
        forget(site_cases, case)
    elif told:
        text = (
            f"The planned migration has moved from {day(told)} since the supplier's notice was sent, so its item C is "
            "now wrong. This clears when a later notice is recorded."
        )
        site_cases.keep_flags(case, _FAMILY, {told.isoformat(): (Flag.Kind.NOTICE_DATE_WRONG, text)})


def forget(site_cases: SiteCases, case: Case) -> None:
    """After a newer notice, or the migration itself."""
    site_cases.keep_flags(case, _FAMILY, {})
