"""Typing one row of any import kind into a form."""

from dataclasses import replace

from django import forms
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _
from unfold.widgets import UnfoldAdminTextInputWidget

from core.backoffice.prompts import doubt_thousands
from core.backoffice.upload_pages import kinds_for
from core.imports.approval import may_approve_alone
from core.imports.importer import Importer
from core.imports.kinds import Approval, labels_of
from core.imports.rejection import Faulty
from core.models import Batch
from core.values.figures import PLAIN
from core.values.messages import Refused
from core.values.wording import say
from core.web.forms import column_fields, fold_away, is_confirmed
from core.web.pages import chosen_utility, page, signed_in


def enter(request: HttpRequest, name: str) -> HttpResponse:
    if (kind := kinds_for(request.user).get(name)) is None:
        raise Http404
    title = say(kind.title)
    utility = None
    if not kind.restricted:
        if isinstance(chosen := chosen_utility(request, title, kind.serves), HttpResponse):
            return chosen
        utility = chosen
        title = f"{title} · {utility.code}"
    importer = Importer(
        kind=kind,
        channel=Batch.Channel.BROWSER,
        utility=utility,
        author=signed_in(request),
        is_confirmed=is_confirmed(request),
    )
    form = forms.Form(request.POST if request.method == "POST" else None, initial=request.GET.dict())
    form.fields.update(column_fields([column for column in kind.columns(importer.regime) if column.typed]))
    # The page that links here says which columns identify the record, and which optional one it is about.
    for column, field in form.fields.items():
        field.disabled = column in request.GET.get("locked", "").split(",")
        field.required |= column == request.GET.get("needs")
    if (usual := kind.usual_columns(importer.regime)) is not None:
        fold_away(form, [name for name, field in form.fields.items() if not field.required and name not in usual])
    form.fields["comment"] = forms.CharField(
        label=_("Reason for the change"), required=kind.needs_reason, max_length=200, widget=UnfoldAdminTextInputWidget
    )
    for each in kind.columns(importer.regime) if form.is_valid() else ():
        try:
            doubt_thousands(each, form.cleaned_data.get(each.name, ""), utility.style if utility else PLAIN)
        except Refused as doubt:
            form.add_error(each.name, say(doubt.messages[0]))
    is_doubted = False
    if form.is_valid():
        comment = form.cleaned_data.pop("comment")
        try:
            # Add must not silently replace a record. A draft, or a correction asked for, needs no question.
            if kind.approval is Approval.NEVER and "locked" not in request.GET and "replace" not in request.POST:
                trial = replace(importer, dry_run=True).load_entry(form.cleaned_data, comment=comment).batch
                if trial.changed:
                    return page(
                        request,
                        "core/form.html",
                        title,
                        form=form,
                        batch=trial,
                        labels=labels_of(kind, importer.regime),
                    )
            batch = importer.load_entry(form.cleaned_data, comment=comment).batch
        except Faulty as refusal:
            is_doubted = refusal.asks_to_confirm
            for fault in refusal.faults:
                form.add_error(fault.column if fault.column in form.fields else None, say(fault.cause))
        else:
            return announce(request, batch, kind.address_of(utility, form.cleaned_data) if utility else "")
    hint = _("This is a draft until a second person approves it.") if kind.approval is Approval.ALWAYS else ""
    return page(request, "core/form.html", title, form=form, submit=_("Save"), hint=hint, asks_to_confirm=is_doubted)


def announce(request: HttpRequest, batch: Batch, address: str = "") -> HttpResponse:
    """Says what became of a typed change, and goes to its page, or to the record's own."""
    if batch.status == Batch.Status.DRAFT:
        if not may_approve_alone(signed_in(request), batch):
            messages.warning(request, _("Saved as a draft. A manager other than you must approve it."))
    else:
        messages.success(request, _("Saved.") if batch.added or batch.changed else _("Nothing changed."))
    if not address or batch.status == Batch.Status.DRAFT:
        return redirect("admin:core_batch_change", batch.pk)
    for warning in batch.warnings:
        messages.warning(request, say(warning, batch.utility.style if batch.utility else PLAIN))
    return redirect(address)
