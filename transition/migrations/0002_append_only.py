from django.db import migrations

from customers.append_only import append_only


class Migration(migrations.Migration):
    dependencies = [("transition", "0001_initial")]
    operations = [append_only("transition_event")]
