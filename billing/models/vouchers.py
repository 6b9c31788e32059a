import pgtrigger
from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _, pgettext_lazy

from billing.models.accounts import Payment
from billing.models.documents import Document
from core.values.roles import EVERY_ROLE, Scope


def _once_set(name: str, *columns: str) -> pgtrigger.Trigger:
    changed = " OR ".join(f"OLD.{each} IS DISTINCT FROM NEW.{each}" for each in columns)
    condition = pgtrigger.Condition(f"OLD.folio <> '' AND ({changed})")
    return pgtrigger.Protect(name=name, operation=pgtrigger.Update, condition=condition)


class Voucher(models.Model):
    """What the tax authority knows of a document or a payment, and the queue by which it gets there."""

    class State(models.TextChoices):
        WAITING = "waiting", _("Waiting to be sealed")
        SEALED = "sealed", _("Sealed, not yet stamped")
        STAMPED = "stamped", _("Stamped")
        CANCELLED = "cancelled", pgettext_lazy("voucher", "Cancelled")
        DROPPED = "dropped", pgettext_lazy("voucher", "Dropped")

    utility = models.ForeignKey("core.Utility", models.PROTECT, db_index=False, verbose_name=_("utility"))
    contract = models.ForeignKey("customers.Contract", models.PROTECT, related_name="+", verbose_name=_("contract"))
    customer = models.ForeignKey("customers.Customer", models.PROTECT, related_name="+", verbose_name=_("customer"))
    document = models.ForeignKey(Document, models.PROTECT, null=True, related_name="vouchers")
    payment = models.ForeignKey(Payment, models.PROTECT, null=True, related_name="vouchers")
    # Of a payment: a `billing.fiscal.payments.Part` for each document that it settles.
    parts = models.JSONField(null=True)
    # Of a document that was paid before it was issued, and whose voucher says so: its largest payment.
    prepaid_by = models.ForeignKey(Payment, models.PROTECT, null=True, db_index=False, related_name="+")
    replaces = models.ForeignKey("self", models.PROTECT, null=True, related_name="replacements")
    created_at = models.DateTimeField(_("queued"), default=timezone.now)

    state = models.CharField(_("status"), max_length=10, choices=State, db_default=State.WAITING.value)
    # As it was sealed, and later as it came back stamped.
    xml = models.TextField(blank=True, db_default="")
    sealed_at = models.DateTimeField(_("sealed"), null=True)
    # Where vouchers bear their document's date: the later one that staff gave it, as it was too old to be stamped.
    redated_to = models.DateField(null=True)
    is_test = models.BooleanField(db_default=False)
    # A message: where the voucher could not state the document's tax as it is.
    remark = models.JSONField(null=True)
    folio = models.CharField(_("fiscal folio"), max_length=100, blank=True, db_default="")

    # When its next step is due. With none it is finished, or waits for staff.
    due_at = models.DateTimeField(null=True, default=timezone.now)
    attempts = models.PositiveIntegerField(_("attempts"), db_default=0)
    # It was sent and no answer came, so it may have been stamped.
    in_doubt = models.BooleanField(db_default=False)
    error = models.CharField(_("last error"), max_length=300, blank=True, db_default="")
    # A message: what it is waiting for, while nothing is wrong.
    progress = models.JSONField(null=True)

    # With a reason it no longer stands for its document, though the authority may not know yet.
    reason = models.CharField(_("reason for cancelling"), max_length=4, blank=True, db_default="")
    cancelled_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, db_index=False, related_name="+"
    )
    # When the authority took the request. Release 1.0.0 set none, and did not follow a request to its end.
    requested_at = models.DateTimeField(null=True)
    acknowledgement = models.TextField(blank=True, db_default="")

    scope = Scope(readers=EVERY_ROLE, owner="customer__accesses__user")

    class Meta:
        verbose_name = _("tax voucher")
        verbose_name_plural = _("tax vouchers")
        indexes = [
            models.Index(fields=["utility", "id"], condition=Q(due_at__isnull=False), name="queued_vouchers"),
            models.Index(fields=["utility"], condition=Q(state__in=["waiting", "sealed"]), name="unstamped_vouchers"),
            models.Index(fields=["folio"], name="voucher_by_folio"),
        ]
        constraints = [
            models.UniqueConstraint(fields=["document"], condition=Q(reason=""), name="one_voucher_a_document"),
        ]
        triggers = [
            pgtrigger.Protect(name="kept", operation=pgtrigger.Delete),
            _once_set("frozen_once_stamped", "xml", "folio", "document_id", "payment_id", "parts"),
        ]

    def __str__(self) -> str:
        return str(self.document or self.payment)

    @property
    def file_name(self) -> str:
        return f"{self}{f'-{self.pk}' if self.payment_id else ''}{'' if self.folio else '-sin-timbrar'}.xml"


class Pause(models.Model):
    """While a utility has one, nothing is sent to its provider, which has refused the whole account."""

    utility = models.OneToOneField("core.Utility", models.CASCADE, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)
    # In the provider's words.
    cause = models.CharField(max_length=300)

    def __str__(self) -> str:
        return self.cause
