"""What keeps money under control: tills, what needs a second person, and banks' statements."""

import pgtrigger
from django.conf import settings
from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _

from core.models.triggers import frozen
from core.values.roles import CASHIERS, Scope


class Till(models.Model):
    """One person's turn at the counter."""

    utility = models.ForeignKey("core.Utility", models.PROTECT, related_name="+", verbose_name=_("utility"))
    cashier = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+", verbose_name=_("cashier"))
    opened_at = models.DateTimeField(_("opened"))
    opening_cash = models.DecimalField(_("opening cash"), max_digits=18, decimal_places=2)

    closed_at = models.DateTimeField(_("closed"), null=True)
    closed_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    # By method of payment, as [expected, counted] when it closed.
    count = models.JSONField(null=True)
    comment = models.CharField(_("comment"), max_length=200, blank=True)

    scope = Scope(readers=CASHIERS)

    class Meta:
        verbose_name = _("till")
        constraints = [
            models.UniqueConstraint(fields=["utility", "cashier"], condition=Q(closed_at=None), name="one_open_till")
        ]
        triggers = [frozen(pgtrigger.Q(old__closed_at__isnull=False))]

    def __str__(self) -> str:
        return f"C-{self.pk:06}"


class Proposal(models.Model):
    """A refund, a void, a write-off or a plan that someone asked for. One within the limits is done at once."""

    class Status(models.TextChoices):
        WAITING = "waiting", _("Awaiting approval")
        ALONE = "alone", _("Within the limit")
        APPROVED = "approved", _("Approved")
        REJECTED = "rejected", _("Rejected")

    utility = models.ForeignKey("core.Utility", models.PROTECT, related_name="+", verbose_name=_("utility"))
    # One of `billing.payments.proposals.DEEDS`, and its arguments.
    deed = models.CharField(_("kind"), max_length=20)
    arguments = models.JSONField()
    contract = models.ForeignKey("customers.Contract", models.PROTECT, null=True, related_name="+")
    customer = models.ForeignKey("customers.Customer", models.PROTECT, null=True, db_index=False, related_name="+")
    payment = models.ForeignKey("billing.Payment", models.PROTECT, null=True, related_name="+")
    amount = models.DecimalField(_("amount"), max_digits=18, decimal_places=2)
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+", verbose_name=_("author"))
    created_at = models.DateTimeField(_("created"), auto_now_add=True)

    status = models.CharField(_("status"), max_length=10, choices=Status)
    decided_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    decided_at = models.DateTimeField(_("decided"), null=True)
    comment = models.CharField(_("comment"), max_length=280, blank=True)

    scope = Scope()

    class Meta:
        verbose_name = _("request for approval")
        constraints = [
            models.CheckConstraint(
                name="seconded_by_another",
                condition=~Q(status="approved") | Q(decided_by__isnull=False) & ~Q(decided_by=F("author")),
            )
        ]
        triggers = [frozen(~pgtrigger.Q(old__status="waiting"))]

    def __str__(self) -> str:
        return f"AP-{self.pk:06}"


class BankStatement(models.Model):
    """What a file of payments held besides those that it brought."""

    batch = models.OneToOneField("core.Batch", models.PROTECT, related_name="+")
    first_date = models.DateField(null=True)
    last_date = models.DateField(null=True)
    # Of all its rows that are payments, new or not.
    credits = models.PositiveIntegerField()
    credited = models.DecimalField(max_digits=24, decimal_places=2)
    # Each row that brought no payment, as [row, cause, date, amount, description].
    left_out = models.JSONField()

    scope = Scope(utility="batch__utility")

    class Meta:
        triggers = [frozen()]

    def __str__(self) -> str:
        return str(self.batch)
