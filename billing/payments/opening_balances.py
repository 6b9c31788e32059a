"""The `opening_balances` import kind: what accounts stood at in the system that billed them before."""

import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import Min, QuerySet

from billing.accounts.references import accounts_named
from billing.collections.arrears import follow_up
from billing.ledger.posting import movement, post
from billing.models import Document, Movement
from billing.models.ledger import Account
from billing.values.account_id import AccountId
from billing.values.terms import OpeningTerms
from core.access.visibility import has_role
from core.files.columns import Amount, Column, Day, Text
from core.files.tables import Row
from core.imports.kinds import ImportKind, Load
from core.models import Batch, Utility
from core.regimes import Regime
from core.values.messages import Message, Refused
from core.values.money import ZERO
from core.values.roles import MANAGERS
from customers.imports.contracts import CONTRACT
from customers.selection import lock_contracts

ROWS_AT_A_TIME = 5000
FIGURES = ("date", "amount", "due_date", "interest", "deposit")
Kind = Movement.Kind


class OpeningBalances(ImportKind):
    name = "opening_balances"
    title = Message("Opening balances")
    roles = MANAGERS

    def columns(self, regime: Regime | None) -> Sequence[Column]:
        return (
            CONTRACT,
            Column(
                "date",
                Message("As of"),
                Day(),
                headers="fecha|fecha de corte|saldo al",
                help=Message("The last day that the other system accounted for. Interest runs from the next."),
            ),
            Column(
                "amount",
                Message("Amount owed"),
                Amount(),
                headers="saldo|importe|monto|adeudo|balance",
                help=Message("A row for each unpaid bill, taxes included. Negative for a credit."),
            ),
            Column("due_date", Message("Due date"), Day(), required=False, headers="vencimiento|fecha de vencimiento"),
            Column("reference", Message("Invoice"), Text(100), required=False, headers="referencia|folio|número"),
            Column(
                "interest",
                Message("Of which late interest"),
                Amount(least=0),
                required=False,
                headers="intereses|mora",
                help=Message("That part bears none."),
            ),
            Column("deposit", Message("Deposit held"), Amount(least=0), required=False, headers="depósito|garantía"),
            Column(
                "period",
                Message("Period"),
                Text(40),
                required=False,
                headers="periodo|mes",
                help=Message("For a bill whose number is not known."),
            ),
        )

    def load(self, load: Load) -> None:
        utility = load.utility
        author = load.batch.author
        if author and not has_role(author, MANAGERS, utility.pk):
            raise Refused(Message("Only a manager may enter opening balances."))
        for rows in load.distinct_parts(_identity, ROWS_AT_A_TIME):
            accounts = accounts_named(utility, {row["contract"] for row in rows})
            contract_ids = {account.contract for account in accounts.values()}
            lock_contracts(contract_ids)
            post(list(_new_movements(load, rows, accounts)))
            follow_up(utility, contract_ids, utility.today())

    def touched(self, batch: Batch) -> QuerySet[Any]:
        return _brought_by(batch).values("contract")

    def take_back(self, batch: Batch, order: Batch) -> None:
        assert batch.utility is not None
        utility = batch.utility
        brought = list(_brought_by(batch))
        lock_contracts(ids := {each.contract_id or 0 for each in brought})
        used = (Kind.REFUND, Kind.DEPOSIT_APPLIED, Kind.DEPOSIT_RETURNED, Kind.PLAN)
        if later := Movement.objects.filter(contract__any=ids, kind__in=used).first():
            raise Refused(
                Message(
                    "Other records rest on what it brought, such as %(what)s «%(record)s».",
                    what=str(later.get_kind_display()),
                    record=str(later),
                )
            )
        post([_reversal(each, utility, order) for each in brought])
        follow_up(utility, ids, utility.today())


def _bare(number: str) -> str:
    """A spreadsheet drops leading zeros, and a clerk may write `f-12` for `F-0012`."""
    return re.sub(r"(?<![0-9])0+(?=[0-9])", "", number.casefold())


def _identity(row: Row) -> str:
    """Rows with no invoice number all count, however alike."""
    return f"{row['contract']}\n{_bare(row.get('reference') or '') or f'row {row.number}'}"


