import pgtrigger
from django.conf import settings
from django.core.validators import MaxValueValidator, MinValueValidator, RegexValidator
from django.db import models
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from regime_kit.app import ExactField, Recorded, Scope, frozen
from regime_kit.rules import month_name


class Purchase(Recorded):
    utility = models.ForeignKey("core.Utility", models.PROTECT, related_name="+", verbose_name=_("utility"))
    month = models.DateField(_("month"))
    is_social = models.BooleanField(_("Tarifa Social's block"), db_default=False)
    energy_cost = ExactField(_("cost of energy"))
    power_cost = ExactField(_("cost of power"))
    other_cost = ExactField(_("other costs"))
    energy_kwh = ExactField(_("energy (kWh)"))
    power_kw = ExactField(_("maximum demand (kW)"))
    total_energy_kwh = ExactField(_("energy of both blocks (kWh)"))
    total_power_kw = ExactField(_("demand of both blocks (kW)"))

    scope = Scope()

    class Meta(Recorded.Meta):
        verbose_name = _("month of purchases")
        verbose_name_plural = _("purchases")

    def __str__(self) -> str:
        return month_name(self.month)


class Municipality(models.Model):
    """Contracts and levies name it, so its name never changes."""

    utility = models.ForeignKey("core.Utility", models.PROTECT, related_name="+", verbose_name=_("utility"))
    name = models.CharField(_("name"), max_length=100)
    sat_code = models.CharField(_("SAT's code"), max_length=4, blank=True)
    history = HistoricalRecords()

    scope = Scope()

    class Meta:
        verbose_name = _("municipality")
        verbose_name_plural = _("municipalities")
        constraints = [models.UniqueConstraint(fields=["utility", "name"], name="one_municipality_a_name")]

    def __str__(self) -> str:
        return self.name


class LampCount(Recorded):
    contract = models.ForeignKey("customers.Contract", models.PROTECT, related_name="+", verbose_name=_("contract"))
    valid_from = models.DateField(_("valid from"))
    lamp = models.CharField(_("type of lamp"), max_length=100)
    count = models.PositiveIntegerField(_("lamps"))
    watts = ExactField(_("watts each"))
    file_row = models.PositiveIntegerField(_("row in the file"), null=True)

    scope = Scope(utility="contract__utility")

    class Meta(Recorded.Meta):
        verbose_name = _("lamp count")
        verbose_name_plural = _("lamp inventory")

    def __str__(self) -> str:
        return f"{self.contract} · {self.lamp} · {self.valid_from}"


class Adjustment(models.Model):
    """A computation of new pliego values. They come into force only when a second person approves its `batch`."""

    class Kind(models.TextChoices):
        QUARTERLY = "quarterly", _("Quarterly adjustment")
        SOCIAL = "social", _("Quarterly adjustment of Tarifa Social")
        HALF_YEARLY = "half_yearly", _("Half-yearly indexation")
        YEARLY = "yearly", _("Yearly base prices")

    utility = models.ForeignKey("core.Utility", models.PROTECT, related_name="+", verbose_name=_("utility"))
    kind = models.CharField(_("kind"), max_length=12, choices=Kind)
    effective_date = models.DateField(_("valid from"))
    # Numbers, as text.
    given = models.JSONField()
    figures = models.JSONField(default=dict)
    tables = models.JSONField(default=list)
    notes = models.JSONField(default=list)
    faults = models.JSONField(default=list)
    batch = models.OneToOneField("core.Batch", models.PROTECT, null=True, related_name="+")
    author = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", verbose_name=_("author")
    )
    created_at = models.DateTimeField(_("created"), auto_now_add=True)

    scope = Scope()

    class Meta:
        verbose_name = _("adjustment")
        verbose_name_plural = _("adjustments")
        ordering = ["-effective_date", "-pk"]
        triggers = [frozen(pgtrigger.Q(old__batch__isnull=False))]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} · {self.effective_date}"


