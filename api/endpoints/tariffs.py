"""Tariffs: the utility's own, and those that anyone may read and calculate with."""

from datetime import date
from typing import Any

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, permissions, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from api.base import Cell, Endpoint, Exact, Said, Scoped, Text, unknown, validated
from api.endpoints.import_rows import Loads
from billing.rating import quotes
from core.files.columns import Choice, Column, Day, parse_exactly
from core.models import Utility
from core.values.messages import Message, Refused
from core.values.wording import say
from tariffs import publication


class OnADay(serializers.Serializer):
    date = Cell(Column("date", Message("Date"), Day(), required=False), help_text="By default, today.")


class AtTariffsOf(serializers.Serializer):
    date = Cell(
        Column("date", Message("Date"), Day(), required=False),
        help_text="By default, today; or, if some charge has no value today, the last day on which more had one.",
    )


class NamedSerializer(serializers.Serializer):
    name = serializers.CharField(source="name.name")
    scope = serializers.CharField(source="name.scope", help_text="For a charge, its tariff.")
    title = Said(source="label")


class ValueSerializer(NamedSerializer):
    unit = Said()
    value = Exact()
    citation = serializers.CharField(source="source")
    standing = serializers.CharField()


class TariffsSerializer(serializers.Serializer):
    date = serializers.DateField()
    currency = serializers.CharField()
    charges = ValueSerializer(many=True)
    parameters = ValueSerializer(many=True)
    missing = NamedSerializer(many=True, help_text="The charges that have no value on that day.")
    start_dates = serializers.ListField(child=serializers.DateField())


def _quoted_day(given: dict[str, Any], utility: Utility) -> date:
    return given.get("date") or publication.default_day(utility, utility.today())


def _tariffs(request: Request, utility: Utility) -> Response:
    day = validated(OnADay, request.query_params).get("date") or utility.today()
    (charges, parameters) = publication.in_force(utility, day)
    missing = publication.missing(utility, day)
    found = {
        "charges": charges,
        "parameters": parameters,
        "missing": missing,
        "start_dates": publication.start_dates(utility),
    }
    return Response(TariffsSerializer({"date": day, "currency": utility.rules.currency, **found}).data)


class Tariffs(Scoped):
    resource = "tariffs"
    queryset = Utility.objects.all()
    pagination_class = None
    queries = {"in_force": OnADay}

    @extend_schema(parameters=[OnADay], responses=TariffsSerializer)
    @action(detail=False, url_path="in-force")
    def in_force(self, request: Request) -> Response:
        """The charges and regulated parameters that billing uses on a day."""
        return _tariffs(request, get_object_or_404(self.get_queryset()))


class Parameters(Loads):
    resource = "tariffs"
    import_kind = "parameters"


class Charges(Loads):
    resource = "tariffs"
    import_kind = "charges"


class PublisherSerializer(serializers.ModelSerializer):
    class Meta:
        model = Utility
        fields = ["code", "name", "regime", "is_sample"]


class AskedSerializer(serializers.Serializer):
    name = serializers.CharField()
    title = Said(source="label")
    needed = serializers.BooleanField(source="required")
    choices = serializers.SerializerMethodField()

    def get_choices(self, column: Column) -> list[str] | None:
        return list(column.type.values) if isinstance(column.type, Choice) else None


class QuestionSerializer(AtTariffsOf):
    values = serializers.DictField(child=Text(allow_blank=True), help_text="By the names that GET lists.")


class QuotedLineSerializer(serializers.Serializer):
    concept = serializers.CharField()
    clause = serializers.CharField()
    quantity = Exact(allow_null=True)
    unit = serializers.CharField()
    rate = Exact(allow_null=True)
    amount = Exact()


class QuoteSerializer(serializers.Serializer):
    date = serializers.DateField(help_text="The day whose tariffs were used.")
    total = Exact(source="rating.total")
    lines = QuotedLineSerializer(source="rating.lines", many=True)
    notices = serializers.ListField(source="rating.notices", child=Said())


@extend_schema(tags=["public"], auth=[])
class Publishers(mixins.ListModelMixin, Endpoint):
    """The utilities that publish their tariffs. It needs no token."""

    authentication_classes = ()
    permission_classes = (permissions.AllowAny,)
    queryset = publication.publishers()
    serializer_class = PublisherSerializer
    lookup_field = "code"
    lookup_value_regex = "[A-Za-z0-9_-]+"
    queries = {"tariffs": OnADay, "calculator": AtTariffsOf}

    @extend_schema(parameters=[OnADay], responses=TariffsSerializer)
    @action(detail=True)
    def tariffs(self, request: Request, code: str) -> Response:
        return _tariffs(request, self.get_object())

    @extend_schema(parameters=[AtTariffsOf], responses=AskedSerializer(many=True))
    @action(detail=True, pagination_class=None)
    def calculator(self, request: Request, code: str) -> Response:
        """What the calculator asks for."""
        utility = self.get_object()
        day = _quoted_day(validated(AtTariffsOf, request.query_params), utility)
        return Response(AskedSerializer(_columns(utility, day), many=True).data)

    @extend_schema(request=QuestionSerializer, responses=QuoteSerializer)
    @calculator.mapping.post
    def calculate(self, request: Request, code: str) -> Response:
        """What such a bill would come to. Nothing is stored."""
        utility = self.get_object()
        given = validated(QuestionSerializer, request.data)
        day = _quoted_day(given, utility)
        stated = dict[str, Any]()
        columns = _columns(utility, day)
        errors = unknown(given["values"], [column.name for column in columns])
        for column in columns:
            try:
                if not (text := given["values"].get(column.name)) and column.required:
                    raise Refused(Message("a value is required."))
                stated[column.name] = parse_exactly(column.type, text) if text else None
            except Refused as refusal:
                errors[column.name] = [say(refusal.messages[0])]
        if errors:
            raise serializers.ValidationError({"values": errors})
        return Response(QuoteSerializer({"date": day, "rating": quotes.quote(utility, day, stated)}).data)


def _columns(utility: Utility, day: date) -> Any:
    return quotes.columns(utility, day)
