from collections.abc import Sequence
from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import F, OuterRef, QuerySet, Subquery
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from tablib import Dataset

from core.backoffice.access_form import PERSON_FIELDS, GrantForm
from core.backoffice.addresses import entry_url
from core.backoffice.base import HistoryAdmin, UtilityFilter, link
from core.backoffice.export_button import same_names
from core.backoffice.prompts import Typed
from core.files.columns import Choice, Column, Text
from core.files.grids import as_text
from core.values.messages import Message, Refused
from core.values.roles import STAFF
from core.values.wording import say
from core.web.pages import page
from customers.imports.contracts import CYCLES, METERINGS
from customers.models import Contract, Customer, PortalAccess, ReadingCycle, Terms
from customers.profiles import profile_of
from customers.records import record_of
from customers.selection import CONTRACT_FIELDS, CUSTOMER_FIELDS, coded


class CustomerForm(forms.ModelForm):
    def clean_tax_id(self) -> str:
        regime = self.instance.utility.rules
        try:
            tax_id = regime.clean_tax_id(self.cleaned_data["tax_id"])
        except Refused as refusal:
            raise forms.ValidationError(say(refusal.messages[0])) from None
        self.instance.has_generic_id = tax_id in regime.generic_tax_ids
        others = Customer.objects.filter(utility=self.instance.utility, tax_id=tax_id).exclude(pk=self.instance.pk)
        if not self.instance.has_generic_id and others.exists():
            raise forms.ValidationError(_("Another customer has this tax id."))
        return str(tax_id)

    def clean(self) -> None:
        if self.cleaned_data.get("is_paperless") and self.cleaned_data.get("email") == "":
            self.add_error("email", _("Paperless bills need an email address."))


class OpensContracts(HistoryAdmin):
    """A customer comes into being with their first contract."""

    import_kind = "contracts"
    typed_entry = True

    def add_view(self, request: HttpRequest, form_url: str = "", extra_context: Any = None) -> HttpResponse:
        return redirect("new_contract")


@admin.register(Customer)
class CustomerAdmin(OpensContracts):
    empty_text = _("There are no customers yet. Each comes with their first contract.")
    editors = STAFF
    form = CustomerForm
    fields = ("utility", "name", "tax_id", "phone", "email", "address", "is_paperless")
    readonly_fields = ("utility",)
    list_display = ("overview", "tax_id", "phone", "email", "address")
    list_display_links = None
    list_filter = (UtilityFilter,)
    list_select_related = ("utility",)
    search_fields = CUSTOMER_FIELDS
    ordering = ("utility_id", "name", "pk")
    export_columns = {"utility": "utility__code", **same_names("name", "tax_id", "email", "address", "phone")}

    @admin.display(description=_("name"), ordering="name")
    def overview(self, customer: Customer) -> str:
        return link(reverse("customer", args=[customer.pk]), customer.name)

    def response_post_save_change(self, request: HttpRequest, obj: Customer) -> HttpResponse:
        return redirect("customer", obj.pk)


class AccessForm(GrantForm):
    granted = "customer"


@admin.register(PortalAccess)
class PortalAccessAdmin(HistoryAdmin):
    empty_text = _("No customer uses the portal yet. They can register with an invoice, or you can invite them.")
    editors = STAFF
    deletable = True
    autocomplete_fields = ("customer",)
    list_display = ("user", "customer")
    list_filter = (UtilityFilter,)
    list_select_related = ("user", "customer")
    search_fields = ("user__username", "customer__name", "customer__tax_id")
    export_columns = {"username": "user__username", "customer": "customer__name", "tax_id": "customer__tax_id"}

    def get_form(self, request: HttpRequest, obj: PortalAccess | None = None, **kwargs: Any) -> Any:
        return super().get_form(request, obj, **kwargs | ({} if obj else {"form": AccessForm}))

    def get_fields(self, request: HttpRequest, obj: PortalAccess | None = None) -> tuple[str, ...]:
        return ("person", "customer") if obj else ("customer", *PERSON_FIELDS)

    def get_readonly_fields(self, request: HttpRequest, obj: PortalAccess | None = None) -> tuple[str, ...]:
        return ("person", "customer") if obj else ()

    @admin.display(description=_("user"))
    def person(self, access: PortalAccess) -> str:
        return str(access.user)


def _labelled(columns: Sequence[Column], record: dict[str, Any]) -> list[tuple[Any, Any]]:
    stated = [(column, record[column.name]) for column in columns if record[column.name] is not None]
    return [
        (column.label, column.type.labels.get(as_text(value), value) if isinstance(column.type, Choice) else value)
        for column, value in stated
    ]


