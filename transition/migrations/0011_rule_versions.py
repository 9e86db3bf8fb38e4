from typing import Any

from django.conf import settings
from django.db import migrations, models

import transition.models.case
from customers.common.append_only import append_only


def remove_hidden_points(apps: Any, editor: Any) -> None:
    """On SQLite, release 0.3.0 stored a large register's points out of sight. Any still hidden were never imported."""
    if not apps.get_model("customers", "Arriving").objects.exists():
        return
    for table, column in (
        *((f"transition_{name}", "case_id") for name in ("event", "flag", "statement", "tariffchange", "timelinestep")),
        ("transition_case", "point_id"),
        ("customers_contact", "point_id"),
        ("customers_meteringpoint", "mpan"),
    ):
        editor.execute(f"DELETE FROM {table} WHERE {column} IN (SELECT mpan FROM customers_arriving)")
    editor.execute("DELETE FROM customers_site WHERE id IN (SELECT site_id FROM customers_arriving)")


class Migration(migrations.Migration):
    dependencies = [
        ("customers", "0007_checks_on_readings"),
        ("transition", "0010_digests_and_suppliers"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.RunPython(remove_hidden_points, migrations.RunPython.noop),
        migrations.RunPython(append_only("transition_event").code, migrations.RunPython.noop),
        # Cases that are stored already were worked out under version 1, whichever release is upgrading them.
        migrations.AddField(
            model_name="case",
            name="rules_version",
            field=models.PositiveSmallIntegerField(db_index=True, default=1, editable=False),
        ),
        migrations.SeparateDatabaseAndState(
            state_operations=[
                migrations.AlterField(
                    model_name="case",
                    name="rules_version",
                    field=models.PositiveSmallIntegerField(
                        db_index=True, default=transition.models.case.todays_rules, editable=False
                    ),
                ),
            ]
        ),
        migrations.AlterField(
            model_name="flag",
            name="kind",
            field=models.CharField(
                choices=[
                    ("revised_readings", "New readings would change the decision"),
                    ("fact_on_final", "The register has changed since the decision"),
                    ("now_covered", "A withdrawn point may now be covered"),
                    ("undelivered", "A letter was not delivered"),
                    ("moved_out", "The customer has moved out"),
                    ("whose_answer", "An answer may have been the new occupier's"),
                    ("set_aside", "Part4 could not process the case"),
                    ("on_hold", "A decided case is protected after all"),
                    ("stale_file", "The register repeats something that was corrected"),
                    ("facts_disagree", "Two facts disagree"),
                    ("change_held", "A change of MIC has been taken back"),
                    ("found_in_feed", "A point that was not on the register has migrated"),
                    ("wrong_tariff", "The registered tariff ID is another tariff's"),
                    ("energy_while_de_energised", "A de-energised point is using energy"),
                    ("unsound", "Part4's own check of the case has failed"),
                    ("misbilled", "Billing holds something that needs correcting"),
                    ("damaged_readings", "Stored readings are damaged"),
                    ("rules_changed", "New rules would alter a decision or a bill"),
                ],
                max_length=30,
            ),
        ),
        migrations.AlterField(
            model_name="heldmessage",
            name="message",
            field=models.BinaryField(help_text="A `customers.messages.message.IndustryMessage`."),
        ),
        migrations.AddIndex(
            model_name="case",
            index=models.Index(condition=models.Q(("timeline_on", None)), fields=["point"], name="cases_to_backfill"),
        ),
    ]
