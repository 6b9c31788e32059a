import django.contrib.postgres.fields
import django.contrib.postgres.indexes
import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.conf import settings
from django.db import migrations, models

import core.models.words


class Migration(migrations.Migration):
    dependencies = [
        ("billing", "0003_withdrawn_payments"),
        ("core", "0003_uploads"),
        ("customers", "0002_social_channel"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Awaited",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "documents",
                    django.contrib.postgres.fields.ArrayField(base_field=models.BigIntegerField(), size=None),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Turnover",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("date", models.DateField()),
                ("billed", models.DecimalField(decimal_places=2, max_digits=24)),
                ("collected", models.DecimalField(decimal_places=2, max_digits=24)),
            ],
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name="document",
            name="arrives_whole",
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name="documentline",
            name="closed_once_issued",
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name="ledgerentry",
            name="closed_once_issued",
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name="ledgerentry",
            name="closed_once_posted",
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name="ledgerentry",
            name="balanced",
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name="movement",
            name="arrives_whole",
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name="oneoff",
            name="only_while_loading",
        ),
        migrations.RemoveIndex(
            model_name="document",
            name="document_by_contract",
        ),
        migrations.RemoveIndex(
            model_name="document",
            name="document_by_period",
        ),
        migrations.RemoveIndex(
            model_name="ledgerentry",
            name="entry_by_date",
        ),
        migrations.AddField(
            model_name="chunk",
            name="documents",
            field=django.contrib.postgres.fields.ArrayField(base_field=models.BigIntegerField(), null=True, size=None),
        ),
        migrations.AddField(
            model_name="chunk",
            name="route",
            field=models.CharField(blank=True, db_default="", max_length=40),
        ),
        migrations.AddField(
            model_name="run",
            name="options",
            field=models.JSONField(default=dict),
        ),
        migrations.AlterField(
            model_name="document",
            name="run",
            field=models.ForeignKey(
                db_constraint=False, on_delete=django.db.models.deletion.PROTECT, to="billing.run", verbose_name="run"
            ),
        ),
        migrations.AlterField(
            model_name="document",
            name="utility",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                to="core.utility",
                verbose_name="utility",
            ),
        ),
        migrations.AlterField(
            model_name="documentline",
            name="document",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="lines",
                to="billing.document",
            ),
        ),
        migrations.AlterField(
            model_name="hold",
            name="stage",
            field=models.CharField(
                choices=[
                    ("bill", "Billing"),
                    ("rebill", "Rebilling"),
                    ("validate", "Validation"),
                    ("verify", "Verification"),
                    ("print", "Printing"),
                    ("reissue", "Cancellation and re-issue"),
                    ("settle", "Pending charges"),
                ],
                max_length=10,
                verbose_name="stage",
            ),
        ),
        migrations.AlterField(
            model_name="ledgerentry",
            name="document",
            field=models.ForeignKey(
                db_constraint=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="entries",
                to="billing.document",
                verbose_name="document",
            ),
        ),
        migrations.AlterField(
            model_name="movement",
            name="contract",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                to="customers.contract",
                verbose_name="contract",
            ),
        ),
        migrations.AlterField(
            model_name="run",
            name="kind",
            field=models.CharField(
                choices=[
                    ("bill", "Billing"),
                    ("rebill", "Rebilling"),
                    ("validate", "Validation"),
                    ("verify", "Verification"),
                    ("print", "Printing"),
                    ("reissue", "Cancellation and re-issue"),
                    ("settle", "Pending charges"),
                ],
                max_length=10,
                verbose_name="kind",
            ),
        ),
        migrations.AddIndex(
            model_name="document",
            index=models.Index(fields=["contract", "id"], name="document_by_contract"),
        ),
        migrations.AddIndex(
            model_name="document",
            index=models.Index(fields=["period", "id"], name="document_by_period"),
        ),
        migrations.AddIndex(
            model_name="email",
            index=models.Index(condition=models.Q(("state", "failed")), fields=["utility"], name="failed_emails"),
        ),
        migrations.AddIndex(
            model_name="ledgerentry",
            index=models.Index(fields=["date", "id"], name="entry_by_date"),
        ),
        migrations.AddIndex(
            model_name="movement",
            index=models.Index(fields=["contract", "id"], name="movement_by_contract"),
        ),
        migrations.AddIndex(
            model_name="movement",
            index=models.Index(fields=["date", "id"], name="movement_by_date"),
        ),
        migrations.AddIndex(
            model_name="movement",
            index=django.contrib.postgres.indexes.GinIndex(
                core.models.words.Words("reference", "reason"), gin_pending_list_limit=512, name="movement_words"
            ),
        ),
        migrations.AddIndex(
            model_name="payment",
            index=models.Index(fields=["date", "id"], name="payment_by_date"),
        ),
        migrations.AddIndex(
            model_name="payment",
            index=django.contrib.postgres.indexes.GinIndex(
                core.models.words.Words("number", "reference", "named", "payer"),
                gin_pending_list_limit=512,
                name="payment_words",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="document",
            trigger=pgtrigger.compiler.Trigger(
                name="of_a_run",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    declare="DECLARE offends boolean;",
                    func="\n        EXECUTE $query$ SELECT EXISTS (SELECT run_id, utility_id FROM inserted EXCEPT SELECT id, utility_id FROM billing_run WHERE NOT is_preview AND id = ANY (ARRAY(SELECT DISTINCT run_id FROM inserted))) $query$ INTO offends;\n        IF offends THEN RAISE check_violation USING MESSAGE = 'a document must come from a run of its utility'; END IF;\n     RETURN NULL;",
                    hash="e0c6afeb361292314c86b838c07542eb6c641e1f",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_of_a_run_e014f",
                    referencing="REFERENCING NEW TABLE AS inserted ",
                    table="billing_document",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="document",
            trigger=pgtrigger.compiler.Trigger(
                name="arrives_whole",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    declare="DECLARE offends boolean;",
                    func="\n        EXECUTE $query$ SELECT EXISTS (\n                    SELECT FROM inserted d\n                    WHERE (d.line_count, d.total) <> (\n                        SELECT count(*), coalesce(sum(amount), 0) FROM billing_documentline WHERE document_id = d.id\n                    ) OR d.total IS DISTINCT FROM (\n                        SELECT sum(amount) FROM billing_ledgerentry WHERE document_id = d.id AND account = 'receivable'\n                    )\n                ) $query$ INTO offends;\n        IF offends THEN RAISE check_violation USING MESSAGE = 'a document must equal its lines and its ledger entries'; END IF;\n     RETURN NULL;",
                    hash="17dfb37722a3d05b5309580bd68a709609abd4c7",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_arrives_whole_14d71",
                    referencing="REFERENCING NEW TABLE AS inserted ",
                    table="billing_document",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="documentline",
            trigger=pgtrigger.compiler.Trigger(
                name="closed_once_issued",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    declare="DECLARE offends boolean;",
                    func="\n        EXECUTE $query$ SELECT EXISTS (SELECT FROM billing_document WHERE id = ANY (ARRAY(SELECT DISTINCT document_id FROM inserted))) $query$ INTO offends;\n        IF offends THEN RAISE check_violation USING MESSAGE = 'an issued document takes no more rows'; END IF;\n     RETURN NULL;",
                    hash="7c031df2fcc4e459c95fe4d66252fb1255769fa8",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_closed_once_issued_19819",
                    referencing="REFERENCING NEW TABLE AS inserted ",
                    table="billing_documentline",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="documentline",
            trigger=pgtrigger.compiler.Trigger(
                name="awaits_its_document",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            INSERT INTO billing_awaited (documents)\n            SELECT array_agg(DISTINCT document_id) FROM inserted WHERE document_id IS NOT NULL HAVING count(*) > 0;\n         RETURN NULL;",
                    hash="e9b11ba4b4e5319ab485d3e363135e5437dcc46c",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_awaits_its_document_52e98",
                    referencing="REFERENCING NEW TABLE AS inserted ",
                    table="billing_documentline",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="ledgerentry",
            trigger=pgtrigger.compiler.Trigger(
                name="closed_once_issued",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    declare="DECLARE offends boolean;",
                    func="\n        EXECUTE $query$ SELECT EXISTS (SELECT FROM billing_document WHERE id = ANY (ARRAY(SELECT DISTINCT document_id FROM inserted))) $query$ INTO offends;\n        IF offends THEN RAISE check_violation USING MESSAGE = 'an issued document takes no more rows'; END IF;\n     RETURN NULL;",
                    hash="ea211b553f4aba7be2a9f062f9f8c2634d13eadd",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_closed_once_issued_a686f",
                    referencing="REFERENCING NEW TABLE AS inserted ",
                    table="billing_ledgerentry",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="ledgerentry",
            trigger=pgtrigger.compiler.Trigger(
                name="awaits_its_document",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            INSERT INTO billing_awaited (documents)\n            SELECT array_agg(DISTINCT document_id) FROM inserted WHERE document_id IS NOT NULL HAVING count(*) > 0;\n         RETURN NULL;",
                    hash="531e0e11c41d419b489d16472eb91e23987d8ad7",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_awaits_its_document_cae4f",
                    referencing="REFERENCING NEW TABLE AS inserted ",
                    table="billing_ledgerentry",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="ledgerentry",
            trigger=pgtrigger.compiler.Trigger(
                name="adds_to_turnover",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n                    INSERT INTO billing_turnover (utility_id, date, billed, collected)\n                    SELECT utility_id, date, coalesce(sum(amount) FILTER (WHERE account = 'receivable'), 0),\n                           coalesce(sum(amount) FILTER (WHERE account = 'cash'), 0)\n                    FROM inserted WHERE account = 'cash' OR account = 'receivable' AND document_id IS NOT NULL\n                    GROUP BY utility_id, date;\n                 RETURN NULL;",
                    hash="24c19b3b5f5b69908f59dad7005be77287a2b321",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_adds_to_turnover_ee58a",
                    referencing="REFERENCING NEW TABLE AS inserted ",
                    table="billing_ledgerentry",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="ledgerentry",
            trigger=pgtrigger.compiler.Trigger(
                name="closed_once_posted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    declare="DECLARE offends boolean;",
                    func="\n        EXECUTE $query$ SELECT EXISTS (SELECT FROM billing_movement WHERE id = ANY (ARRAY(SELECT DISTINCT movement_id FROM inserted))) $query$ INTO offends;\n        IF offends THEN RAISE check_violation USING MESSAGE = 'a posted movement takes no more rows'; END IF;\n     RETURN NULL;",
                    hash="ab883cdcd238d3063d19558d55cd84635e075f5c",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_closed_once_posted_aeb25",
                    referencing="REFERENCING NEW TABLE AS inserted ",
                    table="billing_ledgerentry",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="ledgerentry",
            trigger=pgtrigger.compiler.Trigger(
                name="balanced",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    declare="DECLARE offends boolean;",
                    func="\n        EXECUTE $query$ SELECT EXISTS (SELECT FROM inserted GROUP BY document_id, movement_id HAVING sum(amount) <> 0) $query$ INTO offends;\n        IF offends THEN RAISE check_violation USING MESSAGE = 'debits must equal credits'; END IF;\n     RETURN NULL;",
                    hash="94368b2937a71b8e046663782abab6b1425b42ec",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_balanced_6d9fd",
                    referencing="REFERENCING NEW TABLE AS inserted ",
                    table="billing_ledgerentry",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="movement",
            trigger=pgtrigger.compiler.Trigger(
                name="arrives_whole",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    declare="DECLARE offends boolean;",
                    func="\n        EXECUTE $query$ SELECT EXISTS (\n                    SELECT FROM inserted m WHERE debit <> '' AND ARRAY[debit, credit]::text[] IS DISTINCT FROM (\n                        SELECT array_agg(CASE WHEN abs(amount) = m.amount THEN account::text END ORDER BY amount DESC)\n                        FROM billing_ledgerentry WHERE movement_id = m.id\n                    )\n                ) $query$ INTO offends;\n        IF offends THEN RAISE check_violation USING MESSAGE = 'a movement must equal its ledger entries'; END IF;\n     RETURN NULL;",
                    hash="4593ef28d3ea80c9466114390b95b244ef9146e8",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_arrives_whole_90a84",
                    referencing="REFERENCING NEW TABLE AS inserted ",
                    table="billing_movement",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="oneoff",
            trigger=pgtrigger.compiler.Trigger(
                name="only_while_loading",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    declare="DECLARE offends boolean;",
                    func="\n        EXECUTE $query$ SELECT EXISTS (SELECT FROM core_batch WHERE status <> 'loading' AND id IN (SELECT batch_id FROM inserted)) $query$ INTO offends;\n        IF offends THEN RAISE check_violation USING MESSAGE = 'a closed batch takes no more rows'; END IF;\n     RETURN NULL;",
                    hash="fdc0732a7201b1dfcc31a207e5ff49d10742f8ab",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_only_while_loading_37599",
                    referencing="REFERENCING NEW TABLE AS inserted ",
                    table="billing_oneoff",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="run",
            trigger=pgtrigger.compiler.Trigger(
                name="kept",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (NOT OLD."is_preview")',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="08d20e2cfa8ad8c26d83cbea0faa8309a9cf8f21",
                    operation="DELETE",
                    pgid="pgtrigger_kept_e807d",
                    table="billing_run",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="awaited",
            trigger=pgtrigger.compiler.Trigger(
                name="they_exist",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    constraint="CONSTRAINT",
                    declare="DECLARE present integer;",
                    func="\n                    EXECUTE 'SELECT count(*) FROM billing_document WHERE id = ANY ($1)'\n                    INTO present USING NEW.documents;\n                    IF present <> cardinality(NEW.documents) THEN\n                        RAISE foreign_key_violation USING MESSAGE = 'a line or ledger entry has no document';\n                    END IF;\n                    DELETE FROM billing_awaited WHERE id = NEW.id;\n                    RETURN NULL;\n                ",
                    hash="337507dcde2c6da0e848c0130cce8621a87abbd9",
                    operation="INSERT",
                    pgid="pgtrigger_they_exist_6ee41",
                    table="billing_awaited",
                    timing="DEFERRABLE INITIALLY DEFERRED",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddField(
            model_name="turnover",
            name="utility",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="core.utility",
            ),
        ),
        migrations.AddIndex(
            model_name="turnover",
            index=models.Index(fields=["utility", "date"], name="turnover_by_date"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="turnover",
            trigger=pgtrigger.compiler.Trigger(
                name="frozen",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="a12cc2a06f63d595f74d8d7b1803e87b96675ba6",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_frozen_64674",
                    table="billing_turnover",
                    when="BEFORE",
                ),
            ),
        ),
    ]
