from django.db import models
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from regime_kit.app import Recorded, Scope


class Signatory(models.Model):
    """How a utility seals its CFDI, and who stamps them."""

    class Provider(models.TextChoices):
        NONE = "", _("None yet: seal only")
        FINKOK = "finkok", "Finkok"
        SW = "sw", "SW sapien"
        REHEARSAL = "rehearsal", _("Test stamps, made here")

    utility = models.OneToOneField("core.Utility", models.PROTECT, related_name="+")
    name = models.CharField(max_length=300)
    tax_regime = models.CharField(max_length=3)
    postcode = models.CharField(max_length=5)
    generic_by_default = models.BooleanField(default=False)

    # In DER, as base64. The key and the secret are encrypted by `core.storage.vault`.
    certificate = models.TextField()
    key = models.TextField()
    number = models.CharField(max_length=40)
    expires_at = models.DateTimeField()
    is_generated = models.BooleanField(default=False)

    provider = models.CharField(max_length=10, choices=Provider, blank=True)
    account = models.CharField(max_length=200, blank=True)
    secret = models.TextField(blank=True)
    is_sandbox = models.BooleanField(default=False)
    history = HistoricalRecords(excluded_fields=["key", "secret"])

    def __str__(self) -> str:
        return self.number

    @property
    def is_test(self) -> bool:
        return self.is_generated or self.is_sandbox or self.provider == self.Provider.REHEARSAL


class Taxpayer(Recorded):
    """What a CFDI must say of a customer, as their Constancia de Situación Fiscal has it."""

    customer = models.ForeignKey("customers.Customer", models.PROTECT, related_name="+", verbose_name=_("customer"))
    name = models.CharField(_("name before the SAT"), max_length=300)
    tax_regime = models.CharField(_("tax regime"), max_length=3)
    postcode = models.CharField(_("postcode"), max_length=5)
    use = models.CharField(_("use of the CFDI"), max_length=4)

    scope = Scope(utility="customer__utility")

    class Meta(Recorded.Meta):
        verbose_name = _("customer's tax data")
        verbose_name_plural = _("customers' tax data")

    def __str__(self) -> str:
        return self.name
