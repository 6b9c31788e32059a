"""The types of request. Billing and the regimes register those whose closing does something."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from core.files.columns import Column, Text
from core.models import Batch, User
from core.values.messages import Message
from core.values.registry import Registry
from customers.models import Meter, ServiceRequest
from customers.profiles import PROFILES

INVOICE = Column(
    "invoice",
    Message("Number of the invoice"),
    Text(40),
    required=False,
    help=Message("For a claim about a bill. If empty, the latest."),
)


class Family(models.TextChoices):
    REQUEST = "request", _("Request")
    ORDER = "order", _("Service order")
    CLAIM = "claim", _("Claim")


@dataclass(frozen=True)
class RequestType:
    code: str
    family: Family
    label: Message
    needs_contract: bool = True
    needs_meter: bool = False
    # A contract may have only one of these open.
    is_single: bool = False
    # A customer can file it in the portal.
    is_for_customers: bool = False
    # The regime that it belongs to, if not to all.
    regime: str = ""
    # A reader can carry it out on their phone.
    is_field_work: bool = False

    def serves(self, regime: str) -> bool:
        return self.regime in ("", regime) and (not self.needs_meter or bool(PROFILES[regime].meterings))

    def check(self, request: ServiceRequest, day: date) -> None:
        """Raises `Refused` if it may not be opened on that day. The contract is locked."""

    def opened(self, request: ServiceRequest) -> None:
        """Called once it is stored."""

    def columns(self, request: ServiceRequest) -> Sequence[Column]:
        """What staff state on carrying it out."""
        return ()

    def initial(self, request: ServiceRequest) -> Mapping[str, Any]:
        return {}

    def hint(self, request: ServiceRequest) -> Message | str:
        """For whoever carries it out."""
        return ""

    def consequences(self, request: ServiceRequest) -> Callable[[], Sequence[Message]] | None:
        """Asked before it is carried out. Afterwards, the function says what staff should see before it stands."""
        return None

    def carry_out(
        self, request: ServiceRequest, stated: Mapping[str, Any], *, day: date, author: User | None
    ) -> Sequence[Message]:
        """Does what a favourable outcome entails, and says what that was. The contract is locked."""
        return ()

    def carried_out_at(self, request: ServiceRequest) -> str:
        """The address of a page that carries it out, in place of the usual form."""
        return ""

    def next_steps(self, request: ServiceRequest) -> Sequence[tuple[Message, str]]:
        """What staff may still need to do after a favourable outcome, each with its address."""
        contract = request.contract
        if self.family != Family.CLAIM or contract is None or contract.customer_id != request.customer_id:
            return ()
        entered = Batch.objects.filter(utility=request.utility, kind="one_offs", comment=str(request))
        if batch := entered.exclude(status__in=Batch.VOID).first():
            return [
                (Message("A credit was entered for it: see it"), reverse("admin:core_batch_change", args=[batch.pk]))
            ]
        return [(Message("Credit an amount on the next bill"), reverse("credit_claim", args=[request.pk]))]


class Application(RequestType):
    def carried_out_at(self, request: ServiceRequest) -> str:
        holder = f"&customer={request.customer_id}" if request.customer_id else ""
        return f"{reverse('new_contract')}?utility={request.utility.code}&request={request.pk}{holder}"

    def next_steps(self, request: ServiceRequest) -> Sequence[tuple[Message, str]]:
        orders = ServiceRequest.objects.filter(contract=request.contract_id or 0, type="connection", closed_date=None)
        return [(Message("Open the order to connect it"), reverse("request", args=[each.pk])) for each in orders]


class ChangeOfTerms(RequestType):
    def next_steps(self, request: ServiceRequest) -> Sequence[tuple[Message, str]]:
        address = reverse("admin:customers_contract_change", args=[request.contract_id])
        return [(Message("Change the contract's terms"), address)]


class MeterTest(RequestType):
    def next_steps(self, request: ServiceRequest) -> Sequence[tuple[Message, str]]:
        fitted = Meter.objects.filter(contract=request.contract_id or 0, removed_date=None)
        return [(Message("Swap this meter"), reverse("admin:customers_meter_swap", args=[each.pk])) for each in fitted]


REQUEST_TYPES = Registry[RequestType]()
_REFINED: dict[tuple[str, str], RequestType] = {}


def register_types(*types: RequestType) -> None:
    for each in types:
        REQUEST_TYPES.add(each.code, each)


def refine(regime: str, behaviours: Mapping[str, type[RequestType]]) -> None:
    """Under this regime, types that all have keep their names and are checked and carried out otherwise."""
    _REFINED.update({(regime, code): each(**vars(REQUEST_TYPES[code])) for code, each in behaviours.items()})


def type_of(request: ServiceRequest) -> RequestType:
    return _REFINED.get((request.utility.regime, request.type)) or REQUEST_TYPES[request.type]


def types_for(regime: str) -> dict[str, RequestType]:
    found = sorted(REQUEST_TYPES.values(), key=lambda each: list(Family).index(each.family))
    return {each.code: _REFINED.get((regime, each.code), each) for each in found if each.serves(regime)}


PLAIN_TYPES = (
    RequestType("information", Family.REQUEST, Message("Information"), needs_contract=False, is_for_customers=True),
    Application("new_service", Family.REQUEST, Message("Application for service"), needs_contract=False),
    ChangeOfTerms("change_of_terms", Family.REQUEST, Message("Change of tariff or terms"), is_for_customers=True),
    RequestType("inspection", Family.ORDER, Message("Inspection")),
    MeterTest("meter_test", Family.ORDER, Message("Meter test"), needs_meter=True, is_for_customers=True),
    RequestType(
        "other_claim", Family.CLAIM, Message("Other claim or complaint"), needs_contract=False, is_for_customers=True
    ),
)