class _Earlier:
    """What earlier imports brought for some contracts. Each row of theirs answers for one row of this file."""

    def __init__(self, load: Load, contract_ids: set[int]) -> None:
        self.numbered: dict[tuple[int | None, str], Mapping[str, str]] = {}
        # Kept from one part of the file to the next.
        self.unnumbered: dict[int | None, list[Mapping[str, str]]] = load.memo.setdefault("unnumbered", {})
        known = set(self.unnumbered)
        for each in _not_withdrawn(load.utility).filter(contract__any=contract_ids).exclude(terms__batch=load.batch.pk):
            stated = OpeningTerms.from_json(each.terms or {}).stated
            # A row with a debt and a deposit made two movements.
            is_second = each.credit == Account.DEPOSITS and bool(stated["amount"])
            if each.reason:
                self.numbered[each.contract_id, _bare(each.reason)] = stated
            elif each.contract_id not in known and not is_second:
                self.unnumbered.setdefault(each.contract_id, []).append(stated)

    def of(self, contract: int, number: str, stated: Mapping[str, str]) -> Mapping[str, str] | None:
        """The same balance as it came before, with these values or with others. None if it is new."""
        if number:
            return self.numbered.get((contract, _bare(number)))
        periods = (stated.get("period"), None)
        unclaimed = self.unnumbered.get(contract, [])
        rivals = [each for each in unclaimed if not stated.get("period") or each.get("period") in periods]
        same = next((each for each in rivals if _figures(each) == _figures(stated)), None)
        if same:
            unclaimed.remove(same)
        return same or next(iter(rivals), None)


def _figures(stated: Mapping[str, str]) -> dict[str, str]:
    return {name: stated[name] for name in FIGURES}


def _not_withdrawn(utility: Utility | None) -> QuerySet[Movement]:
    undone = Movement.objects.filter(undoes__isnull=False).values("undoes")
    return Movement.objects.filter(utility=utility, kind=Kind.OPENING).exclude(pk__in=undone)


def _brought_by(batch: Batch) -> QuerySet[Movement]:
    return _not_withdrawn(batch.utility).filter(terms__batch=batch.pk)


def _is_sound(load: Load, row: Row, is_known: bool) -> bool:
    faults = len(load.faults)
    if not is_known:
        load.fail(
            row, "contract", Message("there is no contract «%(contract)s». Import it first.", contract=row["contract"])
        )
    if row["date"] > load.utility.today():
        load.fail(row, "date", Message("%(day)s is in the future.", day=row["date"]))
    if (row.get("interest") or 0) > max(row["amount"], 0):
        load.fail(row, "interest", Message("it is more than the amount owed."))
    return len(load.faults) == faults


def _new_movements(load: Load, rows: Sequence[Row], accounts: Mapping[str, AccountId]) -> Iterator[Movement]:
    """For the rows that have not come before."""
    contract_ids = {account.contract for account in accounts.values()}
    earlier = _Earlier(load, contract_ids)
    documents = Document.objects.filter(contract__any=contract_ids).order_by()
    first_billed = dict(documents.values_list("contract").annotate(Min("issue_date")))
    for row in rows:
        if not _is_sound(load, row, row["contract"] in accounts):
            continue
        account = accounts[row["contract"]]
        reference = row.get("reference") or ""
        figures = {name: str(row.get(name) or "") for name in FIGURES}
        stated = figures | ({"period": row["period"]} if row.get("period") else {})
        found = earlier.of(account.contract, reference, stated)
        before = found and _figures(found)
        if before and before != figures:
            load.fail(row, "", Message("this balance came before with other values. Withdraw that import first."))
        elif load.compare(f"{row['contract']} {reference}".strip(), before or None, figures):
            yield from _movements(load, account, row, stated)
            if first_billed.get(account.contract, date.max) <= row["date"]:
                load.warn(
                    Message(
                        "%(contract)s has been billed here since %(day)s. Check that its balance does not "
                        "count those bills again.",
                        contract=row["contract"],
                        day=first_billed[account.contract],
                    )
                )


def _movements(load: Load, account: AccountId, row: Row, stated: dict[str, str]) -> Iterator[Movement]:
    """One for the debt or credit, and one for the deposit."""
    terms = OpeningTerms(
        batch_id=load.batch.pk,
        stated=stated,
        due_date=row.get("due_date") or row["date"],
        interest=row.get("interest") or ZERO,
    )

    def opening(amount: Decimal, *, debit: Account, credit: Account) -> Movement:
        return movement(
            load.utility,
            account,
            Kind.OPENING,
            row["date"],
            amount,
            debit=debit.value,
            credit=credit.value,
            reason=row.get("reference") or "",
            terms=terms.to_json(),
            author=load.batch.author,
        )

    if row["amount"] > 0:
        yield opening(row["amount"], debit=Account.RECEIVABLE, credit=Account.OPENING)
    elif row["amount"] < 0:
        yield opening(-row["amount"], debit=Account.OPENING, credit=Account.RECEIVABLE)
    if row.get("deposit"):
        yield opening(row["deposit"], debit=Account.OPENING, credit=Account.DEPOSITS)


def _reversal(opening: Movement, utility: Utility, order: Batch) -> Movement:
    return movement(
        utility,
        AccountId(opening.contract_id or 0, opening.customer_id or 0),
        Kind.OPENING_UNDONE,
        opening.date,
        opening.amount,
        debit=opening.credit,
        credit=opening.debit,
        undoes=opening,
        reason=order.comment[:200],
        author=order.author,
    )
