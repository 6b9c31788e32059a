import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
import simple_history.models
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("core", "0001_initial"),
        ("customers", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="HistoricalSignatory",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                ("name", models.CharField(max_length=300)),
                ("tax_regime", models.CharField(max_length=3)),
                ("postcode", models.CharField(max_length=5)),
                ("generic_by_default", models.BooleanField(default=False)),
                ("certificate", models.TextField()),
                ("number", models.CharField(max_length=40)),
                ("expires_at", models.DateTimeField()),
                ("is_generated", models.BooleanField(default=False)),
                (
                    "provider",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("", "None yet: seal only"),
                            ("finkok", "Finkok"),
                            ("sw", "SW sapien"),
                            ("rehearsal", "Test stamps, made here"),
                        ],
                        max_length=10,
                    ),
                ),
                ("account", models.CharField(blank=True, max_length=200)),
                ("is_sandbox", models.BooleanField(default=False)),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.CharField(max_length=100, null=True)),
                (
                    "history_type",
                    models.CharField(choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1),
                ),
                (
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "utility",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="core.utility",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical signatory",
                "verbose_name_plural": "historical signatorys",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="Signatory",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=300)),
                ("tax_regime", models.CharField(max_length=3)),
                ("postcode", models.CharField(max_length=5)),
                ("generic_by_default", models.BooleanField(default=False)),
                ("certificate", models.TextField()),
                ("key", models.TextField()),
                ("number", models.CharField(max_length=40)),
                ("expires_at", models.DateTimeField()),
                ("is_generated", models.BooleanField(default=False)),
                (
                    "provider",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("", "None yet: seal only"),
                            ("finkok", "Finkok"),
                            ("sw", "SW sapien"),
                            ("rehearsal", "Test stamps, made here"),
                        ],
                        max_length=10,
                    ),
                ),
                ("account", models.CharField(blank=True, max_length=200)),
                ("secret", models.TextField(blank=True)),
                ("is_sandbox", models.BooleanField(default=False)),
                (
                    "utility",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="core.utility"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Taxpayer",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=300, verbose_name="name before the SAT")),
                ("tax_regime", models.CharField(max_length=3, verbose_name="tax regime")),
                ("postcode", models.CharField(max_length=5, verbose_name="postcode")),
                ("use", models.CharField(max_length=4, verbose_name="use of the CFDI")),
                (
                    "batch",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="core.batch",
                        verbose_name="import or change",
                    ),
                ),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="customers.customer",
                        verbose_name="customer",
                    ),
                ),
            ],
            options={
                "verbose_name": "customer's tax data",
                "verbose_name_plural": "customers' tax data",
                "abstract": False,
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="taxpayer",
            trigger=pgtrigger.compiler.Trigger(
                name="frozen",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="60b23fd371bd9ffc37190326de37233247b4a4c4",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_frozen_50eb9",
                    table="mexico_taxpayer",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="taxpayer",
            trigger=pgtrigger.compiler.Trigger(
                name="only_while_loading",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    declare="DECLARE offends boolean;",
                    func="\n        EXECUTE $query$ SELECT EXISTS (SELECT FROM core_batch WHERE status <> 'loading' AND id IN (SELECT batch_id FROM inserted)) $query$ INTO offends;\n        IF offends THEN RAISE check_violation USING MESSAGE = 'a closed batch takes no more rows'; END IF;\n     RETURN NULL;",
                    hash="a3929c0484e0bd31fafcd0c21859ccb441460c0f",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_only_while_loading_ca2e6",
                    referencing="REFERENCING NEW TABLE AS inserted ",
                    table="mexico_taxpayer",
                    when="AFTER",
                ),
            ),
        ),
    ]
