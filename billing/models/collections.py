"""Debt that is being collected, and what customers are sent."""

import pgtrigger
from django.conf import settings
from django.db import models
from django.db.models import Q
from django.db.models.functions import Now
from django.utils.translation import gettext_lazy as _

from billing.models.accounts import OWN
from billing.models.documents import Document
from core.values.roles import Scope


class Arrears(models.Model):
    """An account with overdue debt, or cut off. Worked out again each day, and whenever money moves on it."""

    class Stage(models.TextChoices):
        OVERDUE = "overdue", _("Overdue")
        REMINDED = "reminded", _("Reminded")
        UNDELIVERED = "undelivered", _("Notice to deliver")
        NOTIFIED = "notified", _("Notified")
        MAY_CUT = "may_cut", _("May be cut off")
        ORDERED = "ordered", _("Cut-off ordered")
        CUT = "cut", _("Cut off")

    utility = models.ForeignKey("core.Utility", models.PROTECT, verbose_name=_("utility"))
    contract = models.ForeignKey("customers.Contract", models.PROTECT, related_name="+", verbose_name=_("contract"))
    customer = models.ForeignKey("customers.Customer", models.PROTECT, related_name="+", verbose_name=_("customer"))
    overdue = models.DecimalField(_("overdue"), max_digits=18, decimal_places=2)
    bills = models.PositiveSmallIntegerField(_("overdue bills"))
    oldest_date = models.DateField(_("oldest due date"), null=True)
    stage = models.CharField(_("stage"), max_length=12, choices=Stage)
    checked_date = models.DateField(_("as of"))

    scope = Scope()

    class Meta:
        verbose_name = _("account in arrears")
        verbose_name_plural = _("collections")

    def __str__(self) -> str:
        return str(self.contract)


class Notice(models.Model):
    """A reminder, or the notice that must come before a cut-off. It keeps its own copy of what it said."""

    class Kind(models.TextChoices):
        REMINDER = "reminder", _("Payment reminder")
        CUT_OFF = "cut_off", _("Notice of cut-off")

    utility = models.ForeignKey("core.Utility", models.PROTECT, verbose_name=_("utility"))
    contract = models.ForeignKey("customers.Contract", models.PROTECT, verbose_name=_("contract"))
    customer = models.ForeignKey("customers.Customer", models.PROTECT, verbose_name=_("customer"))
    kind = models.CharField(_("kind"), max_length=10, choices=Kind)
    date = models.DateField(_("date"))
    amount = models.DecimalField(_("overdue"), max_digits=18, decimal_places=2)
    # Each overdue item as [document id or null, number, due date, amount].
    items = models.JSONField()
    recipient = models.JSONField()
    # How many days after its delivery supply may be cut.
    days = models.PositiveSmallIntegerField()
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")

    delivered_date = models.DateField(_("delivered on"), null=True)
    delivery = models.CharField(_("delivered how"), max_length=300, blank=True)

    scope = OWN

    class Meta:
        verbose_name = _("reminder or notice")
        verbose_name_plural = _("reminders and notices")
        ordering = ["pk"]
        triggers = [
            pgtrigger.Protect(name="kept", operation=pgtrigger.Delete),
            pgtrigger.ReadOnly(name="frozen", exclude=["delivered_date", "delivery"]),
            pgtrigger.Protect(
                name="delivered_once",
                operation=pgtrigger.Update,
                condition=pgtrigger.Q(old__delivered_date__isnull=False),
            ),
        ]

    def __str__(self) -> str:
        return f"A-{self.pk:06}"

    @property
    def documents(self) -> set[int | None]:
        return {item[0] for item in self.items}


class ExpiryWarning(models.Model):
    """That managers were emailed about values that were ending."""

    utility = models.ForeignKey("core.Utility", models.PROTECT, related_name="+")
    # Each as [part, name, scope, the first day without it].
    values = models.JSONField()

    scope = Scope()

    def __str__(self) -> str:
        return str(_("Values ending"))


class Email(models.Model):
    """The queue and the log of email. A row commits with its document or notice, so none is lost or made twice."""

    class State(models.TextChoices):
        QUEUED = "queued", _("Queued")
        SENT = "sent", _("Sent")
        FILED = "filed", _("Written to a file")
        FAILED = "failed", _("Failed")

    utility = models.ForeignKey("core.Utility", models.PROTECT, verbose_name=_("utility"))
    # None for a message to staff.
    customer = models.ForeignKey(
        "customers.Customer", models.PROTECT, null=True, related_name="+", verbose_name=_("customer")
    )
    document = models.ForeignKey(Document, models.PROTECT, null=True, related_name="emails")
    notice = models.ForeignKey(Notice, models.PROTECT, null=True, related_name="emails")
    invitation = models.ForeignKey("customers.Invitation", models.PROTECT, null=True, db_index=False, related_name="+")
    request = models.ForeignKey("customers.ServiceRequest", models.PROTECT, null=True, db_index=False, related_name="+")
    voucher = models.ForeignKey("billing.Voucher", models.PROTECT, null=True, db_index=False, related_name="+")
    expiry_warning = models.ForeignKey(ExpiryWarning, models.PROTECT, null=True, db_index=False, related_name="+")
    alert = models.ForeignKey("core.Alert", models.PROTECT, null=True, db_index=False, related_name="+")
    address = models.EmailField(_("to"))
    state = models.CharField(_("status"), max_length=10, choices=State, db_default=State.QUEUED.value)
    attempts = models.PositiveSmallIntegerField(_("attempts"), db_default=0)
    tried_at = models.DateTimeField(_("last attempt"), null=True)
    retry_at = models.DateTimeField(null=True)
    queued_at = models.DateTimeField(db_default=Now())

    # Of the try just made.
    met_a_dead_server = False
    error = models.CharField(_("last error"), max_length=300, blank=True, db_default="")

    scope = Scope()

    class Meta:
        verbose_name = _("email message")
        verbose_name_plural = _("email messages")
        indexes = [
            models.Index(fields=["utility", "id"], condition=Q(state="queued"), name="queued_emails"),
            models.Index(fields=["utility"], condition=Q(state="failed"), name="failed_emails"),
        ]

    def __str__(self) -> str:
        return f"{self.about} · {self.address}"

    @property
    def about(self) -> object:
        to_staff = self.expiry_warning or self.alert
        return self.document or self.notice or self.invitation or self.request or self.voucher or to_staff
