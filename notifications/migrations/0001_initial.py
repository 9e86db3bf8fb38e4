import uuid

import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("customers", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Message",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                (
                    "key",
                    models.CharField(help_text="What it is for. No key is used twice.", max_length=200, unique=True),
                ),
                ("kind", models.CharField(max_length=30)),
                ("title", models.CharField(max_length=200)),
                ("channel", models.CharField(choices=[("email", "Email"), ("post", "Post")], max_length=5)),
                ("to_name", models.CharField(blank=True, max_length=200)),
                ("to_email", models.EmailField(blank=True, max_length=254)),
                ("to_address", models.CharField(blank=True, max_length=320)),
                ("can_be_posted", models.BooleanField(default=True, help_text="False for what is only ever an email.")),
                ("data", models.JSONField(default=dict, help_text="The facts that it will state.")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("waiting", "Waiting"),
                            ("claimed", "Being prepared"),
                            ("handing_over", "Being sent"),
                            ("sent", "Sent"),
                            ("unknown", "May not have left"),
                            ("failed", "Failed"),
                            ("returned", "Came back"),
                            ("cancelled", "No longer needed"),
                        ],
                        default="waiting",
                        max_length=12,
                    ),
                ),
                ("created_at", models.DateTimeField()),
                ("attempts", models.PositiveIntegerField(default=0)),
                (
                    "due_at",
                    models.DateTimeField(
                        help_text="When to try next or, while a worker has it, when its claim lapses."
                    ),
                ),
                (
                    "detail",
                    models.CharField(
                        blank=True, help_text="What the mail server or a person last said.", max_length=500
                    ),
                ),
                ("sent_at", models.DateTimeField(blank=True, null=True)),
                (
                    "distributor",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="messages", to="customers.distributor"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="PrintRun",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("at", models.DateTimeField()),
                ("by", models.CharField(max_length=200)),
                ("posted_on", models.DateField(blank=True, null=True)),
                (
                    "distributor",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="print_runs",
                        to="customers.distributor",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Rendition",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("dated", models.DateField()),
                ("subject", models.CharField(max_length=300)),
                ("text", models.TextField()),
                ("document", models.JSONField(default=dict, help_text="What the PDF was made from.")),
                ("pdf", models.FileField(blank=True, max_length=200, upload_to="")),
                ("facts", models.JSONField(default=dict)),
                ("printed", models.BooleanField(default=False)),
                (
                    "message",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="renditions",
                        to="notifications.message",
                    ),
                ),
                (
                    "print_run",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="renditions",
                        to="notifications.printrun",
                    ),
                ),
            ],
        ),
        migrations.AddField(
            model_name="message",
            name="rendition",
            field=models.OneToOneField(
                blank=True,
                help_text="What was sent.",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="notifications.rendition",
            ),
        ),
        migrations.AddIndex(
            model_name="message",
            index=models.Index(fields=["status", "due_at"], name="messages_due"),
        ),
        migrations.AddIndex(
            model_name="message",
            index=models.Index(fields=["-created_at"], name="messages_newest_first"),
        ),
        migrations.AddConstraint(
            model_name="message",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("status", "sent"), _negated=True),
                    models.Q(("rendition__isnull", False), ("sent_at__isnull", False)),
                    _connector="OR",
                ),
                name="a_sent_message_is_kept",
            ),
        ),
    ]
