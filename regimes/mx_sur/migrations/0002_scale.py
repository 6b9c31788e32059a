import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [
        ("mx_sur", "0001_initial"),
    ]

    operations = [
        pgtrigger.migrations.RemoveTrigger(
            model_name="capacitycost",
            name="only_while_loading",
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name="marketcost",
            name="only_while_loading",
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name="measureddemand",
            name="only_while_loading",
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name="node",
            name="only_while_loading",
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name="priceday",
            name="only_while_loading",
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name="settledday",
            name="only_while_loading",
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
