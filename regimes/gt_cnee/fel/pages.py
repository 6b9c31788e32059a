"""The page on which a manager sets up FEL and reports contingencies, and what FEL puts on the home page."""

from collections.abc import Iterator
from datetime import date

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.db.models import Count
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _
from django.views.decorators.debug import sensitive_post_parameters
from unfold import widgets

from regime_kit.app import (
    MANAGERS,
    Document,
    MonthField,
    Utility,
    agenda,
    chosen_utility,
    has_role,
    page,
    pauses,
    say,
    secret_field,
    stamp_soon,
    vouchers,
)
from regime_kit.rules import Message, Refused
from regimes.gt_cnee.fel.certifiers import CERTIFIERS
from regimes.gt_cnee.fel.setup import set_up
from regimes.gt_cnee.models import Contingency, FelIssuer, Municipality
from regimes.gt_cnee.parameters import CODE

TITLE = Message("FEL settings")
WIDGETS = {
    forms.CharField: widgets.UnfoldAdminTextInputWidget,
    forms.IntegerField: widgets.UnfoldAdminIntegerFieldWidget,
    forms.BooleanField: widgets.UnfoldBooleanWidget,
}
OF_THE_ISSUER = ("name", "trade_name", "establishment", "address", "postcode", "municipality", "department")
OF_ITS_PHRASES = ("income_tax", "resolution", "resolution_date", "withholds_vat", "exemption", "exemption_words")


def _certifiers() -> list[tuple[str, str]]:
    return [
        ("", str(_("None yet: only make the XML"))),
        *((code, say(each.title)) for code, each in CERTIFIERS.items()),
    ]


class SettingsForm(forms.ModelForm[FelIssuer]):
    certifier = forms.ChoiceField(
        label=_("Certifier"), choices=_certifiers, required=False, widget=widgets.UnfoldAdminSelectWidget
    )
    new_api_key = secret_field(_("API key"), help_text=_("Leave it empty to keep the present one."))
    new_signing_key = secret_field(_("Signing key"), help_text=_("Leave it empty to keep the present one."))
    forgets_tests = forms.BooleanField(
        label=_("On leaving the tests, do not certify their documents again"), required=False
    )
    since = MonthField(
        label=_("Also certify the documents already issued, from this period on"),
        required=False,
        help_text=_("Only if no other system has certified them."),
    )

    field_order = [
        *OF_THE_ISSUER,
        *OF_ITS_PHRASES,
        "certifier",
        "user",
        "new_api_key",
        "signing_user",
        "new_signing_key",
    ]

    class Meta:
        model = FelIssuer
        fields = (*OF_THE_ISSUER, *OF_ITS_PHRASES, "certifier", "user", "signing_user", "is_sandbox", "knows_repeats")
        widgets = {
            "income_tax": widgets.UnfoldAdminSelectWidget,
            "resolution_date": forms.DateInput({"type": "date", "class": " ".join(widgets.INPUT_CLASSES)}, "%Y-%m-%d"),
        }


def _styled(form: SettingsForm) -> SettingsForm:
    for field in form.fields.values():
        if type(field) in WIDGETS and not type(field.widget).__module__.startswith("unfold"):
            field.widget = WIDGETS[type(field)]()
    return form


@sensitive_post_parameters()
def settings(request: HttpRequest) -> HttpResponse:
    if not isinstance(utility := chosen_utility(request, say(TITLE), CODE.__eq__), Utility):
        return utility
    if not has_role(request.user, MANAGERS, utility.pk):
        raise PermissionDenied
    contingencies = Contingency.objects.filter(utility=utility)
    if (reported := request.POST.get("reported", "")).isdecimal():
        contingencies.filter(pk=reported[:18], reported_on=None).exclude(ended_at=None).update(
            reported_on=utility.today()
        )
        return redirect(request.get_full_path())
    stored = FelIssuer.objects.filter(utility=utility).first()
    issuer = stored or FelIssuer(utility=utility, name=utility.name, trade_name=utility.name, address=utility.address)
    form = _styled(SettingsForm(request.POST or None, instance=issuer))
    if form.is_valid():
        given = form.cleaned_data
        keys = {"api_key": given["new_api_key"], "signing_key": given["new_signing_key"]}
        try:
            set_up(issuer, **keys, forgets_tests=given["forgets_tests"])
        except Refused as refusal:
            form.add_error(None, say(refusal.messages[0]))
        else:
            if given["since"]:
                vouchers.queue_earlier(utility, Document.objects.filter(period__gte=given["since"]))
            stamp_soon(utility.pk)
            messages.success(request, _("Saved."))
            return redirect(request.get_full_path())
    return page(
        request,
        "gt_cnee/fel_settings.html",
        f"{say(TITLE)} · {utility.code}",
        form=form,
        own=stored,
        utility=utility,
        pause=(paused := pauses.pause_of(utility)) and pauses.notice_of(paused),
        uncoded=Municipality.objects.filter(utility=utility, sat_code="").order_by("name"),
        contingencies=contingencies.annotate(count=Count("numbers")).order_by("-pk")[:20],
    )


def duties(utility: Utility, today: date) -> Iterator[agenda.Item]:
    url = pauses.settings_address(utility)
    if (issuer := FelIssuer.objects.filter(utility=utility).first()) is None or not issuer.certifier:
        yield agenda.Item("warn", TITLE, Message("With no certifier, invoices are issued without their FEL."), url)
    for each in Contingency.objects.filter(utility=utility, reported_on=None):
        day = utility.day_of(each.started_at)
        if each.ended_at:
            yield agenda.Item(
                "warn", TITLE, Message("Tell SAT of the contingency that began on %(day)s.", day=day), url
            )
        else:
            text = Message("The certifier has been down since %(day)s. Documents go out in contingency.", day=day)
            yield agenda.Item("bad", TITLE, text, url)
