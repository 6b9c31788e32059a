from django.contrib import messages
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from regime_kit.app import STAFF, download, in_view, page, parse_day, show_refusal, signed_in
from regime_kit.rules import Refused
from regimes.gt_cnee import power_factor
from regimes.gt_cnee.parameters import CODE


def low_power_factors(request: HttpRequest) -> HttpResponseBase:
    utilities = in_view(request, STAFF, CODE.__eq__)
    rows = [row for utility in utilities for row in power_factor.low_factors(utility)]
    for document, _factor, _limit in rows:
        contract = document.contract
        try:
            if request.POST.get("notify") == str(contract.pk):
                power_factor.notify(contract, day=parse_day(request.POST.get("day", "")), author=signed_in(request))
                messages.success(request, _("The notice is on record. Print its letter and deliver it."))
                return redirect(request.path)
            if request.GET.get("letter") == str(contract.pk) and "pf_notice" in contract.attributes:
                return download(power_factor.letter(document), f"aviso-{contract.code}.pdf", "application/pdf")
        except Refused as refusal:
            show_refusal(request, refusal)
    return page(request, "gt_cnee/power_factor.html", _("Power factor"), rows=rows)
