from collections.abc import Iterator
from typing import Any

from django.contrib import admin, messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.html import format_html_join
from django.utils.translation import gettext_lazy as _

from billing.accounts import one_offs
from billing.accounts.account import CustomerAccount
from billing.models import Movement, OneOff, Payment
from billing.rating.rater import RATERS
from billing.views.accounts import of_movement
from core.backoffice.base import RecordedAdmin, ScopedAdmin, UtilityFilter, badge, link, right
from core.backoffice.export_button import same_names
from core.backoffice.prompts import Typed, ask
from core.models import Batch
from core.values.messages import Message
from core.values.wording import say
from core.web.pages import signed_in

TONES = {"applied": "good", "unmatched": "warn", "deposit": "info", "returned": "bad", "withdrawn": "bad"}
OF_AN_ACCOUNT = {"contract": "contract__code", "customer": "customer__name"}


class MoneyAdmin(ScopedAdmin):
    list_select_related: Any = ("utility", "contract", "customer")
    ordering = ("-date", "-pk")

    @admin.display(description=_("amount"), ordering="amount")
    def shown_amount(self, row: Any) -> str:
        return right(row.utility.style.money(row.amount))


@admin.register(Payment)
class PaymentAdmin(MoneyAdmin):
    empty_text = _("No payment has come in. Take one at the counter, or import a bank's statement.")
    import_kind = "payments"
    date_hierarchy = "date"
    list_display = ("number", "date", "paid_for", "who", "reference", "method", "shown_amount", "shown_state")
    list_filter = (UtilityFilter, "state", "channel", "method")
    search_fields = ("number", "reference", "named", "payer", "contract__code", "customer__name")
    export_columns = {
        "receipt": "number",
        **OF_AN_ACCOUNT,
        **same_names("date", "amount", "reference", "method", "channel", "state", "named", "payer"),
        "author": "author__username",
    }

    @admin.display(description=_("contract"))
    def paid_for(self, payment: Payment) -> str:
        return str(payment.contract or f"«{payment.named or payment.description[:40]}»")

    @admin.display(description=_("customer"))
    def who(self, payment: Payment) -> str:
        return str(payment.customer or payment.payer)

    @admin.display(description=_("status"), ordering="state")
    def shown_state(self, payment: Payment) -> str:
        return badge(payment.get_state_display(), TONES.get(payment.state, ""))

    def has_add_permission(self, request: HttpRequest) -> bool:
        return self.has_view_permission(request)

    def add_view(self, request: HttpRequest, form_url: str = "", extra_context: Any = None) -> HttpResponse:
        return redirect("counter")

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> HttpResponse:
        return redirect("payment", self.find(request, object_id).pk)


@admin.register(Movement)
class MovementAdmin(MoneyAdmin):
    empty_text = _("There has been no refund, deposit or payment plan.")
    date_hierarchy = "date"
    list_display = ("kind", "date", "contract", "who", "shown_amount", "reason", "author")
    list_filter = (UtilityFilter, "kind")
    list_select_related = (*MoneyAdmin.list_select_related, "author")
    search_fields = ("contract__code", "contract__customer__name", "payee", "reference", "reason")
    export_columns = {
        **same_names("id", "kind", "date"),
        **OF_AN_ACCOUNT,
        **same_names("amount", "debit", "credit", "reference", "reason"),
        "author": "author__username",
        "payee": "payee",
    }

    @admin.display(description=_("customer or third party"))
    def who(self, movement: Movement) -> str:
        return str(movement.customer or movement.payee)

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> HttpResponse:
        return of_movement(self.find(request, object_id))


class WaitingFilter(admin.SimpleListFilter):
    title = _("status")
    parameter_name = "waiting"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Any]]:
        return [("yes", _("For the next bill"))]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
        return queryset.filter(pk__in=one_offs.waiting().values("pk")) if self.value() else queryset


@admin.register(OneOff)
class OneOffAdmin(RecordedAdmin):
    empty_text = _("No one-off charge or credit has been entered.")
    import_kind = "one_offs"
    typed_entry = True
    list_display = ("contract", "customer", "what", "reason", "shown_amount", "fate", "origin")
    list_filter = (UtilityFilter, WaitingFilter)
    search_fields = ("contract__code", "customer__name", "reason", "reference")
    ordering = ("-pk",)
    export_columns = {
        **OF_AN_ACCOUNT,
        **same_names("concept", "amount", "reason", "reference"),
        "status": "batch__status",
    }

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        rows = super().get_queryset(request).select_related("contract__utility", "customer")
        return rows.prefetch_related("carriages__document")

    @admin.display(description=_("concept"), ordering="concept")
    def what(self, row: OneOff) -> str:
        return say(RATERS[row.contract.utility.regime].concepts[row.concept].label)

    @admin.display(description=_("amount"), ordering="amount")
    def shown_amount(self, row: OneOff) -> str:
        return right(row.contract.utility.style.money(row.amount))

    @admin.display(description=_("status"))
    def fate(self, row: OneOff) -> str:
        return format_html_join(" ", "{}", ([each] for each in self._fates(row)))

    def _fates(self, row: OneOff) -> Iterator[str]:
        for each in (carriages := row.carriages.all()):
            yield (
                link(reverse("document", args=[each.document_id]), each.document)
                if each.document
                else badge(_("Withdrawn"))
            )
        if not carriages:
            yield (
                badge(_("For the next bill"), "info") if row.batch.status == Batch.Status.IN_FORCE else self.status(row)
            )

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> HttpResponse:
        row = self.find(request, object_id)
        account = CustomerAccount.of(row)
        if "withdraw" not in request.GET:
            return redirect(account.url)

        def perform(typed: Typed) -> HttpResponse:
            one_offs.withdraw(row, signed_in(request))
            messages.success(request, _("Saved."))
            return redirect(account.url)

        hint = Message(
            "«%(reason)s», for %(amount)s, will not be billed.", reason=row.reason, amount=account.money(row.amount)
        )
        title = f"{say(Message('Withdraw'))} · {row.contract}"
        return ask(
            request, title, columns=(), perform=perform, style=account.utility.style, hint=hint, back=account.url
        )
