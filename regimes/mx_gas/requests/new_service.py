"""§2.1.3–2.1.9 and §1.6.3: from an application, through the signature, to the connection."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import Any

from regime_kit.app import (
    DIAL,
    IMPORT_KINDS,
    Contract,
    CustomerAccount,
    RequestType,
    ServiceRequest,
    User,
    enter,
    histories,
    in_spanish,
    meter_of,
    one_offs,
    position_on,
    read_dials,
    total_of,
    workflow,
)
from regime_kit.rules import Column, Message, Number, Refused, YesNo, account_rules, rounded
from regimes.mx_gas.transport.capacity import capacity_on

DOCUMENTS = "missing_documents"
SIGNATURE = "signature"
STANDARD_METRES = 30
NOT_AT_SIGNING = ("end", "valid_from", "early_exit", "contracted_kw", "metering")


def _follow(request: ServiceRequest, type_code: str, *, day: date, author: User | None, **more: Any) -> Message:
    own: dict[str, Any] = {
        "contract": request.contract,
        "applicant": request.applicant,
        "channel": ServiceRequest.Channel.INTERNAL,
    }
    text = in_spanish(Message("Follows %(number)s. %(text)s", number=str(request), text=request.description))
    opened = workflow.open_request(
        utility=request.utility, type_code=type_code, description=text, received=day, author=author, **own | more
    )
    return Message("%(number)s is the next step, due on %(day)s.", number=str(opened), day=opened.due_date or day)


def _refuse_debt(request: ServiceRequest, contracts: Sequence[int], day: date) -> None:
    accounts = histories(request.utility, contracts).values()
    if debt := total_of([item for entries in accounts for item in position_on(entries, day).overdue(day)]):
        amount = request.utility.style.money(debt)
        raise Refused(
            Message(
                "%(amount)s is overdue at this address or from this person. §2.1.9 requires it paid first.",
                amount=amount,
            )
        )


class Application(RequestType):
    """A contract that it names is the address's last."""

    def columns(self, request: ServiceRequest) -> Sequence[Column]:
        hint = Message("If given, it must fit in the available capacity (§2.1.6).")
        return (
            Column(
                "is_complete",
                Message("The documents are complete"),
                YesNo(),
                help=Message("If not, the applicant gets ten more business days."),
            ),
            Column("demand", Message("Peak demand (GJ a day)"), Number(above=0), required=False, help=hint),
        )

    def carry_out(
        self, request: ServiceRequest, stated: Mapping[str, Any], *, day: date, author: User | None
    ) -> Sequence[Message]:
        if not stated["is_complete"]:
            if self.code == DOCUMENTS:
                raise Refused(Message("§2.1.3 gives that time once. Reject the application."))
            return [_follow(request, DOCUMENTS, day=day, author=author)]
        _refuse_debt(request, [request.contract_id] if request.contract_id else [], day)
        if stated.get("demand") and stated["demand"] > (available := capacity_on(request.utility, day).available):
            raise Refused(Message("Only %(available)s GJ a day are available.", available=available))
        return [_follow(request, SIGNATURE, day=day, author=author)]


class Signature(RequestType):
    """It makes the contract; or, given only the code of one already entered, takes that."""

    def columns(self, request: ServiceRequest) -> Sequence[Column]:
        own = [
            each
            for each in IMPORT_KINDS["contracts"].columns(request.utility.rules)
            if each.typed and each.name not in NOT_AT_SIGNING
        ]
        hint = Message("For a contract already entered, give its code and nothing else.")
        return [replace(each, help=hint) if each.name == "contract" else replace(each, required=False) for each in own]

    def carry_out(
        self, request: ServiceRequest, stated: Mapping[str, Any], *, day: date, author: User | None
    ) -> Sequence[Message]:
        record = {each.name: stated.get(each.name) for each in self.columns(request)}
        known = Contract.objects.filter(utility=request.utility, code=record["contract"])
        if not known.exists():
            required = (each.name for each in IMPORT_KINDS["contracts"].columns(request.utility.rules) if each.required)
            record |= {name: "" for name in required if record.get(name) is None}
            enter(
                "contracts",
                record | {"start": record["start"] or day},
                utility=request.utility,
                author=author,
                comment=str(request),
            )
        elif sum(value is not None for value in record.values()) > 1:
            raise Refused(Message("There is already a contract «%(contract)s».", contract=stated["contract"]))
        contract = known.get()
        _refuse_debt(request, list(contract.customer.contracts.values_list("pk", flat=True)), day)
        return [_follow(request, "connection", day=day, author=author, contract=contract)]


class Connection(RequestType):
    def columns(self, request: ServiceRequest) -> Sequence[Column]:
        meter = meter_of(CustomerAccount.of(request).contract)
        first = Column(
            f"{DIAL}m3", Message("New meter's first reading"), Number(least=0), help=Message("Billing starts from it.")
        )
        again = Message("After a rescission, only the reconnection charge applies (§1.6.4).")
        return (
            Column("metres", Message("Metres from the main"), Number(least=0, most=100_000)),
            Column("is_again", Message("The user is contracting again"), YesNo(), help=again),
            *([first] if meter and not meter.reading_set.in_force().exists() else ()),
        )

    def initial(self, request: ServiceRequest) -> Mapping[str, Any]:
        return {"is_again": False}

    def carry_out(
        self, request: ServiceRequest, stated: Mapping[str, Any], *, day: date, author: User | None
    ) -> Sequence[Message]:
        account = CustomerAccount.of(request)
        number = str(request)
        read_dials(account.contract, stated, day=day, author=author, comment=number)
        if stated.get("is_again"):
            amount = one_offs.charge_fee(account, account_rules.RECONNECTION, day=day, reason=number, author=author)
        else:
            amount, working = _charge(account, stated["metres"], day)
            if amount:
                one_offs.add(account, account_rules.CONNECTION, amount, reason=number, working=working, author=author)
        return [Message("The next bill carries %(amount)s before tax.", amount=account.money(amount))] if amount else []


def _charge(account: CustomerAccount, metres: Decimal, day: date) -> tuple[Decimal, Message]:
    book = account.pliego(day).published
    tariff = account.tariff(day)
    extra = metres - STANDARD_METRES

    def price(concept: str) -> Decimal:
        found = book.require(concept, tariff, day)
        return found.value

    standard = price("connection")
    if extra <= 0:
        return rounded(standard), Message("Standard connection, up to 30 m")
    each = price("connection_metre")
    working = Message(
        "%(standard)s for the first 30 m, and %(extra)s m at %(each)s.", standard=standard, extra=extra, each=each
    )
    return rounded(standard + extra * each), working
