from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("customers", "0005_feeds"),
    ]

    operations = [
        migrations.CreateModel(
            name="Arriving",
            fields=[
                ("mpan", models.CharField(max_length=13, primary_key=True, serialize=False)),
                ("site_id", models.BigIntegerField(db_index=True)),
            ],
        ),
        migrations.AddField(
            model_name="readingblock",
            name="summary",
            field=models.BinaryField(
                help_text="See `customers.readings._stretches`. Without it, `data` is read.", null=True
            ),
        ),
        migrations.AddField(
            model_name="site",
            name="turn",
            field=models.BigIntegerField(db_default=0, default=0, editable=False),
        ),
        migrations.AddIndex(
            model_name="readingblock",
            index=models.Index(fields=["point", "month", "summary"], name="summaries_of_readings"),
        ),
    ]
