"""§3.2.7: the balance account, the notice when it grows too large, and its early cash-out."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from regime_kit.app import (
    Batch,
    Contract,
    CustomerAccount,
    Document,
    RequestType,
    ServiceRequest,
    User,
    Utility,
    facts_of,
    in_spanish,
    latest_revision,
    off_cycle,
    outbox,
    put_in_force,
    workflow,
)
from regime_kit.rules import DAY, ContractFacts, Message, Period, Refused
from regimes.mx_gas import stored
from regimes.mx_gas.imports import DailyFlows
from regimes.mx_gas.models import CashOut
from regimes.mx_gas.rules.terms import TRANSPORT, Service
from regimes.mx_gas.rules.transport import WARNING_SHARE, running_balance
from regimes.mx_gas.transport.capacity import Rationing
from regimes.mx_gas.transport.nominations import start_of

NOTICE = "imbalance_notice"
RESTRICTION = "restriction_notice"


def transport_contracts(utility: Utility) -> list[ContractFacts]:
    ids = Contract.objects.filter(utility=utility, terms__attributes__modality=TRANSPORT).values("pk")
    return list(facts_of(Contract.objects.filter(pk__in=ids).order_by("code")))


def balances(contracts: Sequence[int], month: date) -> dict[int, dict[date, Decimal]]:
    revision = latest_revision()
    flows = stored.flows(contracts, Period.month_of(month), revision)
    settled = stored.cash_outs(contracts, revision)
    return {pk: running_balance(flows[pk], settled[pk]) for pk in contracts}


def open_balance(contract: int, running: Mapping[date, Decimal]) -> Decimal:
    last = max(running, default=None)
    return running[last] if last and not CashOut.objects.filter(contract=contract, date=last).exists() else Decimal(0)


def limit_of(contract: ContractFacts, day: date) -> Decimal:
    return WARNING_SHARE * Service.of(contract, day).reserved


def watch(utility: Utility, today: date) -> Iterator[Message]:
    """Gives notice of each balance past its limit, and withdraws a notice once that no longer is."""
    for past in workflow.still_open(utility=utility, type=RESTRICTION, due_date__lt=today):
        workflow.conclude(
            past, outcome=ServiceRequest.Outcome.DONE, resolution="", day=past.due_date or today, author=None
        )
    contracts = transport_contracts(utility)
    running = balances([each.id for each in contracts], today)
    notices = {each.contract_id: each for each in workflow.still_open(utility=utility, type=NOTICE)}
    for contract in contracts:
        balance = open_balance(contract.id, running[contract.id])
        limit = limit_of(contract, today)
        notice = notices.get(contract.id)
        if notice and (abs(balance) <= limit or notice.received_date < today.replace(day=1)):
            why = in_spanish(Message("The balance is back within its limit, or its month has ended."))
            workflow.conclude(notice, outcome=ServiceRequest.Outcome.CANCELLED, resolution=why, day=today, author=None)
        elif not notice and abs(balance) > limit:
            text = Message(
                "Your balance account stands at %(balance)s GJ, past its limit of %(limit)s GJ. Start to correct it "
                "on the next flow day, or it may be settled in cash (§3.2.7).",
                balance=balance,
                limit=limit,
            )
            _notify(utility, contract, NOTICE, text, today, author=None)
            yield Message("%(contract)s was given notice of its imbalance.", contract=contract.code)


def _notify(utility: Utility, contract: ContractFacts, kind: str, text: Message, day: date, **more: Any) -> None:
    opened = workflow.open_request(
        utility=utility,
        type_code=kind,
        contract=Contract.objects.get(pk=contract.id),
        channel=ServiceRequest.Channel.INTERNAL,
        description=in_spanish(text, utility.style),
        received=day,
        **more,
    )
    outbox.tell(opened)


def restrict(utility: Utility, plan: Rationing, *, now: datetime, author: User | None) -> list[Message]:
    """Tells each industrial or interruptible user who gets less than their demand. Others learn from the media."""
    if plan.day < utility.day_of(now):
        raise Refused(Message("That day is past."))
    count = 0
    for each in (
        each for each in plan.shares if each.given < each.wanted and each.priority in ("industrial", "interruptible")
    ):
        text = Message(
            "On the flow day of %(day)s you may take at most %(gj)s GJ (§3.2.6).", day=plan.day, gj=each.given
        )
        if not workflow.still_open(contract=each.contract.id, description=in_spanish(text, utility.style)).exists():
            _notify(utility, each.contract, RESTRICTION, text, utility.day_of(now), author=author, promised=plan.day)
            count += 1
    late = [Message("That is less than the 24 hours' notice of §1.6.2.2.")] if now + DAY > start_of(plan.day) else []
    return [Message("Users given notice: %(count)s.", count=count), *late]


class ImbalanceNotice(RequestType):
    """Carrying it out settles the balance in cash, up to the last day with a flow."""

    def check(self, request: ServiceRequest, day: date) -> None:
        (contract,) = facts_of(Contract.objects.filter(pk=request.contract_id or 0))
        balance = open_balance(contract.id, balances([contract.id], request.received_date)[contract.id])
        if abs(balance) <= limit_of(contract, day):
            raise Refused(Message("The balance, %(balance)s GJ, is within its limit.", balance=balance))

    def carry_out(
        self, request: ServiceRequest, stated: Mapping[str, Any], *, day: date, author: User | None
    ) -> Sequence[Message]:
        self.check(request, day)
        contract = CustomerAccount.of(request).contract
        grace = request.received_date + DAY
        running = balances([contract.pk], request.received_date)[contract.pk]
        month = Period.month_of(request.received_date)
        last = max(running)
        if last >= month.last or Document.objects.filter(contract=contract, period_key=month.last).exists():
            raise Refused(Message("The month is over. Its bill settles the balance."))
        if day <= last or not {grace, request.received_date} <= running.keys():
            raise Refused(
                Message("The user has the flow day of %(day)s to start correcting. Wait for its flow.", day=grace)
            )
        if abs(running[grace]) < abs(running[request.received_date]):
            raise Refused(Message("The user began to correct the balance on %(day)s.", day=grace))
        utility = contract.utility
        batch = Batch.objects.create(
            utility=utility,
            regime=utility.regime,
            kind=DailyFlows.name,
            channel=Batch.Channel.COMPUTED,
            author=author,
            added=1,
            comment=str(request),
        )
        CashOut.objects.create(batch=batch, contract=contract, date=last)
        put_in_force(batch)
        return list(off_cycle.bill_month(contract, last, day=day, author=author))
