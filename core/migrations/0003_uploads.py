import django.db.models.deletion
import django.utils.timezone
import pgtrigger.compiler
import pgtrigger.migrations
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("core", "0002_contacts"),
    ]

    operations = [
        migrations.CreateModel(
            name="SavedMapping",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("kind", models.CharField(max_length=40, verbose_name="kind")),
                ("name", models.CharField(max_length=100, verbose_name="name")),
                ("header", models.JSONField()),
                ("instructions", models.JSONField()),
                ("options", models.JSONField()),
                ("saved_at", models.DateTimeField(auto_now=True, verbose_name="saved")),
            ],
            options={
                "verbose_name": "saved mapping",
                "verbose_name_plural": "saved mappings",
                "ordering": ["-saved_at"],
            },
        ),
        migrations.CreateModel(
            name="Upload",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("kind", models.CharField(max_length=40)),
                ("channel", models.CharField(max_length=10)),
                ("language", models.CharField(max_length=10)),
                ("files", models.JSONField()),
                ("is_large", models.BooleanField(default=False)),
                ("instructions", models.JSONField(default=dict)),
                ("options", models.JSONField(default=dict)),
                (
                    "stage",
                    models.CharField(
                        choices=[
                            ("checking", "Being checked"),
                            ("checked", "Checked"),
                            ("loading", "Loading"),
                            ("finished", "Finished"),
                        ],
                        default="checking",
                        max_length=10,
                    ),
                ),
                ("turn", models.PositiveIntegerField(default=0)),
                ("progress", models.JSONField(default=dict)),
                ("results", models.JSONField(default=list)),
                ("active_at", models.DateTimeField(default=django.utils.timezone.now)),
            ],
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name="batch",
            name="frozen",
        ),
        migrations.RemoveConstraint(
            model_name="batch",
            name="revision_when_in_force",
        ),
        migrations.AddField(
            model_name="batch",
            name="how",
            field=models.JSONField(default=list),
        ),
        migrations.AddField(
            model_name="batch",
            name="until_revision",
            field=models.BigIntegerField(null=True),
        ),
        migrations.AddField(
            model_name="batch",
            name="withdraws",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="withdrawals", to="core.batch"
            ),
        ),
        migrations.AlterField(
            model_name="batch",
            name="status",
            field=models.CharField(
                choices=[
                    ("loading", "Loading"),
                    ("draft", "Awaiting approval"),
                    ("in_force", "In force"),
                    ("rejected", "Rejected"),
                    ("withdrawn", "Withdrawn"),
                ],
                default="loading",
                max_length=10,
                verbose_name="status",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="batch",
            trigger=pgtrigger.compiler.Trigger(
                name="frozen",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (OLD.\"status\" IN ('rejected', 'withdrawn'))",
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="e51d57401f1750a716156cc1bcbcd0b3089566d9",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_frozen_17f84",
                    table="core_batch",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="batch",
            trigger=pgtrigger.compiler.Trigger(
                name="kept",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (OLD.\"status\" = 'in_force')",
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="0bf556a6be09ef8bf1dc9cfd7a2bbf36ed547c85",
                    operation="DELETE",
                    pgid="pgtrigger_kept_79a7a",
                    table="core_batch",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="batch",
            trigger=pgtrigger.compiler.Trigger(
                name="only_withdrawn",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (OLD.status = 'in_force' AND (NEW.status <> 'withdrawn' OR to_jsonb(NEW) - 'status' - 'until_revision' <> to_jsonb(OLD) - 'status' - 'until_revision'))",
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="8af83eb57dc6fff2976fb5efc64e82ed0b061d91",
                    operation="UPDATE",
                    pgid="pgtrigger_only_withdrawn_eaa97",
                    table="core_batch",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="batch",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("revision__isnull", False), ("status", "in_force"), ("until_revision", None)),
                    models.Q(
                        ("revision__isnull", False),
                        ("status", "withdrawn"),
                        ("until_revision__gt", models.F("revision")),
                        ("until_revision__isnull", False),
                    ),
                    models.Q(
                        models.Q(("status__in", ["in_force", "withdrawn"]), _negated=True),
                        ("revision", None),
                        ("until_revision", None),
                    ),
                    _connector="OR",
                ),
                name="revision_when_in_force",
            ),
        ),
        migrations.AddField(
            model_name="savedmapping",
            name="author",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
                verbose_name="author",
            ),
        ),
        migrations.AddField(
            model_name="savedmapping",
            name="utility",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="core.utility", verbose_name="utility"
            ),
        ),
        migrations.AddField(
            model_name="upload",
            name="author",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="+", to=settings.AUTH_USER_MODEL
            ),
        ),
        migrations.AddField(
            model_name="upload",
            name="utility",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="core.utility"
            ),
        ),
        migrations.AddConstraint(
            model_name="savedmapping",
            constraint=models.UniqueConstraint(fields=("utility", "kind", "name"), name="one_mapping_a_name"),
        ),
    ]
