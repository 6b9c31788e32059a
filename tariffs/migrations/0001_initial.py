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
            name="Formula",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("valid_from", models.DateField(verbose_name="valid from")),
                ("valid_until", models.DateField(null=True, verbose_name="valid until")),
                ("source", models.CharField(blank=True, max_length=300, verbose_name="source")),
                (
                    "standing",
                    models.CharField(
                        choices=[
                            ("stated", "As its source states"),
                            ("second_hand", "Second-hand, unverified"),
                            ("sample", "Sample"),
                        ],
                        default="stated",
                        max_length=12,
                        verbose_name="standing",
                    ),
                ),
                ("file_row", models.PositiveIntegerField(null=True, verbose_name="row in the file")),
                ("name", models.CharField(max_length=40, verbose_name="name")),
                ("applies_to", models.CharField(blank=True, max_length=100, verbose_name="scope")),
                ("value", models.TextField(null=True, verbose_name="formula")),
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
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="core.utility",
                        verbose_name="utility",
                    ),
                ),
            ],
            options={
                "verbose_name": "formula",
                "verbose_name_plural": "formulas",
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Parameter",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("valid_from", models.DateField(verbose_name="valid from")),
                ("valid_until", models.DateField(null=True, verbose_name="valid until")),
                ("value", core.models.fields.ExactField(null=True, verbose_name="value")),
                ("source", models.CharField(blank=True, max_length=300, verbose_name="source")),
                (
                    "standing",
                    models.CharField(
                        choices=[
                            ("stated", "As its source states"),
                            ("second_hand", "Second-hand, unverified"),
                            ("sample", "Sample"),
                        ],
                        default="stated",
                        max_length=12,
                        verbose_name="standing",
                    ),
                ),
                ("file_row", models.PositiveIntegerField(null=True, verbose_name="row in the file")),
                ("name", models.CharField(max_length=40, verbose_name="name")),
                ("applies_to", models.CharField(blank=True, max_length=100, verbose_name="scope")),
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
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="core.utility",
                        verbose_name="utility",
                    ),
                ),
            ],
            options={
                "verbose_name": "parameter",
                "verbose_name_plural": "parameters",
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Charge",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("valid_from", models.DateField(verbose_name="valid from")),
                ("valid_until", models.DateField(null=True, verbose_name="valid until")),
                ("value", core.models.fields.ExactField(null=True, verbose_name="value")),
                ("source", models.CharField(blank=True, max_length=300, verbose_name="source")),
                (
                    "standing",
                    models.CharField(
                        choices=[
                            ("stated", "As its source states"),
                            ("second_hand", "Second-hand, unverified"),
                            ("sample", "Sample"),
                        ],
                        default="stated",
                        max_length=12,
                        verbose_name="standing",
                    ),
                ),
                ("file_row", models.PositiveIntegerField(null=True, verbose_name="row in the file")),
                ("concept", models.CharField(max_length=40, verbose_name="concept")),
                ("tariff", models.CharField(max_length=40, verbose_name="tariff")),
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
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="core.utility",
                        verbose_name="utility",
                    ),
                ),
            ],
            options={
                "verbose_name": "published price",
                "verbose_name_plural": "price lists",
                "abstract": False,
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(
                            ("valid_until__isnull", True), ("valid_until__gte", models.F("valid_from")), _connector="OR"
                        ),
                        name="charge_ends_after_it_starts",
                    )
                ],
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="charge",
            trigger=pgtrigger.compiler.Trigger(
                name="frozen",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="ded8c3292067f563117c0c0b684e1e43affb715b",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_frozen_6c64a",
                    table="tariffs_charge",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="charge",
            trigger=pgtrigger.compiler.Trigger(
                name="only_while_loading",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    declare="DECLARE offends boolean;",
                    func="\n        EXECUTE $query$ SELECT EXISTS (SELECT FROM core_batch WHERE status <> 'loading' AND id IN (SELECT batch_id FROM inserted)) $query$ INTO offends;\n        IF offends THEN RAISE check_violation USING MESSAGE = 'a closed batch takes no more rows'; END IF;\n     RETURN NULL;",
                    hash="dee27b990b2d8f0c2b1814cddcedc7959756a4c0",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_only_while_loading_7c67e",
                    referencing="REFERENCING NEW TABLE AS inserted ",
                    table="tariffs_charge",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="formula",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("valid_until__isnull", True), ("valid_until__gte", models.F("valid_from")), _connector="OR"
                ),
                name="formula_ends_after_it_starts",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="formula",
            trigger=pgtrigger.compiler.Trigger(
                name="frozen",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="c2ca0a8903f548c882ac5eaf05e004ff77967ef5",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_frozen_8b970",
                    table="tariffs_formula",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="formula",
            trigger=pgtrigger.compiler.Trigger(
                name="only_while_loading",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    declare="DECLARE offends boolean;",
                    func="\n        EXECUTE $query$ SELECT EXISTS (SELECT FROM core_batch WHERE status <> 'loading' AND id IN (SELECT batch_id FROM inserted)) $query$ INTO offends;\n        IF offends THEN RAISE check_violation USING MESSAGE = 'a closed batch takes no more rows'; END IF;\n     RETURN NULL;",
                    hash="c56c0ea39f5ee0b16c50958a66b302ae27a6e1cd",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_only_while_loading_e6664",
                    referencing="REFERENCING NEW TABLE AS inserted ",
                    table="tariffs_formula",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="parameter",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("valid_until__isnull", True), ("valid_until__gte", models.F("valid_from")), _connector="OR"
                ),
                name="parameter_ends_after_it_starts",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="parameter",
            trigger=pgtrigger.compiler.Trigger(
                name="frozen",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="7e11b0d07e8f4b3801cb7e23995c220b628cc858",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_frozen_35f81",
                    table="tariffs_parameter",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="parameter",
            trigger=pgtrigger.compiler.Trigger(
                name="only_while_loading",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    declare="DECLARE offends boolean;",
                    func="\n        EXECUTE $query$ SELECT EXISTS (SELECT FROM core_batch WHERE status <> 'loading' AND id IN (SELECT batch_id FROM inserted)) $query$ INTO offends;\n        IF offends THEN RAISE check_violation USING MESSAGE = 'a closed batch takes no more rows'; END IF;\n     RETURN NULL;",
                    hash="9fe48ed88eb1b37a6a990fea6d037b724677ca28",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_only_while_loading_f460f",
                    referencing="REFERENCING NEW TABLE AS inserted ",
                    table="tariffs_parameter",
                    when="AFTER",
                ),
            ),
        ),
    ]
