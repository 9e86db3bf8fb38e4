"""Setting faulty readings aside, so that they count as missing."""

from collections.abc import Collection

from customers.actors import Actor
from customers.common.errors import Refusal
from customers.common.words import count, moment, series
from customers.readings.series import MISSING
from customers.readings.slots import start_of
from customers.readings.store import blocks_of, series_from
from transition.models import SetAside
from transition.rules.states import MIGRATED
from transition.workflow.effects.changes import change
from transition.workflow.guards import require_reason
from transition.workflow.locking import open_case
from transition.workflow.site_cases import SiteCases


@change("Set aside a faulty reading")
def set_aside(mpan: str, actor: Actor, slots: Collection[int], reason: str) -> None:
    """The recommendation follows at once. A decision already made is flagged if it would differ."""
    with open_case(mpan, actor) as (site_cases, _):
        text = f"Set aside as faulty: {_described(slots)}. Reason: {require_reason(reason, 'setting readings aside')}"
        _require_readings(site_cases, slots)
        rows = [
            SetAside(point=case.point, site=site_cases.site, slot=slot) for case in site_cases.cases for slot in slots
        ]
        SetAside.objects.bulk_create(rows, ignore_conflicts=True)
        _work_out_again(site_cases, "set_aside", text)


@change("Restore readings set aside")
def restore_readings(mpan: str, actor: Actor, reason: str) -> None:
    with open_case(mpan, actor) as (site_cases, _):
        text = f"The readings that were set aside count again. Reason: {require_reason(reason, 'restoring them')}"
        if not SetAside.on_sites([site_cases.site.pk]).delete()[0]:
            raise Refusal("No readings are set aside, so there is nothing to restore.")
        _work_out_again(site_cases, "restore_readings", text)


def _require_readings(site_cases: SiteCases, slots: Collection[int]) -> None:
    new = sorted(set(slots).difference(SetAside.slots_of([site_cases.site.pk])[site_cases.site.pk]))
    if not new:
        raise Refusal("Those readings are set aside already.")
    held = blocks_of([case.mpan for case in site_cases.cases]).values()
    active = (series_from(blocks, new[0], new[-1] + 1).active for blocks in held)
    if not any(values[slot - new[0]] != MISSING for values in active for slot in new):
        raise Refusal(f"There is nothing to set aside, as no reading is held for {_described(new)}.")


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
