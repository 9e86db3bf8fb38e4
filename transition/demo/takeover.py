"""A case that was decided before Part4, and a month's reconciliation in which billing has one mistake."""

from datetime import timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

from django.conf import settings

from customers.actors import Actor
from customers.files.source import Source
from customers.imports import Import
from transition.charges.reconciling.runs import reconcile
from transition.demo import files
from transition.demo.portfolio import DISTRIBUTOR
from transition.models import Case
from transition.rules.clock import effective_date
from transition.rules.states import State
from transition.workflow.takeover.decision_file import import_decisions


def take_over_and_reconcile() -> list[str]:
    """Returns a line for each thing that is worth a look."""
    actor, lines = Actor("Demo import"), []
    clean = Case.objects.filter(state=State.ASSESSMENT_DUE, review_reasons="", mic_kva__isnull=False, band_top_kva=None)
    with TemporaryDirectory() as name:
        for case in clean.filter(point__site__reference="", flags=None).order_by("protected_until", "pk")[:1]:
            assert case.protected_until
            on = case.protected_until + timedelta(1)
            row = {"MPAN": case.mpan, "Outcome": "Site specific", "MIC kVA": str(case.mic_kva), "Settled as": "agreed"}
            row |= dict.fromkeys(("Assessed on", "Notice sent", "Settled on"), str(on))
            row |= {"Effective from": str(effective_date(on)), "Notes": "An invented decision, made before Part4."}
            import_decisions(
                Source.at(files.write_register(Path(name) / "invented-decisions.csv", [row])), Import(actor)
            )
            lines.append(f"A case that was taken over is at {settings.SITE_URL}{case.get_absolute_url()}")
        billed = Case.objects.exclude(tariff="").order_by("mic_in_effect", "pk")
        rows = [
            {"MPAN": mpan, "Tariff": tariff, "MIC kVA": str(mic_kva or "")}
            for mpan, tariff, mic_kva in billed.values_list("pk", "tariff", "mic_in_effect")
        ]
        for row in [row for row in rows if row["MIC kVA"]][:1]:
            row["MIC kVA"] = "70"
        if rows:
            extract = Source.at(files.write_register(Path(name) / "invented-billing-extract.csv", rows))
            run, _ = reconcile(extract, DISTRIBUTOR, Import(actor))
            lines.append(f"A reconciliation with billing is at {settings.SITE_URL}{run.get_absolute_url()}")
    return lines
