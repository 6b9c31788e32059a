"""The home page's charts of a utility's money."""

from collections.abc import Iterator
from datetime import date

from django.db.models import Max, Sum
from django.db.models.functions import TruncMonth
from django.urls import reverse
from django.utils.translation import gettext as _

from billing.models import Arrears, Turnover
from core.models import Utility
from core.output.charts import HALF, Plot, bars_and_line
from core.values.money import ZERO
from core.values.periods import add_months
from core.web.agenda import Chart

MONTHS = 12


def charts(utility: Utility, today: date) -> Iterator[Chart]:
    entries = Turnover.objects.filter(utility=utility)
    style = utility.style
    if last := entries.exclude(billed=0).aggregate(last=Max("date"))["last"]:
        end = min(add_months(last.replace(day=1), 2), add_months(max(today, last).replace(day=1), 1))
        months = [add_months(end, ahead) for ahead in range(-MONTHS, 0)]
        rows = (
            entries.filter(date__gte=months[0], date__lt=end)
            .values_list(TruncMonth("date"))
            .annotate(Sum("billed"), Sum("collected"))
        )
        found = {month: figures for month, *figures in rows}
        months = [month for month in months if month >= min(found)]
        billed, collected = zip(*(found.get(month, (ZERO, ZERO)) for month in months), strict=True)
        drawing = bars_and_line(
            labels=[f"{month:%m/%y}" for month in months],
            bars=Plot(_("Billed, bars"), billed),
            line=Plot(_("Collected, line"), collected),
            style=style,
            one_scale=True,
            size=HALF,
        )
        yield Chart(
            _("Billed and collected"), drawing, f"{reverse('table', args=['trial_balance'])}?utility={utility.code}"
        )
    if owed := dict(
        Arrears.objects.filter(utility=utility, overdue__gt=0).values_list("stage").annotate(Sum("overdue"))
    ):
        stages = [stage for stage in Arrears.Stage if stage.value in owed]
        drawing = bars_and_line(
            labels=[str(stage.label) for stage in stages],
            bars=Plot(utility.rules.currency, [owed[stage.value] for stage in stages]),
            line=None,
            style=style,
            labelled=True,
            size=HALF,
        )
        yield Chart(
            _("Overdue debt, by stage"), drawing, f"{reverse('admin:billing_arrears_changelist')}?utility={utility.pk}"
        )
