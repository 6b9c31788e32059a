"""The page on which a customer changes their email and phone, and goes paperless."""

from typing import Any

from django import forms
from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _, gettext_lazy

from core.files.addresses import PHONE
from core.models import User
from core.models.phones import DIGITS
from core.values.messages import Message, Refused, listing
from core.values.wording import in_spanish, say
from core.web.pages import page, signed_in
from customers.models import Contact, Customer, ServiceRequest
from customers.selection import own_customers


class DetailsForm(forms.ModelForm):
    password = forms.CharField(
        label=gettext_lazy("Your password"),
        help_text=gettext_lazy("Only to change the email address."),
        required=False,
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "current-password"}),
    )
    field_order = ("phone", "email", "password", "is_paperless")

    class Meta:
        model = Customer
        fields = ("phone", "email", "is_paperless")
        widgets = {"phone": forms.TelInput}

    def __init__(self, data: Any, *, customer: Customer, user: User) -> None:
        super().__init__(data, instance=customer, prefix=str(customer.pk))
        self.user = user

    def clean_phone(self) -> str:
        text = self.cleaned_data["phone"]
        if text and "phone" in self.changed_data and sum(map(str.isdecimal, text)) < DIGITS:
            raise forms.ValidationError(_("Write the whole number, or leave it empty."))
        try:
            return text and PHONE.parse(text, None)
        except Refused as refusal:
            raise forms.ValidationError(say(refusal.messages[0])) from None

    def clean(self) -> None:
        typed = self.cleaned_data
        # Whoever finds the portal open must not be able to redirect the bills.
        if "email" in self.changed_data and not self.user.check_password(typed.get("password", "")):
            self.add_error("password", _("Type your password to change the email address."))
        if typed.get("is_paperless") and typed.get("email") == "":
            self.add_error("email", _("Paperless bills need an email address."))

    @transaction.atomic
    def keep(self) -> None:
        customer = self.save()
        before = self.initial["email"]
        if customer.email and "email" in self.changed_data and not self.user.grants:
            # Links to reset the password follow the bills, unless the account is also someone's at work.
            User.objects.filter(pk=self.user.pk).update(email=customer.email)
        changes = {
            "phone": Message("phone to «%(text)s»", text=customer.phone),
            "email": Message("email from «%(before)s» to «%(text)s»", before=before, text=customer.email),
            "is_paperless": Message("paperless bills") if customer.is_paperless else Message("bills on paper"),
        }
        if made := [text for name, text in changes.items() if name in self.changed_data]:
            text = in_spanish(Message("Changed in the portal: %(changes)s.", changes=listing(made)))
            Contact.objects.create(
                customer=customer, channel=ServiceRequest.Channel.PORTAL, text=text, author=self.user
            )


def details(request: HttpRequest) -> HttpResponse:
    user = signed_in(request)
    shown = []
    for customer in own_customers(user).select_related("utility"):
        is_sent = request.POST.get("customer") == str(customer.pk)
        form = DetailsForm(request.POST if is_sent else None, customer=customer, user=user)
        if form.is_valid():
            form.keep()
            messages.success(request, _("Saved."))
            return redirect("my_details")
        shown.append((customer, form, customer.contracts.exclude(email="").order_by("code")[:20]))
    return page(request, "customers/my_details.html", _("My details"), shown=shown)
