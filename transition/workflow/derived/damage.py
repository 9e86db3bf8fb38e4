"""The alert for a point whose stored readings have failed their check."""

from customers.readings.integrity import described
from customers.readings.store import damaged_months
from transition.models import Flag
from transition.workflow.site_cases import SiteCases

_FAMILY = "damage"


def is_flagged(site_cases: SiteCases) -> bool:
    return any(site_cases.has_flag(case, Flag.Kind.DAMAGED_READINGS) for case in site_cases.cases)


def check(site_cases: SiteCases) -> bool:
    """Reads every month of the site, raises or clears its alerts, and returns whether any month is damaged."""
    found = damaged_months([case.mpan for case in site_cases.cases])
    for case in site_cases.cases:
        months = found.get(case.mpan, ())
        flags = {f"{month:%Y-%m}": (Flag.Kind.DAMAGED_READINGS, described(case.mpan, [month])) for month in months}
        site_cases.keep_flags(case, _FAMILY, flags)
    return bool(found)
