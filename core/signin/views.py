from base64 import b32encode
from datetime import timedelta
from typing import Any

import django_otp
from axes.utils import reset as unlock
from django import forms
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import views as auth
from django.contrib.auth.forms import AuthenticationForm
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse_lazy
from django.utils import timezone
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import get_language, gettext as _, gettext_lazy

from core import tasks
from core.access.visibility import has_role
from core.jobs.queues import enqueue
from core.models import User
from core.output.qr import qr_code
from core.signin import second_factor
from core.values.roles import ANY_MEMBER
from core.web.pages import page, signed_in, site_url

BETWEEN_LINKS = timedelta(minutes=5)


class SignInForm(AuthenticationForm):
    def clean_username(self) -> str:
        """An email address in any case becomes one spelling, so that failures count towards one lock-out."""
        typed: str = self.cleaned_data["username"]
        if "@" not in typed:
            return typed
        known = list(User.objects.filter(username__iexact=typed).order_by("pk").values_list("username", flat=True))
        return typed if typed in known else next(iter(known), typed.lower())


class CodeForm(forms.Form):
    code = forms.CharField(
        label=gettext_lazy("Code"),
        max_length=20,
        widget=forms.TextInput({"autocomplete": "one-time-code", "autofocus": True, "autocapitalize": "none"}),
    )


class EmailForm(forms.Form):
    email = forms.EmailField(label=gettext_lazy("Email"))


def _plain(request: HttpRequest, heading: str, **context: Any) -> HttpResponse:
    """A page with no navigation, for someone who is not yet let in."""
    return render(request, "core/signin.html", {"heading": heading, **context})


def _onward(request: HttpRequest) -> str:
    asked = request.GET.get("next", "")
    return asked if url_has_allowed_host_and_scheme(asked, {request.get_host()}) else "/"


def _wrong_code(form: CodeForm) -> None:
    form.add_error("code", _("That code is wrong or used, or came too soon after a wrong one."))


def code(request: HttpRequest) -> HttpResponse:
    form = CodeForm(request.POST or None)
    if form.is_valid():
        if device := second_factor.check(signed_in(request), form.cleaned_data["code"]):
            request.session.cycle_key()
            django_otp.login(request, device)
            return redirect(_onward(request))
        _wrong_code(form)
    hint = _("Type the code from your authenticator app, or a recovery code.")
    return _plain(request, _("Second factor"), form=form, hint=hint)


def setup(request: HttpRequest) -> HttpResponse:
    user = signed_in(request)
    form = CodeForm(request.POST or None)
    if second_factor.is_enrolled(user):
        return redirect("security")
    device = second_factor.pending_device(user)
    if form.is_valid():
        if confirmed := second_factor.check(user, form.cleaned_data["code"], confirmed=False):
            codes = second_factor.enrol(confirmed)
            django_otp.login(request, confirmed)
            hint = _("Keep these recovery codes somewhere safe. Each works once, in place of the app's code.")
            return _plain(request, _("The second factor is on"), hint=hint, codes=codes, onward=_onward(request))
        _wrong_code(form)
    return _plain(
        request,
        _("Set up the second factor"),
        form=form,
        hint=_("Scan this with an authenticator app, or type the key into it. Then enter the code that it shows."),
        qr=qr_code(device.config_url, title=_("Second factor")),
        key=b32encode(device.bin_key).decode(),
    )


def security(request: HttpRequest) -> HttpResponse:
    user = signed_in(request)
    form = CodeForm(request.POST or None)
    form.fields["code"].widget.attrs["autofocus"] = False
    if form.is_valid():
        if second_factor.check(user, form.cleaned_data["code"]):
            second_factor.remove(user)
            return redirect("security")
        _wrong_code(form)
    return page(
        request,
        "core/security.html",
        _("My sign-in"),
        form=form,
        is_enrolled=second_factor.is_enrolled(user),
        is_required=second_factor.is_required(user),
        has_a_role=has_role(user, ANY_MEMBER),
    )


def locked_out(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
    hint = _("Too many failed attempts. Try again in %(minutes)s minutes, or reset your password.")
    response = _plain(
        request,
        _("Sign-in is locked"),
        hint=hint % {"minutes": settings.AXES_COOLOFF_TIME.seconds // 60},
        may_reset=True,
    )
    response.status_code = 429
    return response


def ask_for_reset(request: HttpRequest) -> HttpResponse:
    """It answers the same whether or not the address is known, and sends each account one link in five minutes."""
    form = EmailForm(request.POST or None)
    now = timezone.now()
    if not form.is_valid():
        return _plain(
            request, _("Reset your password"), form=form, hint=_("We will email you a link to choose a new one.")
        )
    rested = Q(reset_asked_at=None) | Q(reset_asked_at__lt=now - BETWEEN_LINKS)
    for user in User.objects.filter(email__iexact=form.cleaned_data["email"], is_active=True):
        if User.objects.filter(rested, pk=user.pk).update(reset_asked_at=now):
            enqueue(tasks.send_reset_link, user.pk, site_url(request), get_language())
    messages.success(request, _("If an account has that address, the link is on its way."))
    return redirect("login")


class ChooseAPassword(auth.PasswordResetConfirmView):
    template_name = "core/signin.html"
    success_url = reverse_lazy("login")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        hint = "" if self.validlink else _("This link has expired, or was already used.")
        own = {"title": "", "heading": _("Choose a password"), "hint": hint, "may_reset": not self.validlink}
        return super().get_context_data(**kwargs) | own

    def form_valid(self, form: Any) -> HttpResponse:
        unlock(username=form.user.username)
        messages.success(self.request, _("Saved. Sign in with your new password."))
        return super().form_valid(form)


class ChangePassword(auth.PasswordChangeView):
    success_url = reverse_lazy("security")

    def render_to_response(self, context: dict[str, Any], **kwargs: Any) -> HttpResponse:
        return page(self.request, "core/plain_form.html", _("Change the password"), form=context["form"])

    def form_valid(self, form: Any) -> HttpResponse:
        messages.success(self.request, _("Saved."))
        return super().form_valid(form)
