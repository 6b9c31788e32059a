"""§2.1.18, §2.2.3.1 and §3.3: changing, testing and verifying a meter."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from django.db.models import Q

from regime_kit.app import (
    OFFICES,
    Batch,
    BusinessDays,
    Contract,
    CustomerAccount,
    RequestType,
    ServiceRequest,
    User,
    Utility,
    amend,
    enter,
    facts_of,
    in_parts,
    in_spanish,
    meter_swap,
    outbox,
    type_of,
    workflow,
)
from regime_kit.rules import DAY, Amount, Choice, Column, ContractFacts, Message, Number, Period, Refused, add_months
from regimes.mx_gas.rules import terms
from regimes.mx_gas.transport.capacity import daily_means

VERIFICATION = "meter_verification"
NOTICE_DAYS = 5
FREE_MONTHS = 24
TOLERANCE = Decimal(2)
LEAD = timedelta(90)
CAUSES = {
    "fault": Message("A fault, the weather, or wear (a–c)"),
    "removal": Message("Disconnection or end of the contract (d, e)"),
    "asked": Message("The user asked for it (f)"),
    "misuse": Message("Unauthorised use (g)"),
    "damage": Message("Damage by the user or a third party (h)"),
    "emergency": Message("An emergency (i)"),
}
AT_THE_USERS_COST = ("asked", "misuse", "damage")
COST = Column("cost", Message("Cost to the user, before tax"), Amount(), required=False)


def is_ours(request: ServiceRequest) -> bool:
    return request.channel == ServiceRequest.Channel.INTERNAL


def _require_notice(request: ServiceRequest, day: date) -> None:
    first = BusinessDays(utility=request.utility, purpose=OFFICES).after(request.received_date, NOTICE_DAYS)
    if is_ours(request) and day < first:
        raise Refused(Message("§2.1.18 gives the user five business days' notice, until %(day)s.", day=first))


def _charge(request: ServiceRequest, cost: Decimal | None, *, is_allowed: bool, author: User | None) -> list[Message]:
    if not cost:
        return []
    if cost < 0 or not is_allowed:
        raise Refused(Message("The terms do not let this be charged to the user. Leave the cost empty."))
    account = CustomerAccount.of(request)
    reason = f"{in_spanish(type_of(request).label)} {request}"
    record = {"contract": account.contract.code, "amount": cost, "reason": reason, "reference": str(request)}
    if enter("one_offs", record, utility=request.utility, author=author, comment=reason).status == Batch.Status.DRAFT:
        return [Message("The charge awaits a manager's approval, and then goes on the next bill.")]
    return [Message("The next bill carries %(amount)s before tax.", amount=account.money(cost))]


class Announced(RequestType):
    """The user is told of it when the utility opens it."""

    def opened(self, request: ServiceRequest) -> None:
        if is_ours(request):
            outbox.tell(request)


class MeterChange(Announced, meter_swap.MeterChange):
    def columns(self, request: ServiceRequest) -> Sequence[Column]:
        return [Column("cause", Message("Cause"), Choice(tuple(CAUSES), CAUSES)), *super().columns(request), COST]

    def carry_out(
        self, request: ServiceRequest, stated: Mapping[str, Any], *, day: date, author: User | None
    ) -> Sequence[Message]:
        if stated["cause"] not in ("emergency", "asked"):
            _require_notice(request, day)
        if not request.notes.exclude(sha256="").exists():
            raise Refused(Message("§2.1.18 requires photographs of the change. Attach them to the order first."))
        done = super().carry_out(request, stated, day=day, author=author)
        return [
            *done,
            *_charge(request, stated.get("cost"), is_allowed=stated["cause"] in AT_THE_USERS_COST, author=author),
        ]


class MeterTest(Announced):
    def columns(self, request: ServiceRequest) -> Sequence[Column]:
        error = Column(
            "error",
            Message("Error found, in percent"),
            Number(least=-100, most=1000),
            help=Message("Positive if the meter counts too much."),
        )
        return [error, *([COST] if self._is_repeated(request) else ())]

    def _is_repeated(self, request: ServiceRequest) -> bool:
        last = CustomerAccount.of(request).contract.attributes.get("meter_verified")
        return (
            bool(last)
            and not is_ours(request)
            and request.received_date <= add_months(date.fromisoformat(last), FREE_MONTHS)
        )

    def carry_out(
        self, request: ServiceRequest, stated: Mapping[str, Any], *, day: date, author: User | None
    ) -> Sequence[Message]:
        _require_notice(request, day)
        done = _charge(request, stated.get("cost"), is_allowed=self._is_repeated(request), author=author)
        amend(CustomerAccount.of(request).contract, {"meter_verified": day}, author=author, comment=str(request))
        request.stated["error"] = str(stated["error"])
        request.save()
        if abs(stated["error"]) <= TOLERANCE:
            return [*done, Message("The meter is within the 2 percent that §3.3 allows.")]
        since = add_months(day, -6)
        return [
            *done,
            Message(
                "The meter is out of tolerance. Calibrate or change it, correct its readings back to %(day)s at most, "
                "and rebill (§2.2.3.1).",
                day=since,
            ),
        ]


def verification_due(contract: ContractFacts, daily_gj: Any, today: date) -> date:
    """From its last verification or the fitting of its meter; with neither on record, from the contract's start."""
    service = terms.Service.of(contract, today)
    stated = contract.attributes
    known = [date.fromisoformat(stated["meter_verified"])] if "meter_verified" in stated else []
    known += [each.installed for each in contract.meters[1:] if each.installed]
    first = (contract.meters and contract.meters[0].installed) or contract.start
    years = terms.verification_years(service.yearly_gj or (daily_gj or service.reserved) * 365)
    return add_months(max(known, default=first), 12 * min(years, int(stated.get("verification_years", years))))


def order_verifications(utility: Utility, today: date) -> Iterator[Message]:
    """Puts on the board, 90 days ahead, each that falls due."""
    soon = today + LEAD
    old = Q(start_date__lte=add_months(soon, -60)) | Q(
        attributes__has_any_keys=["meter_verified", "verification_years"]
    )
    contracts = Contract.objects.filter(
        old | Q(meters__installed_date__lte=add_months(soon, -60)), utility=utility, end_date=None
    )
    count = 0
    for ids in in_parts(contracts.order_by("pk").values_list("pk", flat=True).distinct()):
        means = daily_means(utility, Period(add_months(today, -12), today + DAY), contract__any=ids)
        ordered = ServiceRequest.objects.filter(contract__any=ids, type=VERIFICATION)
        known = set(ordered.values_list("contract", "due_date"))
        busy = set(ordered.filter(closed_date=None).values_list("contract", flat=True))
        for each in facts_of(Contract.objects.filter(id__any=set(ids) - busy)):
            if (due := verification_due(each, means.get(each.id), today)) <= soon and (each.id, due) not in known:
                text = in_spanish(Message("The meter must be verified by %(day)s (§3.3).", day=due), utility.style)
                order = workflow.open_request(
                    utility=utility,
                    type_code=VERIFICATION,
                    contract=Contract.objects.get(pk=each.id),
                    channel=ServiceRequest.Channel.INTERNAL,
                    description=text,
                    received=today,
                    author=None,
                )
                order.due_date = due
                order.save()
                count += 1
    if count:
        yield Message("Meter verifications ordered: %(count)s.", count=count)
