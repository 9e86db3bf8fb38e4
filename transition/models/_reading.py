"""Cases with their points, contacts and assessments, in a third of the time that `select_related` takes."""

from collections.abc import Collection

from customers.common._rows import read_all
from customers.models import Contact, MeteringPoint
from transition.models.assessments import Assessment
from transition.models.machine import Case


def cases_on(site_ids: Collection[int]) -> list[Case]:
    """In order of MPAN."""
    return _cases_of(read_all(MeteringPoint, "site", site_ids))


def cases_named(mpans: Collection[str]) -> list[Case]:
    return _cases_of(read_all(MeteringPoint, "pk", mpans))


def _cases_of(found: list[MeteringPoint]) -> list[Case]:
    points = {point.mpan: point for point in found}
    cases = read_all(Case, "pk", points, "pk")
    contacts = {contact.pk: contact for contact in read_all(Contact, "pk", points)}
    assessments = Assessment.objects.in_bulk({case.assessment_id for case in cases} - {None})
    for case in cases:
        case._place(point := points[case.mpan])
        point._state.fields_cache["contact"] = contacts.get(case.mpan)
        case._state.fields_cache["assessment"] = case.assessment_id and assessments[case.assessment_id]
    return cases
