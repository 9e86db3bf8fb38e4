"""Some histories begin with Part4 taking over what the office had done by hand, up to a random day."""

from datetime import timedelta
from decimal import Decimal

from customers.actors import COMMAND_LINE
from customers.files.source import Source
from customers.imports import Import
from tests.simulator.office import Broken
from tests.simulator.truth import DAY, Letter, working_days_after
from tests.support.billing import Bill, exported
from tests.support.files import write_rows
from transition.charges.reconciling.runs import reconcile
from transition.models import Case
from transition.workflow.takeover.decision_file import import_decisions
from transition.workflow.takeover.going_live import go_live


def take_over(office, random):
    """The distributor is in rehearsal, and billing has been right all along."""
    rows = [row for site in ("MILL", "FARM") for row in _decided_by_hand(office, site, random)]
    if rows:
        import_decisions(Source.at(write_rows(office.folder / "decisions.csv", rows)), Import(COMMAND_LINE))
    for row in rows:
        notice_id = Case.objects.get(pk=row["MPAN"]).notice_id
        if all(letter.pk != notice_id for letter in office.truth.letters):
            mpans = list(Case.objects.filter(notice=notice_id).values_list("pk", flat=True))
            office.truth.letters.append(Letter(notice_id, row["Notice sent"], 0, mpans, row.get("MIC kVA"), None))
    billed = []
    for mpan, spans in exported().items():
        office.billing.held[mpan] = [(first, Bill(*terms)) for first, _, *terms in spans]
        billed += [{"MPAN": mpan, "From": s[0], "To": s[1] or "", "Tariff": s[2], "MIC": s[3] or ""} for s in spans]
    reconcile(Source.at(write_rows(office.folder / "extract.csv", billed)), "22", Import(COMMAND_LINE), opening=True)
    if (leaving := go_live("22", COMMAND_LINE)).rows or leaving.letters:
        raise Broken(0, f"taking over sends {leaving}.")
    office.look()
    return f"Part4 takes over: {rows or 'nothing had been decided'}."


def _decided_by_hand(office, site, random):
    points = [point for point in office.truth.points if point.site == site]
    first = max((office.truth.first_unprotected_day(point.busy_until) for point in points), default=office.today)
    if first >= office.today or random.random() < 0.15:
        return []
    on = first + timedelta(random.randrange((office.today - first).days))
    row, kind = {"Assessed on": on, "Notice sent": on}, random.choice(["agreed", "determined", "open", "aggregated"])
    if kind == "aggregated":
        row["Outcome"] = "Aggregated"
    else:
        row |= {"Outcome": "Site specific", "MIC kVA": Decimal(random.choice([300, 400]))}
        row["Reply by"] = office.today + timedelta(20) if kind == "open" else on
    if kind in ("agreed", "determined"):
        starts = (working_days_after(on, 5).replace(day=28) + 4 * DAY).replace(day=1)
        row |= {"Settled as": kind, "Settled on": on, "Effective from": starts}
    return [{"MPAN": point.mpan, **row} for point in points]
