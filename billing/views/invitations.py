"""Sending an invitation to the portal, and accepting one."""

from typing import Any

from django.contrib import messages
from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import UserCreationForm
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from billing.delivery import outbox
from billing.delivery.tasks import send_soon
from core.backoffice.prompts import Typed, ask
from core.files.addresses import Email
from core.files.columns import Column
from core.models import User
from core.values.messages import Message, Refused
from core.values.roles import STAFF
from core.values.wording import say
from core.web.pages import find, signed_in, site_url
from customers import invitations
from customers.models import Customer


class AccountForm(UserCreationForm):
    class Meta:
        model = User
        fields = ("username",)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["username"].help_text = self.fields["password2"].help_text = ""


def invite(request: HttpRequest, pk: int) -> HttpResponse:
    customer = find(request, Customer.objects.all(), roles=STAFF, pk=pk)
    url = reverse("customer", args=[pk])

    def perform(typed: Typed) -> HttpResponse:
        outbox.invite(customer, typed["email"], site=site_url(request), author=signed_in(request))
        send_soon(customer.utility_id)
        messages.success(request, _("Queued for %(address)s.") % {"address": typed["email"]})
        return redirect(url)

    return ask(
        request,
        _("Invite to the portal") + f" · {customer}",
        columns=[Column("email", Message("Email"), Email())],
        perform=perform,
        style=customer.utility.style,
        initial={"email": customer.email},
        hint=Message("The link works once, for 14 days, and replaces any earlier one. It opens all their contracts."),
        back=url,
    )


@login_not_required
def accept(request: HttpRequest, token: str) -> HttpResponse:
    context: dict[str, Any] = {"heading": _("Invitation to the portal")}
    try:
        invitation = invitations.find(token, now=timezone.now())
        user = request.user if isinstance(request.user, User) else None
        form = AccountForm(
            request.POST or None, instance=User(email=invitation.email), initial={"username": invitation.email}
        )
        if request.method == "POST" and (user or form.is_valid()):
            with transaction.atomic():
                invitations.accept(invitation, account := user or form.save())
            login(request, account, backend="django.contrib.auth.backends.ModelBackend")
            return redirect("my_contracts")
    except Refused as refusal:
        return render(request, "core/signin.html", {**context, "hint": say(refusal.messages[0])}, status=404)
    return render(
        request,
        "billing/invitation.html",
        {**context, "invitation": invitation, "utility": invitation.customer.utility, "form": None if user else form},
    )
