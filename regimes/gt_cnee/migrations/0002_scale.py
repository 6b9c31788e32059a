import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [
        ("gt_cnee", "0001_initial"),
    ]

    operations = [
        pgtrigger.migrations.RemoveTrigger(
            model_name="lampcount",
            name="only_while_loading",
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name="purchase",
            name="only_while_loading",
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
