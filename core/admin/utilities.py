import zoneinfo
from typing import Any

from django import forms
from django.contrib import admin
from django.core.validators import MaxValueValidator
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from core.backoffice.base import HistoryAdmin
from core.backoffice.export_button import same_names
from core.imports.utilities import COLLECTION_NUMBER
from core.models import Utility
from core.values.messages import Refused
from core.values.roles import MANAGERS
from core.values.wording import say


class UtilityForm(forms.ModelForm):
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
    readonly_fields = ("code", "regulation", "country", "currency")
    list_display = ("code", "name", "tax_id", "regulation")
    search_fields = ("code", "name", "tax_id")
    export_columns = same_names(
        "code", "name", "tax_id", "regime", "time_zone", "payment_days", "late_interest", *Utility.CONTACTS
    )

    def get_fields(self, request: HttpRequest, obj: Utility | None = None) -> Any:
        own = ("country", "currency", "priced_on") if obj and obj.rules.is_set_by_the_utility else ()
        return (*self.fields, *own)

    @admin.display(description=_("regime"))
    def regulation(self, utility: Utility) -> str:
        return say(utility.rules.title)
