import django.core.validators
import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
import simple_history.models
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
            name="Document",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[("invoice", "Invoice"), ("debit_note", "Debit note"), ("credit_note", "Credit note")],
                        max_length=12,
                        verbose_name="kind",
                    ),
                ),
                ("sequence", models.BigIntegerField()),
                ("number", models.CharField(max_length=32, verbose_name="number")),
                ("period", models.DateField(verbose_name="period")),
                ("period_key", models.DateField()),
                ("start_date", models.DateField(verbose_name="start")),
                ("last_date", models.DateField(verbose_name="last day")),
                ("issue_date", models.DateField(verbose_name="issue date")),
                ("due_date", models.DateField(verbose_name="due date")),
                ("currency", models.CharField(max_length=3, verbose_name="currency")),
                ("total", models.DecimalField(decimal_places=2, max_digits=18, verbose_name="total")),
                ("line_count", models.PositiveSmallIntegerField()),
                ("issuer", models.JSONField()),
                ("recipient", models.JSONField()),
                ("facts", models.JSONField()),
                ("revision", models.BigIntegerField()),
                ("measures", models.JSONField()),
                ("notices", models.JSONField()),
                ("seal", models.CharField(max_length=64, verbose_name="seal")),
                (
                    "contract",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="customers.contract",
                        verbose_name="contract",
                    ),
                ),
                (
                    "corrects",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="billing.document",
                    ),
                ),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, to="customers.customer", verbose_name="customer"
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
                "verbose_name": "document",
                "verbose_name_plural": "invoices and notes",
            },
        ),
        migrations.CreateModel(
            name="DocumentLine",
            fields=[
                (
                    "pk",
                    models.CompositePrimaryKey(
                        "document_id", "position", blank=True, editable=False, primary_key=True, serialize=False
                    ),
                ),
                ("position", models.PositiveSmallIntegerField()),
                ("concept", models.CharField(max_length=40)),
                ("clause", models.CharField(max_length=80)),
                ("quantity", core.models.fields.ExactField(null=True)),
                ("unit", models.CharField(max_length=20)),
                ("rate", core.models.fields.ExactField(null=True)),
                ("amount", models.DecimalField(decimal_places=2, max_digits=18)),
                (
                    "document",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="lines",
                        to="billing.document",
                    ),
                ),
            ],
            options={
                "ordering": ["document_id", "position"],
            },
        ),
        migrations.CreateModel(
            name="Finding",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("period", models.DateField(verbose_name="period")),
                ("problems", models.JSONField()),
                ("holds", models.BooleanField(verbose_name="holds the bill")),
                (
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, to="customers.contract", verbose_name="contract"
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
                "verbose_name": "finding",
                "verbose_name_plural": "validation queue",
            },
        ),
        migrations.CreateModel(
            name="HistoricalSeries",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[("invoice", "Invoice"), ("debit_note", "Debit note"), ("credit_note", "Credit note")],
                        max_length=12,
                        verbose_name="kind",
                    ),
                ),
                (
                    "prefix",
                    models.CharField(
                        help_text="It can change only until the series' first document is issued.",
                        max_length=10,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[A-Z][A-Z0-9]*\\Z", "Use capital letters and digits."
                            )
                        ],
                        verbose_name="prefix",
                    ),
                ),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.CharField(max_length=100, null=True)),
                (
                    "history_type",
                    models.CharField(choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1),
                ),
                (
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "utility",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="core.utility",
                        verbose_name="utility",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical series",
                "verbose_name_plural": "historical number series",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="LedgerEntry",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "account",
                    models.CharField(
                        choices=[
                            ("receivable", "Receivable from customers"),
                            ("revenue", "Revenue"),
                            ("tax", "Taxes payable"),
                        ],
                        max_length=12,
                        verbose_name="account",
                    ),
                ),
                ("amount", models.DecimalField(decimal_places=2, max_digits=18, verbose_name="amount")),
                (
                    "document",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="entries",
                        to="billing.document",
                        verbose_name="document",
                    ),
                ),
            ],
            options={
                "verbose_name": "ledger entry",
                "verbose_name_plural": "ledger entries",
            },
        ),
        migrations.CreateModel(
            name="Run",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("bill", "Billing"),
                            ("rebill", "Rebilling"),
                            ("validate", "Validation"),
                            ("verify", "Verification"),
                        ],
                        max_length=10,
                        verbose_name="kind",
                    ),
                ),
                ("period", models.DateField(null=True, verbose_name="period")),
                ("issue_date", models.DateField(verbose_name="issue date")),
                ("is_preview", models.BooleanField(default=False, verbose_name="preview")),
                (
                    "status",
                    models.CharField(
                        choices=[("running", "Running"), ("done", "Finished"), ("failed", "Interrupted")],
                        default="running",
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                ("started_at", models.DateTimeField(auto_now_add=True, verbose_name="started")),
                ("active_at", models.DateTimeField(auto_now_add=True)),
                (
                    "author",
                    models.ForeignKey(
                        null=True,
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
                "verbose_name": "run",
                "verbose_name_plural": "runs",
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="Hold",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("period", models.DateField(verbose_name="period")),
                ("problems", models.JSONField()),
                (
                    "stage",
                    models.CharField(
                        choices=[
                            ("bill", "Billing"),
                            ("rebill", "Rebilling"),
                            ("validate", "Validation"),
                            ("verify", "Verification"),
                        ],
                        max_length=10,
                        verbose_name="stage",
                    ),
                ),
                ("period_key", models.DateField()),
                ("opened_at", models.DateTimeField(auto_now_add=True, verbose_name="opened")),
                (
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, to="customers.contract", verbose_name="contract"
                    ),
                ),
                (
                    "utility",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, to="core.utility", verbose_name="utility"
                    ),
                ),
                (
                    "closed_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="billing.run",
                        verbose_name="closed by",
                    ),
                ),
            ],
            options={
                "verbose_name": "exception",
                "verbose_name_plural": "exceptions",
            },
        ),
        migrations.AddField(
            model_name="document",
            name="run",
            field=models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, to="billing.run", verbose_name="run"),
        ),
        migrations.CreateModel(
            name="Chunk",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("first_id", models.BigIntegerField()),
                ("last_id", models.BigIntegerField()),
                ("contracts", models.PositiveIntegerField()),
                ("result", models.JSONField(null=True)),
                ("error", models.TextField(blank=True)),
                (
                    "run",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="chunks", to="billing.run"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Series",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[("invoice", "Invoice"), ("debit_note", "Debit note"), ("credit_note", "Credit note")],
                        max_length=12,
                        verbose_name="kind",
                    ),
                ),
                (
                    "prefix",
                    models.CharField(
                        help_text="It can change only until the series' first document is issued.",
                        max_length=10,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[A-Z][A-Z0-9]*\\Z", "Use capital letters and digits."
                            )
                        ],
                        verbose_name="prefix",
                    ),
                ),
                ("last_number", models.BigIntegerField(default=0, verbose_name="last number")),
                (
                    "utility",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, to="core.utility", verbose_name="utility"
                    ),
                ),
            ],
            options={
                "verbose_name": "series",
                "verbose_name_plural": "number series",
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="documentline",
            trigger=pgtrigger.compiler.Trigger(
                name="frozen",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="c57467eb18372a592b9aed44f8ad7d7b51227f69",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_frozen_f9500",
                    table="billing_documentline",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="documentline",
            trigger=pgtrigger.compiler.Trigger(
                name="closed_once_issued",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    declare="DECLARE offends boolean;",
                    func="\n            EXECUTE $query$ SELECT EXISTS (SELECT FROM billing_document WHERE id = ANY (ARRAY(SELECT DISTINCT document_id FROM inserted))) $query$ INTO offends;\n            IF offends THEN RAISE check_violation USING MESSAGE = 'an issued document takes no more rows'; END IF;\n            RETURN NULL;\n        ",
                    hash="e885c9600e71260f7d6ee0ec98a8a1482f20c8f8",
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
            model_name="ledgerentry",
            trigger=pgtrigger.compiler.Trigger(
                name="frozen",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="aab936dddcf07a8a38c9150fc4c9c3245feb89b8",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_frozen_0ed99",
                    table="billing_ledgerentry",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="ledgerentry",
            trigger=pgtrigger.compiler.Trigger(
                name="closed_once_issued",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    declare="DECLARE offends boolean;",
                    func="\n            EXECUTE $query$ SELECT EXISTS (SELECT FROM billing_document WHERE id = ANY (ARRAY(SELECT DISTINCT document_id FROM inserted))) $query$ INTO offends;\n            IF offends THEN RAISE check_violation USING MESSAGE = 'an issued document takes no more rows'; END IF;\n            RETURN NULL;\n        ",
                    hash="e827a2a3bd1f0498ce8afb4bde1b4a183af0e936",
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
                name="balanced",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    declare="DECLARE offends boolean;",
                    func="\n            EXECUTE $query$ SELECT EXISTS (SELECT FROM inserted GROUP BY document_id HAVING sum(amount) <> 0) $query$ INTO offends;\n            IF offends THEN RAISE check_violation USING MESSAGE = 'debits must equal credits'; END IF;\n            RETURN NULL;\n        ",
                    hash="5a67749670329138e03b0c03cd8a83f7f7bc2fd7",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_balanced_6d9fd",
                    referencing="REFERENCING NEW TABLE AS inserted ",
                    table="billing_ledgerentry",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="hold",
            constraint=models.UniqueConstraint(
                condition=models.Q(("closed_by", None)),
                fields=("contract", "stage", "period_key"),
                name="one_open_hold_a_bill",
            ),
        ),
        migrations.AddIndex(
            model_name="document",
            index=models.Index(fields=["contract", "period_key"], name="document_by_contract"),
        ),
        migrations.AddIndex(
            model_name="document",
            index=models.Index(fields=["utility", "period"], name="document_by_period"),
        ),
        migrations.AddConstraint(
            model_name="document",
            constraint=models.UniqueConstraint(
                condition=models.Q(("kind", "invoice")), fields=("contract", "period_key"), name="one_invoice_a_period"
            ),
        ),
        migrations.AddConstraint(
            model_name="document",
            constraint=models.UniqueConstraint(fields=("utility", "kind", "sequence"), name="one_document_a_number"),
        ),
        migrations.AddConstraint(
            model_name="document",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("corrects__isnull", True), ("kind", "invoice")),
                    models.Q(("corrects__isnull", False), ("kind", "debit_note"), ("total__gte", 0)),
                    models.Q(("corrects__isnull", False), ("kind", "credit_note"), ("total__lt", 0)),
                    _connector="OR",
                ),
                name="a_note_corrects_and_has_its_sign",
            ),
        ),
        migrations.AddConstraint(
            model_name="document",
            constraint=models.CheckConstraint(
                condition=models.Q(("due_date__gte", models.F("issue_date"))), name="due_after_issue"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="document",
            trigger=pgtrigger.compiler.Trigger(
                name="frozen",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="335aa4c4001d5ad381154bdc2836102fe45f56a6",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_frozen_30177",
                    table="billing_document",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="document",
            trigger=pgtrigger.compiler.Trigger(
                name="arrives_whole",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    declare="DECLARE offends boolean;",
                    func="\n            EXECUTE $query$ SELECT EXISTS (\n                    SELECT FROM inserted d\n                    WHERE (d.line_count, d.total) <> (\n                        SELECT count(*), coalesce(sum(amount), 0) FROM billing_documentline WHERE document_id = d.id\n                    ) OR d.total IS DISTINCT FROM (\n                        SELECT sum(amount) FROM billing_ledgerentry WHERE document_id = d.id AND account = 'receivable'\n                    )\n                ) $query$ INTO offends;\n            IF offends THEN RAISE check_violation USING MESSAGE = 'a document must equal its lines and its ledger entries'; END IF;\n            RETURN NULL;\n        ",
                    hash="8702199fa17398098722dee2831b22dd2261c878",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_arrives_whole_14d71",
                    referencing="REFERENCING NEW TABLE AS inserted ",
                    table="billing_document",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="series",
            constraint=models.UniqueConstraint(fields=("utility", "kind"), name="one_series_a_kind"),
        ),
        migrations.AddConstraint(
            model_name="series",
            constraint=models.UniqueConstraint(fields=("utility", "prefix"), name="one_series_a_prefix"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="series",
            trigger=pgtrigger.compiler.Trigger(
                name="only_forward",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (NEW."last_number" < (OLD."last_number") OR (NEW."prefix" IS DISTINCT FROM (OLD."prefix") AND OLD."last_number" > 0))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="2844f9da53415e829699bf95e6fbf0cf6a2dae89",
                    operation="UPDATE",
                    pgid="pgtrigger_only_forward_8cb4d",
                    table="billing_series",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="series",
            trigger=pgtrigger.compiler.Trigger(
                name="kept",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="3609f46b233bf461017fc4cfaa84337166ea8404",
                    operation="DELETE",
                    pgid="pgtrigger_kept_e888a",
                    table="billing_series",
                    when="BEFORE",
                ),
            ),
        ),
    ]
