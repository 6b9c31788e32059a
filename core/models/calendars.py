from django.db import models
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from core.regimes import CalendarRule
from core.values.roles import Scope
from core.values.wording import say


class Calendar(models.Model):
    """A utility's business days for one purpose: Monday to Friday, less the regime's holidays, as edited by staff."""

    utility = models.ForeignKey("core.Utility", models.PROTECT, verbose_name=_("utility"))
    purpose = models.CharField(_("purpose"), max_length=20)

    scope = Scope()

    class Meta:
        verbose_name = _("calendar")
        verbose_name_plural = _("calendars")
        ordering = ["utility", "purpose"]
        constraints = [models.UniqueConstraint(fields=["utility", "purpose"], name="one_calendar_a_purpose")]

    def __str__(self) -> str:
        return f"{say(self.rule.title)} · {self.utility.code}"

    @property
    def rule(self) -> CalendarRule:
        return self.utility.rules.calendars[self.purpose]


class CalendarDay(models.Model):
    calendar = models.ForeignKey(Calendar, models.PROTECT, related_name="days", verbose_name=_("calendar"))
    date = models.DateField(_("date"))
    is_business_day = models.BooleanField(
        _("business day"), default=False, help_text=_("Off closes the day. On opens a holiday or a weekend day.")
    )
    reason = models.CharField(_("reason"), max_length=200)
    history = HistoricalRecords()

    scope = Scope(utility="calendar__utility")

    class Meta:
        verbose_name = _("edited day")
        verbose_name_plural = _("edited days")
        ordering = ["-date"]
        constraints = [models.UniqueConstraint(fields=["calendar", "date"], name="one_edit_a_day")]

    def __str__(self) -> str:
        return f"{self.date} · {self.reason}"
