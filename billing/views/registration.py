"""The page on which a customer registers, or adds a contract to their account."""

from typing import Any

from django import forms
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.translation import gettext as _, gettext_lazy

from billing.delivery import registration
from billing.delivery.tasks import send_soon
from core.access.log import address_of
from core.models import Utility
from core.web.pages import page, site_url
from customers import attempts


class RegistrationForm(forms.Form):
    utility = forms.ModelChoiceField(Utility.objects.all(), to_field_name="code", label=gettext_lazy("Utility"))
    contract = forms.CharField(label=gettext_lazy("Contract number"), max_length=40)
    number = forms.CharField(label=gettext_lazy("Number of the invoice"), max_length=40)
    amount = forms.CharField(
        label=gettext_lazy("The invoice's total"), max_length=30, widget=forms.TextInput({"inputmode": "decimal"})
    )
    email = forms.EmailField(label=gettext_lazy("Your email"), max_length=150)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        field: Any = self.fields["utility"]
        field.label_from_instance = lambda utility: utility.name
        if len(first := list(Utility.objects.all()[:2])) == 1:
            self.initial["utility"] = first[0].code


@login_not_required
def register(request: HttpRequest) -> HttpResponse:
    title = _("Add a contract") if request.user.is_authenticated else _("Register")
    initial = {"utility": request.GET.get("utility"), "email": getattr(request.user, "email", "")}
    form = RegistrationForm(request.POST or None, initial=initial)
    if not form.is_valid():
        hint = _("Copy these from any invoice of the last six months.")
        return page(request, "core/plain_form.html", title, form=form, hint=hint, submit=_("Send me the link"))
    typed = form.cleaned_data
    utility = typed["utility"]
    who = {"utility": utility.code, "contract": typed["contract"], "address": address_of(request)}
    if not attempts.admit(**who, now=timezone.now()):
        refused = page(request, "billing/registered.html", title, utility=utility, is_refused=True)
        refused.status_code = 429
        return refused
    stated = {name: typed[name] for name in ("contract", "number", "amount")}
    if invoice := registration.invoice_named(utility, **stated, today=utility.today()):
        registration.send_link(invoice, typed["email"], site=site_url(request))
        send_soon(utility.pk)
    return page(request, "billing/registered.html", title, utility=utility)
