"""Charges and credits that wait for an account's next bill. Each comes in a batch, like any other input."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import Q, QuerySet

from billing.accounts.account import CustomerAccount
from billing.accounts.references import accounts_named
from billing.models import Document, OneOff, OneOffOutcome
from billing.rating.rater import RATERS
from billing.values import account_rules
from core.access.visibility import has_role
from core.files.columns import Amount, Column, Prose, Text, YesNo
from core.files.tables import Row
from core.imports.kinds import ImportKind, Load
from core.imports.revisions import put_in_force
from core.models import Batch, User
from core.regimes import Regime
from core.values.messages import Message, Refused
from core.values.money import ZERO, rounded
from core.values.roles import MANAGERS
from core.values.wording import for_issue
from customers.imports.contracts import CONTRACT
from customers.models import Contract
from customers.selection import facts_of, lock_contracts
from tariffs import books

REFERENCE = Column(
    "reference",
    Message("Reference"),
    Text(100),
    required=False,
    headers="referencia|folio",
    help=Message("A contract's reference counts once."),
)


def waiting(**only: Any) -> QuerySet[OneOff]:
    """Those that are neither rejected, billed nor withdrawn."""
    return OneOff.objects.filter(carriages=None, **only).exclude(batch__status__in=Batch.VOID).order_by("pk")


def billed_or_waiting(**only: Any) -> QuerySet[OneOff]:
    """Those that are billed or waiting."""
    withdrawn = OneOffOutcome.objects.filter(document=None).values("one_off")
    return OneOff.objects.filter(**only).exclude(batch__status__in=Batch.VOID).exclude(pk__in=withdrawn)


class AccountKind(ImportKind):
    """Its rows become one-offs. In the browser, those over the utility's limit wait for a second person."""

    def one_off(self, load: Load, row: Row, contract: int) -> OneOff | None:
        raise NotImplementedError

    def prepare(self, load: Load, contracts: set[int]) -> None:
        """Reads into `load.options` whatever `one_off` needs."""

    def load(self, load: Load) -> None:
        rows = list(load.distinct(lambda row: (row["contract"], row.get("reference") or row.number)).values())
        holdings = accounts_named(load.utility, {row["contract"] for row in rows})
        self.prepare(load, {each.contract for each in holdings.values()})
        on_record = OneOff.objects.filter(contract__any={each.contract for each in holdings.values()})
        live = list(on_record.exclude(batch__status__in=Batch.VOID))
        known = {(each.contract_id, each.reference): each for each in live if each.reference}
        fresh = []
        alike = {(each.contract_id, each.amount, each.reason) for each in live}
        for row in rows:
            if (holding := holdings.get(row["contract"])) is None:
                load.fail(
                    row,
                    "contract",
                    Message("there is no contract «%(contract)s». Import it first.", contract=row["contract"]),
                )
            elif made := self.one_off(load, row, holding.contract):
                made.contract_id, made.customer_id = holding
                made.batch = load.batch
                made.reference = row.get("reference") or ""
                made.file_row = load.file_row(row)
                old = known.get((holding.contract, made.reference))
                if old and (old.concept, old.amount) != (made.concept, made.amount):
                    load.fail(row, "reference", Message("it was already used, for %(amount)s.", amount=old.amount))
                elif load.compare(row["contract"], _shown(made) if old else None, _shown(made)):
                    fresh.append(made)
                    if (likeness := (holding.contract, made.amount, made.reason)) in alike:
                        load.warn(
                            Message(
                                "%(contract)s already has one for this amount and reason. Check that it is no repeat.",
                                contract=row["contract"],
                            )
                        )
                    alike.add(likeness)
        load.needs_approval = _is_over_the_limit(load, fresh)
        OneOff.objects.bulk_create(fresh, batch_size=2000)


def _shown(one_off: OneOff) -> dict[str, Any]:
    taxed = {} if one_off.concept == account_rules.OUTAGE else {"taxed": one_off.concept != account_rules.UNTAXED}
    return {"amount": one_off.amount, "reason": one_off.reason, **taxed}


def _is_over_the_limit(load: Load, fresh: Sequence[OneOff]) -> bool:
    """It counts all that one person alone has put on a contract's next bill, so that splitting a sum gains nothing."""
    limit = books.parameters(load.utility, load.revision).at("approval_limit", "", load.utility.today())
    alone = Q(batch__channel=Batch.Channel.BROWSER, batch__status=Batch.Status.IN_FORCE, batch__decided_by=None)
    totals = Counter[int]()
    for each in (*fresh, *waiting(contract__any={each.contract_id for each in fresh}).filter(alone)):
        totals[each.contract_id] += int(abs(each.amount) * 100)
    return any(cents > (limit.value if limit else ZERO) * 100 for cents in totals.values())


