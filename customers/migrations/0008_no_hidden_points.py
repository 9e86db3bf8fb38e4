from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [
        ("customers", "0007_checks_on_readings"),
        ("transition", "0011_rule_versions"),
    ]

    operations = [
        migrations.DeleteModel(name="Arriving"),
    ]
