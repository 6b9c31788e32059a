import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models

import core.models.fields


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("core", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="HourlyCost",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("file_row", models.PositiveIntegerField(null=True, verbose_name="row in the file")),
                ("withdraw", models.BooleanField(default=False, verbose_name="withdrawn")),
                ("level", models.CharField(max_length=40, verbose_name="voltage level")),
                ("month", models.DateField(verbose_name="month")),
                ("hour", models.PositiveSmallIntegerField(verbose_name="hour")),
                ("band", models.CharField(max_length=10, verbose_name="band")),
                ("G", core.models.fields.ExactField(null=True, verbose_name="G")),
                ("T", core.models.fields.ExactField(null=True, verbose_name="T")),
                ("D", core.models.fields.ExactField(null=True, verbose_name="D")),
                ("load", core.models.fields.ExactField(verbose_name="load of the level")),
                ("frontier_load", core.models.fields.ExactField(verbose_name="load at the retailer's frontiers")),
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
                "verbose_name": "hourly cost",
                "verbose_name_plural": "hourly costs",
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="IcrCost",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("file_row", models.PositiveIntegerField(null=True, verbose_name="row in the file")),
                ("withdraw", models.BooleanField(default=False, verbose_name="withdrawn")),
                ("market", models.CharField(blank=True, max_length=80, verbose_name="market")),
                ("year", models.PositiveSmallIntegerField(verbose_name="year")),
                ("concept", models.CharField(max_length=8, verbose_name="concept")),
                ("amount", core.models.fields.ExactField(verbose_name="amount")),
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
                "verbose_name": "ICR cost",
                "verbose_name_plural": "ICR costs",
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="UnitCost",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("file_row", models.PositiveIntegerField(null=True, verbose_name="row in the file")),
                ("withdraw", models.BooleanField(default=False, verbose_name="withdrawn")),
                ("level", models.CharField(max_length=40, verbose_name="voltage level")),
                ("month", models.DateField(verbose_name="month")),
                ("G", core.models.fields.ExactField(verbose_name="G")),
                ("T", core.models.fields.ExactField(verbose_name="T")),
                ("D", core.models.fields.ExactField(verbose_name="D")),
                ("Cv", core.models.fields.ExactField(verbose_name="Cv")),
                ("PR", core.models.fields.ExactField(verbose_name="PR")),
                ("R", core.models.fields.ExactField(verbose_name="R")),
                ("COT", core.models.fields.ExactField(null=True, verbose_name="COT")),
                ("discount", core.models.fields.ExactField(null=True, verbose_name="discount")),
                ("published_date", models.DateField(null=True, verbose_name="published on")),
                ("E1", core.models.fields.ExactField(null=True, verbose_name="E1")),
                ("E2", core.models.fields.ExactField(null=True, verbose_name="E2")),
                ("E3", core.models.fields.ExactField(null=True, verbose_name="E3")),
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
                "verbose_name": "unit cost",
                "verbose_name_plural": "unit costs",
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="WholesaleLine",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("file_row", models.PositiveIntegerField(null=True, verbose_name="row in the file")),
                ("withdraw", models.BooleanField(default=False, verbose_name="withdrawn")),
                ("month", models.DateField(verbose_name="month settled")),
                ("reference", models.CharField(max_length=60, verbose_name="reference")),
                ("kwh", core.models.fields.ExactField(verbose_name="kWh")),
                ("amount", core.models.fields.ExactField(verbose_name="amount")),
                ("corrects", models.DateField(null=True, verbose_name="month corrected")),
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
                "verbose_name": "wholesale purchase",
                "verbose_name_plural": "wholesale purchases",
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Call",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("file_row", models.PositiveIntegerField(null=True, verbose_name="row in the file")),
                ("withdraw", models.BooleanField(default=False, verbose_name="withdrawn")),
                ("reference", models.CharField(max_length=60, verbose_name="reference")),
                ("date", models.DateField(verbose_name="date")),
                ("seconds", core.models.fields.ExactField(verbose_name="seconds of waiting")),
                (
                    "answered_by",
                    models.CharField(
                        choices=[
                            ("operator", "An operator"),
                            ("machine", "A machine"),
                            ("none", "Nobody: it was abandoned"),
                        ],
                        max_length=8,
                        verbose_name="answered by",
                    ),
                ),
                ("returned", models.BooleanField(default=False, verbose_name="returned")),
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
                "verbose_name": "call",
                "verbose_name_plural": "calls",
                "abstract": False,
                "indexes": [models.Index(fields=["utility", "reference"], name="call_by_reference")],
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="call",
            trigger=pgtrigger.compiler.Trigger(
                name="frozen",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="5a64de3877603967cc45873c6e2fc1f86259759c",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_frozen_b55c7",
                    table="co_creg_call",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="call",
            trigger=pgtrigger.compiler.Trigger(
                name="only_while_loading",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    declare="DECLARE offends boolean;",
                    func="\n        EXECUTE $query$ SELECT EXISTS (SELECT FROM core_batch WHERE status <> 'loading' AND id IN (SELECT batch_id FROM inserted)) $query$ INTO offends;\n        IF offends THEN RAISE check_violation USING MESSAGE = 'a closed batch takes no more rows'; END IF;\n     RETURN NULL;",
                    hash="296fec4fa2abc4c49ee94273f4629b8ffadac6bb",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_only_while_loading_0c1e6",
                    referencing="REFERENCING NEW TABLE AS inserted ",
                    table="co_creg_call",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="hourlycost",
            trigger=pgtrigger.compiler.Trigger(
                name="frozen",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="cdc85dec7590aabdc36a674dac21e8f79c592943",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_frozen_bb7ba",
                    table="co_creg_hourlycost",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="hourlycost",
            trigger=pgtrigger.compiler.Trigger(
                name="only_while_loading",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    declare="DECLARE offends boolean;",
                    func="\n        EXECUTE $query$ SELECT EXISTS (SELECT FROM core_batch WHERE status <> 'loading' AND id IN (SELECT batch_id FROM inserted)) $query$ INTO offends;\n        IF offends THEN RAISE check_violation USING MESSAGE = 'a closed batch takes no more rows'; END IF;\n     RETURN NULL;",
                    hash="bdaf2ac64f522a21b9de13bcc37837f2e9653ac3",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_only_while_loading_b1757",
                    referencing="REFERENCING NEW TABLE AS inserted ",
                    table="co_creg_hourlycost",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="icrcost",
            trigger=pgtrigger.compiler.Trigger(
                name="frozen",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="687b3827b84224201fb476730d6ebb6da0b15fb5",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_frozen_7b868",
                    table="co_creg_icrcost",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="icrcost",
            trigger=pgtrigger.compiler.Trigger(
                name="only_while_loading",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    declare="DECLARE offends boolean;",
                    func="\n        EXECUTE $query$ SELECT EXISTS (SELECT FROM core_batch WHERE status <> 'loading' AND id IN (SELECT batch_id FROM inserted)) $query$ INTO offends;\n        IF offends THEN RAISE check_violation USING MESSAGE = 'a closed batch takes no more rows'; END IF;\n     RETURN NULL;",
                    hash="f658d0c23ff4a195a5c4feeb92972b214a2d0607",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_only_while_loading_741e9",
                    referencing="REFERENCING NEW TABLE AS inserted ",
                    table="co_creg_icrcost",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="unitcost",
            trigger=pgtrigger.compiler.Trigger(
                name="frozen",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="0b7abc2c80c754e62ac0fdb3965885cb18a27b0b",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_frozen_d4a21",
                    table="co_creg_unitcost",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="unitcost",
            trigger=pgtrigger.compiler.Trigger(
                name="only_while_loading",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    declare="DECLARE offends boolean;",
                    func="\n        EXECUTE $query$ SELECT EXISTS (SELECT FROM core_batch WHERE status <> 'loading' AND id IN (SELECT batch_id FROM inserted)) $query$ INTO offends;\n        IF offends THEN RAISE check_violation USING MESSAGE = 'a closed batch takes no more rows'; END IF;\n     RETURN NULL;",
                    hash="0998a7f5630161a7a0d0b1eef35c87bdfd7658dc",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_only_while_loading_59ec3",
                    referencing="REFERENCING NEW TABLE AS inserted ",
                    table="co_creg_unitcost",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="wholesaleline",
            trigger=pgtrigger.compiler.Trigger(
                name="frozen",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="b1d901714a487ef776701c3373dcdaed5e1a4502",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_frozen_95129",
                    table="co_creg_wholesaleline",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="wholesaleline",
            trigger=pgtrigger.compiler.Trigger(
                name="only_while_loading",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    declare="DECLARE offends boolean;",
                    func="\n        EXECUTE $query$ SELECT EXISTS (SELECT FROM core_batch WHERE status <> 'loading' AND id IN (SELECT batch_id FROM inserted)) $query$ INTO offends;\n        IF offends THEN RAISE check_violation USING MESSAGE = 'a closed batch takes no more rows'; END IF;\n     RETURN NULL;",
                    hash="67c765091ca71cb1f679fc11ad8f0419560aed3e",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_only_while_loading_84f77",
                    referencing="REFERENCING NEW TABLE AS inserted ",
                    table="co_creg_wholesaleline",
                    when="AFTER",
                ),
            ),
        ),
    ]
