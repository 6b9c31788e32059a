import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.conf import settings
from django.db import migrations, models

import core.models.fields


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("core", "0001_initial"),
        ("customers", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Adjustment",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("quarterly", "Quarterly adjustment"),
                            ("half_yearly", "Half-yearly indexation"),
                            ("yearly", "Yearly base prices"),
                        ],
                        max_length=12,
                        verbose_name="kind",
                    ),
                ),
                ("effective_date", models.DateField(verbose_name="valid from")),
                ("given", models.JSONField()),
                ("figures", models.JSONField(default=dict)),
                ("tables", models.JSONField(default=list)),
                ("notes", models.JSONField(default=list)),
                ("faults", models.JSONField(default=list)),
                ("created_at", models.DateTimeField(auto_now_add=True, verbose_name="created")),
                (
                    "author",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="author",
                    ),
                ),
                (
                    "batch",
                    models.OneToOneField(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="core.batch"
                    ),
                ),
                (
                    "utility",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="core.utility",
                        verbose_name="utility",
                    ),
                ),
            ],
            options={
                "verbose_name": "adjustment",
                "verbose_name_plural": "adjustments",
                "ordering": ["-effective_date", "-pk"],
            },
        ),
        migrations.CreateModel(
            name="Advice",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("review_date", models.DateField(verbose_name="date")),
                ("start_date", models.DateField(verbose_name="start")),
                ("last_date", models.DateField(verbose_name="last day")),
                ("tariff", models.CharField(max_length=12, verbose_name="tariff")),
                ("best", models.CharField(max_length=12, verbose_name="best tariff")),
                ("saving", models.DecimalField(decimal_places=2, max_digits=18, verbose_name="saving")),
                ("load_factor", models.DecimalField(decimal_places=4, max_digits=12, verbose_name="load factor")),
                ("peak_class", models.CharField(max_length=12, verbose_name="peak class")),
                ("free_date", models.DateField(verbose_name="may change from")),
                ("costs", models.JSONField()),
                (
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="customers.contract",
                        verbose_name="contract",
                    ),
                ),
            ],
            options={
                "verbose_name": "tariff review",
                "verbose_name_plural": "tariff reviews",
            },
        ),
        migrations.CreateModel(
            name="LampCount",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("valid_from", models.DateField(verbose_name="valid from")),
                ("lamp", models.CharField(max_length=100, verbose_name="type of lamp")),
                ("count", models.PositiveIntegerField(verbose_name="lamps")),
                ("watts", core.models.fields.ExactField(verbose_name="watts each")),
                ("file_row", models.PositiveIntegerField(null=True, verbose_name="row in the file")),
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
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="customers.contract",
                        verbose_name="contract",
                    ),
                ),
            ],
            options={
                "verbose_name": "lamp count",
                "verbose_name_plural": "lamp inventory",
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Purchase",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("month", models.DateField(verbose_name="month")),
                ("energy_cost", core.models.fields.ExactField(verbose_name="cost of energy")),
                ("power_cost", core.models.fields.ExactField(verbose_name="cost of power")),
                ("other_cost", core.models.fields.ExactField(verbose_name="other costs")),
                ("energy_kwh", core.models.fields.ExactField(verbose_name="energy (kWh)")),
                ("power_kw", core.models.fields.ExactField(verbose_name="maximum demand (kW)")),
                ("total_energy_kwh", core.models.fields.ExactField(verbose_name="energy of both blocks (kWh)")),
                ("total_power_kw", core.models.fields.ExactField(verbose_name="demand of both blocks (kW)")),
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
                    "utility",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="core.utility",
                        verbose_name="utility",
                    ),
                ),
            ],
            options={
                "verbose_name": "month of purchases",
                "verbose_name_plural": "purchases",
                "abstract": False,
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="adjustment",
            trigger=pgtrigger.compiler.Trigger(
                name="frozen",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."batch_id" IS NOT NULL)',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="539cfdc78ebd48e4515a818da58cb71fd033b3b4",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_frozen_99d6e",
                    table="gt_cnee_adjustment",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="advice",
            constraint=models.UniqueConstraint(fields=("contract", "review_date"), name="one_advice_a_day"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="lampcount",
            trigger=pgtrigger.compiler.Trigger(
                name="frozen",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="4242ec3dd407660566a4d8a4fd7c882d71148712",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_frozen_03a66",
                    table="gt_cnee_lampcount",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="lampcount",
            trigger=pgtrigger.compiler.Trigger(
                name="only_while_loading",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    declare="DECLARE offends boolean;",
                    func="\n        EXECUTE $query$ SELECT EXISTS (SELECT FROM core_batch WHERE status <> 'loading' AND id IN (SELECT batch_id FROM inserted)) $query$ INTO offends;\n        IF offends THEN RAISE check_violation USING MESSAGE = 'a closed batch takes no more rows'; END IF;\n     RETURN NULL;",
                    hash="43f1ae4def0428d7f752d5d90c3e6e0dce6ad86c",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_only_while_loading_9e250",
                    referencing="REFERENCING NEW TABLE AS inserted ",
                    table="gt_cnee_lampcount",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="purchase",
            trigger=pgtrigger.compiler.Trigger(
                name="frozen",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="297273851893160891a65614d67dcebea6ce565c",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_frozen_01819",
                    table="gt_cnee_purchase",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="purchase",
            trigger=pgtrigger.compiler.Trigger(
                name="only_while_loading",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    declare="DECLARE offends boolean;",
                    func="\n        EXECUTE $query$ SELECT EXISTS (SELECT FROM core_batch WHERE status <> 'loading' AND id IN (SELECT batch_id FROM inserted)) $query$ INTO offends;\n        IF offends THEN RAISE check_violation USING MESSAGE = 'a closed batch takes no more rows'; END IF;\n     RETURN NULL;",
                    hash="aa58c26dfdf09494f4a25caa43b44cefae03e57d",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_only_while_loading_16289",
                    referencing="REFERENCING NEW TABLE AS inserted ",
                    table="gt_cnee_purchase",
                    when="AFTER",
                ),
            ),
        ),
    ]
