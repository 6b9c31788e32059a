"""§2.1.11, §2.1.12 and §2.3.5: ending a contract, and giving its deposit back."""

from collections.abc import Mapping, Sequence
from datetime import date
from fractions import Fraction
from typing import Any

from regime_kit.app import (
    Contract,
    CustomerAccount,
    Movement,
    ServiceRequest,
    User,
    account_requests,
    amend,
    facts_of,
    one_offs,
)
from regime_kit.rules import DAY, Column, Message, Period, Refused, YesNo, account_rules, rounded
from regimes.mx_gas.requests.suspension import give_notice
from regimes.mx_gas.rules.terms import TRANSPORT, Service

NOTICE = 30 * DAY


def _require_notice(request: ServiceRequest, stated: Mapping[str, Any], clause: str) -> None:
    if stated["last_day"] < (last := request.received_date + NOTICE):
        raise Refused(
            Message("%(clause)s requires 30 days' notice: the last day is %(day)s or later.", clause=clause, day=last)
        )


class Termination(account_requests.MoveOut):
    def columns(self, request: ServiceRequest) -> Sequence[Column]:
        return [*super().columns(request), Column("waived", Message("The utility waives the 30 days' notice"), YesNo())]

    def initial(self, request: ServiceRequest) -> Mapping[str, Any]:
        return {**super().initial(request), "waived": False}

    def carry_out(
        self, request: ServiceRequest, stated: Mapping[str, Any], *, day: date, author: User | None
    ) -> Sequence[Message]:
        contract = CustomerAccount.of(request).contract
        last = stated["last_day"]
        is_early = last < (contract.end_date or date.max)
        if is_early and not stated.get("waived"):
            _require_notice(request, stated, "§2.1.11")
        (facts,) = facts_of(Contract.objects.filter(pk=contract.pk))
        if is_early and Service.of(facts, last).modality == TRANSPORT:
            amend(contract, {"end": last, "early_exit": True}, author=author, comment=str(request))
        return super().carry_out(request, stated, day=day, author=author)


class Rescission(account_requests.MoveOut):
    """Opening it is the written notice. If the fault is made good, it is called off."""

    def opened(self, request: ServiceRequest) -> None:
        give_notice(request)

    def carry_out(
        self, request: ServiceRequest, stated: Mapping[str, Any], *, day: date, author: User | None
    ) -> Sequence[Message]:
        _require_notice(request, stated, "§2.1.12")
        return super().carry_out(request, stated, day=day, author=author)


def late_rate(account: CustomerAccount, due: date, day: date) -> Fraction:
    """§2.3.4: the interest on one peso, from the day after `due` to `day`."""
    parameters = account.pliego(day).parameters
    days = Period(due + DAY, day + DAY) if day > due else ()
    return sum((account.rules.daily_rate(parameters, each)[0] for each in days), Fraction(0))


class DepositReturn(account_requests.DepositReturn):
    """The utility owes on a late return the interest that a user would."""

    def carry_out(
        self, request: ServiceRequest, stated: Mapping[str, Any], *, day: date, author: User | None
    ) -> Sequence[Message]:
        account = CustomerAccount.of(request)
        due = request.due_date or day
        returns = Movement.objects.filter(**account.only, kind=Movement.Kind.DEPOSIT_RETURNED)
        earlier = list(returns.values_list("pk", flat=True))
        done = list(super().carry_out(request, stated, day=day, author=author))
        for returned in returns.exclude(pk__in=earlier):
            if interest := rounded(Fraction(returned.amount) * late_rate(account, due, day)):
                working = Message(
                    "Interest on %(amount)s, due on %(due)s and paid on %(day)s (§2.3.4).",
                    amount=returned.amount,
                    due=due,
                    day=day,
                )
                one_offs.add(
                    account, account_rules.UNTAXED, -interest, reason=str(request), working=working, author=author
                )
                done.append(
                    Message(
                        "It came late: %(amount)s of interest waits on the account, to be credited.",
                        amount=account.money(interest),
                    )
                )
        return done
