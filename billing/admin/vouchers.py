from typing import Any

from django.contrib import admin, messages
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from billing.delivery.tasks import stamp_soon
from billing.fiscal import pauses, recovery, vouchers
from billing.fiscal.authority import AUTHORITIES
from billing.fiscal.presentation import status_of
from billing.models import Voucher
from core.access.visibility import utilities_of
from core.backoffice.base import ScopedAdmin, UtilityFilter, badge, link
from core.backoffice.export_button import same_names
from core.models import Utility
from core.values.roles import MANAGERS

TONES = {"stamped": "good", "waiting": "warn", "sealed": "warn"}


def _may_redate_in(request: HttpRequest) -> list[Utility]:
    regimes = [code for code in AUTHORITIES if AUTHORITIES[code].keeps_the_issue_date]
    return list(utilities_of(request.user, MANAGERS).filter(regime__in=regimes))


@admin.register(Voucher)
class VoucherAdmin(ScopedAdmin):
    empty_text = _("There are no tax vouchers. They follow each invoice, once the issuer's data is set.")
    list_display = ("about", "contract", "created_at", "shown_state", "folio", "file")
    list_filter = (UtilityFilter, "state")
    list_select_related = ("document", "payment", "contract", "utility")
    search_fields = ("document__number", "payment__number", "contract__code")
    ordering = ("-pk",)
    actions = ("try_again", "redate")
    export_columns = {
        "document": "document__number",
        "receipt": "payment__number",
        "contract": "contract__code",
        **same_names("state", "folio", "reason"),
    }

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        return super().get_queryset(request).defer("xml", "acknowledgement")

    def get_search_results(self, request: HttpRequest, queryset: QuerySet[Any], search_term: str) -> Any:
        by_folio = queryset.filter(Q(folio=search_term.replace("\0", "").strip().upper()) & ~Q(folio=""))
        return (by_folio, False) if by_folio.exists() else super().get_search_results(request, queryset, search_term)

    @admin.display(description=_("document"))
    def about(self, voucher: Voucher) -> str:
        return str(voucher)

    @admin.display(description=_("status"))
    def shown_state(self, voucher: Voucher) -> str:
        is_being_cancelled = voucher.reason and voucher.state == Voucher.State.STAMPED
        return badge(status_of(voucher), "warn" if is_being_cancelled else TONES.get(voucher.state, ""))

    @admin.display(description="XML")
    def file(self, voucher: Voucher) -> str:
        return link(reverse("voucher_xml", args=[voucher.pk]), "XML") if voucher.sealed_at else ""

    @admin.action(description=_("Try again"))
    def try_again(self, request: HttpRequest, queryset: QuerySet[Voucher]) -> None:
        utilities = list(Utility.objects.filter(pk__in=queryset.values("utility")))
        count = vouchers.try_again(Voucher.objects.filter(pk__in=queryset.values("pk")))
        for utility in utilities:
            pauses.resume(utility)
            stamp_soon(utility.pk)
        messages.success(request, _("Back in the queue: %(count)s.") % {"count": count})

    def get_actions(self, request: HttpRequest) -> dict[str, Any]:
        actions = super().get_actions(request)
        if not _may_redate_in(request):
            actions.pop("redate", None)
        return actions

    @admin.action(description=_("Send the exceptions with today's date"))
    def redate(self, request: HttpRequest, queryset: QuerySet[Voucher]) -> None:
        count = 0
        for utility in _may_redate_in(request):
            count += recovery.redate(queryset.filter(utility=utility), utility.today())
            stamp_soon(utility.pk)
        messages.success(request, _("Back in the queue: %(count)s.") % {"count": count})

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> HttpResponse:
        return redirect("voucher", self.find(request, object_id).pk)
