from typing import Any

from django.http import Http404
from django.http.response import HttpResponseBase
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from api import idempotency
from api.base import Cell, Readable, Said, Scoped, Text, a_file, validated
from core.access.visibility import has_role
from core.exports import EXPORTS, Selection
from core.files.columns import Column, Day, Month
from core.files.sheets import CONTENT_TYPES, sheet_bytes
from core.models import Utility
from core.storage import file_store
from core.values.messages import Message, Refused
from core.values.roles import FILERS, STAFF
from core.web.pages import download
from reports import filing
from reports.board import State, filing_status_of, filing_statuses
from reports.framework import REPORTS
from reports.models import Package


class FilingSerializer(serializers.Serializer):
    report = serializers.CharField(source="report.name")
    subject = serializers.CharField(source="obligation.subject")
    description = serializers.CharField(source="obligation.description")
    due_date = serializers.DateField(source="obligation.due_date", allow_null=True)
    standing = serializers.ChoiceField(State.values, source="state")
    missing = serializers.ListField(child=Said())


class Filings(Scoped):
    resource = "reports"
    queryset = Utility.objects.all()
    pagination_class = None

    @extend_schema(responses=FilingSerializer(many=True))
    def list(self, request: Request) -> Response:
        """Every filing that the utility owes or has made, with what it lacks."""
        found = [
            each for utility in self.get_queryset() for each in filing_statuses(utility=utility, today=utility.today())
        ]
        return Response(FilingSerializer(found, many=True).data)


class PackageSerializer(serializers.ModelSerializer):
    report = serializers.CharField(source="filing.report")
    subject = serializers.CharField(source="filing.subject")
    missing = serializers.ListField(child=Said())

    class Meta:
        model = Package
        fields = [
            "id",
            "report",
            "subject",
            "file_name",
            "sha256",
            "made_date",
            "due_date",
            "missing",
            "filed_date",
            "receipt",
        ]


class SubjectSerializer(serializers.Serializer):
    report = Text()
    subject = Text()


class Packages(Readable):
    """Reports as they were made. A regulator sees only those filed."""

    resource = "reports"
    writers = FILERS
    queryset = Package.objects.select_related("filing")
    serializer_class = PackageSerializer

    def get_queryset(self) -> Any:
        rows = super().get_queryset()
        may_draft = getattr(self, "swagger_fake_view", False) or has_role(self.token.user, FILERS, self.utility.pk)
        return rows if may_draft else rows.exclude(filed_date=None)

    @extend_schema(request=SubjectSerializer, responses={201: PackageSerializer})
    @idempotency.write
    def create(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        given = validated(SubjectSerializer, request.data)
        if (report := REPORTS.get(given["report"])) is None:
            raise Refused(
                Message("«%(text)s» is not one of: %(values)s.", text=given["report"], values=", ".join(REPORTS))
            )
        standing = filing_status_of(
            utility=self.utility, report=report, subject=given["subject"], today=self.utility.today()
        )
        package = filing.make_package(standing=standing, author=self.token.user)
        return Response(PackageSerializer(package).data, status.HTTP_201_CREATED)

    @extend_schema(responses=a_file("application/zip"))
    @action(detail=True)
    def file(self, request: Request, pk: str) -> HttpResponseBase:
        package = self.get_object()
        return download(file_store.fetch(package.sha256), package.file_name, "application/zip")


class SelectionSerializer(serializers.Serializer):
    period = Cell(Column("period", Message("Period"), Month(), required=False), help_text="YYYY-MM")
    date = Cell(Column("date", Message("Date"), Day(), required=False))
    type = serializers.ChoiceField(list(CONTENT_TYPES), default="json")


class Exports(Scoped):
    resource = "exports"
    queryset = Utility.objects.all()
    lookup_url_kwarg = "name"
    lookup_value_regex = "[a-z_]+"
    readers = STAFF
    queries = {"retrieve": SelectionSerializer}

    @extend_schema(
        parameters=[OpenApiParameter("name", str, OpenApiParameter.PATH, enum=sorted(EXPORTS)), SelectionSerializer],
        responses=a_file(*CONTENT_TYPES.values()),
    )
    def retrieve(self, request: Request, name: str) -> HttpResponseBase:
        """Any table of `export_data`, the accountant's books among them. For staff."""
        if name not in EXPORTS:
            raise Http404
        given = validated(SelectionSerializer, request.query_params)
        sheet = EXPORTS[name].sheet(Selection(utility=self.utility, period=given.get("period"), day=given.get("date")))
        return download(
            sheet_bytes(sheet, file_format=given["type"]), f"{name}.{given['type']}", CONTENT_TYPES[given["type"]]
        )
