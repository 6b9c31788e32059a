import zoneinfo
from typing import Any

from django import forms
from django.contrib import admin
from django.core.validators import MaxValueValidator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _
from unfold.widgets import UnfoldAdminFileFieldWidget, UnfoldBooleanSwitchWidget

from core.backoffice.base import HistoryAdmin
from core.backoffice.export_button import same_names
from core.imports.utilities import COLLECTION_NUMBER
from core.models import Utility
from core.output.pictures import redrawn
from core.storage import file_store
from core.values import colours
from core.values.messages import Refused
from core.values.roles import MANAGERS
from core.values.wording import say
from core.web.brand import LOGO_FITS, Brand


class UtilityForm(forms.ModelForm):
    colour = forms.RegexField(
        "^#[0-9a-fA-F]{6}$",
        label=_("Colour"),
        required=False,
        help_text=_("For the portal, invoices and email. A pale one is darkened, so that it can be read."),
        widget=forms.ColorInput({"class": "pl-colour"}),
    )
    new_logo = forms.FileField(
        label=_("Logo"),
        required=False,
        help_text=_("PNG or JPEG, best if wider than tall."),
        widget=UnfoldAdminFileFieldWidget({"accept": "image/png,image/jpeg"}),
    )
    drops_logo = forms.BooleanField(label=_("Remove the logo"), required=False, widget=UnfoldBooleanSwitchWidget)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        # A browser's colour picker has no empty value.
        self.initial["colour"] = self.instance.colour or colours.USUAL

    def clean_colour(self) -> str:
        return "" if (colour := str(self.cleaned_data["colour"]).lower()) == colours.USUAL else colour

    def clean_new_logo(self) -> bytes | None:
        try:
            sent = self.cleaned_data["new_logo"]
            return redrawn(sent.read(), fits=LOGO_FITS, file_format="PNG") if sent else None
        except Refused as refusal:
            raise forms.ValidationError(say(refusal.messages[0])) from None

    def save(self, commit: bool = True) -> Any:
        if picture := self.cleaned_data.get("new_logo"):
            self.instance.logo = file_store.keep(picture)
        elif self.cleaned_data.get("drops_logo"):
            self.instance.logo = ""
        return super().save(commit)

    def clean_tax_id(self) -> Any:
        try:
            return self.instance.rules.clean_tax_id(self.cleaned_data["tax_id"])
        except Refused as refusal:
            raise forms.ValidationError(say(refusal.messages[0])) from None

    def clean_time_zone(self) -> Any:
        if (name := self.cleaned_data["time_zone"]) not in zoneinfo.available_timezones():
            values = {"text": name, "example": self.instance.rules.time_zone}
            raise forms.ValidationError(_("«%(text)s» is not a time zone. Write one like %(example)s.") % values)
        return name

    def clean_collection_number(self) -> Any:
        try:
            return (text := self.cleaned_data["collection_number"]) and COLLECTION_NUMBER.parse(text, None)
        except Refused as refusal:
            raise forms.ValidationError(say(refusal.messages[0])) from None

    def clean_first_period(self) -> Any:
        return (day := self.cleaned_data["first_period"]) and day.replace(day=1)

    def clean_payment_days(self) -> Any:
        MaxValueValidator(365)(self.cleaned_data["payment_days"])
        return self.cleaned_data["payment_days"]


@admin.register(Utility)
class UtilityAdmin(HistoryAdmin):
    empty_text = _("There is no utility yet. The home page guides you through the first.")
    editors = MANAGERS
    import_kind = "utilities"
    typed_entry = True
    form = UtilityForm
    fields = (
        "code",
        "regulation",
        "name",
        "tax_id",
        *Utility.CONTACTS,
        "time_zone",
        "payment_days",
        "late_interest",
        "how_to_pay",
        "collection_number",
        "first_period",
        "publishes_tariffs",
        "requires_second_factor",
    )
    readonly_fields = ("code", "regulation", "country", "currency", "shown_logo")
    list_display = ("code", "name", "tax_id", "regulation")
    search_fields = ("code", "name", "tax_id")
    export_columns = same_names(
        "code", "name", "tax_id", "regime", "time_zone", "payment_days", "late_interest", *Utility.CONTACTS
    )

    def get_fields(self, request: HttpRequest, obj: Utility | None = None) -> Any:
        own = ("country", "currency", "priced_on") if obj and obj.rules.is_set_by_the_utility else ()
        # Only whoever may change it gets the form's own fields.
        changes = self.has_change_permission(request, obj)
        has_logo = bool(obj and obj.logo)
        brand = {"colour": changes, "shown_logo": has_logo, "new_logo": changes, "drops_logo": changes and has_logo}
        return (*self.fields, *own, *(name for name, is_shown in brand.items() if is_shown))

    def add_view(self, request: HttpRequest, form_url: str = "", extra_context: Any = None) -> HttpResponse:
        return redirect("start_utility")

    @admin.display(description=_("Present logo"))
    def shown_logo(self, utility: Utility) -> str:
        return format_html('<img class="pl-logo" src="{}" alt="">', Brand(utility).logo_url)

    @admin.display(description=_("regime"))
    def regulation(self, utility: Utility) -> str:
        return say(utility.rules.title)
