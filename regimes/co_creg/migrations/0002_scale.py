import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [
        ("co_creg", "0001_initial"),
    ]

    operations = [
        pgtrigger.migrations.RemoveTrigger(
            model_name="call",
            name="only_while_loading",
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name="hourlycost",
            name="only_while_loading",
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name="icrcost",
            name="only_while_loading",
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name="unitcost",
            name="only_while_loading",
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name="wholesaleline",
            name="only_while_loading",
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
