"""Paying online: the customer's pages, the provider's notifications, and the manager's settings."""

import logging
from contextlib import suppress
from uuid import UUID

from django import forms
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _, gettext_lazy
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST
from unfold import widgets

from billing.delivery.tasks import deliver_soon
from billing.models import Checkout, Gateway
from billing.payments.online import charges
from billing.payments.online.pretend import Pretend, pretended
from billing.payments.online.provider import PROVIDERS, Forged, Unavailable
from billing.views.accounts import find_account, pay_online_url
from billing.views.actions import AMOUNT
from core.access.alerts import alert
from core.backoffice.prompts import Typed, ask, ask_to_confirm
from core.models import Utility
from core.storage import vault
from core.values.messages import Message, Refused
from core.values.roles import MANAGERS
from core.web.forms import secret_field
from core.web.pages import chosen_utility, find, page, signed_in, site_url

logger = logging.getLogger(__name__)


def start(request: HttpRequest, contract: int, customer: int) -> HttpResponse:
    account = find_account(request, contract, customer)
    utility = account.utility
    gateway = get_object_or_404(Gateway, utility=utility, is_on=True)
    if not pay_online_url(request, account.holding):
        raise Http404
    provider = PROVIDERS[gateway.provider]
    owed = max(account.position(utility.today()).balance, 0)

    def perform(typed: Typed) -> HttpResponse:
        if typed["amount"] > owed:
            ask_to_confirm(typed, "amount", Message("It is more than you owe, and the rest will stay as credit."))
        checkout = Checkout.objects.create(
            utility=utility,
            contract=account.contract,
            customer=account.customer,
            amount=typed["amount"],
            author=signed_in(request),
        )
        try:
            url = provider.start(gateway, checkout, back=site_url(request) + reverse("checkout", args=[checkout.key]))
        except Unavailable as error:
            logger.error("No checkout for %s: %r", utility.code, error.messages[0])
            raise Refused(
                Message("Paying online is not available now. Nothing was charged. Try again later.")
            ) from None
        # Our pages let no form end at another site, so a redirect would be blocked.
        response = page(request, "billing/to_the_provider.html", _("Pay online"), url=url, provider=provider)
        response["Refresh"] = f"0; url={url}"
        return response

    return ask(
        request,
        _("Pay online") + f" · {account.contract.code}",
        columns=[AMOUNT],
        perform=perform,
        style=utility.style,
        initial={"amount": owed or None},
        hint=Message("You pay on the pages of %(provider)s. We never see your card.", provider=provider.name),
        back=account.url,
        template="core/plain_form.html",
        submit=_("Continue"),
    )


def checkout(request: HttpRequest, key: UUID) -> HttpResponse:
    """Where the customer comes back to. What the provider added to the address is not read."""
    found = find(request, Checkout.objects.select_related("utility"), key=key)
    if not found.payment_id:
        with suppress(Refused):
            charges.follow_checkout(Gateway.objects.get(utility=found.utility), found, found.utility.today())
        deliver_soon(found.utility_id)
        found.refresh_from_db()
    return page(request, "billing/checkout.html", _("Pay online"), checkout=found, style=found.utility.style)


def pretend(request: HttpRequest, key: UUID) -> HttpResponse:
    found = find(request, Checkout.objects.filter(utility__is_sample=True), key=key)
    gateway = get_object_or_404(Gateway, utility=found.utility, provider=Pretend.code)
    if request.method == "POST":
        charges.apply(
            gateway, pretended(found, is_paid="pay" in request.POST, now=timezone.now()), found.utility.today()
        )
        return redirect("checkout", key)
    return page(
        request, "billing/pretend_checkout.html", _("Pretend checkout"), checkout=found, style=found.utility.style
    )


@csrf_exempt
@login_not_required
@require_POST
def notification(request: HttpRequest, code: str) -> HttpResponse:
    """Anything but a 200 has the provider send it again."""
    gateway = get_object_or_404(Gateway.objects.select_related("utility"), utility__code=code)
    try:
        if charge_id := PROVIDERS[gateway.provider].notified_of(gateway, request):
            charges.follow(gateway, charge_id, gateway.utility.today())
    except Forged:
        return HttpResponse(status=401)
    except Refused as refusal:
        logger.error("A notification for %s was put off: %r", code, refusal.messages[0])
        return HttpResponse(status=503)
    deliver_soon(gateway.utility_id)
    return HttpResponse()


class GatewayForm(forms.Form):
    provider = forms.ChoiceField(label=gettext_lazy("Provider"), widget=widgets.UnfoldAdminSelectWidget)
    token = secret_field(
        gettext_lazy("Access token"), help_text=gettext_lazy("Leave it empty to keep the present one.")
    )
    signing_secret = secret_field(gettext_lazy("Secret that signs its notifications"))
    is_on = forms.BooleanField(
        label=gettext_lazy("Customers can pay online"), required=False, widget=widgets.UnfoldBooleanWidget
    )


@sensitive_post_parameters()
def settings(request: HttpRequest) -> HttpResponse:
    title = _("Online payments")
    if not isinstance(utility := chosen_utility(request, title, roles=MANAGERS), Utility):
        return utility
    gateway = Gateway.objects.filter(utility=utility).first() or Gateway(utility=utility)
    form = GatewayForm(request.POST or None, initial={"provider": gateway.provider, "is_on": gateway.is_on})
    offered = [(each.code, each.name) for each in PROVIDERS.values() if each.serves(utility)]
    form.fields["provider"].choices = offered  # type: ignore[attr-defined]
    if form.is_valid() and _save(request, gateway, form):
        messages.success(request, _("Saved."))
        return redirect(request.get_full_path())
    address = site_url(request) + reverse("payment_notification", args=[utility.code])
    return page(
        request, "billing/gateway.html", f"{title} · {utility.code}", form=form, offered=offered, address=address
    )


def _save(request: HttpRequest, gateway: Gateway, form: GatewayForm) -> bool:
    typed = form.cleaned_data
    for name in ("token", "signing_secret"):
        if text := typed[name].strip():
            setattr(gateway, name, vault.encrypt(text.encode()))
        elif PROVIDERS[typed["provider"]].needs_secrets and not getattr(gateway, name):
            form.add_error(name, form.fields[name].error_messages["required"])
        if not (text.isascii() and text.isprintable()):
            form.add_error(name, _("Paste it again: it holds a character that no such key has."))
    if form.errors:
        return False
    if gateway.pk and typed["token"]:
        # Whoever holds the token chooses where the customers' money goes.
        text = Message(
            "%(user)s changed the account that receives online payments, on %(day)s.",
            user=signed_in(request).username,
            day=gateway.utility.today(),
        )
        alert(gateway.utility, text, request.get_full_path()[:300], but=[signed_in(request)])
    gateway.provider = typed["provider"]
    gateway.is_on = typed["is_on"]
    gateway.save()
    return True
