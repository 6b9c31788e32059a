"""The first administrator, who comes by a link that only whoever runs Pliego has seen."""

from datetime import timedelta

from django import forms
from django.contrib.auth import login
from django.contrib.auth.forms import UserCreationForm
from django.core import signing
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from core.models import User
from core.storage.database import lock
from core.values.messages import Message

LASTS = timedelta(days=1)
PURPOSE = "pliego.welcome"


class AdministratorForm(UserCreationForm):
    class Meta:
        model = User
        fields = ("username", "email")


def is_needed() -> bool:
    return not User.objects.filter(is_superuser=True, is_active=True).exists()


def invitation(site: str) -> list[Message]:
    if not is_needed():
        return []
    link = site + reverse("welcome", args=[signing.TimestampSigner(salt=PURPOSE).sign("first")])
    return [Message("Create the first administrator, within a day, at %(url)s", url=link)]


@transaction.atomic
def welcome(request: HttpRequest, token: str) -> HttpResponse:
    try:
        signing.TimestampSigner(salt=PURPOSE).unsign(token, max_age=LASTS)
    except signing.BadSignature:
        raise Http404 from None
    lock(PURPOSE)
    if not is_needed():
        return redirect("login")
    form: forms.ModelForm[User] = AdministratorForm(request.POST or None, instance=User(is_superuser=True))
    if form.is_valid():
        login(request, form.save(), backend="django.contrib.auth.backends.ModelBackend")
        return redirect("admin:index")
    hint = _("This account can do everything: it creates the utility, and gives the others their roles.")
    return render(request, "core/signin.html", {"heading": _("The first administrator"), "hint": hint, "form": form})
