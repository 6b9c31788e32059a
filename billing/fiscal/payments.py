"""Keeping payments' vouchers in step with what the payments settle."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import TypedDict

from billing.accounts.allocation import position_on
from billing.accounts.history import histories
from billing.accounts.transactions import Transaction, as_owed
from billing.fiscal import vouchers
from billing.fiscal.authority import Authority, authority_of
from billing.models import Payment, Voucher
from billing.values.account_id import AccountId
from core.models import Utility
from core.values.money import ZERO


class Part(TypedDict):
    document: int
    # Its place among the payments of that document, what was owed of it before, and what was paid.
    instalment: int
    owed: str
    paid: str


def reconcile(utility: Utility, contracts: Collection[int]) -> None:
    """The caller has locked the contracts. Money paid in advance gets its voucher once it settles something."""
    if not contracts or (authority := authority_of(utility)) is None:
        return
    known = defaultdict(list)
    for each in vouchers.live().filter(contract__any=contracts).defer("xml").order_by("pk"):
        known[AccountId(each.contract_id, each.customer_id)].append(each)
    entries = histories(utility, contracts)
    Voucher.objects.bulk_create(
        Voucher(utility=utility, contract_id=holding.contract, customer_id=holding.customer, payment_id=pk, parts=parts)
        for holding, own in known.items()
        for pk, parts in _unreported(authority, as_owed(entries[holding]), own)
    )


def _unreported(
    authority: Authority, entries: Sequence[Transaction], known: Sequence[Voucher]
) -> Iterator[tuple[int, list[Part]]]:
    documents = {each.document_id for each in known}
    left: dict[int, dict[int, Decimal]] = defaultdict(dict)
    owed: dict[tuple[int, int], Decimal] = {}
    unpaid = {each.id: each.change for each in entries if each.is_document}
    for source, debt, amount in position_on(
        entries, max(each.day for each in entries) if entries else date.min
    ).allocations:
        if debt.is_document and debt.id in documents:
            if source.payment:
                left[source.payment][debt.id] = left[source.payment].get(debt.id, ZERO) + amount
                owed.setdefault((source.payment, debt.id), unpaid[debt.id])
            unpaid[debt.id] -= amount
    instalments = Counter[int]()
    for voucher in (each for each in known if each.payment_id):
        assert voucher.payment_id is not None
        own = left[voucher.payment_id]
        if any(Decimal(part["paid"]) > own.get(part["document"], ZERO) for part in voucher.parts):
            is_returned = not Payment.objects.filter(pk=voucher.payment_id, state__in=("applied", "unmatched")).exists()
            vouchers.withdraw(voucher, authority.never_happened if is_returned else authority.mistaken)
            continue
        for part in voucher.parts:
            own[part["document"]] -= Decimal(part["paid"])
            owed[voucher.payment_id, part["document"]] -= Decimal(part["paid"])
            instalments[part["document"]] = max(instalments[part["document"]], part["instalment"])
    for payment, own in left.items():
        if paid := {pk: amount for pk, amount in own.items() if amount}:
            instalments.update(paid.keys())
            yield (
                payment,
                [
                    Part(document=pk, instalment=instalments[pk], owed=str(owed[payment, pk]), paid=str(amount))
                    for pk, amount in paid.items()
                ],
            )
