from typing import Any

from django import forms
from django.contrib import admin, messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from billing.delivery import outbox
from billing.delivery.tasks import send_soon
from billing.documents.numbering import open_series
from billing.documents.presentation import pdf_of_all
from billing.models import Document, LedgerEntry, Series
from billing.views.accounts import of_movement
from core.access.visibility import utilities_of
from core.backoffice.base import HistoryAdmin, ScopedAdmin, UtilityFilter, link, right
from core.backoffice.export_button import same_names
from core.values.periods import month_name
from core.values.roles import MANAGERS, STAFF
from core.web.pages import pdf_or_refusal, site_url

# They are printed while the user waits.
MOST_PRINTED = 50


@admin.register(Document)
class DocumentAdmin(ScopedAdmin):
    empty_text = _("No invoice has been issued. Start a bill run.")
    actions = ("email_them", "print_them")
    list_display = ("number", "kind", "contract", "addressee", "month", "issue_date", "shown_amount", "pdf")
    list_filter = (UtilityFilter, "kind")
    list_select_related = ("contract", "utility")
    date_hierarchy = "period"
    search_fields = ("number", "contract__code", "customer__name", "customer__tax_id")
    ordering = ("-period", "-pk")
    export_columns = {
        "utility": "utility__code",
        **same_names("number", "kind"),
        "contract": "contract__code",
        **same_names("period", "issue_date", "due_date", "total", "currency", "seal"),
    }

    @admin.action(description=_("Email them again"))
    def email_them(self, request: HttpRequest, documents: QuerySet[Document]) -> None:
        for utility_id in {each.utility_id for each in self.do_to_each(request, documents, outbox.queue)}:
            send_soon(utility_id)

    @admin.action(description=_("Print them in one PDF"))
    def print_them(self, request: HttpRequest, documents: QuerySet[Document]) -> HttpResponseBase | None:
        if len(chosen := list(documents[: MOST_PRINTED + 1])) > MOST_PRINTED:
            text = _("Choose at most %(most)s. For more, print by route from their run's page.")
            messages.error(request, text % {"most": MOST_PRINTED})
            return None
        site = site_url(request)
        return pdf_or_refusal(request, lambda: pdf_of_all(chosen, site), "facturas", back=request.get_full_path())

    @admin.display(description=_("customer"))
    def addressee(self, document: Document) -> str:
        return str(document.recipient["name"])

    @admin.display(description=_("period"), ordering="period")
    def month(self, document: Document) -> str:
        return month_name(document.period)

    @admin.display(description=_("total"), ordering="total")
    def shown_amount(self, document: Document) -> str:
        return right(document.utility.style.money(document.total))

    @admin.display(description="PDF")
    def pdf(self, document: Document) -> str:
        return link(reverse("document_pdf", args=[document.pk]), "PDF")

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> HttpResponse:
        return redirect("document", self.find(request, object_id).pk)


@admin.register(LedgerEntry)
class LedgerAdmin(ScopedAdmin):
    empty_text = _("The ledger is empty. Invoices and payments write to it.")
    date_hierarchy = "date"
    list_display = ("source", "date", "contract", "account", "shown_debit", "shown_credit")
    list_filter = (UtilityFilter, "account")
    list_select_related = ("document", "movement__payment", "contract", "utility")
    search_fields = (
        "document__number",
        "movement__payment__number",
        "document__contract__code",
        "movement__contract__code",
    )
    ordering = ("-date", "-pk")
    export_columns = {
        "number": "document__number",
        "movement": "movement_id",
        "date": "date",
        "contract": "contract__code",
        **same_names("account", "amount"),
    }

    @admin.display(description=_("document"))
    def source(self, entry: LedgerEntry) -> str:
        return str((entry.movement.payment or entry.movement) if entry.movement else entry.document)

    @admin.display(description=_("debit"))
    def shown_debit(self, entry: LedgerEntry) -> str:
        return right(entry.utility.style.money(entry.amount) if entry.amount >= 0 else "")

    @admin.display(description=_("credit"))
    def shown_credit(self, entry: LedgerEntry) -> str:
        return right(entry.utility.style.money(-entry.amount) if entry.amount < 0 else "")

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> HttpResponse:
        entry = self.find(request, object_id)
        return of_movement(entry.movement) if entry.movement else redirect("document", entry.document_id)


class SeriesForm(forms.ModelForm):
    def clean_prefix(self) -> Any:
        others = Series.objects.filter(utility=self.instance.utility_id).exclude(pk=self.instance.pk)
        if others.filter(prefix=self.cleaned_data["prefix"]).exists():
            raise forms.ValidationError(_("Another series has this prefix."))
        return self.cleaned_data["prefix"]


@admin.register(Series)
class SeriesAdmin(HistoryAdmin):
    empty_text = _("A utility's number series open with its first run.")
    editors = MANAGERS
    form = SeriesForm
    fields = ("utility", "kind", "prefix", "starts_after", "last_number")
    readonly_fields = ("utility", "kind", "last_number")
    list_display = ("prefix", "kind", "utility", "last_number")
    list_filter = (UtilityFilter,)
    ordering = ("utility", "pk")
    export_columns = {"utility": "utility__code", **same_names("kind", "prefix", "last_number")}

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return not (obj and obj.is_in_use) and super().has_change_permission(request, obj)

    def save_model(self, request: HttpRequest, obj: Series, form: Any, change: bool) -> None:
        obj.last_number = obj.starts_after
        super().save_model(request, obj, form, change)

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        # A utility's series open with its first run. They must be here before it, while prefixes can still change.
        for utility in utilities_of(request.user, STAFF).filter(series=None):
            open_series(utility)
        return super().get_queryset(request)
