"""The log of imports and typed changes, and the page on which a second person approves one."""

from typing import Any

from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect
from django.urls import path
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from core.access.visibility import has_role
from core.backoffice import upload_pages
from core.backoffice.base import BATCH_TONES, ScopedAdmin, UtilityFilter, badge
from core.backoffice.entry import announce, enter
from core.backoffice.export_button import same_names
from core.backoffice.upload_pages import kinds_for
from core.imports import approval, withdrawal
from core.imports.kinds import BATCH_LINKS, BATCH_PANELS, IMPORT_KINDS, labels_of, title_of
from core.models import Batch, User
from core.regimes import REGIMES
from core.storage import file_store
from core.values.messages import Message, Refused
from core.values.roles import STAFF
from core.values.wording import say
from core.web.pages import download, page, show_refusal, signed_in


class KindFilter(admin.SimpleListFilter):
    title = _("kind")
    parameter_name = "kind"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [(name, say(kind.title)) for name, kind in kinds_for(request.user).items()]

    def queryset(self, request: HttpRequest, queryset: Any) -> Any:
        return queryset.filter(kind=self.value()) if self.value() else queryset


def _may_withdraw(user: User, batch: Batch) -> bool:
    """What the command line loaded for all utilities is for the installation's administrators."""
    return withdrawal.is_withdrawable(batch) and has_role(
        user, STAFF if batch.utility_id else frozenset(), batch.utility_id
    )


@admin.register(Batch)
class BatchAdmin(ScopedAdmin):
    empty_text = _("Nothing has been imported or entered yet.")
    list_display = ("number", "what", "owner", "state", "added", "changed", "author", "created_at")
    list_filter = ("status", KindFilter, UtilityFilter)
    list_select_related = ("utility", "author")
    search_fields = ("file_name", "sha256", "comment")
    export_columns = {
        **same_names("id", "kind", "file_name", "sha256", "status", "added", "changed", "created_at", "comment"),
        "utility": "utility__code",
        "author": "author__username",
        "decided_by": "decided_by__username",
    }

    @admin.display(description=_("import or change"), ordering="pk")
    def number(self, batch: Batch) -> str:
        return str(batch)

    @admin.display(description=_("kind"), ordering="kind")
    def what(self, batch: Batch) -> str:
        return say(title_of(batch))

    @admin.display(description=_("utility"))
    def owner(self, batch: Batch) -> str:
        return batch.utility.code if batch.utility else "—"

    @admin.display(description=_("status"), ordering="status")
    def state(self, batch: Batch) -> str:
        return badge(batch.get_status_display(), BATCH_TONES.get(batch.status, ""))

    def has_upload_permission(self, request: HttpRequest) -> bool:
        return bool(kinds_for(request.user))

    def get_urls(self) -> list[Any]:
        guard = self.admin_site.admin_view
        return [
            path("import/", guard(upload_pages.begin), name="core_batch_import"),
            path("template/<slug:name>/", guard(upload_pages.template), name="core_batch_template"),
            path("uploads/<int:pk>/", guard(upload_pages.preview), name="core_batch_upload"),
            path("uploads/<int:pk>/progress/", guard(upload_pages.progress), name="core_batch_progress"),
            path("uploads/<int:pk>/errors/", guard(upload_pages.errors), name="core_batch_errors"),
            path("enter/<slug:name>/", guard(enter), name="core_batch_enter"),
            path("<int:object_id>/file/", guard(self.file_view), name="core_batch_file"),
            *super().get_urls(),
        ]

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> HttpResponse:
        batch = self.find(request, object_id)
        user = signed_in(request)
        if request.method == "POST":
            alone = "alone" in request.POST
            approve = alone or "approve" in request.POST
            comment = request.POST.get("comment", "").replace("\0", "")
            try:
                if "withdraw" in request.POST:
                    return self._withdraw(request, batch, comment)
                approval.decide(
                    batch=batch, user=user, approve=approve, now=timezone.now(), comment=comment, alone=alone
                )
                messages.success(request, _("Approved and in force.") if approve else _("Rejected."))
            except Refused as refusal:
                show_refusal(request, refusal)
            return redirect(request.path)
        kind = IMPORT_KINDS[batch.kind]
        return page(
            request,
            "core/batch.html",
            f"{say(title_of(batch))} · {batch}",
            batch=batch,
            tone=BATCH_TONES.get(batch.status),
            changes=kind.review(batch),
            labels=labels_of(kind, batch.utility.rules if batch.utility else REGIMES.get(batch.regime)),
            links=[each for links_of in BATCH_LINKS for each in links_of(batch) if not batch.withdraws_id],
            panels=[panel(request, batch) for panel in BATCH_PANELS],
            withdrawal=batch.withdrawals.exclude(status=Batch.Status.REJECTED).first(),
            may_withdraw=_may_withdraw(user, batch),
            may_approve=approval.may_approve(user, batch),
            may_approve_alone=approval.may_approve_alone(user, batch),
            may_reject=approval.may_reject(user, batch),
            list_route=next(
                (
                    f"admin:{model._meta.app_label}_{model._meta.model_name}_changelist"
                    for model, each in self.admin_site._registry.items()
                    if each.import_kind == batch.kind
                ),
                None,
            ),
        )

    def _withdraw(self, request: HttpRequest, batch: Batch, reason: str) -> HttpResponse:
        if not _may_withdraw(user := signed_in(request), batch) and withdrawal.is_withdrawable(batch):
            raise PermissionDenied
        if not reason.strip():
            raise Refused(Message("Give the reason for withdrawing it."))
        order = withdrawal.withdraw(batch, reason=reason, channel=Batch.Channel.BROWSER, author=user)
        if order.status == Batch.Status.DRAFT:
            return announce(request, order)
        messages.success(request, _("%(batch)s was withdrawn.") % {"batch": batch})
        return redirect(request.path)

    def file_view(self, request: HttpRequest, object_id: int) -> HttpResponseBase:
        batch = self.find(request, str(object_id))
        try:
            if batch.sha256:
                return download(file_store.stream_of(batch.sha256), batch.file_name)
        except Refused as refusal:
            show_refusal(request, refusal)
        return redirect("admin:core_batch_change", batch.pk)
