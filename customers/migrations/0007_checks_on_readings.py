from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("customers", "0006_summaries_and_turns"),
    ]

    operations = [
        migrations.RemoveIndex(
            model_name="readingblock",
            name="summaries_of_readings",
        ),
        migrations.AddField(
            model_name="readingblock",
            name="data_check",
            field=models.BigIntegerField(help_text="See `customers.readings.integrity`.", null=True),
        ),
        migrations.AddField(
            model_name="readingblock",
            name="lost",
            field=models.JSONField(
                blank=True,
                help_text="After damage: how many half hours it had held, and the slot after the last.",
                null=True,
            ),
        ),
        migrations.AddField(
            model_name="readingblock",
            name="summary_check",
            field=models.BigIntegerField(null=True),
        ),
        migrations.AlterField(
            model_name="readingblock",
            name="summary",
            field=models.BinaryField(
                help_text="See `customers.readings.segments`. Without it, `data` is read.", null=True
            ),
        ),
        migrations.AlterField(
            model_name="upload",
            name="sha256",
            field=models.CharField(db_index=True, max_length=64, verbose_name="SHA-256"),
        ),
        migrations.AddIndex(
            model_name="readingblock",
            index=models.Index(fields=["point", "month", "summary", "summary_check"], name="checked_summaries"),
        ),
        migrations.AddIndex(
            model_name="readingblock",
            index=models.Index(condition=models.Q(("data_check", None)), fields=["point"], name="months_to_backfill"),
        ),
    ]
