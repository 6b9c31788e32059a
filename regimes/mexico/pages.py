"""The page on which a manager sets up the utility's CFDI."""

from dataclasses import fields
from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.views.decorators.debug import sensitive_post_parameters
from unfold import widgets

from regime_kit.app import (
    MANAGERS,
    Document,
    ManyFiles,
    MonthField,
    Utility,
    chosen_utility,
    has_role,
    page,
    pauses,
    say,
    secret_field,
    stamp_soon,
    vouchers,
)
from regime_kit.rules import Refused
from regimes.mexico.cfdi import catalogue
from regimes.mexico.cfdi.setup import Settings, set_up
from regimes.mexico.imports import is_mexican
from regimes.mexico.models import Signatory

MOST_BYTES = 20_000


def _text(label: Any, most: int, **more: Any) -> forms.Field:
    return forms.CharField(label=label, max_length=most, **{"widget": widgets.UnfoldAdminTextInputWidget, **more})


def _flag(label: Any) -> forms.Field:
    return forms.BooleanField(label=label, required=False, widget=widgets.UnfoldBooleanWidget)


class SettingsForm(forms.Form):
    name = _text(_("Name before the SAT"), 300)
    tax_regime = forms.ChoiceField(
        label=_("Tax regime"),
        choices=[(code, f"{code} · {name}") for code, name in catalogue.REGIMES.items()],
        widget=widgets.UnfoldAdminSelectWidget,
    )
    postcode = _text(_("Postcode of the place of issue"), 5)
    certificate = forms.FileField(label=_("Certificate (.cer)"), required=False, widget=ManyFiles(single=True))
    key = forms.FileField(
        label=_("Key (.key)"), required=False, widget=ManyFiles(single=True), help_text=_("It is stored encrypted.")
    )
    password = secret_field(_("Password of the key"))
    generate = _flag(_("Generate a test certificate instead"))
    provider = forms.ChoiceField(
        label="PAC", choices=Signatory.Provider.choices, required=False, widget=widgets.UnfoldAdminSelectWidget
    )
    account = _text(_("User at the PAC"), 200, required=False)
    secret = secret_field(_("Password or token at the PAC"), help_text=_("Leave it empty to keep the present one."))
    is_sandbox = _flag(_("Use the PAC's test service"))
    forgets_tests = _flag(_("On leaving the tests, do not stamp their documents again"))
    generic_by_default = _flag(_("Use the generic RFC for customers with no tax data"))
    since = MonthField(
        label=_("Also stamp the documents already issued, from this period on"),
        required=False,
        help_text=_("Only if no other system has stamped them."),
    )


@sensitive_post_parameters()
def settings(request: HttpRequest) -> HttpResponse:
    title = _("CFDI settings")
    if not isinstance(utility := chosen_utility(request, str(title), is_mexican), Utility):
        return utility
    if not has_role(request.user, MANAGERS, utility.pk):
        raise PermissionDenied
    own = Signatory.objects.filter(utility=utility).first()
    shown = ("name", "tax_regime", "postcode", "provider", "account", "is_sandbox", "generic_by_default")
    initial = {name: getattr(own, name) for name in shown} if own else {"name": catalogue.fiscal_name(utility.name)}
    form = SettingsForm(request.POST or None, request.FILES or None, initial=initial)
    if form.is_valid():
        given = {each.name: form.cleaned_data[each.name] for each in fields(Settings)}
        given |= {name: given[name].read(MOST_BYTES) if given[name] else b"" for name in ("certificate", "key")}
        try:
            set_up(utility, Settings(**given), now=timezone.now())
        except Refused as refusal:
            form.add_error(None, say(refusal.messages[0]))
        else:
            if since := form.cleaned_data["since"]:
                vouchers.queue_earlier(utility, Document.objects.filter(period__gte=since))
            stamp_soon(utility.pk)
            messages.success(request, _("Saved."))
            return redirect(request.get_full_path())
    pause = (paused := pauses.pause_of(utility)) and pauses.notice_of(paused)
    return page(request, "mexico/settings.html", f"{title} · {utility.code}", form=form, own=own, pause=pause)
