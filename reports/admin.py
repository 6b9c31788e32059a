from typing import Any

from django import forms
from django.contrib import admin
from django.utils.translation import gettext_lazy as _
from unfold.widgets import UnfoldAdminSelectWidget

from core.backoffice.base import HistoryAdmin
from core.backoffice.export_button import same_names
from core.regimes import REGIMES
from core.values.wording import say
from reports.models import Regulator


@admin.register(Regulator)
class RegulatorAdmin(HistoryAdmin):
    """Shared by all utilities of a regime, so only the installation's administrators edit it."""

    empty_text = _("No regulator has been named.")

    editors: Any = frozenset()
    list_display = ("name", "regulation", "valid_from", "source")
    search_fields = ("name",)
    export_columns = same_names("regime", "valid_from", "name", "source")

    def get_fields(self, request: Any, obj: Regulator | None = None) -> Any:
        fields = super().get_fields(request, obj)
        may_change = self.has_change_permission(request, obj)
        return fields if may_change else ["regulation" if each == "regime" else each for each in fields]

    @admin.display(description=_("regime"), ordering="regime")
    def regulation(self, regulator: Regulator) -> str:
        return say(REGIMES[regulator.regime].title)

    def formfield_for_dbfield(self, db_field: Any, request: Any, **kwargs: Any) -> Any:
        if db_field.name != "regime":
            return super().formfield_for_dbfield(db_field, request, **kwargs)
        choices = [(code, say(regime.title)) for code, regime in REGIMES.items()]
        return forms.ChoiceField(
            label=db_field.verbose_name.capitalize(), choices=choices, widget=UnfoldAdminSelectWidget
        )
