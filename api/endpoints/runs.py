from typing import Any

from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.request import Request
from rest_framework.response import Response

from api import idempotency
from api.base import BillingMonth, Cell, Exact, Flag, FlagFilter, MonthFilter, Readable, validated
from billing.models import Run
from billing.runs import lifecycle
from billing.runs.tasks import dispatch
from core.files.columns import Column, Day, Month
from core.values.messages import Message, Refused
from core.values.periods import refuse_future

KINDS = [kind.value for kind in (Run.Kind.BILL, Run.Kind.REBILL, Run.Kind.VALIDATE, Run.Kind.VERIFY)]


class RunSerializer(serializers.ModelSerializer):
    period = BillingMonth(allow_null=True)

    class Meta:
        model = Run
        fields = ["id", "kind", "period", "issue_date", "is_preview", "status", "started_at"]


class ProgressSerializer(serializers.Serializer):
    run = RunSerializer()
    contracts = serializers.IntegerField(source="progress.total")
    done = serializers.IntegerField(source="progress.done")
    documents = serializers.IntegerField(source="tally.documents")
    held = serializers.IntegerField(source="tally.held")
    faults = serializers.IntegerField(source="tally.faults")
    totals = serializers.DictField(source="tally.totals", child=Exact())


class StartSerializer(serializers.Serializer):
    kind = serializers.ChoiceField(KINDS)
    period = Cell(Column("period", Message("Period"), Month(), required=False), help_text="YYYY-MM")
    issue_date = Cell(
        Column("issue_date", Message("Issue date"), Day(), required=False), help_text="By default, today."
    )
    is_preview = Flag(default=False)


class RunFilter(filters.FilterSet):
    period = MonthFilter()
    is_preview = FlagFilter()

    class Meta:
        model = Run
        fields = ["kind", "status", "is_preview"]


class Runs(Readable):
    """Billing, rebilling, validation and verification. A run goes on in the background: ask again for its progress."""

    resource = "runs"
    queryset = Run.objects.all()
    serializer_class = RunSerializer
    filterset_class = RunFilter

    @extend_schema(responses=ProgressSerializer)
    def retrieve(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        run = self.get_object()
        return Response(
            ProgressSerializer(
                {"run": run, "progress": lifecycle.progress_of(run), "tally": lifecycle.tally_of(run)}
            ).data
        )

    @extend_schema(request=StartSerializer, responses={202: RunSerializer})
    @idempotency.write
    def create(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        given = validated(StartSerializer, request.data)
        today = self.utility.today()
        if given["kind"] in (Run.Kind.BILL, Run.Kind.VALIDATE) and not given.get("period"):
            raise Refused(Message("Choose the period to bill."))
        period = None if given["kind"] == Run.Kind.VERIFY else given.get("period")
        is_preview = given["is_preview"] and given["kind"] in (Run.Kind.BILL, Run.Kind.REBILL)
        if not is_preview:
            lifecycle.require_begun(period, today)
        run = lifecycle.plan(
            utility=self.utility,
            kind=given["kind"],
            period=period,
            issue_date=refuse_future(given.get("issue_date") or today, today),
            is_preview=is_preview,
            author=self.token.user,
        )
        dispatch(run)
        return Response(RunSerializer(run).data, status.HTTP_202_ACCEPTED)
