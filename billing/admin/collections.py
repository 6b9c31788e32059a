from typing import Any

from django.contrib import admin, messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from unfold.decorators import action

from billing.accounts.account import CustomerAccount
from billing.admin.accounts import OF_AN_ACCOUNT, MoneyAdmin
from billing.collections import notices
from billing.delivery import outbox
from billing.delivery.tasks import send_soon
from billing.models import Arrears, Email, Notice
from billing.rating import expiry
from billing.views.corrections import DELIVERY
from core.backoffice.base import ScopedAdmin, UtilityFilter, badge, link, right
from core.backoffice.export_button import same_names
from core.backoffice.prompts import Typed, ask
from core.jobs.queues import enqueue
from core.models import Utility
from core.tasks import daily_work
from core.values.messages import Message
from core.values.periods import refuse_future
from core.web.pages import chosen_utility, pdf_or_refusal

STAGE_TONES = {"may_cut": "bad", "ordered": "bad", "cut": "bad", "undelivered": "warn", "notified": "warn"}
EMAIL_TONES = {"sent": "good", "queued": "info", "failed": "bad"}
MOST_LETTERS = 200


@admin.register(Arrears)
class ArrearsAdmin(ScopedAdmin):
    empty_text = _("No account is in arrears.")
    actions_list = ("work_now",)
    list_display = ("contract", "customer", "shown_overdue", "bills", "oldest_date", "shown_state", "checked_date")
    list_filter = (UtilityFilter, "stage")
    list_select_related = ("utility", "contract", "customer")
    search_fields = ("contract__code", "customer__name", "customer__tax_id")
    ordering = ("-overdue",)
    export_columns = {**OF_AN_ACCOUNT, **same_names("overdue", "bills", "oldest_date", "stage", "checked_date")}

    @action(description=_("Do the daily work now"), icon="play_circle", url_path="work")
    def work_now(self, request: HttpRequest) -> HttpResponse:
        title = str(_("Do the daily work now"))
        back = reverse("admin:billing_arrears_changelist")
        if not isinstance(utility := chosen_utility(request, title), Utility):
            return utility

        def perform(typed: Typed) -> HttpResponse:
            enqueue(daily_work, utility.pk)
            messages.success(request, _("It has started. Reload this page in a moment."))
            return redirect(back)

        hint = Message("It brings this list up to date, and issues and emails the reminders and notices that are due.")
        return ask(
            request, f"{title} · {utility.code}", columns=(), perform=perform, style=utility.style, hint=hint, back=back
        )

    @admin.display(description=_("overdue"), ordering="overdue")
    def shown_overdue(self, row: Arrears) -> str:
        return right(row.utility.style.money(row.overdue))

    @admin.display(description=_("stage"), ordering="stage")
    def shown_state(self, row: Arrears) -> str:
        return badge(row.get_stage_display(), STAGE_TONES.get(row.stage, ""))

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> HttpResponse:
        return redirect(CustomerAccount.of(self.find(request, object_id)).url)


@admin.register(Notice)
class NoticeAdmin(MoneyAdmin):
    empty_text = _("No reminder or notice of cut-off has been issued.")
    actions = ("record_deliveries",)
    actions_list = ("print_undelivered",)
    date_hierarchy = "date"
    list_display = ("__str__", "kind", "date", "contract", "customer", "shown_amount", "delivered", "pdf")
    list_filter = (UtilityFilter, "kind", ("delivered_date", admin.EmptyFieldListFilter))
    search_fields = ("contract__code", "customer__name")
    export_columns = {
        **same_names("id", "kind", "date"),
        **OF_AN_ACCOUNT,
        **same_names("amount", "delivered_date", "delivery"),
    }

    @action(description=_("Print the notices to deliver"), icon="print", url_path="print")
    def print_undelivered(self, request: HttpRequest) -> HttpResponseBase:
        if not isinstance(utility := chosen_utility(request, str(_("Print the notices to deliver"))), Utility):
            return utility
        waiting = Arrears.objects.filter(utility=utility, stage=Arrears.Stage.UNDELIVERED).values("contract")
        rows = Notice.objects.filter(contract__in=waiting, kind=Notice.Kind.CUT_OFF, delivered_date=None)
        back = reverse("admin:billing_notice_changelist")
        if not (
            found := list(
                rows.select_related("contract").order_by("contract", "-pk").distinct("contract")[:MOST_LETTERS]
            )
        ):
            messages.info(request, _("No notice is waiting to be delivered."))
            return redirect(back)
        return pdf_or_refusal(request, lambda: notices.pdf_of(found), f"{utility.code}-avisos", back=back)

    @admin.action(description=_("Record their delivery"))
    def record_deliveries(self, request: HttpRequest, rows: QuerySet[Notice]) -> HttpResponse | None:
        if not (chosen := self.selected(request, rows)):
            return None

        def deliver(notice: Notice, typed: Typed) -> None:
            today = notice.utility.today()
            notices.record_delivery(notice, how=typed["how"], day=refuse_future(typed["date"], today), today=today)

        def perform(typed: Typed) -> None:
            self.do_to_each(request, rows, lambda notice: deliver(notice, typed))

        return self.ask_about(request, chosen, _("Record their delivery"), columns=DELIVERY, perform=perform)

    @admin.display(description=_("delivered on"), ordering="delivered_date")
    def delivered(self, notice: Notice) -> Any:
        return notice.delivered_date or link(reverse("notice_delivery", args=[notice.pk]), _("Record its delivery"))

    @admin.display(description="PDF")
    def pdf(self, notice: Notice) -> str:
        return link(reverse("notice_pdf", args=[notice.pk]), "PDF")

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> HttpResponse:
        return redirect(CustomerAccount.of(self.find(request, object_id)).url)


@admin.register(Email)
class EmailAdmin(ScopedAdmin):
    empty_text = _("No email has been sent or queued.")
    actions = ("try_again",)
    list_display = ("about", "customer", "address", "shown_state", "attempts", "tried_at", "error")
    list_filter = (UtilityFilter, "state")
    list_select_related = ("customer", "document", "notice", "invitation", "request")
    search_fields = ("customer__email", "customer__name", "document__number")
    ordering = ("-pk",)
    export_columns = {
        "document": "document__number",
        "notice": "notice_id",
        **same_names("address", "state", "attempts", "tried_at", "error"),
    }

    @admin.action(description=_("Try sending them again"))
    def try_again(self, request: HttpRequest, emails: QuerySet[Email]) -> None:
        for utility_id in {each.utility_id for each in self.do_to_each(request, emails, outbox.retry)}:
            send_soon(utility_id)

    @admin.display(description=_("document"))
    def about(self, email: Email) -> str:
        return str(email.about)

    @admin.display(description=_("status"), ordering="state")
    def shown_state(self, email: Email) -> str:
        return badge(email.get_state_display(), EMAIL_TONES.get(email.state, ""))

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> HttpResponse:
        email = self.find(request, object_id)
        if email.expiry_warning_id:
            return redirect(expiry.address_of(email.utility))
        return redirect("document", email.document_id) if email.document_id else redirect("customer", email.customer_id)
