import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("core", "0004_audits"),
        ("reports", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Audit",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("is_regulators", models.BooleanField()),
                ("files", models.JSONField()),
                ("instructions", models.JSONField()),
                (
                    "status",
                    models.CharField(
                        choices=[("running", "Running"), ("done", "Finished"), ("refused", "Failed")],
                        default="running",
                        max_length=10,
                    ),
                ),
                ("notes", models.JSONField(default=list)),
                ("bills", models.PositiveIntegerField(default=0)),
                ("done", models.PositiveIntegerField(default=0)),
                ("billed", models.DecimalField(decimal_places=2, default=0, max_digits=24)),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                ("active_at", models.DateTimeField(auto_now_add=True)),
                (
                    "author",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "utility",
                    models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name="+", to="core.utility"),
                ),
            ],
            options={
                "verbose_name": "audit",
            },
        ),
        migrations.CreateModel(
            name="Difference",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("contract", models.CharField(max_length=40)),
                ("period", models.DateField()),
                ("concept", models.CharField(max_length=100)),
                ("billed", models.DecimalField(decimal_places=2, max_digits=24)),
                ("allowed", models.DecimalField(decimal_places=2, max_digits=24, null=True)),
                ("clause", models.CharField(max_length=200)),
                ("cause", models.JSONField(null=True)),
                ("workings", models.JSONField(default=list)),
                (
                    "audit",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="differences", to="reports.audit"
                    ),
                ),
            ],
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="difference",
            trigger=pgtrigger.compiler.Trigger(
                name="frozen",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="3c7321d5fea0af5ca78c84f41df1277bf7ff6181",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_frozen_4f22f",
                    table="reports_difference",
                    when="BEFORE",
                ),
            ),
        ),
    ]
