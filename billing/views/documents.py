"""Documents for whoever may see them: customers, staff, compliance officers and regulators."""

from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.urls import reverse
from django.utils.translation import gettext as _

from billing.documents import presentation, public_link
from billing.explain import line_explanation, plain_bill as plain_words
from billing.models import Document
from billing.models.documents import Kind
from billing.values.account_id import AccountId
from billing.views.accounts import pay_online_url
from core.access.visibility import has_role, visible
from core.backoffice.lists import NearPages
from core.files.sheets import CONTENT_TYPES, sheet_bytes
from core.values.roles import EVERY_ROLE, MANAGERS, STAFF
from core.values.wording import say
from core.web.pages import download, find, page, pdf_or_refusal, searched, site_url
from core.web.search import matching
from customers.models import Customer
from customers.selection import own_customers


def _find(request: HttpRequest, pk: int) -> Document:
    return find(request, Document.objects.select_related("utility"), pk=pk)


def documents(request: HttpRequest) -> HttpResponse:
    rows = visible(request.user, Document.objects.select_related("utility"))
    query = request.GET.get("q", "")
    own = own_customers(request.user).select_related("utility")
    asked = request.GET.get("page", "")
    if query := query.replace("\0", "").strip():
        fields = ("number", "contract__code", "customer__name", "customer__tax_id")
        if has_role(request.user, EVERY_ROLE):
            rows = searched(request, rows, query, fields)
        else:
            rows = rows.filter(matching(query[:100], fields))
    listed = NearPages(rows.order_by("-pk"), 50, asked).get_page(asked)
    return page(request, "billing/documents.html", _("Invoices and notes"), listed=listed, query=query, customers=own)


def document(request: HttpRequest, pk: int) -> HttpResponse:
    found = _find(request, pk)
    return page(
        request,
        "billing/document.html",
        f"{found.get_kind_display()} {found.number}",
        **presentation.context_of(found, site_url(request)),
        works_here=has_role(request.user, STAFF, found.utility_id),
        is_manager=has_role(request.user, MANAGERS, found.utility_id),
        sees_account=visible(request.user, Customer.objects.filter(pk=found.customer_id)).exists(),
        pay_online_url=pay_online_url(request, AccountId(found.contract_id, found.customer_id)),
        emails=found.emails.order_by("pk"),
    )


def why(request: HttpRequest, pk: int) -> HttpResponse:
    found = find(request, Document.objects.filter(kind=Kind.INVOICE), pk=pk)
    return page(request, "billing/why.html", _("Why is my bill this much?"), **plain_words.context_of(found))


def pdf(request: HttpRequest, pk: int) -> HttpResponseBase:
    found = _find(request, pk)
    return pdf_or_refusal(
        request,
        lambda: presentation.pdf_of(found, site_url(request)),
        found.number,
        back=reverse("document", args=[pk]),
    )


def explanation(request: HttpRequest, pk: int, position: int) -> HttpResponse:
    found = _find(request, pk)
    if (context := line_explanation.explain(found, position)) is None:
        raise Http404
    works_here = has_role(request.user, STAFF, found.utility_id)
    has_map = found.utility.rules.clause_map and has_role(request.user, EVERY_ROLE, found.utility_id)
    title = f"{say(context['label'])} · {found.number}"
    return page(request, "billing/explanation.html", title, **context, works_here=works_here, has_map=has_map)


def explanation_table(request: HttpRequest, pk: int, position: int, table: int) -> HttpResponseBase:
    found = _find(request, pk)
    tables = (line_explanation.explain(found, position) or {}).get("tables", [])
    if not 1 <= table <= len(tables):
        raise Http404
    content = sheet_bytes(line_explanation.sheet_of(tables[table - 1][0]), file_format="xlsx")
    return download(content, f"{found.number}-{position}-{table}.xlsx", CONTENT_TYPES["xlsx"])


@login_not_required
def confirmation(request: HttpRequest, pk: int, token: str) -> HttpResponse:
    """The template gets no document, so that it can show nothing else of it."""
    if (found := public_link.document_at(pk, token)) is None:
        raise Http404
    notes = list(
        Document.objects.filter(contract=found.contract_id, corrects=found).values_list("is_cancellation", flat=True)
    )
    response = page(
        request,
        "billing/witness.html",
        _("Check a document"),
        issuer=found.issuer["name"],
        is_sample=found.issuer["is_sample"],
        kind=found.get_kind_display(),
        number=found.number,
        day=found.issue_date,
        total=f"{found.utility.style.money(found.total)} {found.currency}",
        is_corrected=bool(notes),
        is_cancelled=any(notes),
    )
    response["X-Robots-Tag"] = "noindex"
    return response
