"""Money that moves on a customer's account. An account is one customer's dealings on one contract."""

from dataclasses import replace

import pgtrigger
from django.conf import settings
from django.db import models
from django.db.models import Q
from django.db.models.functions import MD5
from django.utils.translation import gettext_lazy as _

from billing.models.documents import Document
from billing.models.ledger import Account
from core.models.batches import Recorded
from core.models.fields import ExactField
from core.models.triggers import frozen, refuse_inserts
from core.models.words import word_index
from core.values.messages import Message
from core.values.roles import CASHIERS, FILERS, Scope
from core.values.wording import as_issued

OWN = Scope(readers=FILERS, owner="customer__accesses__user")


class Payment(models.Model):
    """Money received. Only where it now stands can change, and each such change is a `Movement`."""

    class Method(models.TextChoices):
        CASH = "cash", _("Cash")
        CHEQUE = "cheque", _("Cheque")
        CARD = "card", _("Card")
        DEBIT_CARD = "debit_card", _("Debit card")
        TRANSFER = "transfer", _("Bank")

    class Channel(models.TextChoices):
        COUNTER = "counter", _("Counter")
        FILE = "file", _("Bank file")
        API = "api", _("API")
        OFFSET = "offset", _("Set off")
        ONLINE = "online", _("Online")

    class State(models.TextChoices):
        APPLIED = "applied", _("Applied")
        UNMATCHED = "unmatched", _("Unmatched")
        DEPOSIT = "deposit", _("Deposit")
        RETURNED = "returned", _("Returned unpaid")
        REFUNDED = "refunded", _("Refunded")
        WITHDRAWN = "withdrawn", _("Withdrawn")
        SPLIT = "split", _("Split")
        SET_ASIDE = "set_aside", _("Not a customer's")

    utility = models.ForeignKey("core.Utility", models.PROTECT, db_index=False, verbose_name=_("utility"))
    sequence = models.BigIntegerField()
    number = models.CharField(_("receipt"), max_length=32)
    date = models.DateField(_("date"))
    amount = models.DecimalField(_("amount"), max_digits=18, decimal_places=2)
    reference = models.CharField(_("reference"), max_length=100)
    method = models.CharField(_("method"), max_length=10, choices=Method)
    channel = models.CharField(_("channel"), max_length=10, choices=Channel)
    # The contract or payment reference as the payer gave it.
    named = models.CharField(_("paid for"), max_length=100, blank=True)
    payer = models.CharField(_("payer"), max_length=200, blank=True)
    # The bank, bank account or payment provider, where it is known.
    source = models.CharField(_("bank"), max_length=60, blank=True, default="", db_default="")
    description = models.CharField(_("description"), max_length=500, blank=True, default="", db_default="")
    # What tells it from its twin on a statement. See `billing.payments.repeats`.
    position = models.CharField(max_length=60, blank=True, default="", db_default="")
    # The sum that it was split from.
    part_of = models.ForeignKey("self", models.PROTECT, null=True, db_index=False, related_name="parts")
    till = models.ForeignKey("billing.Till", models.PROTECT, null=True, db_index=False, related_name="payments")
    batch = models.ForeignKey("core.Batch", models.PROTECT, null=True, db_index=False, related_name="+")
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, db_index=False, related_name="+")

    state = models.CharField(_("status"), max_length=10, choices=State)
    contract = models.ForeignKey("customers.Contract", models.PROTECT, null=True, verbose_name=_("contract"))
    customer = models.ForeignKey("customers.Customer", models.PROTECT, null=True, verbose_name=_("customer"))

    scope = replace(OWN, readers=FILERS | CASHIERS)

    class Meta:
        verbose_name = _("payment")
        verbose_name_plural = _("payments")
        indexes = [
            models.Index(fields=["utility"], condition=Q(state="unmatched"), name="unmatched_payments"),
            models.Index(fields=["date", "id"], name="payment_by_date"),
            *(
                models.Index(fields=[name], condition=Q(**{f"{name}__isnull": False}), name=f"payment_by_{name}")
                for name in ("part_of", "till", "batch")
            ),
            word_index("number", "reference", "named", "payer", name="payment_words"),
        ]
        constraints = [
            models.UniqueConstraint(
                *("utility", "reference", "date", "amount", "named", "source", "position"),
                MD5("description"),
                MD5("payer"),
                condition=~Q(state="withdrawn") & ~Q(reference="") & Q(part_of=None),
                name="a_payment_counts_once",
            ),
            models.UniqueConstraint(fields=["utility", "sequence"], name="one_receipt_a_number"),
            models.CheckConstraint(name="payment_above_zero", condition=Q(amount__gt=0)),
        ]
        triggers = [
            pgtrigger.Protect(name="kept", operation=pgtrigger.Delete),
            pgtrigger.ReadOnly(name="frozen", exclude=["state", "contract", "customer"]),
        ]

    def __str__(self) -> str:
        return self.number


