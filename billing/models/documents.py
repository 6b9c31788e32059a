"""Issued documents.

A document's lines and ledger entries are written before the document itself; it must exist by the commit.
So the database can check that each document arrives whole, and refuse anything added to it afterwards.
"""

import re
from datetime import date

import pgtrigger
from django.contrib.postgres.fields import ArrayField
from django.core.validators import MaxValueValidator, RegexValidator
from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from billing.values.billing_period import BillingPeriod
from billing.values.determinants import Determinants
from core.models.fields import ExactField
from core.models.triggers import after_inserts, frozen, refuse_inserts
from core.values.messages import Message
from core.values.periods import DAY, Period
from core.values.roles import EVERY_ROLE, Scope
from core.values.rule_versions import FIRST, RulesVersion
from core.values.wording import as_issued
from customers.facts import ContractFacts


class Kind(models.TextChoices):
    INVOICE = "invoice", _("Invoice")
    DEBIT_NOTE = "debit_note", _("Debit note")
    CREDIT_NOTE = "credit_note", _("Credit note")


RECEIPT = "receipt"


def closed_once_issued() -> pgtrigger.Trigger:
    return refuse_inserts(
        name="closed_once_issued",
        found_by="SELECT FROM billing_document WHERE id = ANY (ARRAY(SELECT DISTINCT document_id FROM inserted))",
        error="an issued document takes no more rows",
    )


def awaits_its_document() -> pgtrigger.Trigger:
    return after_inserts(
        name="awaits_its_document",
        body="""
            INSERT INTO billing_awaited (documents)
            SELECT array_agg(DISTINCT document_id) FROM inserted WHERE document_id IS NOT NULL HAVING count(*) > 0;
        """,
    )


class Awaited(models.Model):
    """The documents that one statement's rows point at. The commit checks that they exist, and clears this table.

    It does the work of a foreign key, as no document is ever deleted. PostgreSQL checks its own row by row, which took
    a sixth of a bill run.
    """

    documents = ArrayField(models.BigIntegerField())

    class Meta:
        triggers = [
            pgtrigger.Trigger(
                name="they_exist",
                when=pgtrigger.After,
                operation=pgtrigger.Insert,
                timing=pgtrigger.Deferred,
                declare=[("present", "integer")],
                func="""
                    EXECUTE 'SELECT count(*) FROM billing_document WHERE id = ANY ($1)'
                    INTO present USING NEW.documents;
                    IF present <> cardinality(NEW.documents) THEN
                        RAISE foreign_key_violation USING MESSAGE = 'a line or ledger entry has no document';
                    END IF;
                    DELETE FROM billing_awaited WHERE id = NEW.id;
                    RETURN NULL;
                """,
            )
        ]

    def __str__(self) -> str:
        return str(self.documents)


class Series(models.Model):
    """The counter of one kind of document. It moves in the transaction that issues, so a rollback leaves no gap."""

    utility = models.ForeignKey("core.Utility", models.PROTECT, verbose_name=_("utility"))
    kind = models.CharField(_("kind"), max_length=12, choices=[*Kind.choices, (RECEIPT, _("Receipt"))])
    prefix = models.CharField(
        _("prefix"),
        max_length=10,
        validators=[RegexValidator(r"^[A-Z][A-Z0-9]*\Z", _("Use capital letters and digits."))],
        help_text=_("It can change only until the series' first document is issued."),
    )
    last_number = models.BigIntegerField(_("last number"), default=0)
    starts_after = models.PositiveBigIntegerField(
        _("last number of the earlier system"),
        default=0,
        db_default=0,
        validators=[MaxValueValidator(10**14)],
        help_text=_("The first document here takes the next one."),
    )
    history = HistoricalRecords(excluded_fields=["last_number"])

    scope = Scope()

    class Meta:
        verbose_name = _("series")
        verbose_name_plural = _("number series")
        constraints = [
            models.UniqueConstraint(fields=["utility", "kind"], name="one_series_a_kind"),
            models.UniqueConstraint(fields=["utility", "prefix"], name="one_series_a_prefix"),
        ]
        triggers = [
            pgtrigger.Protect(
                name="only_forward",
                operation=pgtrigger.Update,
                condition=pgtrigger.Condition(
                    "NEW.last_number < NEW.starts_after OR OLD.last_number > OLD.starts_after AND (NEW.last_number <"
                    " OLD.last_number OR (NEW.prefix, NEW.starts_after) <> (OLD.prefix, OLD.starts_after))"
                ),
            ),
            pgtrigger.Protect(name="kept", operation=pgtrigger.Delete),
        ]

    def __str__(self) -> str:
        return f"{self.prefix} · {self.get_kind_display()}"

    @property
    def is_in_use(self) -> bool:
        return self.last_number > self.starts_after


