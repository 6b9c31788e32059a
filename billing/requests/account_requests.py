"""The requests and claims that concern an account: leaving, handing over, a deposit, a bill, an outage."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any
from urllib.parse import urlencode

from django.db.models import Max
from django.urls import reverse
from django.utils import timezone

from billing.accounts.account import CustomerAccount
from billing.collections import disputes
from billing.collections.arrears import follow_up
from billing.models import Document
from billing.payments import deposits, proposals
from billing.rating.rater import RATERS
from billing.runs import off_cycle
from core.files.columns import Column, Day, Text
from core.imports.kinds import IMPORT_KINDS
from core.imports.revisions import latest_revision
from core.models import Batch, User
from core.values.messages import Message, Refused, listing
from core.values.periods import DAY, month_name
from customers.amendments import amend, dial_columns, enter, meter_of, read_dials
from customers.metering import stored
from customers.metering.register_labels import REGISTER_NAMES
from customers.models import Contract, ServiceRequest
from customers.profiles import PROFILES, profile_of
from customers.records import record_of
from customers.requests.types import Family, RequestType
from customers.selection import facts_of

LAST_DAY = Column(
    "last_day", Message("Last day of service"), Day(), help=Message("The readings are those of the day after.")
)
# A new holder does not inherit these.
PERSONAL = ("contract", "customer", "tax_id", "email", "phone")


class MoveOut(RequestType):
    def check(self, request: ServiceRequest, day: date) -> None:
        if (end := CustomerAccount.of(request).contract.end_date) and end < day:
            raise Refused(Message("The contract ended on %(day)s.", day=end))

    def columns(self, request: ServiceRequest) -> Sequence[Column]:
        return [LAST_DAY, *dial_columns(CustomerAccount.of(request).contract, required=True)]

    def initial(self, request: ServiceRequest) -> Mapping[str, Any]:
        return {"last_day": request.utility.today() - DAY}

    def hint(self, request: ServiceRequest) -> Message | str:
        meter = meter_of(CustomerAccount.of(request).contract)
        meters = [meter.pk] if meter else []
        by_day = stored.readings(meters=meters, days=(date.min, date.max), revision=latest_revision())
        if not (read := by_day.get(meter.pk) if meter else None):
            return ""
        dials = [
            Message("%(place)s: %(cause)s", place=REGISTER_NAMES[name], cause=each.value)
            for name, each in read[max(read)].items()
        ]
        return Message("The meter was last read on %(day)s. %(dials)s.", day=max(read), dials=listing(dials))

    def consequences(self, request: ServiceRequest) -> Callable[[], Sequence[Message]]:
        contract = CustomerAccount.of(request).contract
        documents = Document.objects.filter(contract=contract)
        last_id = documents.aggregate(last=Max("pk", default=0))["last"]

        def final_bills() -> list[Message]:
            bills = [
                Message(
                    "A bill for %(amount)s, from %(first)s to %(last)s (days: %(days)s).",
                    amount=request.utility.style.money(each.total),
                    first=each.start_date,
                    last=each.last_date,
                    days=each.span.days,
                )
                for each in documents.filter(pk__gt=last_id).order_by("pk")
            ]
            return [*bills, *off_cycle.exceptions_of(contract)] or [Message("No bill is left to issue.")]

        return final_bills

    def carry_out(
        self, request: ServiceRequest, stated: Mapping[str, Any], *, day: date, author: User | None
    ) -> Sequence[Message]:
        contract = CustomerAccount.of(request).contract
        last = stated["last_day"]
        if last >= day:
            raise Refused(Message("Carry it out once the last day of service is over."))
        if later := Document.objects.filter(contract=contract, last_date__gt=last).order_by("last_date").last():
            raise Refused(Message("%(number)s has billed up to %(day)s.", number=later.number, day=later.last_date))
        amend(contract, {"end": last}, author=author, comment=str(request))
        done = self.hand_over(contract, stated, author=author, comment=str(request))
        is_read = read_dials(contract, stated, day=last + DAY, author=author, comment=str(request))
        done += off_cycle.bill_up_to(contract, last + DAY if is_read else last, day=day, author=author)
        follow_up(request.utility, [contract.pk], day)
        return [*done, *deposits.open_returns(request.utility, day, contract=contract)]

    def hand_over(
        self, contract: Contract, stated: Mapping[str, Any], *, author: User | None, comment: str
    ) -> list[Message]:
        return []


class ChangeOfHolder(MoveOut):
    """The new holder gets a contract of their own on the same meter, so neither sees nor owes the other's account."""

    def columns(self, request: ServiceRequest) -> Sequence[Column]:
        regime = request.utility.rules
        own = {*PERSONAL, *(column.name for column in PROFILES[regime.code].fixed_columns)}
        asked = [
            replace(column, label=Message("New holder: %(label)s", label=column.label))
            for column in IMPORT_KINDS["contracts"].columns(regime)
            if column.name in own
        ]
        return [*super().columns(request), *asked]

    def initial(self, request: ServiceRequest) -> Mapping[str, Any]:
        contract = CustomerAccount.of(request).contract
        kept = _record(contract, date.max).items()
        lost = (*PERSONAL, *PROFILES[request.utility.regime].personal_columns)
        return {**{name: value for name, value in kept if name not in lost}, **super().initial(request)}

    def hand_over(
        self, contract: Contract, stated: Mapping[str, Any], *, author: User | None, comment: str
    ) -> list[Message]:
        if Contract.objects.filter(utility=contract.utility, code=stated["contract"]).exists():
            raise Refused(Message("There is already a contract «%(contract)s».", contract=stated["contract"]))
        if contract.disconnections.filter(restored_date=None).exists():
            raise Refused(Message("Supply is cut off. Restore it first, or record a move-out and a new contract."))
        first = stated["last_day"] + DAY
        profile = profile_of(contract.utility.rules)
        record = _record(contract, first) | dict.fromkeys(
            (*PERSONAL, *profile.one_off_columns, *profile.personal_columns)
        )
        record |= {name: stated[name] for name in record if name in stated} | {"start": first, "end": None}
        if meter := meter_of(contract):
            record |= {
                "meter": meter.serial,
                "meter_digits": meter.digits,
                "multiplier": meter.multiplier,
                "seals": meter.seals,
            }
        batch = enter("contracts", record, utility=contract.utility, author=author, comment=comment)
        fresh = Contract.objects.get(utility=contract.utility, code=stated["contract"])
        profile.hand_over(contract, fresh, author=author, comment=comment)
        opened = Message("Contract %(contract)s starts on %(day)s.", contract=stated["contract"], day=first)
        return [opened, *map(Message.from_json, batch.warnings)]