class Movement(models.Model):
    """An amount debited to one ledger account and credited to another. A payment plan's start and end move nothing."""

    class Kind(models.TextChoices):
        PAYMENT = "payment", _("Payment")
        MATCH = "match", _("Payment matched")
        UNMATCH = "unmatch", _("Payment taken off this account")
        RETURN = "return", _("Payment returned unpaid")
        REFUND = "refund", _("Refund")
        DEPOSIT = "deposit", _("Deposit received")
        DEPOSIT_APPLIED = "deposit_applied", _("Deposit applied to debt")
        DEPOSIT_RETURNED = "deposit_returned", _("Deposit given back")
        OPENING = "opening", _("Opening balance")
        OPENING_UNDONE = "opening_undone", _("Opening balance withdrawn")
        PLAN = "plan", _("Payment plan")
        PLAN_END = "plan_end", _("Payment plan ended")
        SETTLEMENT = "settlement", _("Settlement with a third party")
        RESTORE = "restore", _("Payment restored")
        SPLIT = "split", _("Payment split")
        SET_ASIDE = "set_aside", _("Not a customer's payment")
        WRITE_OFF = "write_off", _("Debt written off")
        RECOVERY = "recovery", _("Written-off debt recovered")

    utility = models.ForeignKey("core.Utility", models.PROTECT, db_index=False, verbose_name=_("utility"))
    contract = models.ForeignKey(
        "customers.Contract", models.PROTECT, null=True, db_index=False, verbose_name=_("contract")
    )
    customer = models.ForeignKey(
        "customers.Customer", models.PROTECT, null=True, db_index=False, verbose_name=_("customer")
    )
    kind = models.CharField(_("kind"), max_length=16, choices=Kind)
    date = models.DateField(_("date"))
    # Only where its own month was already closed: the day under which the ledger has it.
    posted_date = models.DateField(_("posted on"), null=True)
    amount = models.DecimalField(_("amount"), max_digits=18, decimal_places=2)
    debit = models.CharField(_("debit"), max_length=12, choices=Account, blank=True)
    credit = models.CharField(_("credit"), max_length=12, choices=Account, blank=True)
    payment = models.ForeignKey(Payment, models.PROTECT, null=True, related_name="movements")
    # The movement that this one takes back, or the plan that it ends.
    undoes = models.ForeignKey("self", models.PROTECT, null=True, db_index=False, related_name="+")
    # Of money paid out: the cheque or transfer.
    reference = models.CharField(_("reference"), max_length=100, blank=True)
    reason = models.CharField(_("reason"), max_length=200, blank=True)
    # Of a settlement.
    payee = models.CharField(_("third party"), max_length=100, blank=True, default="", db_default="")
    # Of a plan or an opening balance. See `billing.values.terms`.
    terms = models.JSONField(null=True)
    author = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, db_index=False, related_name="+", verbose_name=_("author")
    )

    scope = OWN

    class Meta:
        verbose_name = _("movement")
        verbose_name_plural = _("movements")
        indexes = [
            models.Index(fields=["contract", "id"], name="movement_by_contract"),
            models.Index(fields=["date", "id"], name="movement_by_date"),
            models.Index(fields=["utility", "contract"], condition=Q(kind="write_off"), name="write_offs"),
            word_index("reference", "reason", name="movement_words"),
        ]
        constraints = [
            models.CheckConstraint(name="movement_above_zero", condition=Q(amount__gt=0)),
            models.UniqueConstraint(fields=["undoes"], condition=Q(undoes__isnull=False), name="undone_once"),
            models.UniqueConstraint(fields=["utility", "reference"], condition=~Q(reference=""), name="paid_out_once"),
        ]
        triggers = [
            frozen(),
            refuse_inserts(
                name="arrives_whole",
                found_by="""
                    SELECT FROM inserted m WHERE debit <> '' AND ARRAY[debit, credit]::text[] IS DISTINCT FROM (
                        SELECT array_agg(CASE WHEN abs(amount) = m.amount THEN account::text END ORDER BY amount DESC)
                        FROM billing_ledgerentry WHERE movement_id = m.id
                    )
                """,
                error="a movement must equal its ledger entries",
            ),
        ]

    def __str__(self) -> str:
        return f"M-{self.pk:06}"


class OneOff(Recorded):
    """A charge, or if negative a credit, for the account's next bill. It counts once its batch is in force."""

    contract = models.ForeignKey("customers.Contract", models.PROTECT, related_name="+", verbose_name=_("contract"))
    customer = models.ForeignKey("customers.Customer", models.PROTECT, related_name="+", verbose_name=_("customer"))
    concept = models.CharField(_("concept"), max_length=40)
    amount = models.DecimalField(_("amount"), max_digits=18, decimal_places=2)
    reason = models.CharField(_("reason"), max_length=200)
    reference = models.CharField(_("reference"), max_length=100, blank=True)
    # A message that shows how the amount was worked out, where nobody simply stated it.
    working = models.JSONField(null=True)
    file_row = models.PositiveIntegerField(null=True)

    scope = Scope(utility="contract__utility")

    class Meta(Recorded.Meta):
        verbose_name = _("one-off charge or credit")
        verbose_name_plural = _("one-off charges and credits")

    def __str__(self) -> str:
        return f"{self.contract} · {self.reason}"

    @property
    def issued_working(self) -> Message | None:
        return as_issued(self.working) if self.working else None


class OpeningCredit(Recorded):
    """What a schedule's balance stood at on a day, as another system left it. One with no value withdraws it."""

    contract = models.ForeignKey("customers.Contract", models.PROTECT, related_name="+", verbose_name=_("contract"))
    name = models.CharField(_("name"), max_length=40)
    date = models.DateField(_("date"))
    value = ExactField(_("value"), null=True)
    file_row = models.PositiveIntegerField(null=True)

    scope = Scope(utility="contract__utility")

    class Meta(Recorded.Meta):
        verbose_name = _("opening credit")
        verbose_name_plural = _("opening credits")

    def __str__(self) -> str:
        return f"{self.contract} · {self.name}"


class Carriage(models.Model):
    """The document that billed a one-off. With none, a manager withdrew it. A re-issued invoice carries it again."""

    one_off = models.ForeignKey(OneOff, models.PROTECT, related_name="carriages")
    document = models.ForeignKey(Document, models.PROTECT, null=True, related_name="carriages")
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")

    class Meta:
        triggers = [frozen()]

    def __str__(self) -> str:
        return f"{self.one_off} · {self.document}"


# Its name in the code. Django takes a model's label and table from its class, and released data holds both.
OneOffOutcome = Carriage