@admin.register(Contract)
class ContractAdmin(OpensContracts):
    empty_text = _("There are no contracts yet. Add one, or import them all from a file.")
    actions = ("put_on_a_route",)
    list_display = ("code", "customer", "address", "tariff", "route", "start_date", "end_date", "utility_code")
    list_filter = (UtilityFilter, ("end_date", admin.EmptyFieldListFilter))
    list_select_related = ("customer", "utility", "route")
    search_fields = (*CONTRACT_FIELDS, "attributes", "terms__attributes")
    ordering = ("utility_id", "code")
    export_columns = {"contract": "code"}

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        latest = Terms.objects.filter(contract=OuterRef("pk")).order_by(F("valid_from").desc(nulls_last=True))
        return super().get_queryset(request).annotate(latest_tariff=Subquery(latest.values("tariff")[:1]))

    def get_data_for_export(self, request: HttpRequest, queryset: QuerySet[Any], **kwargs: Any) -> Dataset:
        """A row for each contract's terms, in the columns of the import."""
        rows = Terms.objects.filter(contract__in=queryset.values("pk")).order_by(
            "contract", F("valid_from").asc(nulls_first=True)
        )
        records = [
            record_of(terms.contract, terms, profile_of(terms.contract.utility.rules))
            | {"valid_from": terms.valid_from}
            for terms in rows.select_related("contract__customer", "contract__utility", "contract__route")
        ]
        headers = list({name: None for record in records for name in record}) or ["contract"]
        return Dataset(*([record.get(name) for name in headers] for record in records), headers=headers)

    @admin.display(description=_("tariff"))
    def tariff(self, contract: Any) -> str:
        return str(contract.latest_tariff)

    @admin.display(description=_("utility"))
    def utility_code(self, contract: Contract) -> str:
        return contract.utility.code

    @admin.action(description=_("Put them on a reading route"))
    def put_on_a_route(self, request: HttpRequest, contracts: QuerySet[Contract]) -> HttpResponse | None:
        if not (chosen := self.selected(request, contracts)):
            return None
        known = (
            ReadingCycle.objects.filter(utility=chosen[0].utility_id).order_by("code").values_list("code", flat=True)
        )
        hint = Message("A new code opens a new route. Those in use: %(codes)s", codes=", ".join(known[:30]) or "—")
        route = Column("route", Message("Reading cycle"), Text(40), help=hint)

        def perform(typed: Typed) -> None:
            for contract in chosen:
                own = ReadingCycle.objects.filter(utility=contract.utility)
                contract.route = coded(own, typed["route"]) or own.create(utility=contract.utility, code=typed["route"])
                contract.save()
            self.report_done(request, len(chosen))

        return self.ask_about(request, chosen, _("Put them on a reading route"), columns=[route], perform=perform)

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> HttpResponse:
        contract = self.find(request, object_id)
        profile = profile_of(contract.utility.rules)
        code = contract.utility.code
        rows = []
        for terms in contract.terms.order_by(F("valid_from").asc(nulls_first=True)):
            record = record_of(contract, terms, profile)
            rows.append(
                {
                    "terms": terms,
                    "cycle": CYCLES[terms.cycle],
                    "metering": METERINGS.get(terms.metering),
                    "regime_data": _labelled(profile.dated_columns, record),
                    "edit_url": entry_url(
                        "contracts", utility=code, locked="contract,valid_from", valid_from=terms.valid_from, **record
                    ),
                }
            )
        return page(
            request,
            "customers/contract.html",
            _("Contract") + f" {contract.code}",
            contract=contract,
            style=contract.utility.style,
            regime_data=_labelled(profile.fixed_columns, record),
            rows=rows,
            meters=contract.meters.order_by(F("installed_date").desc(nulls_last=True)),
            new_terms_url=entry_url(
                "contracts",
                utility=code,
                locked="contract",
                needs="valid_from",
                **record | dict.fromkeys(profile.one_off_columns),
            ),
        )


@admin.register(Terms)
class TermsAdmin(HistoryAdmin):
    """Reached from the contract's page, for the history of its terms and to delete a mistaken change."""

    empty_text = _("Terms come with each contract, and there is none yet.")

    list_display = ("contract", "valid_from", "tariff", "contracted_kw")
    list_filter = (UtilityFilter,)
    list_select_related = ("contract",)
    search_fields = ("contract__code",)
    export_columns = {"contract": "contract__code", **same_names("valid_from", "tariff", "contracted_kw", "cycle")}

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> HttpResponse:
        return redirect("admin:customers_contract_change", self.find(request, object_id).contract_id)

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return obj is not None and obj.valid_from is not None

    def response_delete(self, request: HttpRequest, obj_display: str, obj_id: int) -> HttpResponse:
        return redirect("admin:customers_contract_change", Terms.history.filter(id=obj_id).latest().contract_id)
