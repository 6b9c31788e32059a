from typing import Any

from django.contrib import admin
from django.utils.translation import gettext_lazy as _

from regime_kit.app import RecordedAdmin, UtilityFilter, same_names
from regimes.mexico.imports import FIELDS
from regimes.mexico.models import Taxpayer


@admin.register(Taxpayer)
class TaxpayerAdmin(RecordedAdmin):
    empty_text = _("No customer has tax data. Those with an RFC of their own need it for their CFDI.")
    import_kind = "tax_data"
    typed_entry = True
    list_display = fields = readonly_fields = ("name", "rfc", "tax_regime", "postcode", "use", "status", "origin")
    list_filter = (UtilityFilter, "batch__status")
    list_select_related = ("customer", "batch")
    search_fields = ("customer__name", "customer__tax_id")
    ordering = ("-pk",)
    export_columns = {"tax_id": "customer__tax_id", **same_names(*FIELDS)}

    @admin.display(description=_("tax id"))
    def rfc(self, row: Any) -> str:
        return str(row.customer.tax_id)
