from django import forms
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _

from billing.runs.checklist import has_invoiced, steps_of, usual_month
from core.models import Utility
from core.values.periods import month_name
from core.web.forms import MonthField
from core.web.pages import chosen_utility, page


def checklist(request: HttpRequest) -> HttpResponse:
    title = _("Getting started")
    if not isinstance(utility := chosen_utility(request, title), Utility):
        return utility
    usual = usual_month(utility, utility.today())
    form = forms.Form({"period": request.GET.get("period") or month_name(usual)})
    form.fields["period"] = MonthField(label=_("Month to try"))
    steps = steps_of(utility, form.cleaned_data["period"] if form.is_valid() else usual, utility.today())
    return page(
        request,
        "billing/checklist.html",
        f"{title} · {utility.code}",
        utility=utility,
        form=form,
        steps=steps,
        has_invoiced=has_invoiced(utility),
        lacking=sum(each.is_needed and not each.is_done for each in steps),
    )
