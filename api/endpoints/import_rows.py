"""Writes that are imports: the rows of an import kind as JSON, with the same checks, log and approvals as a file."""

from collections.abc import Iterator, Sequence
from typing import Any

from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import exceptions, serializers, status
from rest_framework.request import Request
from rest_framework.response import Response

from api import idempotency
from api.base import Scoped, Text, unknown, validated
from core.imports.importer import Importer
from core.imports.kinds import IMPORT_KINDS
from core.imports.rejection import MOST_FAULTS_SHOWN, Faulty
from core.models import Batch
from core.values.wording import say

MOST_ROWS = 10_000
CELL = Text(allow_blank=True)


@extend_schema_field({"type": "object", "additionalProperties": {"type": "string"}})
class Row(serializers.Field):
    """Checked later, so that all of the rows' errors have one form and one numbering."""

    def run_validation(self, data: Any = None) -> Any:
        return data


def confirm_field() -> serializers.BooleanField:
    return serializers.BooleanField(
        default=False, help_text="Loads rows that were refused as likely slips, such as a price 50 times the last."
    )


class RowsSerializer(serializers.Serializer):
    rows = serializers.ListField(
        child=Row(),
        min_length=1,
        max_length=MOST_ROWS,
        help_text="Columns of the import kind, as strings. All are stored, or none.",
    )
    comment = Text(max_length=200, default="", allow_blank=True)
    confirm = confirm_field()


class LoadedSerializer(serializers.ModelSerializer):
    warnings = serializers.SerializerMethodField()

    class Meta:
        model = Batch
        fields = ["id", "status", "added", "changed", "unchanged", "warnings"]

    def get_warnings(self, batch: Batch) -> list[str]:
        return [say(each) for each in batch.warnings]


class Loads(Scoped):
    import_kind: str

    @extend_schema(request=RowsSerializer, responses={201: LoadedSerializer})
    @idempotency.write
    def create(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        """Stores rows of the import kind. Tariff data stays a `draft` until a second person approves it."""
        given = validated(RowsSerializer, request.data)
        kind = IMPORT_KINDS[self.import_kind]
        importer = Importer(
            kind=kind,
            channel=Batch.Channel.API,
            utility=self.utility,
            author=self.token.user,
            is_confirmed=given["confirm"],
        )
        names = [column.name for column in kind.columns(importer.regime)]
        if faults := [
            _fault(number, column, detail)
            for number, row in enumerate(given["rows"], 1)
            for column, detail in _misshapen(row, names)
        ]:
            raise exceptions.ValidationError({"rows": faults[:MOST_FAULTS_SHOWN]})
        try:
            batch = importer.load_entry(*given["rows"], comment=given["comment"]).batch
        except Faulty as refusal:
            faults = [_fault(each.row, each.column, say(each.cause)) for each in refusal.faults[:MOST_FAULTS_SHOWN]]
            raise exceptions.ValidationError({"rows": faults}) from None
        return Response(LoadedSerializer(batch).data, status.HTTP_201_CREATED)


def _fault(row: int | None, column: str, detail: str) -> dict[str, Any]:
    return {"row": str(row or ""), "column": column, "detail": detail}


def _misshapen(row: Any, names: Sequence[str]) -> Iterator[tuple[str, str]]:
    """What keeps a row from being read at all, by column."""
    if not isinstance(row, dict):
        yield "", _("A row must be an object.")
        return
    yield from ((name, errors[0]) for name, errors in unknown(row, names).items())
    for name in filter(row.__contains__, names):
        try:
            CELL.run_validation(row[name])
        except exceptions.ValidationError as error:
            yield name, " ".join(map(str, error.detail))
