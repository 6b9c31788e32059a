import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [
        ("mx_gas", "0001_initial"),
    ]

    operations = [
        pgtrigger.migrations.RemoveTrigger(
            model_name="cashout",
            name="only_while_loading",
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name="dailyflow",
            name="only_while_loading",
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name="missedreading",
            name="only_while_loading",
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="cashout",
            trigger=pgtrigger.compiler.Trigger(
                name="only_while_loading",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    declare="DECLARE offends boolean;",
                    func="\n        EXECUTE $query$ SELECT EXISTS (SELECT FROM core_batch WHERE status <> 'loading' AND id IN (SELECT batch_id FROM inserted)) $query$ INTO offends;\n        IF offends THEN RAISE check_violation USING MESSAGE = 'a closed batch takes no more rows'; END IF;\n     RETURN NULL;",
                    hash="9ae33d740f821f989b64cb14649e69ccd5ea7f94",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_only_while_loading_5037f",
                    referencing="REFERENCING NEW TABLE AS inserted ",
                    table="mx_gas_cashout",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="dailyflow",
            trigger=pgtrigger.compiler.Trigger(
                name="only_while_loading",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    declare="DECLARE offends boolean;",
                    func="\n        EXECUTE $query$ SELECT EXISTS (SELECT FROM core_batch WHERE status <> 'loading' AND id IN (SELECT batch_id FROM inserted)) $query$ INTO offends;\n        IF offends THEN RAISE check_violation USING MESSAGE = 'a closed batch takes no more rows'; END IF;\n     RETURN NULL;",
                    hash="edef4cd4c1c09de700d57c64a7e81166ebd6b80b",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_only_while_loading_d99ac",
                    referencing="REFERENCING NEW TABLE AS inserted ",
                    table="mx_gas_dailyflow",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="missedreading",
            trigger=pgtrigger.compiler.Trigger(
                name="only_while_loading",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    declare="DECLARE offends boolean;",
                    func="\n        EXECUTE $query$ SELECT EXISTS (SELECT FROM core_batch WHERE status <> 'loading' AND id IN (SELECT batch_id FROM inserted)) $query$ INTO offends;\n        IF offends THEN RAISE check_violation USING MESSAGE = 'a closed batch takes no more rows'; END IF;\n     RETURN NULL;",
                    hash="c4b4f617096749d528bbf4df8ea1f895325b90ce",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_only_while_loading_70174",
                    referencing="REFERENCING NEW TABLE AS inserted ",
                    table="mx_gas_missedreading",
                    when="AFTER",
                ),
            ),
        ),
    ]