def _record(contract: Contract, day: date) -> dict[str, Any]:
    since = facts_of(Contract.objects.filter(pk=contract.pk))[0].terms_on(day).valid_from
    return record_of(contract, contract.terms.get(valid_from=since), profile_of(contract.utility.rules))


class DepositReturn(RequestType):
    def check(self, request: ServiceRequest, day: date) -> None:
        if not CustomerAccount.of(request).position(date.max - DAY).deposit:
            raise Refused(Message("This account has no deposit."))

    def columns(self, request: ServiceRequest) -> Sequence[Column]:
        label = Message("Cheque or transfer")
        hint = Message("Debt is settled from the deposit first.")
        return [Column("reference", label, Text(100), required=False, help=hint)]

    def carry_out(
        self, request: ServiceRequest, stated: Mapping[str, Any], *, day: date, author: User | None
    ) -> Sequence[Message]:
        account = CustomerAccount.of(request)
        reference = stated.get("reference") or ""
        if author is None or not reference:
            # With no cheque or transfer, it can only go to the account's debt.
            return deposits.give_back(account, reference=reference, day=day, author=author)
        deposit = account.position(day).deposit
        asked = {"reference": reference}
        return proposals.propose("deposit-return", account, deposit, asked, day=day, now=timezone.now(), author=author)[
            1
        ]


