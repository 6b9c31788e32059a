import django.contrib.postgres.indexes
import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models

import core.models.words


class Migration(migrations.Migration):
    dependencies = [
        ("core", "0003_uploads"),
        ("customers", "0002_social_channel"),
    ]

    operations = [
        pgtrigger.migrations.RemoveTrigger(
            model_name="acceptance",
            name="only_while_loading",
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name="intervalday",
            name="only_while_loading",
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name="reading",
            name="only_while_loading",
        ),
        migrations.AlterField(
            model_name="customer",
            name="utility",
            field=models.ForeignKey(
                db_index=False, on_delete=django.db.models.deletion.PROTECT, to="core.utility", verbose_name="utility"
            ),
        ),
        migrations.AddIndex(
            model_name="contract",
            index=django.contrib.postgres.indexes.GinIndex(
                core.models.words.Words("code"), gin_pending_list_limit=512, name="contract_words"
            ),
        ),
        migrations.AddIndex(
            model_name="contract",
            index=django.contrib.postgres.indexes.GinIndex(
                core.models.words.Words("attributes"), gin_pending_list_limit=512, name="contract_attribute_words"
            ),
        ),
        migrations.AddIndex(
            model_name="customer",
            index=models.Index(fields=["utility", "name", "id"], name="customer_by_name"),
        ),
        migrations.AddIndex(
            model_name="customer",
            index=django.contrib.postgres.indexes.GinIndex(
                core.models.words.Words("name", "tax_id"), gin_pending_list_limit=512, name="customer_words"
            ),
        ),
        migrations.AddIndex(
            model_name="customer",
            index=django.contrib.postgres.indexes.GinIndex(
                core.models.words.Words("email"), gin_pending_list_limit=512, name="customer_email_words"
            ),
        ),
        migrations.AddIndex(
            model_name="intervalday",
            index=models.Index(fields=["date", "id"], name="intervals_by_day"),
        ),
        migrations.AddIndex(
            model_name="meter",
            index=django.contrib.postgres.indexes.GinIndex(
                core.models.words.Words("serial", "seals"), gin_pending_list_limit=512, name="meter_words"
            ),
        ),
        migrations.AddIndex(
            model_name="reading",
            index=models.Index(fields=["date", "id"], name="reading_by_day"),
        ),
        migrations.AddIndex(
            model_name="terms",
            index=models.Index(fields=["tariff"], name="terms_by_tariff"),
        ),
        migrations.AddIndex(
            model_name="terms",
            index=django.contrib.postgres.indexes.GinIndex(
                core.models.words.Words("attributes"), gin_pending_list_limit=512, name="terms_words"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="acceptance",
            trigger=pgtrigger.compiler.Trigger(
                name="only_while_loading",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    declare="DECLARE offends boolean;",
                    func="\n        EXECUTE $query$ SELECT EXISTS (SELECT FROM core_batch WHERE status <> 'loading' AND id IN (SELECT batch_id FROM inserted)) $query$ INTO offends;\n        IF offends THEN RAISE check_violation USING MESSAGE = 'a closed batch takes no more rows'; END IF;\n     RETURN NULL;",
                    hash="78f4bd3585040603f0d0efd96a10fe91138925b2",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_only_while_loading_2728b",
                    referencing="REFERENCING NEW TABLE AS inserted ",
                    table="customers_acceptance",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="intervalday",
            trigger=pgtrigger.compiler.Trigger(
                name="only_while_loading",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    declare="DECLARE offends boolean;",
                    func="\n        EXECUTE $query$ SELECT EXISTS (SELECT FROM core_batch WHERE status <> 'loading' AND id IN (SELECT batch_id FROM inserted)) $query$ INTO offends;\n        IF offends THEN RAISE check_violation USING MESSAGE = 'a closed batch takes no more rows'; END IF;\n     RETURN NULL;",
                    hash="354c44541f2b02020c066921ef956cf434c167b8",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_only_while_loading_b273d",
                    referencing="REFERENCING NEW TABLE AS inserted ",
                    table="customers_intervalday",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="reading",
            trigger=pgtrigger.compiler.Trigger(
                name="only_while_loading",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    declare="DECLARE offends boolean;",
                    func="\n        EXECUTE $query$ SELECT EXISTS (SELECT FROM core_batch WHERE status <> 'loading' AND id IN (SELECT batch_id FROM inserted)) $query$ INTO offends;\n        IF offends THEN RAISE check_violation USING MESSAGE = 'a closed batch takes no more rows'; END IF;\n     RETURN NULL;",
                    hash="7f02ab4139e07546fefb3c7f7fcdb7aedc2d7236",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_only_while_loading_a6913",
                    referencing="REFERENCING NEW TABLE AS inserted ",
                    table="customers_reading",
                    when="AFTER",
                ),
            ),
        ),
    ]
