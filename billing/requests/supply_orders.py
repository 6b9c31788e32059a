"""The service orders that cut supply off and restore it."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from billing.accounts import one_offs
from billing.accounts.account import CustomerAccount
from billing.accounts.allocation import total_of
from billing.collections.arrears import follow_up
from billing.collections.debtors import CUT_OFF, CUT_OFF_FOR_MISUSE, RECONNECTION, Debtor, debtors
from billing.rating.rater import RATERS
from billing.runs import off_cycle
from billing.values import account_rules
from core.files.columns import Column, YesNo
from core.models import User
from core.values.messages import Message, Refused
from customers.amendments import dial_columns, read_dials
from customers.models import Disconnection, ServiceRequest
from customers.requests.types import Family, RequestType


def _debtor(request: ServiceRequest, day: date) -> Debtor:
    account = CustomerAccount.of(request)
    return debtors(account.utility, [account.contract.pk], day)[account.holding]


class SupplyOrder(RequestType):
    def serves(self, regime: str) -> bool:
        return RATERS[regime].accounts.cut_off is not None

    def columns(self, request: ServiceRequest) -> Sequence[Column]:
        return dial_columns(CustomerAccount.of(request).contract, required=True)


class CutOff(SupplyOrder):
    """The grounds are checked when it is ordered, and again on the day that it is carried out."""

    def check(self, request: ServiceRequest, day: date) -> None:
        debtor = _debtor(request, day)
        if objections := debtor.objections() if self.code == CUT_OFF or not debtor.is_supplied else []:
            raise Refused(*objections)
        if earlier := debtor.contract.disconnections.filter(restored_date__gt=day).last():
            raise Refused(Message("Supply was last restored on %(day)s.", day=earlier.restored_date or day))

    def carry_out(
        self, request: ServiceRequest, stated: Mapping[str, Any], *, day: date, author: User | None
    ) -> Sequence[Message]:
        self.check(request, day)
        contract = CustomerAccount.of(request).contract
        Disconnection.objects.create(contract=contract, order=request, cut_date=day)
        done = [Message("Supply is cut off from %(day)s. No day is billed until it is restored.", day=day)]
        if read_dials(contract, stated, day=day, author=author, comment=str(request)):
            done += off_cycle.bill_up_to(contract, day, day=day, author=author)
        follow_up(request.utility, [contract.pk], day)
        return done


class Reconnection(SupplyOrder):
    def check(self, request: ServiceRequest, day: date) -> None:
        cut = _debtor(request, day).cut
        if cut is None or day < cut.cut_date:
            raise Refused(Message("Supply is not cut off on %(day)s.", day=day))

    def columns(self, request: ServiceRequest) -> Sequence[Column]:
        unjustified = Column(
            "unjustified",
            Message("The cut-off was unjustified"),
            YesNo(),
            help=Message("If so there is no charge, and any debt does not stand in the way."),
        )
        return [*super().columns(request), unjustified]

    def initial(self, request: ServiceRequest) -> Mapping[str, Any]:
        return {"unjustified": False}

    def is_free(self, cut: Disconnection) -> bool:
        return False

    def carry_out(
        self, request: ServiceRequest, stated: Mapping[str, Any], *, day: date, author: User | None
    ) -> Sequence[Message]:
        self.check(request, day)
        account = CustomerAccount.of(request)
        debtor = _debtor(request, day)
        assert debtor.cut is not None
        is_free = stated.get("unjustified") or self.is_free(debtor.cut)
        if debtor.cut.order.type == CUT_OFF and debtor.undisputed and not is_free:
            amount = account.money(total_of(debtor.undisputed))
            raise Refused(Message("%(amount)s is still overdue. It must be paid or put under a plan.", amount=amount))
        debtor.cut.restored_date = day
        debtor.cut.save()
        read_dials(account.contract, stated, day=day, author=author, comment=str(request))
        fee = (
            None
            if is_free
            else one_offs.charge_fee(account, account_rules.RECONNECTION, day=day, reason=str(request), author=author)
        )
        follow_up(request.utility, [account.contract.pk], day)
        return [Message("The next bill carries %(amount)s before tax.", amount=account.money(fee))] if fee else []


TYPES = (
    CutOff(CUT_OFF, Family.ORDER, Message("Cut-off for debt"), is_single=True, is_field_work=True),
    CutOff(
        CUT_OFF_FOR_MISUSE,
        Family.ORDER,
        Message("Cut-off for unauthorised use or tampering"),
        is_single=True,
        is_field_work=True,
    ),
    Reconnection(RECONNECTION, Family.ORDER, Message("Reconnection"), is_single=True, is_field_work=True),
)
