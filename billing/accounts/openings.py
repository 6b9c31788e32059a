"""The `opening_balances` import kind: what accounts stood at in the system that billed them before."""

from collections.abc import Iterator, Sequence
from typing import Any

from django.db.models import Min, QuerySet

from billing.accounts.history import Holding
from billing.accounts.posting import movement, post
from billing.accounts.references import holdings_named
from billing.collections.following import follow_up
from billing.models import Document, Movement
from billing.models.ledger import Account
from core.access import has_role
from core.files.columns import Amount, Column, Day, Text
from core.files.tables import Row
from core.imports.kinds import ImportKind, Load
from core.messages import Message, Refused
from core.models import Batch, Utility
from core.money import ZERO
from core.regimes import Regime
from core.roles import MANAGERS
from customers.imports.contracts import CONTRACT
from customers.selection import lock_contracts

ROWS_AT_A_TIME = 5000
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
        )

    def load(self, load: Load) -> None:
        utility, author = load.utility, load.batch.author
        if author and not has_role(author, MANAGERS, utility.pk):
            raise Refused(Message("Only a manager may enter opening balances."))
        for rows in load.distinct_parts(lambda row: f"{row['contract']}\n{row.get('reference') or ''}", ROWS_AT_A_TIME):
            holdings = holdings_named(utility, {row["contract"] for row in rows})
            lock_contracts(ids := {each.contract for each in holdings.values()})
            known = {
                (each.contract_id, each.reason): each.terms for each in _standing(utility).filter(contract__any=ids)
            }
            invoices = Document.objects.filter(contract__any=ids).values_list("contract").annotate(Min("issue_date"))
            first_billed, made = dict(invoices.order_by()), list[Movement]()
            for row in (each for each in rows if _is_sound(load, each, each["contract"] in holdings)):
                holding, reference = holdings[row["contract"]], row.get("reference") or ""
                stated = {
                    name: str(row.get(name) or "") for name in ("date", "amount", "due_date", "interest", "deposit")
                }
                before = (terms := known.get((holding.contract, reference))) and terms["stated"]
                if before and before != stated:
                    load.fail(
                        row, "", Message("this balance came before with other values. Withdraw that import first.")
                    )
                elif load.compare(f"{row['contract']} {reference}".strip(), before, stated):
                    made += _movements(load, holding, row, stated)
                    if (first := first_billed.get(holding.contract)) and first <= row["date"]:
                        load.warn(
                            Message(
                                "%(contract)s has been billed here since %(day)s. Check that its balance does not "
                                "count those bills again.",
                                contract=row["contract"],
                                day=first,
                            )
                        )
            post(made)
            follow_up(utility, ids, utility.today())

    def touched(self, batch: Batch) -> QuerySet[Any]:
        return _brought_by(batch).values("contract")

    def take_back(self, batch: Batch, order: Batch) -> None:
        assert batch.utility is not None
        utility, brought = batch.utility, list(_brought_by(batch))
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
        shared: dict[str, Any] = {"reason": order.comment[:200], "author": order.author}
        post(
            [
                movement(utility, holding, Kind.OPENING_UNDONE, each.date, each.amount, **sides, undoes=each, **shared)
                for each in brought
                for holding in [Holding(each.contract_id or 0, each.customer_id or 0)]
                for sides in [{"debit": each.credit, "credit": each.debit}]
            ]
        )
        follow_up(utility, ids, utility.today())


def _standing(utility: Utility | None) -> QuerySet[Movement]:
    undone = Movement.objects.filter(undoes__isnull=False).values("undoes")
    return Movement.objects.filter(utility=utility, kind=Kind.OPENING).exclude(pk__in=undone)


def _brought_by(batch: Batch) -> QuerySet[Movement]:
    return _standing(batch.utility).filter(terms__batch=batch.pk)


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


def _movements(load: Load, holding: Holding, row: Row, stated: dict[str, str]) -> Iterator[Movement]:
    due, interest = row.get("due_date") or row["date"], row.get("interest") or ZERO
    terms = {"batch": load.batch.pk, "stated": stated, "due": str(due), "interest": str(interest)}
    shared = {"reason": row.get("reference") or "", "terms": terms, "author": load.batch.author}
    for account, debited in ((Account.RECEIVABLE, row["amount"]), (Account.DEPOSITS, -(row.get("deposit") or ZERO))):
        if debited:
            debit, credit = (account, Account.OPENING)[:: 1 if debited > 0 else -1]
            sides = {"debit": debit.value, "credit": credit.value}
            yield movement(load.utility, holding, Kind.OPENING, row["date"], abs(debited), **sides, **shared)
