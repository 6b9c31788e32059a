from django.conf import settings
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from core.models.fields import ExactField
from core.models.phones import has_phone, phone_index
from core.models.words import word_index
from core.values.roles import Scope


class Customer(models.Model):
    utility = models.ForeignKey("core.Utility", models.PROTECT, db_index=False, verbose_name=_("utility"))
    name = models.CharField(_("name"), max_length=200)
    tax_id = models.CharField(_("tax id"), max_length=20)
    has_generic_id = models.BooleanField(_("generic tax id"), default=False, editable=False)
    email = models.EmailField(_("email"), blank=True)
    address = models.CharField(_("address"), max_length=300, blank=True)
    phone = models.CharField(_("phone"), max_length=60, blank=True, default="", db_default="")
    is_paperless = models.BooleanField(
        _("paperless"), default=False, db_default=False, help_text=_("Bills go by email alone, and are not printed.")
    )
    history = HistoricalRecords()

    scope = Scope(owner="accesses__user")

    class Meta:
        verbose_name = _("customer")
        verbose_name_plural = _("customers")
        indexes = [
            models.Index(fields=["utility", "name", "id"], name="customer_by_name"),
            word_index("name", "tax_id", name="customer_words"),
            word_index("email", name="customer_email_words"),
            word_index("address", name="customer_address_words"),
            phone_index("phone", name="customer_phones"),
        ]
        constraints = [
            models.UniqueConstraint(
                fields=["utility", "tax_id"], condition=Q(has_generic_id=False), name="one_customer_a_tax_id"
            )
        ]

    def __str__(self) -> str:
        return self.name

    @staticmethod
    def with_phone(text: str) -> Q:
        return has_phone("phone", text)


class PortalAccess(models.Model):
    """Lets a user see one customer's documents."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+", verbose_name=_("user"))
    customer = models.ForeignKey(Customer, models.PROTECT, related_name="accesses", verbose_name=_("customer"))
    history = HistoricalRecords()

    scope = Scope(utility="customer__utility")

    class Meta:
        verbose_name = _("portal access")
        verbose_name_plural = _("portal accesses")
        constraints = [models.UniqueConstraint(fields=["user", "customer"], name="one_access_a_customer")]

    def __str__(self) -> str:
        return f"{self.user} · {self.customer}"


class Invitation(models.Model):
    customer = models.ForeignKey(Customer, models.PROTECT, related_name="invitations")
    email = models.EmailField()
    # The site's address, for the link.
    site = models.CharField(max_length=200)
    # None for one that the customer asked for, with the data on an invoice.
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)
    accepted_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")

    def __str__(self) -> str:
        return str(_("Invitation to the portal"))


class ReadingCycle(models.Model):
    """Contracts that are read together, on one day of the month."""

    utility = models.ForeignKey("core.Utility", models.PROTECT, verbose_name=_("utility"))
    code = models.CharField(_("code"), max_length=40)
    name = models.CharField(_("name"), max_length=200, blank=True)
    day = models.PositiveSmallIntegerField(
        _("day of the month"), null=True, validators=[MinValueValidator(1), MaxValueValidator(31)]
    )
    reader = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name=_("meter reader"),
        help_text=_("If empty, any reader may take it."),
    )
    history = HistoricalRecords()

    scope = Scope()

    class Meta:
        verbose_name = _("reading cycle")
        verbose_name_plural = _("reading cycles")
        constraints = [models.UniqueConstraint(fields=["utility", "code"], name="one_cycle_a_code")]

    def __str__(self) -> str:
        return self.code


class Contract(models.Model):
    """One supply point. What may change during its life is in its `Terms`."""

    utility = models.ForeignKey("core.Utility", models.PROTECT, db_index=False, verbose_name=_("utility"))
    code = models.CharField(_("contract"), max_length=40)
    customer = models.ForeignKey(Customer, models.PROTECT, related_name="contracts", verbose_name=_("customer"))
    start_date = models.DateField(_("start"))
    end_date = models.DateField(_("last day"), null=True, blank=True)
    # Where its bills go, if not to the customer's own.
    email = models.EmailField(_("email"), blank=True, db_default="")
    address = models.CharField(_("supply address"), max_length=300, blank=True)
    route = models.ForeignKey(
        ReadingCycle, models.PROTECT, null=True, blank=True, related_name="contracts", verbose_name=_("reading cycle")
    )
    # The regime's columns that do not change by date, as text.
    attributes = models.JSONField(_("regime's data"), default=dict, blank=True)
    history = HistoricalRecords()

    scope = Scope(owner="customer__accesses__user")

    class Meta:
        verbose_name = _("contract")
        verbose_name_plural = _("contracts")
        indexes = [
            models.Index(fields=["utility", "id"], name="contract_in_run_order"),
            word_index("code", name="contract_words"),
            word_index("attributes", name="contract_attribute_words"),
            word_index("address", "email", name="contract_place_words"),
        ]
        constraints = [
            models.UniqueConstraint(fields=["utility", "code"], name="one_contract_a_code"),
            models.CheckConstraint(
                name="contract_ends_after_it_starts",
                condition=Q(end_date__isnull=True) | Q(end_date__gte=F("start_date")),
            ),
        ]

    def __str__(self) -> str:
        return self.code

    def email_of(self, customer: Customer) -> str:
        """Where that customer's mail about it goes. An earlier holder's never goes to the present one."""
        return self.email if self.email and customer.pk == self.customer_id else customer.email


class Terms(models.Model):
    """A contract's terms from a day until the next ones. Its first terms have no date: they hold from its start."""

    contract = models.ForeignKey(
        Contract, models.PROTECT, related_name="terms", db_index=False, verbose_name=_("contract")
    )
    valid_from = models.DateField(_("valid from"), null=True, blank=True)
    tariff = models.CharField(_("tariff"), max_length=40)
    contracted_kw = ExactField(_("contracted kW"), null=True, blank=True)
    cycle = models.CharField(_("cycle"), max_length=12, default="monthly")
    metering = models.CharField(_("metering"), max_length=12, blank=True)
    # The regime's columns that change by date, as text.
    attributes = models.JSONField(_("regime's data"), default=dict, blank=True)
    history = HistoricalRecords()

    scope = Scope(utility="contract__utility")

    class Meta:
        verbose_name = _("contract terms")
        verbose_name_plural = _("contract terms")
        indexes = [
            models.Index(fields=["tariff"], name="terms_by_tariff"),
            word_index("attributes", name="terms_words"),
        ]
        constraints = [
            models.UniqueConstraint(fields=["contract", "valid_from"], nulls_distinct=False, name="one_terms_a_day")
        ]

    def __str__(self) -> str:
        return f"{self.contract} · {self.valid_from or self.contract.start_date}"
