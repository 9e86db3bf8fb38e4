"""Cases with their points, contacts and assessments."""

from collections.abc import Collection

from django.db.models import QuerySet

from transition.models.assessments import Assessment
from transition.models.machine import Case


def cases_on(site_ids: Collection[int]) -> list[Case]:
    """In order of MPAN."""
    return _load(Case.objects.filter(point__site__in=site_ids))


def cases_named(mpans: Collection[str]) -> list[Case]:
    return _load(Case.objects.filter(pk__in=mpans))


def _load(cases: QuerySet[Case]) -> list[Case]:
    """Assessments are fetched apart, as most cases have none and a site's cases share one."""
    found = sorted(cases.select_related("point__contact"), key=lambda case: case.mpan)
    assessments = Assessment.objects.in_bulk({case.assessment_id for case in found} - {None})
    for case in found:
        case._state.fields_cache["assessment"] = case.assessment_id and assessments[case.assessment_id]
    return found
