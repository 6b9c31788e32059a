from typing import Any

from django.db.models import Exists, OuterRef, QuerySet
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from api import idempotency
from api.base import DayFilter, Exact, Id, Readable, Text, validated
from api.endpoints.import_rows import Loads
from billing.accounts.account import CustomerAccount
from billing.accounts.allocation import total_of
from core.models import Batch
from customers.models import Contract, Customer, Meter, Reading, Terms


class CustomerSerializer(serializers.ModelSerializer):
    class Meta:
        model = Customer
        fields = ["id", "name", "tax_id", "email", "address"]


class ContactSerializer(serializers.Serializer):
    email = serializers.EmailField(max_length=254, allow_blank=True, required=False)
    address = Text(max_length=300, allow_blank=True, required=False)


class CustomerFilter(filters.FilterSet):
    name = filters.CharFilter(lookup_expr="icontains")
    tax_id = filters.CharFilter()


class Customers(Readable):
    """A customer comes into being with their first contract."""

    resource = "customers"
    queryset = Customer.objects.all()
    serializer_class = CustomerSerializer
    filterset_class = CustomerFilter

    @extend_schema(request=ContactSerializer)
    @idempotency.write
    def partial_update(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        """Changes how to reach them."""
        customer = self.get_object()
        vars(customer).update(changes := validated(ContactSerializer, request.data))
        customer.save(update_fields=changes)
        return Response(CustomerSerializer(customer).data)


class TermsSerializer(serializers.ModelSerializer):
    contracted_kw = Exact(allow_null=True)

    class Meta:
        model = Terms
        fields = ["valid_from", "tariff", "contracted_kw", "cycle", "metering", "attributes"]


class MeterSerializer(serializers.ModelSerializer):
    multiplier = Exact()

    class Meta:
        model = Meter
        fields = ["serial", "digits", "multiplier", "installed_date", "removed_date"]


class ContractSerializer(serializers.ModelSerializer):
    terms = TermsSerializer(many=True)
    meters = MeterSerializer(many=True)

    class Meta:
        model = Contract
        fields = ["id", "code", "customer", "start_date", "end_date", "address", "attributes", "terms", "meters"]


class BalanceSerializer(serializers.Serializer):
    balance = Exact()
    overdue = Exact()
    deposit = Exact()
    payment_reference = serializers.CharField()


class ContractFilter(filters.FilterSet):
    code = filters.CharFilter()
    customer = Id("customer")
    meter = filters.CharFilter("meters__serial")


class Contracts(Loads, Readable):
    """Supply points. Writing takes the columns of the `contracts` import."""

    resource = import_kind = "contracts"
    queryset = Contract.objects.prefetch_related("terms", "meters")
    serializer_class = ContractSerializer
    filterset_class = ContractFilter

    @extend_schema(responses=BalanceSerializer)
    @action(detail=True)
    def balance(self, request: Request, pk: str) -> Response:
        """The present holder's account, today."""
        contract = self.get_object()
        today = self.utility.today()
        account = CustomerAccount(contract, contract.customer)
        position = account.position(today)
        figures = {
            "balance": position.balance,
            "overdue": total_of(position.overdue(today)),
            "deposit": position.deposit,
        }
        return Response(BalanceSerializer({**figures, "payment_reference": account.reference}).data)


class ReadingSerializer(serializers.ModelSerializer):
    meter = serializers.CharField(source="meter.serial")
    contract = serializers.CharField(source="meter.contract.code")
    value = Exact()

    class Meta:
        model = Reading
        fields = ["id", "meter", "contract", "date", "register", "value", "is_estimate", "batch"]


class ReadingFilter(filters.FilterSet):
    meter = filters.CharFilter("meter__serial")
    contract = filters.CharFilter("meter__contract__code")
    register = filters.CharFilter()
    since = DayFilter("date", "gte")
    until = DayFilter("date", "lte")


class Readings(Loads, Readable):
    """Those in force. Writing takes the columns of the `readings` import: meter, date, register and value."""

    resource = import_kind = "readings"
    queryset = Reading.objects.select_related("meter__contract")
    serializer_class = ReadingSerializer
    filterset_class = ReadingFilter

    def get_queryset(self) -> QuerySet[Any]:
        same = {name: OuterRef(name) for name in ("meter", "date", "register")}
        later = Reading.objects.in_force().filter(**same, batch__revision__gt=OuterRef("batch__revision"))
        return super().get_queryset().filter(~Exists(later), value__isnull=False, batch__status=Batch.Status.IN_FORCE)
