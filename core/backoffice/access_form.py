"""The form that gives a person access, creating their account if they have none."""

from typing import Any

from django import forms
from django.contrib.auth.password_validation import validate_password
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.utils.translation import gettext_lazy as _
from unfold import widgets

from core.models import User

PERSON_FIELDS = ("username", "full_name", "email", "password")


class GrantForm(forms.ModelForm):
    """For a model with a `user`. It never changes an existing account, which may serve other utilities too."""

    # The field that, with the user, must be unique.
    granted: str

    username = forms.CharField(
        label=_("Username"),
        max_length=150,
        validators=[UnicodeUsernameValidator()],
        widget=widgets.UnfoldAdminTextInputWidget,
    )
    full_name = forms.CharField(
        label=_("Name"), max_length=150, required=False, widget=widgets.UnfoldAdminTextInputWidget
    )
    email = forms.EmailField(label=_("Email"), required=False, widget=widgets.UnfoldAdminEmailInputWidget)
    password = forms.CharField(
        label=_("Password"),
        required=False,
        strip=False,
        help_text=_("For a new account. Leave it empty to give access to someone who already has one."),
        widget=widgets.UnfoldAdminPasswordWidget(attrs={"autocomplete": "new-password"}),
    )

    def clean(self) -> dict[str, Any] | None:
        data = self.cleaned_data
        if "username" not in data:
            return data
        self.person = User.objects.filter(username__iexact=data["username"]).first()
        if self.person is None and not data.get("password"):
            self.add_error("password", _("There is no account with this username. Give a password to create it."))
        elif self.person is None:
            try:
                validate_password(data["password"])
            except forms.ValidationError as error:
                self.add_error("password", error)
        elif data.get("password"):
            self.add_error("username", _("This username is taken. Choose another, or leave the password empty."))
        elif type(self.instance).objects.filter(user=self.person, **{self.granted: data.get(self.granted)}).exists():
            self.add_error("username", _("This person already has access."))
        return data

    def save(self, commit: bool = True) -> Any:
        data = self.cleaned_data
        self.instance.user = self.person or User.objects.create_user(
            data["username"], data["email"], data["password"], first_name=data["full_name"]
        )
        return super().save(commit)
