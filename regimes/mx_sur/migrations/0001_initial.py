import django.contrib.postgres.fields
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
            name="CapacityCost",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("period", models.DateField(verbose_name="period")),
                ("value", core.models.fields.ExactField(verbose_name="value")),
                ("source", models.CharField(blank=True, max_length=300, verbose_name="source")),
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
                "verbose_name": "capacity cost",
                "verbose_name_plural": "capacity costs",
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="MarketCost",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("date", models.DateField(verbose_name="date")),
                ("settlement", models.PositiveSmallIntegerField(verbose_name="settlement")),
                ("concept", models.CharField(max_length=200, verbose_name="concept")),
                ("amount", core.models.fields.ExactField(verbose_name="amount")),
                ("supplier_mwh", core.models.fields.ExactField(verbose_name="supplier's MWh")),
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
                    "utility",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="core.utility",
                        verbose_name="utility",
                    ),
                ),
            ],
            options={
                "verbose_name": "market charge",
                "verbose_name_plural": "market charges",
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="MeasuredDemand",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("period", models.DateField(verbose_name="period")),
                ("value", core.models.fields.ExactField(verbose_name="value")),
                ("source", models.CharField(blank=True, max_length=300, verbose_name="source")),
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
                "verbose_name": "measured demand",
                "verbose_name_plural": "measured demands",
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Node",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("code", models.CharField(db_index=True, max_length=60, verbose_name="node")),
                ("name", models.CharField(max_length=200, verbose_name="name")),
                ("system", models.CharField(max_length=3, verbose_name="system")),
                ("control_region", models.CharField(max_length=60, verbose_name="control region")),
                ("load_zone", models.CharField(db_index=True, max_length=60, verbose_name="load zone")),
                ("division", models.CharField(max_length=60, verbose_name="division")),
                (
                    "batch",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="core.batch",
                        verbose_name="import or change",
                    ),
                ),
            ],
            options={
                "verbose_name": "node",
                "verbose_name_plural": "node catalogue",
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="PriceDay",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("system", models.CharField(max_length=3, verbose_name="system")),
                ("market", models.CharField(max_length=3, verbose_name="market")),
                ("node", models.CharField(max_length=60, verbose_name="node or zone")),
                ("date", models.DateField(verbose_name="date")),
                (
                    "prices",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=core.models.fields.ExactField(null=True), size=None
                    ),
                ),
                (
                    "file_rows",
                    django.contrib.postgres.fields.ArrayField(base_field=models.IntegerField(null=True), size=None),
                ),
                (
                    "batch",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="core.batch",
                        verbose_name="import or change",
                    ),
                ),
            ],
            options={
                "verbose_name": "day of prices",
                "verbose_name_plural": "market prices",
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="PriceFetch",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("first_date", models.DateField(verbose_name="first day")),
                ("last_date", models.DateField(verbose_name="last day")),
                ("created_at", models.DateTimeField(auto_now_add=True, verbose_name="created")),
                ("succeeded", models.BooleanField(null=True)),
                ("messages", models.JSONField(default=list)),
                (
                    "author",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="author",
                    ),
                ),
                (
                    "utility",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, to="core.utility", verbose_name="utility"
                    ),
                ),
            ],
            options={
                "verbose_name": "price request",
                "verbose_name_plural": "requests to CENACE",
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="SettledDay",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("date", models.DateField(verbose_name="date")),
                ("settlement", models.PositiveSmallIntegerField(verbose_name="settlement")),
                (
                    "mda_mwh",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=core.models.fields.ExactField(null=True), size=None
                    ),
                ),
                (
                    "metered_mwh",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=core.models.fields.ExactField(null=True), size=None
                    ),
                ),
                (
                    "file_rows",
                    django.contrib.postgres.fields.ArrayField(base_field=models.IntegerField(null=True), size=None),
                ),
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
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="customers.contract",
                        verbose_name="contract",
                    ),
                ),
            ],
            options={
                "verbose_name": "settled day",
                "verbose_name_plural": "settled energy",
                "abstract": False,
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="capacitycost",
            trigger=pgtrigger.compiler.Trigger(
                name="frozen",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="f39b4badcf33992b257dfef0a9e609ab8a3f4a14",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_frozen_46249",
                    table="mx_sur_capacitycost",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="capacitycost",
            trigger=pgtrigger.compiler.Trigger(
                name="only_while_loading",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    declare="DECLARE offends boolean;",
                    func="\n        EXECUTE $query$ SELECT EXISTS (SELECT FROM core_batch WHERE status <> 'loading' AND id IN (SELECT batch_id FROM inserted)) $query$ INTO offends;\n        IF offends THEN RAISE check_violation USING MESSAGE = 'a closed batch takes no more rows'; END IF;\n     RETURN NULL;",
                    hash="8eaf6f5b8b179b77297fb7317dcb2fb1ecd67704",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_only_while_loading_65720",
                    referencing="REFERENCING NEW TABLE AS inserted ",
                    table="mx_sur_capacitycost",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="marketcost",
            index=models.Index(fields=["utility", "date"], name="cost_by_utility_and_day"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="marketcost",
            trigger=pgtrigger.compiler.Trigger(
                name="frozen",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="a18ce13b311932adc6dfe62fa49258217c8a140c",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_frozen_897b7",
                    table="mx_sur_marketcost",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="marketcost",
            trigger=pgtrigger.compiler.Trigger(
                name="only_while_loading",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    declare="DECLARE offends boolean;",
                    func="\n        EXECUTE $query$ SELECT EXISTS (SELECT FROM core_batch WHERE status <> 'loading' AND id IN (SELECT batch_id FROM inserted)) $query$ INTO offends;\n        IF offends THEN RAISE check_violation USING MESSAGE = 'a closed batch takes no more rows'; END IF;\n     RETURN NULL;",
                    hash="db8265b3c3b6b0cfbf2cd5808ece71ff0a99a287",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_only_while_loading_d8ca7",
                    referencing="REFERENCING NEW TABLE AS inserted ",
                    table="mx_sur_marketcost",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="measureddemand",
            trigger=pgtrigger.compiler.Trigger(
                name="frozen",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="c182c9bd8b109c1c6aa46821836e0b058ed0d930",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_frozen_e7423",
                    table="mx_sur_measureddemand",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="measureddemand",
            trigger=pgtrigger.compiler.Trigger(
                name="only_while_loading",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    declare="DECLARE offends boolean;",
                    func="\n        EXECUTE $query$ SELECT EXISTS (SELECT FROM core_batch WHERE status <> 'loading' AND id IN (SELECT batch_id FROM inserted)) $query$ INTO offends;\n        IF offends THEN RAISE check_violation USING MESSAGE = 'a closed batch takes no more rows'; END IF;\n     RETURN NULL;",
                    hash="fda6ad42ac05e255578a2fe357c15f4e2ba1e799",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_only_while_loading_66d27",
                    referencing="REFERENCING NEW TABLE AS inserted ",
                    table="mx_sur_measureddemand",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="node",
            trigger=pgtrigger.compiler.Trigger(
                name="frozen",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="d11525bafe2365c76416df79f1da451c8d09fb30",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_frozen_677b4",
                    table="mx_sur_node",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="node",
            trigger=pgtrigger.compiler.Trigger(
                name="only_while_loading",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    declare="DECLARE offends boolean;",
                    func="\n        EXECUTE $query$ SELECT EXISTS (SELECT FROM core_batch WHERE status <> 'loading' AND id IN (SELECT batch_id FROM inserted)) $query$ INTO offends;\n        IF offends THEN RAISE check_violation USING MESSAGE = 'a closed batch takes no more rows'; END IF;\n     RETURN NULL;",
                    hash="741a3d128a0c2370965fbc79a0fd21a522308472",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_only_while_loading_9152e",
                    referencing="REFERENCING NEW TABLE AS inserted ",
                    table="mx_sur_node",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="priceday",
            index=models.Index(fields=["node", "date"], name="price_by_node_and_day"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="priceday",
            trigger=pgtrigger.compiler.Trigger(
                name="frozen",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="673c60d2e192471b4da3b68ca7b888abb77bb8b0",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_frozen_d2076",
                    table="mx_sur_priceday",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="priceday",
            trigger=pgtrigger.compiler.Trigger(
                name="only_while_loading",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    declare="DECLARE offends boolean;",
                    func="\n        EXECUTE $query$ SELECT EXISTS (SELECT FROM core_batch WHERE status <> 'loading' AND id IN (SELECT batch_id FROM inserted)) $query$ INTO offends;\n        IF offends THEN RAISE check_violation USING MESSAGE = 'a closed batch takes no more rows'; END IF;\n     RETURN NULL;",
                    hash="076c77f5943861bd056319ec7679a6b0b0558f10",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_only_while_loading_cbba1",
                    referencing="REFERENCING NEW TABLE AS inserted ",
                    table="mx_sur_priceday",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="settledday",
            index=models.Index(fields=["contract", "date"], name="settled_by_contract_and_day"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="settledday",
            trigger=pgtrigger.compiler.Trigger(
                name="frozen",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="b267ac29b7459a988312fa68537b833d5b99fb84",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_frozen_a4045",
                    table="mx_sur_settledday",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="settledday",
            trigger=pgtrigger.compiler.Trigger(
                name="only_while_loading",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    declare="DECLARE offends boolean;",
                    func="\n        EXECUTE $query$ SELECT EXISTS (SELECT FROM core_batch WHERE status <> 'loading' AND id IN (SELECT batch_id FROM inserted)) $query$ INTO offends;\n        IF offends THEN RAISE check_violation USING MESSAGE = 'a closed batch takes no more rows'; END IF;\n     RETURN NULL;",
                    hash="63a086afcc86fa6f2e857e06f6ebb70011c2aeca",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_only_while_loading_9fe01",
                    referencing="REFERENCING NEW TABLE AS inserted ",
                    table="mx_sur_settledday",
                    when="AFTER",
                ),
            ),
        ),
    ]
