from typing import Any

from django.http import Http404
from django.http.response import HttpResponseBase
from django_filters import rest_framework as filters
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from api.base import BillingMonth, DayFilter, Exact, Id, MonthFilter, Readable, Said, a_file
from billing.documents import presentation
from billing.explain import line_explanation
from billing.models import Document, DocumentLine
from billing.values.lines import Input
from core.files.grids import as_text
from core.values.provenance import Sourced
from core.values.wording import say
from core.web.pages import download


class LineSerializer(serializers.ModelSerializer):
    quantity = Exact(allow_null=True)
    rate = Exact(allow_null=True)

    class Meta:
        model = DocumentLine
        fields = ["position", "concept", "clause", "quantity", "unit", "rate", "amount"]


class StatementSerializer(serializers.Serializer):
    previous = Exact()
    payments = Exact()
    others = Exact()
    due = Exact()


class DocumentSerializer(serializers.ModelSerializer):
    contract = serializers.CharField(source="contract.code")
    period = BillingMonth()
    recipient = serializers.DictField(child=serializers.CharField(allow_blank=True))
    lines = LineSerializer(many=True)
    notices = serializers.ListField(source="issued_notices", child=Said())
    account = serializers.SerializerMethodField()

    class Meta:
        model = Document
        fields = [
            *(
                "id",
                "number",
                "kind",
                "contract",
                "customer",
                "recipient",
                "tariff",
                "period",
                "start_date",
                "last_date",
            ),
            *(
                "issue_date",
                "due_date",
                "currency",
                "total",
                "corrects",
                "is_cancellation",
                "lines",
                "account",
                "notices",
                "seal",
                "rules_version",
            ),
        ]

    @extend_schema_field(StatementSerializer(allow_null=True))
    def get_account(self, document: Document) -> Any:
        statement = presentation.statement_of(document)
        return statement and StatementSerializer(statement).data


class InputSerializer(serializers.Serializer):
    symbol = serializers.CharField()
    name = Said(source="label")
    value = Exact()
    unit = Said()
    origin = serializers.SerializerMethodField()

    def get_origin(self, each: Input) -> str:
        if isinstance(each.source, Sourced):
            return each.source.citation or f"#{each.source.origin.batch_id}"
        if isinstance(each.source, list | tuple):
            return ", ".join(dict.fromkeys(f"#{origin.batch_id}" for origin in each.source))
        return say(each.source) if each.source else ""  # type: ignore[arg-type]


class TableSerializer(serializers.Serializer):
    title = serializers.CharField()
    header = serializers.ListField(child=serializers.CharField())
    rows = serializers.ListField(child=serializers.ListField(child=serializers.CharField(allow_null=True)))


class ExplanationSerializer(serializers.Serializer):
    line = LineSerializer()
    replays = serializers.BooleanField(help_text="Whether the stored inputs still give the document's amounts.")
    fresh_amount = Exact(help_text="For a note, the line is this less what was billed before.")
    summary = Said(source="explanation.summary", required=False)
    formula = serializers.CharField(required=False)
    worked = serializers.CharField(required=False)
    inputs = InputSerializer(source="explanation.inputs", many=True, required=False)
    readings = serializers.ListField(source="explanation.readings", child=Said(), required=False)
    tables = TableSerializer(many=True)


class DocumentFilter(filters.FilterSet):
    contract = filters.CharFilter("contract__code")
    customer = Id("customer")
    run = Id("run")
    period = MonthFilter()
    since = DayFilter("issue_date", "gte")
    until = DayFilter("issue_date", "lte")

    class Meta:
        model = Document
        fields = ["number", "kind"]


class Documents(Readable):
    """Invoices and notes."""

    resource = "documents"
    queryset = Document.objects.select_related("contract", "utility").prefetch_related("lines")
    serializer_class = DocumentSerializer
    filterset_class = DocumentFilter

    @extend_schema(responses=a_file("application/pdf"))
    @action(detail=True)
    def pdf(self, request: Request, pk: str) -> HttpResponseBase:
        document = self.get_object()
        return download(presentation.pdf_of(document), f"{document.number}.pdf", "application/pdf")

    @extend_schema(
        parameters=[OpenApiParameter("position", int, OpenApiParameter.PATH)], responses=ExplanationSerializer
    )
    @action(detail=True, url_path="lines/(?P<position>[0-9]{1,3})")
    def explanation(self, request: Request, pk: str, position: str) -> Response:
        """A line's formula, its values, where each came from, and its clause."""
        document = self.get_object()
        if (found := line_explanation.explain(document, int(position))) is None:
            raise Http404
        tables = [
            {"title": sheet.name, "header": sheet.header, "rows": [[_text(cell) for cell in row] for row in sheet.rows]}
            for sheet in (line_explanation.sheet_of(table) for table, *_ in found.get("tables", ()))
        ]
        line = document.lines.get(position=position)
        return Response(ExplanationSerializer({**found, "line": line, "tables": tables}).data)


def _text(cell: Any) -> str | None:
    return None if cell is None else as_text(cell)
