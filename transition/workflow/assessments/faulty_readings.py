"""Setting faulty readings aside, so that they count as missing."""

from collections.abc import Collection

from customers.actors import Actor
from customers.common.words import count, moment, series
from customers.readings.slots import start_of
from transition.models import SetAside
from transition.rules.states import MIGRATED
from transition.workflow.guards import require_reason
from transition.workflow.locking import open_case
from transition.workflow.site_cases import SiteCases


def set_aside(mpan: str, actor: Actor, slots: Collection[int], reason: str) -> None:
    """The recommendation follows at once. A decision already made is flagged if it would differ."""
    with open_case(mpan, actor) as (site_cases, _):
        text = f"Set aside as faulty: {_described(slots)}. Reason: {require_reason(reason, 'setting readings aside')}"
        rows = [
            SetAside(point=case.point, site=site_cases.site, slot=slot) for case in site_cases.cases for slot in slots
        ]
        SetAside.objects.bulk_create(rows, ignore_conflicts=True)
        _work_out_again(site_cases, "set_aside", text)


def restore_readings(mpan: str, actor: Actor, reason: str) -> None:
    with open_case(mpan, actor) as (site_cases, _):
        text = f"The readings that were set aside count again. Reason: {require_reason(reason, 'restoring them')}"
        SetAside.on_sites([site_cases.site.pk]).delete()
        _work_out_again(site_cases, "restore_readings", text)


def _described(slots: Collection[int]) -> str:
    starts = [moment(start_of(slot)) for slot in sorted(slots)]
    return (
        f"the half hours from {series(starts)}"
        if len(starts) <= 10
        else f"{count(len(starts), 'half hour')}, from {starts[0]} to {starts[-1]}"
    )


def _work_out_again(site_cases: SiteCases, action: str, text: str) -> None:
    site_cases.site_has_changed()
    for case in site_cases.in_state(*MIGRATED):
        site_cases.record(case, action, text)
