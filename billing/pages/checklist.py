from django import forms
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _

from billing.checklist import steps_of, usual_month
from core.backoffice.forms import MonthField
from core.models import Utility
from core.pages import chosen_utility, page
from core.periods import month_name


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
        lacking=sum(each.is_needed and not each.is_done for each in steps),
    )
