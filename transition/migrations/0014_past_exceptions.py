"""Lists the exceptions made before there was a list. Their pounds, and changes to billed days, are not known."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from django.db import migrations
from django.db.models import F

Found = tuple[dict[str, Any], list[str], list[str], tuple[str, str, str]]


def _of_mic(mic_kva: Decimal | None, made: Any) -> list[str]:
    if mic_kva and made.peak_kva and mic_kva < made.peak_kva:
        return ["under_peak"]
    is_over = mic_kva and made.recommended_mic_kva and mic_kva > made.recommended_mic_kva * Decimal("1.25")
    return ["over_recommendation"] if is_over else []


def _kva(mic_kva: Decimal | None) -> str:
    return f"{mic_kva.normalize():f}" if mic_kva else ""


def _found(apps: Any) -> Iterator[Found]:
    for made in apps.get_model("transition", "Assessment").objects.exclude(reason="").iterator():
        kinds = ["outcome"] * (made.recommended_outcome not in (made.outcome, "undecided"))
        if kinds := kinds + _of_mic(made.mic_kva, made):
            about = {"at": made.at, "by": made.by, "user_id": made.user_id, "reason": made.reason}
            change = "MIC kVA", _kva(made.recommended_mic_kva), _kva(made.mic_kva)
            yield about | {"title": "Confirm the outcome"}, made.mpans, kinds, change
    settled = apps.get_model("transition", "Case").objects.filter(assessment__isnull=False, mic_kva__isnull=False)
    for case in settled.exclude(mic_kva=F("assessment__mic_kva")).select_related("assessment").iterator():
        event = case.events.filter(to_state="mic_settled").exclude(from_state="mic_settled").order_by("pk").last()
        if event and (kinds := _of_mic(case.mic_kva, case.assessment)):
            about = {"at": event.at, "by": event.by, "reason": event.text, "title": "Settle the MIC"}
            yield about, [case.pk], kinds, ("MIC kVA", _kva(case.assessment.mic_kva), _kva(case.mic_kva))
    statements = apps.get_model("transition", "Statement").objects
    for each in statements.filter(source="staff", said__has_key="withdrawal").iterator():
        about = {"at": each.at, "by": each.by, "reason": each.said["withdrawal"][0], "title": "Withdraw the case"}
        yield about, [each.case_id], ["withdrawal"], ("State", "", "Withdrawn")


def list_them(apps: Any, _: Any) -> None:
    records = apps.get_model("transition", "ExceptionRecord").objects
    for about, mpans, kinds, change in sorted(_found(apps), key=lambda found: found[0]["at"]):
        effect = [{"mpan": mpan, "values": [change], "pounds": None, "exceptions": kinds} for mpan in mpans]
        records.create(**about, status="made", distributors=[mpans[0][:2]], effect=effect).cases.add(*mpans)


class Migration(migrations.Migration):
    dependencies = [("transition", "0013_effects_and_exceptions")]
    operations = [migrations.RunPython(list_them, migrations.RunPython.noop)]
