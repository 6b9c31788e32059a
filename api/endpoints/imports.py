"""Files of any import kind, read as the browser and the command line read them."""

from typing import Any

from django.http import Http404
from django.http.response import HttpResponseBase
from django.utils import timezone
from django.utils.translation import gettext as _
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import exceptions, mixins, parsers, serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from api import idempotency
from api.base import Readable, Said, Scoped, Text, a_file, validated
from api.endpoints.import_rows import LoadedSerializer, confirm_field
from core.files.dates import DAY_FIRST, MONTH_FIRST
from core.files.delimited import ENCODINGS
from core.files.instructions import LAST_HEADER_ROW, MARKS, Instructions, split_pair
from core.files.sheets import CONTENT_TYPES
from core.imports import mappings, uploads, withdrawal
from core.imports.kinds import IMPORT_KINDS
from core.imports.templates import template_of
from core.models import Batch, Upload
from core.models.utilities import require_regime
from core.storage import file_store
from core.values.roles import STAFF
from core.values.wording import say
from core.web.pages import download

KINDS = sorted(name for name, kind in IMPORT_KINDS.items() if not kind.restricted)


def _pairs(shape: str) -> serializers.ListField:
    return serializers.ListField(child=Text(max_length=300), default=list, max_length=200, help_text=f"Each `{shape}`.")


class SendSerializer(serializers.Serializer):
    kind = serializers.ChoiceField(KINDS)
    file = serializers.FileField(allow_empty_file=True)
    dry_run = serializers.BooleanField(default=False)
    confirm = confirm_field()
    decimal = serializers.ChoiceField(list(MARKS), required=False)
    dates = serializers.ChoiceField([DAY_FIRST, MONTH_FIRST], required=False)
    encoding = serializers.ChoiceField(list(ENCODINGS), required=False)
    sheet = Text(max_length=100, required=False)
    header_row = serializers.IntegerField(min_value=0, max_value=LAST_HEADER_ROW, required=False)
    column = _pairs("HEADING=COLUMN")
    unit = _pairs("COLUMN=UNIT")
    set = _pairs("COLUMN=VALUE")
    option = _pairs("NAME=VALUE")
    mapping = Text(max_length=100, default="", help_text="The name of a saved mapping.")


class FaultSerializer(serializers.Serializer):
    row = serializers.IntegerField(allow_null=True)
    column = serializers.CharField()
    detail = Said(source="cause")


class CountsSerializer(serializers.Serializer):
    id = serializers.IntegerField(allow_null=True, help_text="Null if it was not stored.")
    status = serializers.CharField()
    added, changed, unchanged = (serializers.IntegerField() for _ in range(3))
    warnings = serializers.ListField(child=Said())


class FileSerializer(serializers.Serializer):
    name = serializers.CharField()
    repeated = serializers.BooleanField()
    read_as = serializers.SerializerMethodField()
    result = CountsSerializer(source="batch", required=False)
    error_count = serializers.IntegerField(default=0)
    faults = FaultSerializer(source="errors", many=True, required=False, help_text="The first hundred.")

    def get_read_as(self, result: Any) -> list[str]:
        return [f"{say(label)}: {say(value)}" for label, value in result["facts"]]


class UploadSerializer(serializers.ModelSerializer):
    progress = serializers.SerializerMethodField()
    files = FileSerializer(source="results", many=True)

    class Meta:
        model = Upload
        fields = ["id", "kind", "stage", "progress", "files"]

    def get_progress(self, upload: Upload) -> str:
        return say(upload.progress.get("text", "")) if upload.is_running else ""


