import uuid
from datetime import date, datetime
from zoneinfo import ZoneInfo

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from core.regimes import REGIMES, Regime
from core.values.figures import NumberStyle
from core.values.messages import Message, Refused
from core.values.roles import ANY_MEMBER, Scope


class Utility(models.Model):
    class PricedOn(models.TextChoices):
        FIRST_DAY = "first_day", _("The period's first day")
        LAST_DAY = "last_day", _("The period's last day")
        ISSUE_DATE = "issue_date", _("The issue date")
        BY_DAY = "by_day", _("Each day at its own")

    code = models.CharField(_("code"), max_length=20, unique=True)
    name = models.CharField(_("name"), max_length=200)
    tax_id = models.CharField(_("tax id"), max_length=20)
    regime = models.CharField(_("regime"), max_length=20)
    time_zone = models.CharField(_("time zone"), max_length=60)
    # These three are empty where the regime settles them.
    country = models.CharField(_("country"), max_length=2, blank=True, default="", db_default="")
    currency = models.CharField(_("currency"), max_length=3, blank=True, default="", db_default="")
    priced_on = models.CharField(
        _("prices that apply"), max_length=10, choices=PricedOn, blank=True, default="", db_default=""
    )
    payment_days = models.PositiveSmallIntegerField(_("days to pay"), default=30)
    late_interest = models.BooleanField(_("charges late interest"), default=False)
    address = models.CharField(_("address"), max_length=300, blank=True)
    phones = models.CharField(_("phones"), max_length=100, blank=True)
    emergency_phone = models.CharField(_("emergency phone"), max_length=100, blank=True)
    service_centres = models.CharField(_("service centres, if not at that address"), max_length=500, blank=True)
    how_to_pay = models.CharField(
        _("where and how to pay"),
        max_length=400,
        blank=True,
        default="",
        db_default="",
        help_text=_("Banks, account numbers and shops. Invoices and the portal show it."),
    )
    collection_number = models.CharField(
        _("GS1 collection number"),
        max_length=13,
        blank=True,
        default="",
        db_default="",
        help_text=_("The 13 digits agreed with the banks. With it, invoices carry the barcode that banks scan."),
    )
    # As #rrggbb, and as the digest of a PNG in the file store.
    colour = models.CharField(_("colour"), max_length=7, blank=True, default="", db_default="")
    logo = models.CharField(_("logo"), max_length=64, blank=True, default="", db_default="")
    publishes_tariffs = models.BooleanField(_("shows its tariffs to the public"), default=True)
    requires_second_factor = models.BooleanField(_("requires a second factor of everyone with a role"), default=False)
    first_period = models.DateField(
        _("first period billed here"),
        null=True,
        blank=True,
        help_text=_("If another system billed the earlier ones. No run will bill them again."),
    )
    # Signs the addresses in its documents' QR codes.
    link_key = models.UUIDField(default=uuid.uuid4, editable=False)
    is_sample = models.BooleanField(_("sample"), default=False)
    history = HistoricalRecords(excluded_fields=["link_key"])

    CONTACTS = ("address", "phones", "emergency_phone", "service_centres")

    scope = Scope(utility="pk", readers=ANY_MEMBER)

    class Meta:
        verbose_name = _("utility")
        verbose_name_plural = _("utilities")
        ordering = ["code"]

    def __str__(self) -> str:
        return f"{self.code} · {self.name}"

    @property
    def rules(self) -> Regime:
        return REGIMES[self.regime].of(self)

    @property
    def style(self) -> NumberStyle:
        return self.rules.style

    def today(self) -> date:
        """The day where the utility is. For views, commands and tasks: what they call takes the date as an argument."""
        return self.day_of(timezone.now())

    def day_of(self, instant: datetime) -> date:
        return timezone.localdate(instant, ZoneInfo(self.time_zone))


def require_regime(serves: bool, *, what: str, utility: Utility) -> None:
    """Refuses to use on `utility` something that its regime does not have."""
    if not serves:
        raise Refused(
            Message(
                "%(utility)s is under regime %(regime)s, which has no %(what)s.",
                what=what,
                regime=utility.regime,
                utility=utility.code,
            )
        )
