from typing import Any

from axes.utils import reset as unlock
from django import forms
from django.contrib import admin
from django.contrib.auth.admin import UserAdmin as DjangoUserAdmin
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _
from unfold.forms import AdminPasswordChangeForm, UserChangeForm, UserCreationForm
from unfold.widgets import UnfoldBooleanSwitchWidget

from core.backoffice.access_form import PERSON_FIELDS, GrantForm
from core.backoffice.base import HistoryAdmin, UtilityFilter, link
from core.backoffice.export_button import same_names
from core.models import Membership, User
from core.signin import second_factor
from core.values.roles import MANAGERS


class AccountForm(UserChangeForm):
    lets_back_in = forms.BooleanField(
        label=_("Lift the lock-out and remove the second factor"), required=False, widget=UnfoldBooleanSwitchWidget
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["password"].help_text = link("../password/", _("Change the password"))

    def save(self, commit: bool = True) -> Any:
        if self.cleaned_data["lets_back_in"]:
            second_factor.remove(self.instance)
            unlock(username=self.instance.username)
        return super().save(commit)


@admin.register(User)
class UserAdmin(DjangoUserAdmin, HistoryAdmin):
    """For the installation's administrators. A utility's managers create accounts by granting a role."""

    empty_text = _("There are no users.")

    editors: Any = frozenset()
    form = AccountForm
    add_form = UserCreationForm
    change_password_form = AdminPasswordChangeForm
    fieldsets = (
        (
            None,
            {
                "fields": (
                    "username",
                    "password",
                    "first_name",
                    "last_name",
                    "email",
                    "is_active",
                    "is_superuser",
                    "lets_back_in",
                )
            },
        ),
    )
    filter_horizontal = ()
    list_display = ("username", "first_name", "email", "is_active", "is_superuser", "last_login")
    list_filter = ("is_active", "is_superuser")
    export_columns = same_names("username", "first_name", "last_name", "email", "is_active", "is_superuser")


class MembershipForm(GrantForm):
    granted = "utility"


@admin.register(Membership)
class MembershipAdmin(HistoryAdmin):
    empty_text = _("Nobody has a role yet. Add a colleague, a cashier or a meter reader.")
    editors = MANAGERS
    deletable = True
    list_display = ("user", "username", "utility", "role")
    list_filter = (UtilityFilter, "role")
    list_select_related = ("user", "utility")
    search_fields = ("user__username", "user__first_name", "user__email")
    export_columns = {"username": "user__username", "utility": "utility__code", "role": "role"}

    @admin.display(description=_("Username"))
    def username(self, membership: Membership) -> str:
        return membership.user.username

    def get_form(self, request: HttpRequest, obj: Membership | None = None, **kwargs: Any) -> Any:
        return super().get_form(request, obj, **kwargs | ({} if obj else {"form": MembershipForm}))

    def get_fields(self, request: HttpRequest, obj: Membership | None = None) -> tuple[str, ...]:
        return ("username", "utility", "role") if obj else ("utility", "role", *PERSON_FIELDS)

    def get_readonly_fields(self, request: HttpRequest, obj: Membership | None = None) -> tuple[str, ...]:
        return ("username", "utility") if obj else ()