class Uploads(mixins.RetrieveModelMixin, Scoped):
    resource = "imports"
    queryset = Upload.objects.filter(channel=Batch.Channel.API)
    serializer_class = UploadSerializer
    parser_classes = [parsers.MultiPartParser]
    readers = STAFF

    @extend_schema(request=SendSerializer, responses=dict.fromkeys((200, 201, 202, 422), UploadSerializer))
    def create(self, request: Request) -> Response:
        """Answers 201 once it is stored, 200 to a dry run, 422 with its errors, or 202 to a large file: follow that
        by its id. The same file again changes nothing. Tariff data stays a `draft` until a second person approves it.
        """
        given = validated(SendSerializer, request.data)
        if len(request.FILES.getlist("file")) > 1:
            raise exceptions.ValidationError({"file": [_("Give it one value.")]})
        kind = IMPORT_KINDS[given["kind"]]
        require_regime(kind.serves(self.utility.regime), what=kind.name, utility=self.utility)
        stated = Instructions(
            mark=MARKS.get(given.get("decimal", ""), ""),
            **{name: given[name] for name in ("dates", "encoding", "sheet", "header_row") if name in given},
            columns=dict(split_pair(each, last=True) for each in given["column"]),
            units=dict(map(split_pair, given["unit"])),
            values=dict(map(split_pair, given["set"])),
        )
        stated, options = mappings.with_saved(
            given["mapping"],
            kind=kind,
            utility=self.utility,
            instructions=stated,
            options=dict(map(split_pair, given["option"])),
        )
        kind.read_options(options)
        upload = Upload(
            utility=self.utility,
            author=self.token.user,
            kind=kind.name,
            channel=Batch.Channel.API,
            instructions=stated.to_json(),
            options=options,
            is_confirmed=given["confirm"],
        )
        uploads.receive(
            upload, [given["file"]], stage=Upload.Stage.CHECKING if given["dry_run"] else Upload.Stage.LOADING
        )
        code: int = status.HTTP_200_OK if given["dry_run"] else status.HTTP_201_CREATED
        if upload.is_running or uploads.has_errors(upload.results):
            code = status.HTTP_202_ACCEPTED if upload.is_running else status.HTTP_422_UNPROCESSABLE_ENTITY
        return Response(UploadSerializer(upload).data, code)

    def retrieve(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        """An upload is kept for seven days. Asking after one that has stalled starts it again."""
        if uploads.is_stalled(upload := self.get_object(), now=timezone.now()):
            uploads.start(upload, upload.stage)
        return Response(UploadSerializer(upload).data)

    @extend_schema(responses=a_file(CONTENT_TYPES["xlsx"]))
    @action(detail=True)
    def errors(self, request: Request, pk: str) -> HttpResponseBase:
        """All of them, as a spreadsheet."""
        if (found := uploads.errors_of(self.get_object())) is None:
            raise Http404
        return download(found, "errors.xlsx", CONTENT_TYPES["xlsx"])


class ImportSerializer(LoadedSerializer):
    author: Any = serializers.SlugRelatedField("username", read_only=True, allow_null=True)

    class Meta(LoadedSerializer.Meta):
        fields = [*LoadedSerializer.Meta.fields, "kind", "file_name", "sha256", "author", "created_at", "withdraws"]


class WithdrawalSerializer(serializers.Serializer):
    reason = Text(max_length=200)


class Imports(Readable):
    resource = "imports"
    queryset = Batch.objects.select_related("author")
    serializer_class = ImportSerializer
    readers = STAFF

    @extend_schema(responses=a_file("application/octet-stream"))
    @action(detail=True)
    def file(self, request: Request, pk: str) -> HttpResponseBase:
        if not (batch := self.get_object()).sha256:
            raise Http404
        return download(file_store.stream_of(batch.sha256), batch.file_name)

    @extend_schema(request=WithdrawalSerializer, responses={201: ImportSerializer})
    @action(detail=True, methods=["post"])
    @idempotency.write
    def withdraw(self, request: Request, pk: str) -> Response:
        """For an import that no bill has used. Answers with the withdrawal, which is a `draft` for tariff data."""
        batch = self.get_object()
        reason = validated(WithdrawalSerializer, request.data)["reason"]
        order = withdrawal.withdraw(batch, reason=reason, channel=Batch.Channel.API, author=self.token.user)
        return Response(ImportSerializer(order).data, status.HTTP_201_CREATED)


class Templates(Scoped):
    resource = "imports"
    lookup_url_kwarg = "kind"
    lookup_value_regex = "[a-z_]+"

    @extend_schema(
        parameters=[OpenApiParameter("kind", str, OpenApiParameter.PATH, enum=KINDS)],
        responses=a_file(CONTENT_TYPES["xlsx"]),
    )
    def retrieve(self, request: Request, kind: str) -> HttpResponseBase:
        """An empty workbook of an import kind, with a guide to its columns."""
        if kind not in KINDS or not IMPORT_KINDS[kind].serves(self.utility.regime):
            raise Http404
        return download(template_of(IMPORT_KINDS[kind], self.utility.rules), f"{kind}.xlsx", CONTENT_TYPES["xlsx"])
