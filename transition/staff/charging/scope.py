"""Which distributor a page is about, and what the person may do there."""

from django.core.exceptions import PermissionDenied
from django.http import Http404

from customers.models import Distributor, Role
from transition.staff.access import StaffRequest, require_a_distributor


def distributors(request: StaffRequest) -> list[Distributor]:
    """All that the person can see, whatever role the view needs."""
    return list(Distributor.objects.filter(pk__in=request.user.distributor_ids()))


def chosen_distributor(request: StaffRequest, asked: str | None) -> Distributor:
    require_a_distributor(request)
    for distributor in distributors(request):
        if not asked or asked == distributor.pk:
            return distributor
    raise Http404


def require(request: StaffRequest, role: Role, distributor_id: str) -> None:
    if not request.actor.holds(role, distributor_id):
        raise PermissionDenied(f"This needs the {role.label.lower()} role.")
