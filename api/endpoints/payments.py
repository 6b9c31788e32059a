from typing import Any

from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.request import Request
from rest_framework.response import Response

from api import idempotency
from api.base import Cell, DayFilter, Readable, validated
from api.conventions import Conflict
from billing.models import Payment
from billing.payments import bank_files, receipts
from core.values.wording import say


class PaymentSerializer(serializers.ModelSerializer):
    receipt = serializers.CharField(source="number")
    contract = serializers.CharField(source="contract.code", allow_null=True)

    class Meta:
        model = Payment
        fields = [
            "id",
            "receipt",
            "contract",
            "customer",
            "date",
            "amount",
            "reference",
            "method",
            "channel",
            "state",
            "payer",
        ]


class IncomingSerializer(serializers.Serializer):
    contract = Cell(bank_files.NAMED, required=True, help_text="A contract's code, or a payment reference.")
    date = Cell(bank_files.DATE, help_text="YYYY-MM-DD")
    amount = Cell(bank_files.AMOUNT, help_text='A string, such as "120.50".')
    reference = Cell(bank_files.REFERENCE, help_text="The transaction's own number. Each counts once.")
    method = serializers.ChoiceField(Payment.Method.values, default=Payment.Method.TRANSFER.value)
    payer = Cell(bank_files.PAYER, default="", allow_blank=True)


class PaymentFilter(filters.FilterSet):
    contract = filters.CharFilter("contract__code")
    since = DayFilter("date", "gte")
    until = DayFilter("date", "lte")

    class Meta:
        model = Payment
        fields = ["reference", "state"]


class Payments(Readable):
    """Money received."""

    resource = "payments"
    queryset = Payment.objects.select_related("contract")
    serializer_class = PaymentSerializer
    filterset_class = PaymentFilter

    @extend_schema(request=IncomingSerializer, responses={201: PaymentSerializer, 200: PaymentSerializer})
    @idempotency.write
    def create(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        """The same payment again answers 200, and another with a used reference 409. One for no contract is queued."""
        stated = validated(IncomingSerializer, request.data)
        incoming = receipts.Incoming(named=stated.pop("contract"), **stated)
        (received,) = receipts.receive(
            self.utility, [incoming], channel=Payment.Channel.API, today=self.utility.today(), author=self.token.user
        )
        if received.clashes:
            raise Conflict(say(received.clash(self.utility)))
        code = status.HTTP_201_CREATED if received.is_new else status.HTTP_200_OK
        return Response(PaymentSerializer(received.payment).data, code)
