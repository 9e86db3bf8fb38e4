import datetime
import uuid
from decimal import Decimal

import django.core.validators
import django.db.models.deletion
import django_fsm
from django.conf import settings
from django.db import migrations, models

import customers.fields
import transition.models.links


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("customers", "0001_initial"),
        ("notifications", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="CalendarFeed",
            fields=[
                (
                    "user",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="calendar_feed",
                        serialize=False,
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "digest",
                    models.CharField(help_text="SHA-256 of the secret in its address.", max_length=64, unique=True),
                ),
                ("made_at", models.DateTimeField()),
            ],
        ),
        migrations.CreateModel(
            name="Heartbeat",
            fields=[
                ("job", models.CharField(max_length=20, primary_key=True, serialize=False)),
                ("at", models.DateTimeField()),
            ],
        ),
        migrations.CreateModel(
            name="Policy",
            fields=[
                (
                    "distributor",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="policy",
                        serialize=False,
                        to="customers.distributor",
                    ),
                ),
                (
                    "clock",
                    models.CharField(
                        choices=[("migration", "Migration"), ("m15", "M15")], default="migration", max_length=10
                    ),
                ),
                ("m15", models.DateField(default=datetime.date(2027, 5, 7), verbose_name="M15 date")),
                ("m15_confirmed", models.BooleanField(default=False, verbose_name="M15 is confirmed")),
                (
                    "headroom",
                    models.DecimalField(
                        decimal_places=2,
                        default=Decimal("10"),
                        max_digits=5,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(100),
                        ],
                    ),
                ),
                (
                    "coverage_floor",
                    models.DecimalField(
                        decimal_places=2,
                        default=Decimal("90"),
                        max_digits=5,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(100),
                        ],
                    ),
                ),
                (
                    "power_factor",
                    models.DecimalField(
                        decimal_places=3,
                        default=Decimal("0.95"),
                        max_digits=4,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0.5")),
                            django.core.validators.MaxValueValidator(1),
                        ],
                    ),
                ),
                (
                    "keep_band",
                    models.BooleanField(default=False, verbose_name="stop headroom at the top of the peak's band"),
                ),
                (
                    "notice_days",
                    models.PositiveSmallIntegerField(
                        default=10,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(60),
                        ],
                        verbose_name="working days to send a notice",
                    ),
                ),
                (
                    "reply_days",
                    models.PositiveSmallIntegerField(
                        default=20,
                        validators=[
                            django.core.validators.MinValueValidator(5),
                            django.core.validators.MaxValueValidator(120),
                        ],
                        verbose_name="working days to reply",
                    ),
                ),
                (
                    "warning_days",
                    models.CharField(
                        default="90, 30, 10, 1",
                        max_length=40,
                        validators=[
                            django.core.validators.RegexValidator(
                                "\\A[0-9]{1,3}([, ]+[0-9]{1,3}){0,5}\\Z",
                                "Give up to six numbers, such as 90, 30, 10, 1.",
                            )
                        ],
                        verbose_name="days' warning of the six-month deadline",
                    ),
                ),
                (
                    "quiet_days",
                    models.PositiveSmallIntegerField(
                        default=14,
                        validators=[
                            django.core.validators.MinValueValidator(2),
                            django.core.validators.MaxValueValidator(365),
                        ],
                        verbose_name="days without readings before an alert",
                    ),
                ),
                (
                    "heads_up",
                    models.BooleanField(
                        default=False, verbose_name="write early to sites that are already over 69 kVA"
                    ),
                ),
                (
                    "retention_months",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(3),
                            django.core.validators.MaxValueValidator(600),
                        ],
                        verbose_name="months to keep contact details",
                    ),
                ),
                ("require_totp", models.BooleanField(default=False, editable=False)),
                ("logo", models.TextField(blank=True, editable=False, help_text="A picture wrapped in SVG.")),
            ],
            options={
                "verbose_name_plural": "policies",
            },
        ),
        migrations.CreateModel(
            name="AddedLimits",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "group",
                    models.CharField(
                        choices=[("LV no MIC", "LV no MIC"), ("LV MIC", "LV MIC"), ("HV", "HV"), ("EHV", "EHV")],
                        max_length=10,
                    ),
                ),
                ("starts_on", models.DateField()),
                ("band_1_top", models.PositiveIntegerField()),
                ("band_2_top", models.PositiveIntegerField()),
                ("band_3_top", models.PositiveIntegerField()),
                ("source", models.CharField(max_length=300)),
            ],
            options={
                "verbose_name_plural": "added limits",
                "constraints": [
                    models.UniqueConstraint(fields=("group", "starts_on"), name="one_set_of_limits_from_a_day"),
                    models.CheckConstraint(
                        condition=models.Q(
                            ("band_2_top__gt", models.F("band_1_top")), ("band_3_top__gt", models.F("band_2_top"))
                        ),
                        name="limits_rise",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="AddedResidualRate",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("year", models.PositiveSmallIntegerField(help_text="The year of the April in which it starts.")),
                ("band", models.CharField(max_length=12)),
                ("pounds", models.DecimalField(decimal_places=6, help_text="For each site each day.", max_digits=12)),
                ("forecast", models.BooleanField()),
                ("source", models.CharField(max_length=300)),
            ],
            options={
                "constraints": [models.UniqueConstraint(fields=("year", "band"), name="one_residual_rate_a_year")],
            },
        ),
        migrations.CreateModel(
            name="Assessment",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("mpans", customers.fields.WordsField(blank=True, default=list)),
                ("at", models.DateTimeField()),
                ("by", models.CharField(max_length=200)),
                ("first_day", models.DateField()),
                ("last_day", models.DateField()),
                ("peak_kva", models.DecimalField(blank=True, decimal_places=2, max_digits=12, null=True)),
                ("peak_at", models.DateTimeField(blank=True, null=True)),
                ("coverage", models.FloatField()),
                ("existing_mic_kva", models.DecimalField(blank=True, decimal_places=2, max_digits=9, null=True)),
                ("rules", models.JSONField(help_text="The settings in force.")),
                (
                    "sources",
                    models.JSONField(default=list, help_text="The name and SHA-256 of each readings file used."),
                ),
                (
                    "recommended_outcome",
                    models.CharField(
                        choices=[
                            ("site_specific", "Site specific"),
                            ("aggregated", "Aggregated"),
                            ("undecided", "Undecided"),
                        ],
                        max_length=15,
                    ),
                ),
                ("recommended_mic_kva", models.DecimalField(blank=True, decimal_places=2, max_digits=9, null=True)),
                ("band_top_kva", models.DecimalField(blank=True, decimal_places=2, max_digits=9, null=True)),
                ("why", models.TextField()),
                ("review_reasons", customers.fields.WordsField(blank=True, default=list)),
                (
                    "outcome",
                    models.CharField(
                        choices=[
                            ("site_specific", "Site specific"),
                            ("aggregated", "Aggregated"),
                            ("undecided", "Undecided"),
                        ],
                        max_length=15,
                    ),
                ),
                ("mic_kva", models.DecimalField(blank=True, decimal_places=2, max_digits=9, null=True)),
                ("reason", models.TextField(blank=True)),
                (
                    "site",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="assessments", to="customers.site"
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        blank=True,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Batch",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("number", models.PositiveIntegerField()),
                ("made_at", models.DateTimeField()),
                ("made_by", models.CharField(max_length=200)),
                ("size", models.PositiveIntegerField()),
                ("effective_from", models.DateField(help_text="The earliest date among its rows.")),
                ("applied_at", models.DateTimeField(blank=True, null=True)),
                ("applied_by", models.CharField(blank=True, max_length=200)),
                (
                    "distributor",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="batches",
                        to="customers.distributor",
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "batches",
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="Case",
            fields=[
                (
                    "point",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="case",
                        serialize=False,
                        to="customers.meteringpoint",
                    ),
                ),
                ("version", models.PositiveIntegerField(default=0)),
                ("planned_migration_on", models.DateField(blank=True, null=True)),
                ("reported_plan_on", models.DateField(blank=True, null=True)),
                ("has_contact", models.BooleanField(default=False)),
                ("supplier_notice_on", models.DateField(blank=True, null=True)),
                ("supplier_notice_items", models.CharField(blank=True, max_length=5)),
                ("breaches", customers.fields.WordsField(blank=True, default=list)),
                ("migrated_on", models.DateField(blank=True, null=True)),
                ("reported_migration_on", models.DateField(blank=True, null=True)),
                ("reversed_on", models.DateField(blank=True, null=True)),
                ("disconnected_on", models.DateField(blank=True, null=True)),
                ("withdrawn_because", models.CharField(blank=True, max_length=300)),
                ("protected_until", models.DateField(blank=True, null=True)),
                ("assessment_due", models.DateField(blank=True, null=True)),
                ("provisional", models.BooleanField(default=False)),
                ("peak_kva", models.DecimalField(blank=True, decimal_places=2, max_digits=12, null=True)),
                ("peak_at", models.DateTimeField(blank=True, null=True)),
                ("coverage", models.FloatField(blank=True, null=True)),
                (
                    "outcome",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("site_specific", "Site specific"),
                            ("aggregated", "Aggregated"),
                            ("undecided", "Undecided"),
                        ],
                        max_length=15,
                    ),
                ),
                ("mic_kva", models.DecimalField(blank=True, decimal_places=2, max_digits=9, null=True)),
                ("proposed_tariff", models.CharField(blank=True, max_length=60)),
                ("review_reasons", customers.fields.WordsField(blank=True, default=list)),
                ("band_top_kva", models.DecimalField(blank=True, decimal_places=2, max_digits=9, null=True)),
                ("last_reading_on", models.DateField(blank=True, null=True)),
                ("figures_on", models.DateField(blank=True, null=True)),
                ("assessed_on", models.DateField(blank=True, null=True)),
                ("notified_on", models.DateField(blank=True, null=True)),
                ("first_assessed_on", models.DateField(blank=True, null=True)),
                ("first_notified_on", models.DateField(blank=True, null=True)),
                ("reply_by", models.DateField(blank=True, null=True)),
                ("remind_on", models.DateField(blank=True, null=True)),
                ("had_heads_up", models.BooleanField(default=False)),
                ("disputed_on", models.DateField(blank=True, null=True)),
                ("customer_mic_kva", models.DecimalField(blank=True, decimal_places=2, max_digits=9, null=True)),
                (
                    "settlement",
                    models.CharField(
                        blank=True,
                        choices=[("agreed", "Agreed"), ("determined", "Determined"), ("existing", "Existing")],
                        max_length=10,
                    ),
                ),
                ("effective_from", models.DateField(blank=True, null=True)),
                ("tariff", models.CharField(blank=True, max_length=60)),
                ("band", models.PositiveSmallIntegerField(blank=True, null=True)),
                ("mic_in_effect", models.DecimalField(blank=True, decimal_places=2, max_digits=9, null=True)),
                ("annual_kwh", models.BigIntegerField(blank=True, null=True)),
                (
                    "band_basis",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("register_band", "Register band"),
                            ("two_years", "Two years"),
                            ("annualised", "Annualised"),
                            ("estimate", "Estimate"),
                            ("group_mean", "Group mean"),
                            ("unknown", "Unknown"),
                        ],
                        max_length=15,
                    ),
                ),
                ("closed_on", models.DateField(blank=True, null=True)),
                ("erased", models.BooleanField(default=False)),
                ("search", models.TextField(blank=True)),
                ("next_on", models.DateField(default=datetime.date(9999, 12, 31))),
                ("held_up", models.BooleanField(default=False)),
                (
                    "state",
                    django_fsm.FSMField(
                        choices=[
                            ("identified", "Identified"),
                            ("initiated", "Initiated"),
                            ("customer_notified", "Customer notified"),
                            ("protected", "Protected"),
                            ("assessment_due", "Assessment due"),
                            ("assessed", "Assessed"),
                            ("awaiting_customer", "Awaiting customer"),
                            ("disputed", "Disputed"),
                            ("mic_settled", "MIC settled"),
                            ("site_specific", "Site specific"),
                            ("aggregated", "Aggregated"),
                            ("withdrawn", "Withdrawn"),
                        ],
                        default="identified",
                        max_length=20,
                        protected=True,
                    ),
                ),
                (
                    "assessment",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="cases",
                        to="transition.assessment",
                    ),
                ),
                (
                    "distributor",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="cases",
                        to="customers.distributor",
                    ),
                ),
                (
                    "owner",
                    models.ForeignKey(
                        blank=True,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="cases",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            bases=(django_fsm.ConcurrentTransitionMixin, models.Model),
        ),
        migrations.CreateModel(
            name="ChosenTariffId",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("gsp_group", models.CharField(max_length=2, verbose_name="GSP group")),
                ("tariff", models.CharField(max_length=60)),
                ("code", models.CharField(max_length=3, verbose_name="tariff ID")),
                (
                    "distributor",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="customers.distributor",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Event",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("at", models.DateTimeField()),
                ("by", models.CharField(help_text="A person or a job.", max_length=200)),
                ("action", models.CharField(max_length=40)),
                ("from_state", models.CharField(blank=True, max_length=20)),
                ("to_state", models.CharField(max_length=20)),
                (
                    "supplier",
                    models.CharField(blank=True, help_text="Who supplied the point at the time.", max_length=60),
                ),
                ("text", models.TextField()),
                (
                    "case",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="events", to="transition.case"
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        blank=True,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="Flag",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("revised_readings", "New readings would change the decision"),
                            ("fact_on_final", "The register has changed since the decision"),
                            ("now_covered", "A withdrawn point may now be covered"),
                            ("undelivered", "A letter was not delivered"),
                            ("moved_out", "The customer has moved out"),
                            ("set_aside", "Part4 could not process the case"),
                        ],
                        max_length=20,
                    ),
                ),
                ("text", models.TextField()),
                ("raised_at", models.DateTimeField()),
                ("cleared_at", models.DateTimeField(blank=True, null=True)),
                (
                    "case",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="flags", to="transition.case"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Job",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("register", "Register"),
                            ("readings", "Readings"),
                            ("contacts", "Contacts"),
                            ("tariffs", "Schedule of charges"),
                            ("suppliers", "Suppliers' names"),
                            ("assign", "Assign cases"),
                            ("confirm", "Confirm clean cases"),
                            ("chase", "Chase suppliers"),
                        ],
                        max_length=10,
                    ),
                ),
                ("created_at", models.DateTimeField()),
                ("file", models.FileField(blank=True, max_length=200, upload_to="")),
                ("name", models.CharField(blank=True, max_length=255)),
                ("options", models.JSONField(default=dict)),
                ("for_real", models.BooleanField(default=False, help_text="False while it is being rehearsed.")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("waiting", "Waiting"),
                            ("running", "Running"),
                            ("rehearsed", "Ready to check"),
                            ("done", "Done"),
                            ("refused", "Not done"),
                        ],
                        db_index=True,
                        default="waiting",
                        max_length=10,
                    ),
                ),
                ("attempts", models.PositiveSmallIntegerField(default=0)),
                ("started_at", models.DateTimeField(blank=True, null=True)),
                ("result", models.JSONField(default=dict)),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="jobs", to=settings.AUTH_USER_MODEL
                    ),
                ),
            ],
            options={
                "ordering": ["-created_at"],
            },
        ),
        migrations.CreateModel(
            name="Letter",
            fields=[
                (
                    "message",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="letter",
                        serialize=False,
                        to="notifications.message",
                    ),
                ),
                ("mpans", customers.fields.WordsField(blank=True, default=list)),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("proposal", "Notice proposing a MIC"),
                            ("stays", "Notice that the tariff stays"),
                            ("existing", "Notice that the existing MIC stands"),
                            ("reminder", "Reminder to reply"),
                            ("heads_up", "Early heads-up"),
                            ("agreed", "Confirmation of an agreed MIC"),
                            ("determined", "Notice of a determined MIC"),
                        ],
                        max_length=12,
                    ),
                ),
                (
                    "follows",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="transition.letter",
                    ),
                ),
                (
                    "site",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="letters", to="customers.site"
                    ),
                ),
            ],
        ),
        migrations.AddField(
            model_name="case",
            name="notice",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="cases",
                to="transition.letter",
            ),
        ),
        migrations.CreateModel(
            name="Note",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("at", models.DateTimeField()),
                ("by", models.CharField(max_length=200)),
                ("text", models.TextField(blank=True)),
                ("file", models.FileField(blank=True, max_length=200, upload_to="")),
                ("file_name", models.CharField(blank=True, max_length=255)),
                (
                    "case",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="notes", to="transition.case"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Referral",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("mpan", models.CharField(max_length=13)),
                ("address", models.CharField(blank=True, max_length=300)),
                ("postcode", models.CharField(blank=True, max_length=12)),
                ("meter_serials", models.CharField(blank=True, max_length=300)),
                ("migrated_on", models.DateField(blank=True, null=True)),
                ("at", models.DateTimeField()),
                ("by", models.CharField(max_length=200)),
                (
                    "status",
                    models.CharField(
                        choices=[("waiting", "Waiting"), ("accepted", "Accepted"), ("declined", "Declined")],
                        default="waiting",
                        max_length=10,
                    ),
                ),
                ("answer", models.TextField(blank=True)),
                (
                    "distributor",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="referrals",
                        to="customers.distributor",
                    ),
                ),
                (
                    "supplier",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="referrals", to="customers.supplier"
                    ),
                ),
            ],
            options={
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="Reply",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("at", models.DateTimeField()),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("agrees", "Agrees to the MIC"),
                            ("proposes", "Proposes another MIC"),
                            ("objects", "Objects"),
                            ("moved_out", "Has moved out"),
                        ],
                        max_length=10,
                    ),
                ),
                (
                    "via",
                    models.CharField(
                        choices=[("phone", "Phone"), ("post", "Post"), ("email", "Email"), ("link", "The reply link")],
                        max_length=10,
                    ),
                ),
                ("mic_kva", models.DecimalField(blank=True, decimal_places=2, max_digits=9, null=True)),
                ("name", models.CharField(blank=True, max_length=200)),
                ("words", models.TextField(blank=True)),
                (
                    "site",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="replies", to="customers.site"
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "replies",
            },
        ),
        migrations.CreateModel(
            name="ReplyLink",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("code", models.CharField(default=transition.models.links.new_code, max_length=20, unique=True)),
                ("expires_on", models.DateField(help_text="The last day on which it works.")),
                ("revoked", models.BooleanField(default=False)),
                (
                    "letter",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="links", to="transition.letter"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="SavedForecast",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("year", models.PositiveSmallIntegerField(help_text="The year of the April in which it starts.")),
                ("at", models.DateTimeField()),
                ("by", models.CharField(max_length=200)),
                ("lines", models.JSONField(help_text="The fields of each `pricing.site_days.Line`.")),
                (
                    "distributor",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="customers.distributor"
                    ),
                ),
            ],
            options={
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="SavedList",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=60)),
                ("query", models.TextField()),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="saved_lists",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["name"],
            },
        ),
        migrations.CreateModel(
            name="Schedule",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("gsp_group", models.CharField(max_length=2, verbose_name="GSP group")),
                ("starts_on", models.DateField()),
                ("title", models.CharField(max_length=300)),
                (
                    "week",
                    models.CharField(help_text="R, A or G for each half hour from 00:00 on Monday.", max_length=336),
                ),
                ("invented", models.BooleanField(default=False)),
                ("source", models.CharField(help_text="The name of the workbook.", max_length=255)),
                ("notes", models.JSONField(default=list, help_text="What the checks found in it.")),
                ("loaded_at", models.DateTimeField()),
                (
                    "distributor",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="schedules",
                        to="customers.distributor",
                    ),
                ),
            ],
            options={
                "ordering": ["distributor_id", "-starts_on", "gsp_group"],
            },
        ),
        migrations.CreateModel(
            name="SetAside",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("slot", models.IntegerField()),
                (
                    "site",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="set_aside",
                        to="customers.site",
                    ),
                ),
            ],
            options={
                "ordering": ["slot"],
            },
        ),
        migrations.CreateModel(
            name="Submission",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("at", models.DateTimeField()),
                ("by", models.CharField(max_length=200)),
                ("source", models.CharField(help_text="A file's name, a form or the API.", max_length=255)),
                ("sha256", models.CharField(blank=True, max_length=64)),
                ("lines", models.JSONField(default=list, help_text="Each MPAN that changed, and how.")),
                ("unchanged", models.PositiveIntegerField()),
                ("refused", models.PositiveIntegerField()),
                (
                    "supplier",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="submissions", to="customers.supplier"
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="TariffChange",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("recorded_at", models.DateTimeField()),
                ("effective_from", models.DateField()),
                ("old_tariff", models.CharField(blank=True, max_length=60)),
                (
                    "new_tariff",
                    models.CharField(blank=True, help_text="Blank where the point leaves Part 4.", max_length=60),
                ),
                ("mic_kva", models.DecimalField(blank=True, decimal_places=2, max_digits=9, null=True)),
                ("band", models.PositiveSmallIntegerField(blank=True, null=True)),
                (
                    "ground",
                    models.CharField(
                        blank=True, choices=[("a", "A"), ("b", "B"), ("c", "C"), ("d", "D")], max_length=1
                    ),
                ),
                ("why", models.CharField(max_length=300)),
                (
                    "case",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="tariff_changes", to="transition.case"
                    ),
                ),
                (
                    "supplier",
                    models.ForeignKey(
                        blank=True,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="customers.supplier",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="BatchRow",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("line", models.PositiveIntegerField()),
                (
                    "kind",
                    models.CharField(
                        choices=[("change", "Change"), ("scheduled", "Scheduled"), ("cancellation", "Cancellation")],
                        max_length=12,
                    ),
                ),
                ("awaited", models.BooleanField(default=False)),
                ("effective_from", models.DateField()),
                ("old_tariff", models.CharField(blank=True, max_length=60)),
                ("old_tariff_id", models.CharField(blank=True, max_length=3)),
                ("new_tariff", models.CharField(blank=True, max_length=60)),
                ("new_tariff_id", models.CharField(blank=True, max_length=3)),
                ("mic_kva", models.DecimalField(blank=True, decimal_places=2, max_digits=9, null=True)),
                ("old_mic_kva", models.DecimalField(blank=True, decimal_places=2, max_digits=9, null=True)),
                ("band", models.PositiveSmallIntegerField(blank=True, null=True)),
                (
                    "ground",
                    models.CharField(
                        blank=True, choices=[("a", "A"), ("b", "B"), ("c", "C"), ("d", "D")], max_length=1
                    ),
                ),
                ("why", models.CharField(max_length=300)),
                (
                    "batch",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="rows",
                        to="transition.batch",
                    ),
                ),
                (
                    "cancels",
                    models.OneToOneField(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="cancellation",
                        to="transition.batchrow",
                    ),
                ),
                (
                    "supplier",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="customers.supplier",
                    ),
                ),
                (
                    "case",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="batch_rows", to="transition.case"
                    ),
                ),
                (
                    "change",
                    models.OneToOneField(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="batch_row",
                        to="transition.tariffchange",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="TariffRate",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=60)),
                ("open_ids", customers.fields.WordsField(blank=True, default=list)),
                ("closed_ids", customers.fields.WordsField(blank=True, default=list)),
                ("red", models.DecimalField(decimal_places=6, max_digits=12)),
                ("amber", models.DecimalField(decimal_places=6, max_digits=12)),
                ("green", models.DecimalField(decimal_places=6, max_digits=12)),
                ("fixed", models.DecimalField(decimal_places=6, max_digits=12)),
                ("capacity", models.DecimalField(decimal_places=6, max_digits=12)),
                ("exceeded_capacity", models.DecimalField(decimal_places=6, max_digits=12)),
                ("reactive", models.DecimalField(decimal_places=6, max_digits=12)),
                (
                    "schedule",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="tariffs",
                        to="transition.schedule",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="Wording",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("part", models.CharField(help_text="A kind of letter, or the rights that they share.", max_length=12)),
                ("version", models.PositiveIntegerField()),
                ("subject", models.CharField(max_length=200)),
                ("body", models.TextField()),
                ("at", models.DateTimeField()),
                ("by", models.CharField(max_length=200)),
                (
                    "distributor",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="wordings", to="customers.distributor"
                    ),
                ),
            ],
            options={
                "ordering": ["-version"],
            },
        ),
        migrations.AddConstraint(
            model_name="assessment",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("mic_kva__isnull", True), ("outcome", "aggregated")),
                    models.Q(("mic_kva__gt", 0), ("mic_kva__isnull", False), ("outcome", "site_specific")),
                    _connector="OR",
                ),
                name="a_decision_is_whole",
            ),
        ),
        migrations.AddConstraint(
            model_name="batch",
            constraint=models.UniqueConstraint(fields=("distributor", "number"), name="one_batch_for_a_number"),
        ),
        migrations.AddConstraint(
            model_name="chosentariffid",
            constraint=models.UniqueConstraint(
                fields=("distributor", "gsp_group", "tariff"), name="one_id_for_ct_sites"
            ),
        ),
        migrations.AddIndex(
            model_name="flag",
            index=models.Index(condition=models.Q(("cleared_at", None)), fields=["kind", "case"], name="open_flags"),
        ),
        migrations.AddIndex(
            model_name="case",
            index=models.Index(fields=["state", "protected_until"], name="cases_by_protection"),
        ),
        migrations.AddIndex(
            model_name="case",
            index=models.Index(fields=["state", "figures_on"], name="cases_by_figures"),
        ),
        migrations.AddIndex(
            model_name="case",
            index=models.Index(fields=["state", "effective_from"], name="cases_by_change"),
        ),
        migrations.AddIndex(
            model_name="case",
            index=models.Index(fields=["next_on", "point"], name="cases_in_list_order"),
        ),
        migrations.AddIndex(
            model_name="case",
            index=models.Index(fields=["state", "next_on", "point"], name="cases_by_state_in_list_order"),
        ),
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
                    "peak_kva",
                    "band_basis",
                    "assessment_due",
                    "held_up",
                    "review_reasons",
                    "planned_migration_on",
                    "has_contact",
                    "supplier_notice_items",
                ],
                name="cases_for_counting",
            ),
        ),
        migrations.AddConstraint(
            model_name="case",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(
                        (
                            "state__in",
                            [
                                "protected",
                                "assessment_due",
                                "assessed",
                                "awaiting_customer",
                                "disputed",
                                "mic_settled",
                                "site_specific",
                                "aggregated",
                            ],
                        ),
                        _negated=True,
                    ),
                    models.Q(("migrated_on__isnull", False), ("protected_until__isnull", False)),
                    _connector="OR",
                ),
                name="a_migrated_case_has_dates",
            ),
        ),
        migrations.AddConstraint(
            model_name="case",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(
                        (
                            "state__in",
                            ["assessed", "awaiting_customer", "disputed", "mic_settled", "site_specific", "aggregated"],
                        ),
                        _negated=True,
                    ),
                    models.Q(
                        ("assessed_on__gt", models.F("protected_until")),
                        ("assessment__isnull", False),
                        ("notice__isnull", False),
                    ),
                    _connector="OR",
                ),
                name="a_decision_follows_the_twelve_months",
            ),
        ),
        migrations.AddConstraint(
            model_name="case",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(
                        ("state__in", ["awaiting_customer", "disputed", "mic_settled", "site_specific", "aggregated"]),
                        _negated=True,
                    ),
                    ("notified_on__isnull", False),
                    _connector="OR",
                ),
                name="the_customer_is_told_first",
            ),
        ),
        migrations.AddConstraint(
            model_name="referral",
            constraint=models.UniqueConstraint(
                condition=models.Q(("status", "waiting")), fields=("supplier", "mpan"), name="one_open_referral"
            ),
        ),
        migrations.AddConstraint(
            model_name="savedlist",
            constraint=models.UniqueConstraint(fields=("user", "name"), name="one_list_for_a_name"),
        ),
        migrations.AddConstraint(
            model_name="schedule",
            constraint=models.UniqueConstraint(
                fields=("distributor", "gsp_group", "starts_on"), name="one_schedule_from_a_day"
            ),
        ),
        migrations.AddConstraint(
            model_name="setaside",
            constraint=models.UniqueConstraint(fields=("site", "slot"), name="set_aside_once"),
        ),
        migrations.AddConstraint(
            model_name="batchrow",
            constraint=models.UniqueConstraint(fields=("batch", "line"), name="one_row_on_a_line"),
        ),
        migrations.AddConstraint(
            model_name="batchrow",
            constraint=models.UniqueConstraint(
                condition=models.Q(("awaited", True)), fields=("case",), name="one_change_awaited"
            ),
        ),
        migrations.AddConstraint(
            model_name="batchrow",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("awaited", False), ("cancels", None), ("change__isnull", False), ("kind", "change")),
                    models.Q(("cancels", None), ("kind", "scheduled")),
                    models.Q(
                        ("awaited", False), ("cancels__isnull", False), ("change", None), ("kind", "cancellation")
                    ),
                    _connector="OR",
                ),
                name="a_batch_row_fits_its_kind",
            ),
        ),
        migrations.AddConstraint(
            model_name="tariffrate",
            constraint=models.UniqueConstraint(fields=("schedule", "name"), name="one_row_for_a_tariff"),
        ),
        migrations.AddConstraint(
            model_name="wording",
            constraint=models.UniqueConstraint(fields=("distributor", "part", "version"), name="one_of_each_version"),
        ),
    ]