class OneOffs(AccountKind):
    name = "one_offs"
    title = Message("One-off charges and credits")

    def columns(self, regime: Regime | None) -> Sequence[Column]:
        return (
            CONTRACT,
            Column(
                "amount",
                Message("Amount"),
                Amount(),
                headers="importe|monto",
                help=Message("Before tax. A credit is negative."),
            ),
            Column(
                "reason", Message("Reason"), Prose(), headers="motivo|concepto", help=Message("The invoice prints it.")
            ),
            Column(
                "taxed",
                Message("Bears tax"),
                YesNo(),
                required=False,
                headers="gravado|causa iva",
                help=Message("By default, yes."),
            ),
            Column(
                "additional",
                Message("An additional service"),
                YesNo(),
                required=False,
                headers="servicio adicional",
                help=Message("One that is no part of the supply. The invoice shows it apart."),
            ),
            REFERENCE,
        )

    def one_off(self, load: Load, row: Row, contract: int) -> OneOff | None:
        if not row["amount"]:
            load.fail(row, "amount", Message("it is zero."))
            return None
        concept = (
            account_rules.UNTAXED
            if row.get("taxed") is False
            else account_rules.CHARGE
            if row["amount"] > 0
            else account_rules.CREDIT
        )
        if row.get("additional"):
            if concept == account_rules.UNTAXED:
                load.fail(row, "taxed", Message("an additional service bears tax."))
            concept = account_rules.ADDITIONAL
        return OneOff(concept=concept, amount=row["amount"], reason=row["reason"])


class Outages(AccountKind):
    name = "outages"
    title = Message("Compensation for outages")

    def serves(self, regime: str) -> bool:
        return bool(RATERS[regime].accounts.outage_columns)

    def columns(self, regime: Regime | None) -> Sequence[Column]:
        assert regime is not None
        reference = Column(
            "reference", Message("Outage or control period"), Text(100), headers=REFERENCE.headers, help=REFERENCE.help
        )
        return CONTRACT, reference, *RATERS[regime.code].accounts.outage_columns

    def prepare(self, load: Load, contracts: set[int]) -> None:
        pliego_on = books.pliegos(load.utility, load.revision)
        bills = defaultdict(list)
        latest = Document.objects.filter(contract__any=contracts, is_cancellation=False).order_by(
            "contract", "period_key", "-pk"
        )
        for each in latest.distinct("contract", "period_key").only("contract", "start_date", "last_date", "measures"):
            bills[each.contract_id].append((each.span, each.measures))
        facts = facts_of(Contract.objects.filter(id__any=contracts))
        load.options = {
            "bases": {each.id: account_rules.OutageBasis(each, pliego_on, bills[each.id]) for each in facts}
        }

    def one_off(self, load: Load, row: Row, contract: int) -> OneOff | None:
        try:
            amount, working = RATERS[load.utility.regime].accounts.outage(row, load.options["bases"][contract])
        except Refused as refusal:
            load.fail(row, "", refusal.messages[0])
            return None
        return OneOff(concept=account_rules.OUTAGE, amount=-amount, reason=row["reference"], working=for_issue(working))


@transaction.atomic
def charge_fee(
    account: CustomerAccount, concept: str, *, day: date, reason: str, author: User | None
) -> Decimal | None:
    """A charge that the regulation sets needs no approval. Returns its amount, or None if there is none."""
    if (fee := account.rules.fee(concept, account.tariff(day), account.pliego(day))) is None or not fee.value:
        return None
    working = Message("The charge in force on %(day)s. %(source)s", day=day, source=fee.citation)
    add(account, concept, rounded(fee.value), reason=reason, working=working, author=author)
    return rounded(fee.value)


@transaction.atomic
def add(
    account: CustomerAccount, concept: str, amount: Decimal, *, reason: str, working: Message, author: User | None
) -> None:
    """For an amount that Pliego has worked out. It is in force at once."""
    utility = account.utility
    batch = Batch.objects.create(
        utility=utility,
        regime=utility.regime,
        kind=OneOffs.name,
        channel=Batch.Channel.COMPUTED,
        author=author,
        added=1,
        comment=reason,
    )
    OneOff.objects.create(
        batch=batch,
        contract=account.contract,
        customer=account.customer,
        concept=concept,
        amount=amount,
        reason=reason,
        working=for_issue(working),
    )
    put_in_force(batch)


@transaction.atomic
def withdraw(one_off: OneOff, user: User) -> None:
    if not has_role(user, MANAGERS, one_off.contract.utility_id):
        raise Refused(Message("Only a manager may do this."))
    lock_contracts([one_off.contract_id])
    if one_off.carriages.exists():
        raise Refused(Message("It has already been billed or withdrawn."))
    OneOffOutcome.objects.create(one_off=one_off, author=user)