class Advice(models.Model):
    """§8: what a user's last months would have cost under each tariff open to them."""

    contract = models.ForeignKey("customers.Contract", models.PROTECT, related_name="+", verbose_name=_("contract"))
    review_date = models.DateField(_("date"))
    start_date = models.DateField(_("start"))
    last_date = models.DateField(_("last day"))
    tariff = models.CharField(_("tariff"), max_length=12)
    best = models.CharField(_("best tariff"), max_length=12)
    saving = models.DecimalField(_("saving"), max_digits=18, decimal_places=2)
    load_factor = models.DecimalField(_("load factor"), max_digits=12, decimal_places=4)
    peak_class = models.CharField(_("peak class"), max_length=12)
    free_date = models.DateField(_("may change from"))
    # By tariff, as text.
    costs = models.JSONField()

    scope = Scope(utility="contract__utility")

    class Meta:
        verbose_name = _("tariff review")
        verbose_name_plural = _("tariff reviews")
        constraints = [models.UniqueConstraint(fields=["contract", "review_date"], name="one_advice_a_day")]

    def __str__(self) -> str:
        return f"{self.contract} · {self.review_date}"


class FelIssuer(models.Model):
    """What a utility's DTE say of it, and who certifies them."""

    REHEARSAL = "rehearsal"

    class IncomeTax(models.IntegerChoices):
        """In the words that SAT prescribes."""

        QUARTERLY = 1, "Sujeto a pagos trimestrales ISR"
        WITHHELD = 2, "Sujeto a retención definitiva ISR"
        DIRECT = 3, "Sujeto a pago directo ISR"

    utility = models.OneToOneField("core.Utility", models.PROTECT, related_name="+")
    name = models.CharField(_("name before the SAT"), max_length=255)
    trade_name = models.CharField(_("trade name"), max_length=255)
    establishment = models.PositiveSmallIntegerField(
        _("number of the establishment"), default=1, validators=[MinValueValidator(1), MaxValueValidator(9999)]
    )
    address = models.CharField(_("address"), max_length=200)
    postcode = models.CharField(_("postcode"), max_length=5, validators=[RegexValidator(r"^(?!0+\Z)[0-9]{4,5}\Z")])
    municipality = models.CharField(_("municipality"), max_length=100)
    department = models.CharField(_("department"), max_length=100)

    income_tax = models.PositiveSmallIntegerField(_("income tax"), choices=IncomeTax, default=IncomeTax.QUARTERLY)
    resolution = models.CharField(_("resolution for paying it directly"), max_length=30, blank=True)
    resolution_date = models.DateField(_("date of that resolution"), null=True, blank=True)
    withholds_vat = models.BooleanField(_("is an agent that withholds VAT"), default=False)
    exemption = models.PositiveSmallIntegerField(
        _("scenario for charges with no VAT"),
        null=True,
        blank=True,
        validators=[MinValueValidator(1), MaxValueValidator(99)],
        help_text=_("Only if invoices have such charges, other than the levy. It is one of SAT's phrases of type 4."),
    )
    exemption_words = models.CharField(_("words of that phrase"), max_length=200, blank=True)

    certifier = models.CharField(max_length=20, blank=True)
    user = models.CharField(_("user at the certifier"), max_length=100, blank=True)
    signing_user = models.CharField(_("signing user, if it is another"), max_length=100, blank=True)
    # Both are encrypted by `core.storage.vault`.
    api_key = models.TextField(blank=True)
    signing_key = models.TextField(blank=True)
    is_sandbox = models.BooleanField(_("these are the certifier's test credentials"), default=False)
    knows_repeats = models.BooleanField(
        _("send again by itself after a time-out"),
        default=False,
        help_text=_("Only if the certifier has confirmed that a repeated identifier never makes a second DTE."),
    )
    history = HistoricalRecords(excluded_fields=["api_key", "signing_key"])

    def __str__(self) -> str:
        return self.name

    @property
    def is_test(self) -> bool:
        return self.is_sandbox or self.certifier == self.REHEARSAL


class Contingency(models.Model):
    """A time in which the certifier could not be reached. SAT must be told of it afterwards."""

    utility = models.ForeignKey("core.Utility", models.PROTECT, related_name="+")
    started_at = models.DateTimeField()
    ended_at = models.DateTimeField(null=True)
    reported_on = models.DateField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["utility"], condition=models.Q(ended_at=None), name="one_open_contingency")
        ]

    def __str__(self) -> str:
        return str(self.started_at)


class AccessNumber(models.Model):
    """By which the receiver of a document issued in contingency finds it, once it is certified."""

    contingency = models.ForeignKey(Contingency, models.PROTECT, related_name="numbers")
    voucher = models.OneToOneField("billing.Voucher", models.PROTECT, related_name="+")
    number = models.PositiveIntegerField(db_index=True)

    def __str__(self) -> str:
        return str(self.number)