class OutageClaim(RequestType):
    def columns(self, request: ServiceRequest) -> Sequence[Column]:
        return [replace(column, required=False) for column in RATERS[request.utility.regime].accounts.outage_columns]

    def carry_out(
        self, request: ServiceRequest, stated: Mapping[str, Any], *, day: date, author: User | None
    ) -> Sequence[Message]:
        account = CustomerAccount.of(request)
        given = {each.name: stated.get(each.name) for each in self.columns(request)}
        if all(value is None for value in given.values()):
            return []
        record = {name: "" if value is None else value for name, value in given.items()}
        record |= {
            "contract": account.contract.code if account.is_current else account.reference,
            "reference": str(request),
        }
        batch = enter("outages", record, utility=request.utility, author=author, comment=str(request))
        if batch.status == Batch.Status.DRAFT:
            return [Message("The compensation awaits a manager's approval, and then goes on the next bill.")]
        return [Message("The compensation goes on the next bill.")]


class BillingClaim(RequestType):
    def check(self, request: ServiceRequest, day: date) -> None:
        account = CustomerAccount.of(request)
        own = Document.objects.filter(**account.only, issue_date__lte=day)
        number = request.stated.get("invoice")
        found = (own.filter(number__iexact=number) if number else own).order_by("issue_date", "pk").last()
        if found is None:
            if number:
                raise Refused(Message("This account has no document «%(number)s».", number=number))
            return
        request.stated |= {"invoice": found.number} | ({} if number else {disputes.ASSUMED: "yes"})
        if (window := account.rules.claim_window) and day > found.issue_date + DAY * window[0]:
            last = found.issue_date + DAY * window[0]
            raise Refused(
                Message(
                    "%(clause)s allowed a claim about %(number)s until %(day)s. File it as another claim or complaint.",
                    clause=window[1],
                    number=found.number,
                    day=last,
                )
            )

    def next_steps(self, request: ServiceRequest) -> Sequence[tuple[Message, str]]:
        account = CustomerAccount.of(request)
        invoice = Document.objects.filter(**account.only, number=request.stated.get("invoice", "")).first()
        if invoice is None:
            return super().next_steps(request)
        notes = Document.objects.filter(
            contract=account.contract, corrects=invoice, issue_date__gte=request.received_date
        )
        if note := notes.order_by("pk").last():
            amount = account.money(note.total)
            done = Message("%(number)s has corrected that invoice, by %(amount)s", number=note.number, amount=amount)
            return [(done, reverse("document", args=[note.pk]))]
        period = month_name(invoice.period)
        contract = account.contract
        again = {"utility": request.utility_id, "kind": "rebill", "period": period, "contract": contract.code}
        readings = (Message("Correct a reading"), f"{reverse('use', args=[contract.pk])}?period={period}")
        return [
            *([readings] if meter_of(contract) else []),
            (Message("Correct the contract"), reverse("admin:customers_contract_change", args=[contract.pk])),
            (
                Message("Rebill %(number)s, once its data is right", number=invoice.number),
                f"{reverse('admin:billing_run_add')}?{urlencode(again)}",
            ),
            *super().next_steps(request),
        ]


TYPES = (
    MoveOut("move_out", Family.REQUEST, Message("Move-out"), is_single=True, is_for_customers=True),
    ChangeOfHolder(
        "change_of_holder", Family.REQUEST, Message("Change of holder"), is_single=True, is_for_customers=True
    ),
    DepositReturn(deposits.RETURN, Family.REQUEST, Message("Return of the deposit"), is_single=True),
    BillingClaim("billing_claim", Family.CLAIM, Message("Claim about a bill"), is_for_customers=True),
    OutageClaim("outage_claim", Family.CLAIM, Message("Claim for an outage"), is_for_customers=True),
)
