from typing import Any

from django.conf import settings
from django.db import migrations, models

from customers.common.append_only import append_only


def copy_suppliers(apps: Any, _: Any) -> None:
    points = apps.get_model("customers", "MeteringPoint").objects.filter(pk=models.OuterRef("pk"))
    apps.get_model("transition", "Case").objects.update(supplied_by=models.Subquery(points.values("supplier")))


#: The history of a point that never arrived goes with it.
_NEVER_ARRIVED = "OLD.case_id IN (SELECT mpan FROM customers_arriving)"


def analyse(_: Any, editor: Any) -> None:
    """With no statistics for the new index, SQLite would use it for everything."""
    if editor.connection.vendor == "sqlite":
        editor.execute("ANALYZE transition_case")


class Migration(migrations.Migration):
    dependencies = [
        ("customers", "0006_summaries_and_turns"),
        ("transition", "0009_job_leases"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.RemoveIndex(
            model_name="case",
            name="cases_for_counting",
        ),
        migrations.AddField(
            model_name="case",
            name="row_digest",
            field=models.BigIntegerField(blank=True, editable=False, null=True),
        ),
        migrations.AddField(
            model_name="case",
            name="supplied_by",
            field=models.CharField(blank=True, max_length=60, null=True),
        ),
        migrations.RunPython(copy_suppliers, migrations.RunPython.noop),
        migrations.AddIndex(
            model_name="case",
            index=models.Index(
                fields=[
                    "distributor",
                    "state",
                    "owner",
                    "migrated_on",
                    "protected_until",
                    "provisional",
                    "last_reading_on",
                    "de_energised",
                    "peak_kva",
                    "band_basis",
                    "assessment_due",
                    "held_up",
                    "review_reasons",
                    "planned_migration_on",
                    "has_contact",
                    "supplier_notice_items",
                    "supplied_by",
                    "point",
                ],
                name="cases_for_counting",
            ),
        ),
        migrations.RunPython(
            append_only("transition_event", unless=_NEVER_ARRIVED).code, append_only("transition_event").code
        ),
        migrations.RunPython(analyse, migrations.RunPython.noop),
    ]
