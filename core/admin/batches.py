"""The log of imports and typed changes, and the page on which a second person approves one."""

from typing import Any

from django.contrib import admin, messages
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect
from django.urls import path
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from core import storage
from core.backoffice.base import BATCH_TONES, ScopedAdmin, UtilityFilter, badge
from core.backoffice.entry import enter
from core.backoffice.exporting import same_names
from core.backoffice.uploading import Uploads, kinds_for
from core.imports import revisions
from core.imports.kinds import BATCH_LINKS, IMPORT_KINDS, labels_of
from core.messages import Refused
from core.models import Batch
from core.pages import download, page, show_refusal, signed_in
from core.regimes import REGIMES
from core.wording import say


class KindFilter(admin.SimpleListFilter):
    title = _("kind")
    parameter_name = "kind"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [(name, say(kind.title)) for name, kind in kinds_for(request.user).items()]

    def queryset(self, request: HttpRequest, queryset: Any) -> Any:
        return queryset.filter(kind=self.value()) if self.value() else queryset


@admin.register(Batch)
class BatchAdmin(Uploads, ScopedAdmin):
    import_export_change_list_template = "admin/import_export/change_list_import_export.html"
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
        return say(IMPORT_KINDS[batch.kind].title)

    @admin.display(description=_("utility"))
    def owner(self, batch: Batch) -> str:
        return batch.utility.code if batch.utility else "—"

    @admin.display(description=_("status"), ordering="status")
    def state(self, batch: Batch) -> str:
        return badge(batch.get_status_display(), BATCH_TONES.get(batch.status, ""))

    def get_urls(self) -> list[Any]:
        guard = self.admin_site.admin_view
        return [
            path("enter/<slug:name>/", guard(enter), name="core_batch_enter"),
            path("<int:object_id>/file/", guard(self.file_view), name="core_batch_file"),
            *super().get_urls(),
        ]

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> HttpResponse:
        batch, user = self.find(request, object_id), signed_in(request)
        if request.method == "POST":
            approve, comment = "approve" in request.POST, request.POST.get("comment", "").replace("\0", "")
            try:
                revisions.decide(batch=batch, user=user, approve=approve, now=timezone.now(), comment=comment)
                messages.success(request, _("Approved and in force.") if approve else _("Rejected."))
            except Refused as refusal:
                show_refusal(request, refusal)
            return redirect(request.path)
        kind = IMPORT_KINDS[batch.kind]
        return page(
            request,
            "core/batch.html",
            f"{say(kind.title)} · {batch}",
            batch=batch,
            tone=BATCH_TONES.get(batch.status),
            changes=kind.review(batch),
            labels=labels_of(kind, REGIMES.get(batch.regime)),
            links=[each for links_of in BATCH_LINKS for each in links_of(batch)],
            may_approve=revisions.may_approve(user, batch),
            may_reject=revisions.may_reject(user, batch),
            list_route=next(
                (
                    f"admin:{model._meta.app_label}_{model._meta.model_name}_changelist"
                    for model, each in self.admin_site._registry.items()
                    if each.import_kind == batch.kind
                ),
                None,
            ),
        )

    def file_view(self, request: HttpRequest, object_id: int) -> HttpResponseBase:
        batch = self.find(request, str(object_id))
        try:
            if batch.sha256:
                return download(storage.fetch(batch.sha256), batch.file_name)
        except Refused as refusal:
            show_refusal(request, refusal)
        return redirect("admin:core_batch_change", batch.pk)
