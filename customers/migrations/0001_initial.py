import django.contrib.auth.models
import django.contrib.auth.validators
import django.core.validators
import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import customers.fields


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("auth", "0012_alter_user_first_name_max_length"),
    ]

    operations = [
        migrations.CreateModel(
            name="MeteringPoint",
            fields=[
                ("mpan", models.CharField(max_length=13, primary_key=True, serialize=False, verbose_name="MPAN")),
                ("address", models.CharField(blank=True, max_length=300, verbose_name="site address")),
                ("postcode", models.CharField(blank=True, max_length=12)),
                ("meter_serials", models.CharField(blank=True, max_length=300, verbose_name="meter serial numbers")),
                (
                    "metering",
                    models.CharField(
                        choices=[("CT", "CT"), ("Whole current", "Whole current"), ("Unmetered", "Unmetered")],
                        default="CT",
                        max_length=15,
                    ),
                ),
                (
                    "voltage",
                    models.CharField(
                        choices=[("LV", "LV"), ("LV Sub", "LV Sub"), ("HV", "HV"), ("EHV", "EHV")],
                        default="LV",
                        max_length=6,
                    ),
                ),
                ("connection_type", models.CharField(blank=True, max_length=1)),
                ("measurement_class", models.CharField(blank=True, max_length=1)),
                ("route", models.CharField(choices=[("P432", "P432"), ("MHHS", "MHHS")], default="MHHS", max_length=4)),
                ("domestic", models.BooleanField(default=False)),
                ("export", models.BooleanField(default=False)),
                ("already_half_hourly", models.BooleanField(default=False, verbose_name="already half-hourly")),
                ("related", models.BooleanField(default=False, verbose_name="related MPAN")),
                ("final_demand", models.BooleanField(default=True)),
                ("annual_kwh", models.PositiveIntegerField(blank=True, null=True, verbose_name="annual consumption")),
                ("band", models.PositiveSmallIntegerField(blank=True, null=True)),
                ("profile_class", models.PositiveSmallIntegerField(blank=True, null=True)),
                ("gsp_group", models.CharField(blank=True, max_length=2, verbose_name="GSP group")),
                ("assumed", customers.fields.WordsField(blank=True, default=list)),
                ("superseded", models.JSONField(blank=True, null=True)),
                ("register_contact", models.CharField(blank=True, max_length=16)),
                ("supplier_contact", models.CharField(blank=True, max_length=16)),
            ],
        ),
        migrations.CreateModel(
            name="Distributor",
            fields=[
                (
                    "id",
                    models.CharField(
                        max_length=2,
                        primary_key=True,
                        serialize=False,
                        validators=[
                            django.core.validators.RegexValidator(
                                "\\A[1-9][0-9]\\Z", "A distributor ID is the first two digits of its MPANs."
                            )
                        ],
                        verbose_name="distributor ID",
                    ),
                ),
                ("name", models.CharField(max_length=120)),
                ("email", models.EmailField(max_length=254)),
                ("phone", models.CharField(max_length=40)),
                ("address", models.CharField(max_length=300)),
                (
                    "nation",
                    models.CharField(
                        choices=[("england", "England"), ("wales", "Wales"), ("scotland", "Scotland")],
                        default="england",
                        max_length=10,
                        verbose_name="bank holidays of",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="Supplier",
            fields=[
                (
                    "id",
                    models.CharField(max_length=60, primary_key=True, serialize=False, verbose_name="participant ID"),
                ),
                ("name", models.CharField(blank=True, max_length=120)),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="User",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("password", models.CharField(max_length=128, verbose_name="password")),
                ("last_login", models.DateTimeField(blank=True, null=True, verbose_name="last login")),
                (
                    "is_superuser",
                    models.BooleanField(
                        default=False,
                        help_text="Designates that this user has all permissions without explicitly assigning them.",
                        verbose_name="superuser status",
                    ),
                ),
                (
                    "username",
                    models.CharField(
                        error_messages={"unique": "A user with that username already exists."},
                        help_text="Required. 150 characters or fewer. Letters, digits and @/./+/-/_ only.",
                        max_length=150,
                        unique=True,
                        validators=[django.contrib.auth.validators.UnicodeUsernameValidator()],
                        verbose_name="username",
                    ),
                ),
                ("first_name", models.CharField(blank=True, max_length=150, verbose_name="first name")),
                ("last_name", models.CharField(blank=True, max_length=150, verbose_name="last name")),
                ("email", models.EmailField(blank=True, max_length=254, verbose_name="email address")),
                (
                    "is_staff",
                    models.BooleanField(
                        default=False,
                        help_text="Designates whether the user can log into this admin site.",
                        verbose_name="staff status",
                    ),
                ),
                (
                    "is_active",
                    models.BooleanField(
                        default=True,
                        help_text="Designates whether this user should be treated as active. Unselect this instead of deleting accounts.",
                        verbose_name="active",
                    ),
                ),
                ("date_joined", models.DateTimeField(default=django.utils.timezone.now, verbose_name="date joined")),
                ("link_shown_to", models.CharField(blank=True, max_length=2)),
                (
                    "groups",
                    models.ManyToManyField(
                        blank=True,
                        help_text="The groups this user belongs to. A user will get all permissions granted to each of their groups.",
                        related_name="user_set",
                        related_query_name="user",
                        to="auth.group",
                        verbose_name="groups",
                    ),
                ),
                (
                    "user_permissions",
                    models.ManyToManyField(
                        blank=True,
                        help_text="Specific permissions for this user.",
                        related_name="user_set",
                        related_query_name="user",
                        to="auth.permission",
                        verbose_name="user permissions",
                    ),
                ),
                (
                    "invited_by",
                    models.ManyToManyField(blank=True, related_name="supplier_users", to="customers.distributor"),
                ),
                (
                    "supplier",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="users",
                        to="customers.supplier",
                    ),
                ),
            ],
            options={
                "verbose_name": "user",
                "verbose_name_plural": "users",
                "abstract": False,
            },
            managers=[
                ("objects", django.contrib.auth.models.UserManager()),
            ],
        ),
        migrations.CreateModel(
            name="Contact",
            fields=[
                (
                    "point",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="contact",
                        serialize=False,
                        to="customers.meteringpoint",
                    ),
                ),
                ("name", models.CharField(blank=True, max_length=200)),
                ("email", models.EmailField(blank=True, max_length=254)),
                ("phone", models.CharField(blank=True, max_length=40)),
                ("address", models.CharField(blank=True, max_length=300)),
                ("given_at", models.DateTimeField()),
            ],
        ),
        migrations.CreateModel(
            name="AuditEntry",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("at", models.DateTimeField()),
                ("by", models.CharField(max_length=200)),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("settings", "Settings"),
                            ("roles", "Roles"),
                            ("chase", "Chase"),
                            ("sign_in", "Sign-in"),
                            ("export", "Export"),
                            ("erasure", "Erasure"),
                        ],
                        max_length=20,
                    ),
                ),
                ("text", models.TextField()),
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
                (
                    "distributor",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="customers.distributor",
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "audit entries",
            },
        ),
        migrations.CreateModel(
            name="Site",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("reference", models.CharField(blank=True, max_length=100)),
                ("existing_mic_kva", models.DecimalField(blank=True, decimal_places=2, max_digits=9, null=True)),
                ("occupier_changed_on", models.DateField(blank=True, null=True)),
                (
                    "distributor",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="sites", to="customers.distributor"
                    ),
                ),
            ],
        ),
        migrations.AddField(
            model_name="meteringpoint",
            name="site",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="points", to="customers.site"
            ),
        ),
        migrations.AddField(
            model_name="meteringpoint",
            name="supplier",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="points",
                to="customers.supplier",
            ),
        ),
        migrations.CreateModel(
            name="ApiKey",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=100)),
                ("digest", models.CharField(max_length=64, unique=True)),
                ("ends_with", models.CharField(max_length=4)),
                ("made_at", models.DateTimeField()),
                ("revoked_at", models.DateTimeField(blank=True, null=True)),
                (
                    "made_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
                (
                    "distributor",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="keys",
                        to="customers.distributor",
                    ),
                ),
                (
                    "supplier",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="keys",
                        to="customers.supplier",
                    ),
                ),
            ],
            options={
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="Upload",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("register", "Register"),
                            ("readings", "Readings"),
                            ("contacts", "Contacts"),
                            ("tariffs", "Tariffs"),
                            ("suppliers", "Suppliers"),
                        ],
                        max_length=20,
                    ),
                ),
                ("name", models.CharField(max_length=255)),
                ("size", models.BigIntegerField()),
                ("sha256", models.CharField(max_length=64, verbose_name="SHA-256")),
                ("at", models.DateTimeField()),
                ("by", models.CharField(max_length=200)),
                (
                    "distributors",
                    customers.fields.WordsField(
                        blank=True, default=list, help_text="Those whose staff see it in their history."
                    ),
                ),
                ("counts", models.JSONField(default=dict)),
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
        ),
        migrations.CreateModel(
            name="Membership",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "role",
                    models.PositiveSmallIntegerField(
                        choices=[(1, "Viewer"), (2, "Officer"), (3, "Supervisor"), (4, "Administrator")]
                    ),
                ),
                (
                    "distributor",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="memberships",
                        to="customers.distributor",
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="memberships",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "constraints": [models.UniqueConstraint(fields=("user", "distributor"), name="one_role_each")],
            },
        ),
        migrations.CreateModel(
            name="ReadingBlock",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("month", models.DateField(help_text="The first day of the month.")),
                ("half_hours", models.PositiveSmallIntegerField(help_text="How many have an active reading.")),
                ("actual_half_hours", models.PositiveSmallIntegerField()),
                ("wh", models.BigIntegerField(help_text="Active import.")),
                ("peak_wh", models.PositiveIntegerField(help_text="The highest active import in a half hour.")),
                (
                    "uploads",
                    models.JSONField(default=list, help_text="The IDs of the uploads that changed this block."),
                ),
                ("data", models.BinaryField()),
                (
                    "point",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="blocks",
                        to="customers.meteringpoint",
                    ),
                ),
            ],
            options={
                "constraints": [models.UniqueConstraint(fields=("point", "month"), name="one_block_a_month")],
            },
        ),
        migrations.AddConstraint(
            model_name="site",
            constraint=models.UniqueConstraint(
                condition=models.Q(("reference", ""), _negated=True),
                fields=("distributor", "reference"),
                name="one_site_for_a_reference",
            ),
        ),
        migrations.AddConstraint(
            model_name="apikey",
            constraint=models.CheckConstraint(
                condition=models.Q(("distributor", None), ("supplier", None), _connector="XOR"),
                name="a_key_has_one_organisation",
            ),
        ),
    ]