class Document(models.Model):
    # This and the run are the same for a whole chunk, so `of_a_run` checks them once.
    utility = models.ForeignKey(
        "core.Utility", models.PROTECT, db_index=False, db_constraint=False, verbose_name=_("utility")
    )
    contract = models.ForeignKey("customers.Contract", models.PROTECT, db_index=False, verbose_name=_("contract"))
    customer = models.ForeignKey("customers.Customer", models.PROTECT, verbose_name=_("customer"))
    run = models.ForeignKey("billing.Run", models.PROTECT, db_constraint=False, verbose_name=_("run"))
    corrects = models.ForeignKey("self", models.PROTECT, null=True, db_index=False, related_name="+")
    kind = models.CharField(_("kind"), max_length=12, choices=Kind)
    sequence = models.BigIntegerField()
    number = models.CharField(_("number"), max_length=32)
    period = models.DateField(_("period"))
    period_key = models.DateField()
    # How many times the period's invoice had been cancelled and issued again.
    edition = models.PositiveSmallIntegerField()
    is_cancellation = models.BooleanField()
    tariff = models.CharField(_("tariff"), max_length=40)
    start_date = models.DateField(_("start"))
    last_date = models.DateField(_("last day"))
    issue_date = models.DateField(_("issue date"))
    due_date = models.DateField(_("due date"))
    # The issue date of the period's first invoice, as of which all its documents are rated.
    priced_date = models.DateField()
    currency = models.CharField(_("currency"), max_length=3)
    total = models.DecimalField(_("total"), max_digits=18, decimal_places=2)
    line_count = models.PositiveSmallIntegerField()
    issuer = models.JSONField()
    recipient = models.JSONField()
    # The contract as it was rated, the revision of all other inputs and the version of the rules: these replay it.
    facts = models.JSONField()
    revision = models.BigIntegerField()
    rules_version = models.CharField(_("version of the rules"), max_length=12, db_default=str(FIRST))
    measures = models.JSONField()
    notices = models.JSONField()
    # A `billing.values.balance_forward.BalanceForward`. A note that only corrects has none.
    statement = models.JSONField(null=True)
    seal = models.CharField(_("seal"), max_length=64)

    scope = Scope(readers=EVERY_ROLE, owner="customer__accesses__user")

    class Meta:
        verbose_name = _("document")
        verbose_name_plural = _("invoices and notes")
        indexes = [
            models.Index(fields=["contract", "id"], name="document_by_contract"),
            models.Index(fields=["period", "id"], name="document_by_period"),
        ]
        constraints = [
            models.UniqueConstraint(
                fields=["contract", "period_key", "edition"], condition=Q(kind="invoice"), name="one_invoice_a_period"
            ),
            models.UniqueConstraint(fields=["utility", "kind", "sequence"], name="one_document_a_number"),
            models.CheckConstraint(
                name="a_note_corrects_and_has_its_sign",
                condition=Q(kind="invoice", corrects__isnull=True)
                | Q(kind="debit_note", corrects__isnull=False, total__gte=0)
                | Q(kind="credit_note", corrects__isnull=False, total__lt=0),
            ),
            models.CheckConstraint(name="due_after_issue", condition=Q(due_date__gte=F("issue_date"))),
        ]
        triggers = [
            frozen(),
            refuse_inserts(
                name="of_a_run",
                found_by=(
                    "SELECT run_id, utility_id FROM inserted EXCEPT SELECT id, utility_id FROM billing_run"
                    " WHERE NOT is_preview AND id = ANY (ARRAY(SELECT DISTINCT run_id FROM inserted))"
                ),
                error="a document must come from a run of its utility",
            ),
            refuse_inserts(
                name="arrives_whole",
                found_by="""
                    SELECT FROM inserted d
                    WHERE (d.line_count, d.total) <> (
                        SELECT count(*), coalesce(sum(amount), 0) FROM billing_documentline WHERE document_id = d.id
                    ) OR d.total IS DISTINCT FROM (
                        SELECT sum(amount) FROM billing_ledgerentry WHERE document_id = d.id AND account = 'receivable'
                    )
                """,
                error="a document must equal its lines and its ledger entries",
            ),
        ]

    def __str__(self) -> str:
        return self.number

    @staticmethod
    def with_number(text: str) -> Q:
        """For a search: the whole number, or just its digits."""
        if not (found := re.fullmatch(r"(?:([A-Za-z][A-Za-z0-9]*?)[- ]|([A-Za-z]*))([0-9]{1,15})", text)):
            return Q(pk=None)
        prefix = found[1] or found[2]
        return Q(kind__in=Kind.values, sequence=int(found[3]), number__istartswith=f"{prefix}-" if prefix else "")

    @staticmethod
    def billed_keys(documents: models.QuerySet["Document"]) -> set[tuple[int, date]]:
        """The contract and key of each invoice among them that has not been cancelled."""
        editions = documents.filter(Q(kind=Kind.INVOICE) | Q(is_cancellation=True)).order_by("pk")
        is_cancelled = {row[:2]: row[2] for row in editions.values_list("contract", "period_key", "is_cancellation")}
        return {key for key, cancelled in is_cancelled.items() if not cancelled}

    def subject(self, contract: ContractFacts) -> BillingPeriod:
        """For rating this invoice's period again."""
        return BillingPeriod(contract, self.period_key, self.period, self.priced_date, self.start_date, self.measures)

    @property
    def span(self) -> Period:
        return Period(self.start_date, self.last_date + DAY)

    @property
    def determinants(self) -> Determinants:
        return Determinants(self.measures)

    @property
    def rated_by(self) -> RulesVersion:
        return RulesVersion.parse(self.rules_version)

    @property
    def issued_notices(self) -> list[Message]:
        """In the words that they had on the day of issue."""
        return [as_issued(notice) for notice in self.notices]


class DocumentLine(models.Model):
    pk = models.CompositePrimaryKey("document_id", "position")
    document = models.ForeignKey(Document, models.PROTECT, related_name="lines", db_index=False, db_constraint=False)
    position = models.PositiveSmallIntegerField()
    concept = models.CharField(max_length=40)
    clause = models.CharField(max_length=80)
    quantity = ExactField(null=True)
    unit = models.CharField(max_length=20)
    rate = ExactField(null=True)
    amount = models.DecimalField(max_digits=18, decimal_places=2)
    # A `billing.values.lines.Heading`.
    label = models.CharField(max_length=100, db_default="")
    payee = models.CharField(max_length=100, db_default="")
    is_taxed = models.BooleanField(db_default=True)

    class Meta:
        ordering = ["document_id", "position"]
        triggers = [frozen(), closed_once_issued(), awaits_its_document()]

    def __str__(self) -> str:
        return f"{self.concept} {self.amount}"
