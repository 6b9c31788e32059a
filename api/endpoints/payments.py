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
from billing.payments import plausibility, receipts
from billing.payments.banks import columns
from core.files.columns import Column, Text
from core.values.messages import Message
from core.values.wording import say

BANK = Column("bank", Message("Bank or account"), Text(60), required=False)


class PaymentSerializer(serializers.ModelSerializer):
    receipt = serializers.CharField(source="number")
    contract = serializers.CharField(source="contract.code", allow_null=True)
    bank = serializers.CharField(source="source", allow_blank=True)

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
            "bank",
            "part_of",
        ]


class ReceivedSerializer(PaymentSerializer):
    warnings = serializers.ListField(child=serializers.CharField(), read_only=True)

    class Meta(PaymentSerializer.Meta):
        fields = [*PaymentSerializer.Meta.fields, "warnings"]


class IncomingSerializer(serializers.Serializer):
    contract = Cell(columns.NAMED, required=True, help_text="A contract's code, or a payment reference.")
    date = Cell(columns.DATE, help_text="YYYY-MM-DD")
    amount = Cell(columns.AMOUNT, help_text='A string, such as "120.50".')
    reference = Cell(columns.REFERENCE, help_text="The transaction's own number. Each counts once.")
    method = serializers.ChoiceField(Payment.Method.values, default=Payment.Method.TRANSFER.value)
    payer = Cell(columns.PAYER, default="", allow_blank=True)
    bank = Cell(BANK, default="", allow_blank=True, help_text="The bank or shop. Each has references of its own.")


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

    @extend_schema(request=IncomingSerializer, responses={201: ReceivedSerializer, 200: ReceivedSerializer})
    @idempotency.write
    def create(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        """The same payment again answers 200, and another with a used reference 409. One for no contract is queued."""
        stated = validated(IncomingSerializer, request.data)
        incoming = receipts.Incoming(named=stated.pop("contract"), source=stated.pop("bank"), **stated)
        (received,) = receipts.receive(
            self.utility, [incoming], channel=Payment.Channel.API, today=self.utility.today(), author=self.token.user
        )
        if received.clashes:
            raise Conflict(say(received.clash(self.utility)))
        code = status.HTTP_201_CREATED if received.is_new else status.HTTP_200_OK
        payment = received.payment
        warnings = list(plausibility.doubts_of(self.utility, [payment]).values()) if received.is_new else []
        warnings += [receipts.voided(payment)] if received.was_voided else []
        return Response({**PaymentSerializer(payment).data, "warnings": list(map(say, warnings))}, code)
