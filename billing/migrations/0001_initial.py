import django.contrib.postgres.fields
import django.contrib.postgres.indexes
import django.core.validators
import django.db.models.deletion
import django.utils.timezone
import pgtrigger.compiler
import pgtrigger.migrations
import simple_history.models
from django.conf import settings
from django.db import migrations, models

import core.models.fields
import core.models.words


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("core", "0001_initial"),
        ("customers", "0001_initial"),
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
            name="Carriage",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            ],
        ),
        migrations.CreateModel(
            name="Chunk",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("first_id", models.BigIntegerField()),
                ("last_id", models.BigIntegerField()),
                ("contracts", models.PositiveIntegerField()),
                ("route", models.CharField(blank=True, db_default="", max_length=40)),
                (
                    "documents",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.BigIntegerField(), null=True, size=None
                    ),
                ),
                ("result", models.JSONField(null=True)),
                ("error", models.TextField(blank=True)),
            ],
        ),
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
                ("edition", models.PositiveSmallIntegerField()),
                ("is_cancellation", models.BooleanField()),
                ("tariff", models.CharField(max_length=40, verbose_name="tariff")),
                ("start_date", models.DateField(verbose_name="start")),
                ("last_date", models.DateField(verbose_name="last day")),
                ("issue_date", models.DateField(verbose_name="issue date")),
                ("due_date", models.DateField(verbose_name="due date")),
                ("priced_date", models.DateField()),
                ("currency", models.CharField(max_length=3, verbose_name="currency")),
                ("total", models.DecimalField(decimal_places=2, max_digits=18, verbose_name="total")),
                ("line_count", models.PositiveSmallIntegerField()),
                ("issuer", models.JSONField()),
                ("recipient", models.JSONField()),
                ("facts", models.JSONField()),
                ("revision", models.BigIntegerField()),
                ("measures", models.JSONField()),
                ("notices", models.JSONField()),
                ("statement", models.JSONField(null=True)),
                ("seal", models.CharField(max_length=64, verbose_name="seal")),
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
                (
                    "document",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="lines",
                        to="billing.document",
                    ),
                ),
                ("position", models.PositiveSmallIntegerField()),
                ("concept", models.CharField(max_length=40)),
                ("clause", models.CharField(max_length=80)),
                ("quantity", core.models.fields.ExactField(null=True)),
                ("unit", models.CharField(max_length=20)),
                ("rate", core.models.fields.ExactField(null=True)),
                ("amount", models.DecimalField(decimal_places=2, max_digits=18)),
            ],
            options={
                "ordering": ["document_id", "position"],
            },
        ),
        migrations.CreateModel(
            name="Email",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("address", models.EmailField(max_length=254, verbose_name="to")),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("queued", "Queued"),
                            ("sent", "Sent"),
                            ("filed", "Written to a file"),
                            ("failed", "Failed"),
                        ],
                        db_default="queued",
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                ("attempts", models.PositiveSmallIntegerField(db_default=0, verbose_name="attempts")),
                ("tried_at", models.DateTimeField(null=True, verbose_name="last attempt")),
                ("retry_at", models.DateTimeField(null=True)),
                ("error", models.CharField(blank=True, db_default="", max_length=300, verbose_name="last error")),
            ],
            options={
                "verbose_name": "email message",
                "verbose_name_plural": "email messages",
            },
        ),
        migrations.CreateModel(
            name="Finding",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("period", models.DateField(verbose_name="period")),
                ("problems", models.JSONField()),
                ("holds", models.BooleanField(verbose_name="holds the bill")),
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
                        choices=[
                            ("invoice", "Invoice"),
                            ("debit_note", "Debit note"),
                            ("credit_note", "Credit note"),
                            ("receipt", "Receipt"),
                        ],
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
                            ("what_if", "What if"),
                            ("print", "Printing"),
                            ("reissue", "Cancellation and re-issue"),
                            ("settle", "Pending charges"),
                            ("stamp", "Stamping"),
                        ],
                        max_length=10,
                        verbose_name="stage",
                    ),
                ),
                ("period_key", models.DateField()),
                ("opened_at", models.DateTimeField(auto_now_add=True, verbose_name="opened")),
            ],
            options={
                "verbose_name": "exception",
                "verbose_name_plural": "exceptions",
            },
        ),
        migrations.CreateModel(
            name="LedgerEntry",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("date", models.DateField(verbose_name="date")),
                (
                    "account",
                    models.CharField(
                        choices=[
                            ("cash", "Cash and banks"),
                            ("receivable", "Receivable from customers"),
                            ("unmatched", "Unmatched payments"),
                            ("deposits", "Deposits held"),
                            ("tax", "Taxes payable"),
                            ("revenue", "Revenue"),
                            ("opening", "Opening balances"),
                        ],
                        max_length=12,
                        verbose_name="account",
                    ),
                ),
                ("amount", models.DecimalField(decimal_places=2, max_digits=18, verbose_name="amount")),
            ],
            options={
                "verbose_name": "ledger entry",
                "verbose_name_plural": "ledger entries",
            },
        ),
        migrations.CreateModel(
            name="Movement",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("payment", "Payment"),
                            ("match", "Payment matched"),
                            ("unmatch", "Payment taken off this account"),
                            ("return", "Payment returned unpaid"),
                            ("refund", "Refund"),
                            ("deposit", "Deposit received"),
                            ("deposit_applied", "Deposit applied to debt"),
                            ("deposit_returned", "Deposit given back"),
                            ("opening", "Opening balance"),
                            ("opening_undone", "Opening balance withdrawn"),
                            ("plan", "Payment plan"),
                            ("plan_end", "Payment plan ended"),
                        ],
                        max_length=16,
                        verbose_name="kind",
                    ),
                ),
                ("date", models.DateField(verbose_name="date")),
                ("amount", models.DecimalField(decimal_places=2, max_digits=18, verbose_name="amount")),
                (
                    "debit",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("cash", "Cash and banks"),
                            ("receivable", "Receivable from customers"),
                            ("unmatched", "Unmatched payments"),
                            ("deposits", "Deposits held"),
                            ("tax", "Taxes payable"),
                            ("revenue", "Revenue"),
                            ("opening", "Opening balances"),
                        ],
                        max_length=12,
                        verbose_name="debit",
                    ),
                ),
                (
                    "credit",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("cash", "Cash and banks"),
                            ("receivable", "Receivable from customers"),
                            ("unmatched", "Unmatched payments"),
                            ("deposits", "Deposits held"),
                            ("tax", "Taxes payable"),
                            ("revenue", "Revenue"),
                            ("opening", "Opening balances"),
                        ],
                        max_length=12,
                        verbose_name="credit",
                    ),
                ),
                ("reference", models.CharField(blank=True, max_length=100, verbose_name="reference")),
                ("reason", models.CharField(blank=True, max_length=200, verbose_name="reason")),
                ("terms", models.JSONField(null=True)),
            ],
            options={
                "verbose_name": "movement",
                "verbose_name_plural": "movements",
            },
        ),
        migrations.CreateModel(
            name="Notice",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[("reminder", "Payment reminder"), ("cut_off", "Notice of cut-off")],
                        max_length=10,
                        verbose_name="kind",
                    ),
                ),
                ("date", models.DateField(verbose_name="date")),
                ("amount", models.DecimalField(decimal_places=2, max_digits=18, verbose_name="overdue")),
                ("items", models.JSONField()),
                ("recipient", models.JSONField()),
                ("days", models.PositiveSmallIntegerField()),
                ("delivered_date", models.DateField(null=True, verbose_name="delivered on")),
                ("delivery", models.CharField(blank=True, max_length=300, verbose_name="delivered how")),
            ],
            options={
                "verbose_name": "reminder or notice",
                "verbose_name_plural": "reminders and notices",
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="OneOff",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("concept", models.CharField(max_length=40, verbose_name="concept")),
                ("amount", models.DecimalField(decimal_places=2, max_digits=18, verbose_name="amount")),
                ("reason", models.CharField(max_length=200, verbose_name="reason")),
                ("reference", models.CharField(blank=True, max_length=100, verbose_name="reference")),
                ("working", models.JSONField(null=True)),
                ("file_row", models.PositiveIntegerField(null=True)),
            ],
            options={
                "verbose_name": "one-off charge or credit",
                "verbose_name_plural": "one-off charges and credits",
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Payment",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("sequence", models.BigIntegerField()),
                ("number", models.CharField(max_length=32, verbose_name="receipt")),
                ("date", models.DateField(verbose_name="date")),
                ("amount", models.DecimalField(decimal_places=2, max_digits=18, verbose_name="amount")),
                ("reference", models.CharField(max_length=100, verbose_name="reference")),
                (
                    "method",
                    models.CharField(
                        choices=[("cash", "Cash"), ("cheque", "Cheque"), ("card", "Card"), ("transfer", "Bank")],
                        max_length=10,
                        verbose_name="method",
                    ),
                ),
                (
                    "channel",
                    models.CharField(
                        choices=[("counter", "Counter"), ("file", "Bank file"), ("api", "API")],
                        max_length=10,
                        verbose_name="channel",
                    ),
                ),
                ("named", models.CharField(blank=True, max_length=100, verbose_name="paid for")),
                ("payer", models.CharField(blank=True, max_length=200, verbose_name="payer")),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("applied", "Applied"),
                            ("unmatched", "Unmatched"),
                            ("deposit", "Deposit"),
                            ("returned", "Returned unpaid"),
                            ("refunded", "Refunded"),
                            ("withdrawn", "Withdrawn"),
                        ],
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
            ],
            options={
                "verbose_name": "payment",
                "verbose_name_plural": "payments",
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
                            ("what_if", "What if"),
                            ("print", "Printing"),
                            ("reissue", "Cancellation and re-issue"),
                            ("settle", "Pending charges"),
                        ],
                        max_length=10,
                        verbose_name="kind",
                    ),
                ),
                ("period", models.DateField(null=True, verbose_name="period")),
                ("issue_date", models.DateField(verbose_name="issue date")),
                ("is_preview", models.BooleanField(default=False, verbose_name="preview")),
                ("options", models.JSONField(default=dict)),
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
            ],
            options={
                "verbose_name": "run",
                "verbose_name_plural": "runs",
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="Series",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("invoice", "Invoice"),
                            ("debit_note", "Debit note"),
                            ("credit_note", "Credit note"),
                            ("receipt", "Receipt"),
                        ],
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
            ],
            options={
                "verbose_name": "series",
                "verbose_name_plural": "number series",
            },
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
        migrations.CreateModel(
            name="Voucher",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("parts", models.JSONField(null=True)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, verbose_name="queued")),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("waiting", "Waiting to be sealed"),
                            ("sealed", "Sealed, not yet stamped"),
                            ("stamped", "Stamped"),
                            ("cancelled", "Cancellation filed"),
                            ("dropped", "Dropped before it was stamped"),
                        ],
                        db_default="waiting",
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                ("xml", models.TextField(blank=True, db_default="")),
                ("sealed_at", models.DateTimeField(null=True, verbose_name="sealed")),
                ("is_test", models.BooleanField(db_default=False)),
                ("remark", models.JSONField(null=True)),
                ("folio", models.CharField(blank=True, db_default="", max_length=100, verbose_name="fiscal folio")),
                ("due_at", models.DateTimeField(default=django.utils.timezone.now, null=True)),
                ("attempts", models.PositiveIntegerField(db_default=0, verbose_name="attempts")),
                ("in_doubt", models.BooleanField(db_default=False)),
                ("error", models.CharField(blank=True, db_default="", max_length=300, verbose_name="last error")),
                (
                    "reason",
                    models.CharField(blank=True, db_default="", max_length=4, verbose_name="reason for cancelling"),
                ),
                ("acknowledgement", models.TextField(blank=True, db_default="")),
            ],
            options={
                "verbose_name": "tax voucher",
                "verbose_name_plural": "tax vouchers",
            },
        ),
        migrations.CreateModel(
            name="Arrears",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("overdue", models.DecimalField(decimal_places=2, max_digits=18, verbose_name="overdue")),
                ("bills", models.PositiveSmallIntegerField(verbose_name="overdue bills")),
                ("oldest_date", models.DateField(null=True, verbose_name="oldest due date")),
                (
                    "stage",
                    models.CharField(
                        choices=[
                            ("overdue", "Overdue"),
                            ("reminded", "Reminded"),
                            ("undelivered", "Notice to deliver"),
                            ("notified", "Notified"),
                            ("may_cut", "May be cut off"),
                            ("ordered", "Cut-off ordered"),
                            ("cut", "Cut off"),
                        ],
                        max_length=12,
                        verbose_name="stage",
                    ),
                ),
                ("checked_date", models.DateField(verbose_name="as of")),
                (
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="customers.contract",
                        verbose_name="contract",
                    ),
                ),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="customers.customer",
                        verbose_name="customer",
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
                "verbose_name": "account in arrears",
                "verbose_name_plural": "collections",
            },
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
            model_name="carriage",
            name="author",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
            ),
        ),
        migrations.AddField(
            model_name="document",
            name="contract",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                to="customers.contract",
                verbose_name="contract",
            ),
        ),
        migrations.AddField(
            model_name="document",
            name="corrects",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="billing.document",
            ),
        ),
        migrations.AddField(
            model_name="document",
            name="customer",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, to="customers.customer", verbose_name="customer"
            ),
        ),
        migrations.AddField(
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
        migrations.AddField(
            model_name="carriage",
            name="document",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="carriages", to="billing.document"
            ),
        ),
        migrations.AddField(
            model_name="email",
            name="customer",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="customers.customer",
                verbose_name="customer",
            ),
        ),
        migrations.AddField(
            model_name="email",
            name="document",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="emails", to="billing.document"
            ),
        ),
        migrations.AddField(
            model_name="email",
            name="invitation",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="customers.invitation",
            ),
        ),
        migrations.AddField(
            model_name="email",
            name="request",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="customers.servicerequest",
            ),
        ),
        migrations.AddField(
            model_name="email",
            name="utility",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, to="core.utility", verbose_name="utility"
            ),
        ),
        migrations.AddField(
            model_name="finding",
            name="contract",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, to="customers.contract", verbose_name="contract"
            ),
        ),
        migrations.AddField(
            model_name="finding",
            name="utility",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, to="core.utility", verbose_name="utility"
            ),
        ),
        migrations.AddField(
            model_name="historicalseries",
            name="history_user",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.SET_NULL, related_name="+", to=settings.AUTH_USER_MODEL
            ),
        ),
        migrations.AddField(
            model_name="historicalseries",
            name="utility",
            field=models.ForeignKey(
                blank=True,
                db_constraint=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="core.utility",
                verbose_name="utility",
            ),
        ),
        migrations.AddField(
            model_name="hold",
            name="contract",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, to="customers.contract", verbose_name="contract"
            ),
        ),
        migrations.AddField(
            model_name="hold",
            name="utility",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, to="core.utility", verbose_name="utility"
            ),
        ),
        migrations.AddField(
            model_name="ledgerentry",
            name="contract",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="customers.contract",
                verbose_name="contract",
            ),
        ),
        migrations.AddField(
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
        migrations.AddField(
            model_name="ledgerentry",
            name="utility",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="core.utility",
                verbose_name="utility",
            ),
        ),
        migrations.AddField(
            model_name="movement",
            name="author",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
                verbose_name="author",
            ),
        ),
        migrations.AddField(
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
        migrations.AddField(
            model_name="movement",
            name="customer",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                to="customers.customer",
                verbose_name="customer",
            ),
        ),
        migrations.AddField(
            model_name="movement",
            name="undoes",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="billing.movement",
            ),
        ),
        migrations.AddField(
            model_name="movement",
            name="utility",
            field=models.ForeignKey(
                db_index=False, on_delete=django.db.models.deletion.PROTECT, to="core.utility", verbose_name="utility"
            ),
        ),
        migrations.AddField(
            model_name="ledgerentry",
            name="movement",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="entries",
                to="billing.movement",
            ),
        ),
        migrations.AddField(
            model_name="notice",
            name="author",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
            ),
        ),
        migrations.AddField(
            model_name="notice",
            name="contract",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, to="customers.contract", verbose_name="contract"
            ),
        ),
        migrations.AddField(
            model_name="notice",
            name="customer",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, to="customers.customer", verbose_name="customer"
            ),
        ),
        migrations.AddField(
            model_name="notice",
            name="utility",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, to="core.utility", verbose_name="utility"
            ),
        ),
        migrations.AddField(
            model_name="email",
            name="notice",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="emails", to="billing.notice"
            ),
        ),
        migrations.AddField(
            model_name="oneoff",
            name="batch",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="core.batch",
                verbose_name="import or change",
            ),
        ),
        migrations.AddField(
            model_name="oneoff",
            name="contract",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="customers.contract",
                verbose_name="contract",
            ),
        ),
        migrations.AddField(
            model_name="oneoff",
            name="customer",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="customers.customer",
                verbose_name="customer",
            ),
        ),
        migrations.AddField(
            model_name="carriage",
            name="one_off",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="carriages", to="billing.oneoff"
            ),
        ),
        migrations.AddField(
            model_name="payment",
            name="author",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="payment",
            name="batch",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="core.batch",
            ),
        ),
        migrations.AddField(
            model_name="payment",
            name="contract",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, to="customers.contract", verbose_name="contract"
            ),
        ),
        migrations.AddField(
            model_name="payment",
            name="customer",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, to="customers.customer", verbose_name="customer"
            ),
        ),
        migrations.AddField(
            model_name="payment",
            name="utility",
            field=models.ForeignKey(
                db_index=False, on_delete=django.db.models.deletion.PROTECT, to="core.utility", verbose_name="utility"
            ),
        ),
        migrations.AddField(
            model_name="movement",
            name="payment",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="movements", to="billing.payment"
            ),
        ),
        migrations.AddField(
            model_name="run",
            name="author",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
                verbose_name="author",
            ),
        ),
        migrations.AddField(
            model_name="run",
            name="utility",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, to="core.utility", verbose_name="utility"
            ),
        ),
        migrations.AddField(
            model_name="hold",
            name="closed_by",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="billing.run",
                verbose_name="closed by",
            ),
        ),
        migrations.AddField(
            model_name="document",
            name="run",
            field=models.ForeignKey(
                db_constraint=False, on_delete=django.db.models.deletion.PROTECT, to="billing.run", verbose_name="run"
            ),
        ),
        migrations.AddField(
            model_name="chunk",
            name="run",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="chunks", to="billing.run"
            ),
        ),
        migrations.AddField(
            model_name="series",
            name="utility",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, to="core.utility", verbose_name="utility"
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
        migrations.AddField(
            model_name="voucher",
            name="cancelled_by",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="voucher",
            name="contract",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="customers.contract",
                verbose_name="contract",
            ),
        ),
        migrations.AddField(
            model_name="voucher",
            name="customer",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="customers.customer",
                verbose_name="customer",
            ),
        ),
        migrations.AddField(
            model_name="voucher",
            name="document",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="vouchers", to="billing.document"
            ),
        ),
        migrations.AddField(
            model_name="voucher",
            name="payment",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="vouchers", to="billing.payment"
            ),
        ),
        migrations.AddField(
            model_name="voucher",
            name="replaces",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="replacements",
                to="billing.voucher",
            ),
        ),
        migrations.AddField(
            model_name="voucher",
            name="utility",
            field=models.ForeignKey(
                db_index=False, on_delete=django.db.models.deletion.PROTECT, to="core.utility", verbose_name="utility"
            ),
        ),
        migrations.AddField(
            model_name="hold",
            name="voucher",
            field=models.OneToOneField(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="billing.voucher"
            ),
        ),
        migrations.AddField(
            model_name="email",
            name="voucher",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="billing.voucher",
            ),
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
        migrations.AddIndex(
            model_name="ledgerentry",
            index=models.Index(fields=["date", "id"], name="entry_by_date"),
        ),
        migrations.AddIndex(
            model_name="ledgerentry",
            index=models.Index(
                condition=models.Q(("movement__isnull", False)), fields=["movement"], name="entry_by_movement"
            ),
        ),
        migrations.AddConstraint(
            model_name="ledgerentry",
            constraint=models.CheckConstraint(
                condition=models.Q(("document__isnull", True), ("movement__isnull", True), _connector="XOR"),
                name="of_one_posting",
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
            model_name="notice",
            trigger=pgtrigger.compiler.Trigger(
                name="kept",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="241c1f6f10db774866a8779f040f605255a2760f",
                    operation="DELETE",
                    pgid="pgtrigger_kept_843ad",
                    table="billing_notice",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="notice",
            trigger=pgtrigger.compiler.Trigger(
                name="frozen",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."utility_id" IS DISTINCT FROM (NEW."utility_id") OR OLD."contract_id" IS DISTINCT FROM (NEW."contract_id") OR OLD."customer_id" IS DISTINCT FROM (NEW."customer_id") OR OLD."kind" IS DISTINCT FROM (NEW."kind") OR OLD."date" IS DISTINCT FROM (NEW."date") OR OLD."amount" IS DISTINCT FROM (NEW."amount") OR OLD."items" IS DISTINCT FROM (NEW."items") OR OLD."recipient" IS DISTINCT FROM (NEW."recipient") OR OLD."days" IS DISTINCT FROM (NEW."days") OR OLD."author_id" IS DISTINCT FROM (NEW."author_id"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="0a2c359de0006ec705109c846774094c8dc8800a",
                    operation="UPDATE",
                    pgid="pgtrigger_frozen_ef66a",
                    table="billing_notice",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="notice",
            trigger=pgtrigger.compiler.Trigger(
                name="delivered_once",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."delivered_date" IS NOT NULL)',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="d256a16dddb8e742539c7538711585c753d282ee",
                    operation="UPDATE",
                    pgid="pgtrigger_delivered_once_a19f2",
                    table="billing_notice",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="oneoff",
            trigger=pgtrigger.compiler.Trigger(
                name="frozen",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="878188b1d4b387009501705c1cd637adfd22b5ee",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_frozen_51f07",
                    table="billing_oneoff",
                    when="BEFORE",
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
            model_name="carriage",
            trigger=pgtrigger.compiler.Trigger(
                name="frozen",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="cd37644ded48ab87ac58fb0284487cf2888ae12d",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_frozen_96b75",
                    table="billing_carriage",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="payment",
            index=models.Index(
                condition=models.Q(("state", "unmatched")), fields=["utility"], name="unmatched_payments"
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
        migrations.AddConstraint(
            model_name="payment",
            constraint=models.UniqueConstraint(
                condition=models.Q(("state", "withdrawn"), _negated=True),
                fields=("utility", "reference"),
                name="a_reference_counts_once",
            ),
        ),
        migrations.AddConstraint(
            model_name="payment",
            constraint=models.UniqueConstraint(fields=("utility", "sequence"), name="one_receipt_a_number"),
        ),
        migrations.AddConstraint(
            model_name="payment",
            constraint=models.CheckConstraint(condition=models.Q(("amount__gt", 0)), name="payment_above_zero"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="payment",
            trigger=pgtrigger.compiler.Trigger(
                name="kept",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="3fb3c430ecd9e38f6630e14352c0c1653106ba11",
                    operation="DELETE",
                    pgid="pgtrigger_kept_5ad14",
                    table="billing_payment",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="payment",
            trigger=pgtrigger.compiler.Trigger(
                name="frozen",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."utility_id" IS DISTINCT FROM (NEW."utility_id") OR OLD."sequence" IS DISTINCT FROM (NEW."sequence") OR OLD."number" IS DISTINCT FROM (NEW."number") OR OLD."date" IS DISTINCT FROM (NEW."date") OR OLD."amount" IS DISTINCT FROM (NEW."amount") OR OLD."reference" IS DISTINCT FROM (NEW."reference") OR OLD."method" IS DISTINCT FROM (NEW."method") OR OLD."channel" IS DISTINCT FROM (NEW."channel") OR OLD."named" IS DISTINCT FROM (NEW."named") OR OLD."payer" IS DISTINCT FROM (NEW."payer") OR OLD."batch_id" IS DISTINCT FROM (NEW."batch_id") OR OLD."author_id" IS DISTINCT FROM (NEW."author_id"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="24f83d4b5f42bc75237ac6aeefb75ad7832e20bd",
                    operation="UPDATE",
                    pgid="pgtrigger_frozen_dbd44",
                    table="billing_payment",
                    when="BEFORE",
                ),
            ),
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
        migrations.AddConstraint(
            model_name="movement",
            constraint=models.CheckConstraint(condition=models.Q(("amount__gt", 0)), name="movement_above_zero"),
        ),
        migrations.AddConstraint(
            model_name="movement",
            constraint=models.UniqueConstraint(
                condition=models.Q(("undoes__isnull", False)), fields=("undoes",), name="undone_once"
            ),
        ),
        migrations.AddConstraint(
            model_name="movement",
            constraint=models.UniqueConstraint(
                condition=models.Q(("reference", ""), _negated=True),
                fields=("utility", "reference"),
                name="paid_out_once",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="movement",
            trigger=pgtrigger.compiler.Trigger(
                name="frozen",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="e5139c69c10e9c1246b982748739efdd82d91f62",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_frozen_d6b41",
                    table="billing_movement",
                    when="BEFORE",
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
        migrations.AddIndex(
            model_name="document",
            index=models.Index(fields=["contract", "id"], name="document_by_contract"),
        ),
        migrations.AddIndex(
            model_name="document",
            index=models.Index(fields=["period", "id"], name="document_by_period"),
        ),
        migrations.AddConstraint(
            model_name="document",
            constraint=models.UniqueConstraint(
                condition=models.Q(("kind", "invoice")),
                fields=("contract", "period_key", "edition"),
                name="one_invoice_a_period",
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
        migrations.AddIndex(
            model_name="voucher",
            index=models.Index(
                condition=models.Q(("due_at__isnull", False)), fields=["utility", "id"], name="queued_vouchers"
            ),
        ),
        migrations.AddIndex(
            model_name="voucher",
            index=models.Index(
                condition=models.Q(("state__in", ["waiting", "sealed"])), fields=["utility"], name="unstamped_vouchers"
            ),
        ),
        migrations.AddIndex(
            model_name="voucher",
            index=models.Index(fields=["folio"], name="voucher_by_folio"),
        ),
        migrations.AddConstraint(
            model_name="voucher",
            constraint=models.UniqueConstraint(
                condition=models.Q(("reason", "")), fields=("document",), name="one_voucher_a_document"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="voucher",
            trigger=pgtrigger.compiler.Trigger(
                name="kept",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="60d005bb3aaf958f43d758b4167547b2276aa86c",
                    operation="DELETE",
                    pgid="pgtrigger_kept_57384",
                    table="billing_voucher",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="voucher",
            trigger=pgtrigger.compiler.Trigger(
                name="frozen_once_stamped",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (OLD.folio <> '' AND (OLD.xml IS DISTINCT FROM NEW.xml OR OLD.folio IS DISTINCT FROM NEW.folio OR OLD.document_id IS DISTINCT FROM NEW.document_id OR OLD.payment_id IS DISTINCT FROM NEW.payment_id OR OLD.parts IS DISTINCT FROM NEW.parts))",
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="8af892b3e03c640a83290f81d16824567f1591cf",
                    operation="UPDATE",
                    pgid="pgtrigger_frozen_once_stamped_457f7",
                    table="billing_voucher",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="hold",
            constraint=models.UniqueConstraint(
                condition=models.Q(("closed_by", None), ("voucher", None)),
                fields=("contract", "stage", "period_key"),
                name="one_open_hold_a_bill",
            ),
        ),
        migrations.AddIndex(
            model_name="email",
            index=models.Index(condition=models.Q(("state", "queued")), fields=["utility", "id"], name="queued_emails"),
        ),
        migrations.AddIndex(
            model_name="email",
            index=models.Index(condition=models.Q(("state", "failed")), fields=["utility"], name="failed_emails"),
        ),
    ]
