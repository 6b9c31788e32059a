from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from billing.models.documents import Document, awaits_its_document, closed_once_issued
from core.models.triggers import after_inserts, frozen, refuse_inserts
from core.values.roles import Scope


class Account(models.TextChoices):
    CASH = "cash", _("Cash and banks")
    RECEIVABLE = "receivable", _("Receivable from customers")
    UNMATCHED = "unmatched", _("Unmatched payments")
    DEPOSITS = "deposits", _("Deposits held")
    TAX = "tax", _("Taxes payable")
    PAYEES = "payees", _("Collected for third parties")
    REVENUE = "revenue", _("Revenue")
    BAD_DEBT = "bad_debt", _("Uncollectible accounts")
    OPENING = "opening", _("Opening balances")


class LedgerEntry(models.Model):
    """One side of a posting. A debit is positive and a credit negative, so each posting's entries sum to zero."""

    document = models.ForeignKey(
        Document, models.PROTECT, null=True, db_constraint=False, related_name="entries", verbose_name=_("document")
    )
    movement = models.ForeignKey("billing.Movement", models.PROTECT, null=True, db_index=False, related_name="entries")
    # These three copy the posting's own, for the books' sake. `verify` checks them; foreign keys would slow each run.
    utility = models.ForeignKey(
        "core.Utility", models.PROTECT, db_index=False, db_constraint=False, related_name="+", verbose_name=_("utility")
    )
    contract = models.ForeignKey(
        "customers.Contract",
        models.PROTECT,
        null=True,
        db_index=False,
        db_constraint=False,
        related_name="+",
        verbose_name=_("contract"),
    )
    date = models.DateField(_("date"))
    account = models.CharField(_("account"), max_length=12, choices=Account)
    amount = models.DecimalField(_("amount"), max_digits=18, decimal_places=2)

    scope = Scope()

    class Meta:
        verbose_name = _("ledger entry")
        verbose_name_plural = _("ledger entries")
        indexes = [
            models.Index(fields=["date", "id"], name="entry_by_date"),
            models.Index(fields=["movement"], condition=Q(movement__isnull=False), name="entry_by_movement"),
        ]
        constraints = [
            models.CheckConstraint(name="of_one_posting", condition=Q(document__isnull=True) ^ Q(movement__isnull=True))
        ]
        triggers = [
            frozen(),
            closed_once_issued(),
            awaits_its_document(),
            after_inserts(
                name="adds_to_turnover",
                body="""
                    INSERT INTO billing_turnover (utility_id, date, billed, collected)
                    SELECT utility_id, date, coalesce(sum(amount) FILTER (WHERE account = 'receivable'), 0),
                           coalesce(sum(amount) FILTER (WHERE account = 'cash'), 0)
                    FROM inserted WHERE account = 'receivable' AND document_id IS NOT NULL OR account = 'cash'
                        AND movement_id NOT IN (SELECT coalesce(movement_id, 0) FROM inserted WHERE account = 'payees')
                    GROUP BY utility_id, date;
                """,
            ),
            refuse_inserts(
                name="closed_once_posted",
                found_by=(
                    "SELECT FROM billing_movement WHERE id = ANY (ARRAY(SELECT DISTINCT movement_id FROM inserted))"
                ),
                error="a posted movement takes no more rows",
            ),
            refuse_inserts(
                name="in_an_open_month",
                found_by="""
                    SELECT FROM (SELECT utility_id, min(date) AS day FROM inserted GROUP BY utility_id) posted
                    JOIN billing_closing USING (utility_id) WHERE day <= last_date
                """,
                error="a closed month takes no more entries",
            ),
            refuse_inserts(
                name="balanced",
                found_by="SELECT FROM inserted GROUP BY document_id, movement_id HAVING sum(amount) <> 0",
                error="debits must equal credits",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.document or self.movement} · {self.get_account_display()}"


class Turnover(models.Model):
    """What one statement posted for one day. The database keeps it, so that the home page need not sum the ledger."""

    utility = models.ForeignKey("core.Utility", models.PROTECT, db_index=False, db_constraint=False, related_name="+")
    date = models.DateField()
    billed = models.DecimalField(max_digits=24, decimal_places=2)
    collected = models.DecimalField(max_digits=24, decimal_places=2)

    class Meta:
        indexes = [models.Index(fields=["utility", "date"], name="turnover_by_date")]
        triggers = [frozen()]

    def __str__(self) -> str:
        return str(self.date)


class Closing(models.Model):
    """The books are closed up to a month's last day, for good."""

    utility = models.ForeignKey("core.Utility", models.PROTECT, db_index=False, related_name="+")
    last_date = models.DateField(_("last day"))
    # Every later ledger entry came after it.
    last_entry_id = models.BigIntegerField()
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    scope = Scope()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["utility", "last_date"], name="closed_once")]
        triggers = [frozen()]

    def __str__(self) -> str:
        return f"{self.last_date:%Y-%m}"


class AccountCode(models.Model):
    """What the utility's own chart of accounts calls one of the ledger's."""

    utility = models.ForeignKey("core.Utility", models.PROTECT, db_index=False, related_name="+")
    account = models.CharField(_("account"), max_length=12, choices=Account)
    code = models.CharField(_("code"), max_length=40)

    scope = Scope()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["utility", "account"], name="one_code_an_account")]

    def __str__(self) -> str:
        return self.code
