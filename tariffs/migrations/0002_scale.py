import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [
        ("tariffs", "0001_initial"),
    ]

    operations = [
        pgtrigger.migrations.RemoveTrigger(
            model_name="charge",
            name="only_while_loading",
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name="formula",
            name="only_while_loading",
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name="parameter",
            name="only_while_loading",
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
