from django.db import models
from django.utils.translation import gettext_lazy as _

from billing.models.documents import Document, closed_once_issued
from core.models.triggers import frozen, refuse_inserts
from core.roles import Scope


class LedgerEntry(models.Model):
    """One side of a posting. A debit is positive and a credit negative, so each document's entries sum to zero."""

    class Account(models.TextChoices):
        RECEIVABLE = "receivable", _("Receivable from customers")
        REVENUE = "revenue", _("Revenue")
        TAX = "tax", _("Taxes payable")

    document = models.ForeignKey(Document, models.PROTECT, related_name="entries", verbose_name=_("document"))
    account = models.CharField(_("account"), max_length=12, choices=Account)
    amount = models.DecimalField(_("amount"), max_digits=18, decimal_places=2)

    scope = Scope(utility="document__utility")

    class Meta:
        verbose_name = _("ledger entry")
        verbose_name_plural = _("ledger entries")
        triggers = [
            frozen(),
            closed_once_issued(),
            refuse_inserts(
                name="balanced",
                found_by="SELECT FROM inserted GROUP BY document_id HAVING sum(amount) <> 0",
                error="debits must equal credits",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.document} · {self.get_account_display()}"
