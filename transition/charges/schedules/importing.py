"""Importing published schedules of charges."""

from datetime import datetime

from customers.common.errors import Refusal
from customers.common.words import quoted, series
from customers.files.source import Source
from customers.imports import Import
from customers.models import Distributor, Role, Upload
from customers.terms import GSP_GROUPS
from transition.charges.billing.corrections import follow_tariff_ids, lock_group
from transition.charges.pricing.limits import known_limits
from transition.charges.schedules.rates import PublishedTariff
from transition.charges.schedules.reader import read_schedules
from transition.charges.schedules.workbook import Published
from transition.models.charging import Schedule, TariffRate
from transition.rules.charges import charging_year, year_name


def import_tariffs(source: Source, distributor_id: str, gsp_group: str | None, job: Import) -> None:
    """A schedule replaces any for the same GSP group and starting day."""
    job.actor.require(Role.SUPERVISOR, distributor_id)
    distributor = Distributor.objects.filter(pk=distributor_id).first()
    if distributor is None:
        raise Refusal(f"Distributor {quoted(distributor_id)} is not set up. Run `part4 setup` first.")
    found = read_schedules(source, distributor.gsp_group, _group(gsp_group), known_limits(), job.findings)
    job.stop_if_bad()
    with job.all_or_nothing(), job.recording(Upload.Kind.TARIFFS, source):
        Distributor.objects.select_for_update(no_key=True).get(pk=distributor_id)
        job.distributors.add(distributor_id)
        for published in found:
            _describe(published, distributor, job)
            job.counts[f"schedules {keep(published, distributor_id, job.actor.now)}"] += 1
            job.counts["tariffs read"] += len(published.tariffs)


def keep(published: Published, distributor_id: str, now: datetime, invented: bool = False) -> str:
    """Says whether schedules were added, changed or left as they were. Call this in a transaction."""
    place = {"distributor_id": distributor_id, "gsp_group": published.gsp_group, "starts_on": published.starts_on}
    held = Schedule.objects.filter(**place).first()
    if held and (held.week, held.invented, held.notes) == (published.week, invented, published.notes):
        rows = [PublishedTariff(row.name, row.open_ids, row.closed_ids, row.rates) for row in held.tariffs.all()]
        if rows == published.tariffs:
            return "as they were"
    lock_group(distributor_id, published.gsp_group)
    schedule = held or Schedule(**place)
    schedule.title, schedule.source = published.title[:300], published.file[-255:]
    schedule.week, schedule.notes = published.week, published.notes
    schedule.invented, schedule.loaded_at = invented, now
    schedule.save()
    schedule.tariffs.all().delete()
    TariffRate.objects.bulk_create(
        TariffRate(schedule=schedule, name=t.name, open_ids=t.open_ids, closed_ids=t.closed_ids, **t.rates._asdict())
        for t in published.tariffs
    )
    follow_tariff_ids(distributor_id, published.gsp_group)
    return "changed" if held else "added"


def _describe(published: Published, distributor: Distributor, job: Import) -> None:
    """Whose schedule it is, so that another company's is noticed."""
    year, group = year_name(charging_year(published.starts_on)), published.gsp_group
    job.findings.changes.append(f"The schedule '{published.title[:300]}' is for {year}, in GSP group {group}.")
    if distributor.name.partition(" ")[0].casefold() not in published.title.casefold():
        job.findings.warnings.append(f"Is this schedule yours? Its title does not name {distributor.name}.")


def _group(text: str | None) -> str | None:
    if not text:
        return None
    group = f"_{text.strip().upper().removeprefix('_')}"
    if group not in GSP_GROUPS:
        raise Refusal(f"{quoted(text)} is not a GSP group. They are {series(GSP_GROUPS)}.")
    return group
