"""What every endpoint is built from."""

from collections.abc import Collection, Iterable, Mapping
from datetime import date
from fractions import Fraction
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.utils.translation import gettext as _
from django_filters import rest_framework as filters
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema_field
from rest_framework import mixins, serializers, viewsets
from rest_framework.request import Request

from api.models import Token
from core.access.log import about
from core.access.visibility import visible
from core.files.columns import Column, Day, parse_exactly
from core.files.grids import as_text
from core.models import Utility
from core.values.messages import Message, Refused
from core.values.money import trimmed
from core.values.periods import month_name
from core.values.roles import STAFF, Role
from core.values.wording import say
from core.web.forms import MonthField


def unknown(names: Iterable[str], known: Collection[str]) -> dict[str, list[str]]:
    """An error for each of the names that is not known."""
    cause = Message("This name is not accepted here. These are: %(names)s.", names=", ".join(known) or "—")
    return {name: [say(cause)] for name in names if name not in known}


class Endpoint(viewsets.GenericViewSet):
    """Refuses a query that it would otherwise ignore in part."""

    # By action, what reads its query. A list also takes its filters and paging.
    queries: Mapping[str, type[serializers.Serializer]] = {}

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        if not self.action:
            return
        known = list(self.queries[self.action]().fields) if self.action in self.queries else []
        if self.action == "list":
            known += getattr(getattr(self, "filterset_class", None), "base_filters", ())
            known += ("cursor", "limit") if self.paginator else ()
        query = request.query_params
        errors = {name: [_("Give it one value.")] for name, own in query.lists() if len(own) > 1 or not own[0].strip()}
        if errors := errors | unknown(query, known):
            raise serializers.ValidationError(errors)


class Scoped(Endpoint):
    # The first half of its scopes' names, and the roles that may write.
    resource: str
    writers = STAFF
    lookup_value_regex = "[0-9]{1,18}"

    @property
    def readers(self) -> frozenset[Role]:
        return self.writers if self.queryset is None else frozenset(self.queryset.model.scope.readers)

    @property
    def token(self) -> Token:
        assert isinstance(self.request.auth, Token)
        return self.request.auth

    @property
    def utility(self) -> Utility:
        return self.token.utility

    def get_queryset(self) -> QuerySet[Any]:
        rows = super().get_queryset()
        if getattr(self, "swagger_fake_view", False):
            return rows.none()
        return visible(self.token.user, rows).filter(**{rows.model.scope.utility: self.utility.pk})

    def get_object(self) -> Any:
        return about(self.request._request, super().get_object())


class Readable(mixins.ListModelMixin, mixins.RetrieveModelMixin, Scoped):
    pass


def validated(serializer: type[serializers.Serializer], data: Any) -> dict[str, Any]:
    if not isinstance(data, Mapping):
        raise Refused(Message("The body must be a JSON object."))
    given = serializer(data=data)
    errors = unknown(data, given.fields)
    if not given.is_valid() or errors:
        raise serializers.ValidationError({**given.errors, **errors})
    return dict(given.validated_data)


def a_file(*content_types: str) -> dict[tuple[int, str], Any]:
    """For the schema of an answer."""
    return {
        (200, each.partition(";")[0]): OpenApiTypes.ANY if each.endswith("json") else OpenApiTypes.BINARY
        for each in content_types
    }


class Text(serializers.CharField):
    """A string. A number is refused, so that no float touches money or a reading."""

    def to_internal_value(self, data: Any) -> Any:
        if not isinstance(data, str):
            raise serializers.ValidationError(_("Send it as a string, in quotes."))
        return super().to_internal_value(data)


class Flag(serializers.BooleanField):
    def to_internal_value(self, data: Any) -> bool:
        if not isinstance(data, bool):
            raise serializers.ValidationError(_("Write true or false."))
        return data


class Cell(Text):
    """Read by the rules of an import kind's column."""

    def __init__(self, column: Column, **kwargs: Any) -> None:
        self.column = column
        super().__init__(**{"required": column.required and "default" not in kwargs, **kwargs})

    def to_internal_value(self, data: Any) -> Any:
        try:
            return parse_exactly(self.column.type, super().to_internal_value(data))
        except Refused as refusal:
            raise serializers.ValidationError(say(refusal.messages[0])) from None


@extend_schema_field(OpenApiTypes.STR)
class Exact(serializers.Field):
    """A number as a string, with all its decimals, or twelve if they never end."""

    def to_representation(self, value: Any) -> str:
        return as_text(trimmed(value) if isinstance(value, Fraction) else value)


@extend_schema_field(OpenApiTypes.STR)
class Said(serializers.Field):
    def to_representation(self, value: Any) -> str:
        return say(value)


@extend_schema_field({"type": "string", "pattern": "^[0-9]{4}-[0-9]{2}$"})
class BillingMonth(serializers.Field):
    def to_representation(self, value: date) -> str:
        return month_name(value)


@extend_schema_field(OpenApiTypes.INT)
class Id(filters.NumberFilter):
    field_class = forms.IntegerField


@extend_schema_field(OpenApiTypes.STR)
class MonthFilter(filters.Filter):
    field_class = MonthField


class IsoDayField(forms.CharField):
    def clean(self, value: Any) -> Any:
        try:
            return parse_exactly(Day(), text) if (text := super().clean(value)) else None
        except Refused as refusal:
            raise forms.ValidationError(say(refusal.messages[0])) from None


@extend_schema_field(OpenApiTypes.DATE)
class DayFilter(filters.Filter):
    field_class = IsoDayField


class FlagField(forms.CharField):
    def clean(self, value: Any) -> bool | None:
        if value not in (None, "true", "false"):
            raise forms.ValidationError(_("Write true or false."))
        return None if value is None else bool(value == "true")


@extend_schema_field(OpenApiTypes.BOOL)
class FlagFilter(filters.Filter):
    field_class = FlagField
