"""Keeping payments' vouchers in step with what the payments settle."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import TypedDict

from billing.accounts.allocation import Position, position_on
from billing.accounts.history import histories
from billing.accounts.transactions import Transaction, as_owed
from billing.fiscal import vouchers
from billing.fiscal.authority import AUTHORITIES, Authority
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
    """The caller has locked the contracts. Money paid in advance gets its voucher once it settles part of something."""
    authority = AUTHORITIES.get(utility.regime)
    if not (contracts and authority and authority.has_payment_vouchers and authority.is_set_up(utility)):
        return
    known = defaultdict(list)
    for each in vouchers.live().filter(contract__any=contracts).defer("xml").order_by("pk"):
        known[AccountId(each.contract_id, each.customer_id)].append(each)
    entries = histories(utility, contracts)
    for holding, own in known.items():
        for each in _no_longer_prepaid(as_owed(entries[holding]), own):
            vouchers.issue_again(each, authority.replaced, None)
    Voucher.objects.bulk_create(
        Voucher(utility=utility, contract_id=holding.contract, customer_id=holding.customer, payment_id=pk, parts=parts)
        for holding, own in known.items()
        for pk, parts in _unreported(authority, as_owed(entries[holding]), own)
    )


def prepaid_by(voucher: Voucher) -> int | None:
    """The largest of the payments that settled its document whole before it was issued, if they did."""
    document = voucher.document
    if (
        document is None
        or document.total <= 0
        or vouchers.resting_on(voucher).filter(reason="", document=None).exists()
    ):
        return None
    entries = histories(voucher.utility, [voucher.contract_id])[AccountId(voucher.contract_id, voucher.customer_id)]
    paid: dict[int, Decimal] = defaultdict(Decimal)
    for source, debt, amount in _position(as_owed(entries)).allocations:
        if debt.is_document and debt.id == document.pk and source.payment and source.value_day < document.issue_date:
            paid[source.payment] += amount
    return max(paid, key=paid.__getitem__) if sum(paid.values()) == document.total else None


def _position(entries: Sequence[Transaction]) -> Position:
    return position_on(entries, max((each.day for each in entries), default=date.min))


def _no_longer_prepaid(entries: Sequence[Transaction], known: Sequence[Voucher]) -> list[Voucher]:
    """As when the cheque that paid in advance is returned."""
    if not (prepaid := [each for each in known if each.prepaid_by_id and each.sealed_at]):
        return []
    unpaid = {each.id: each.change for each in entries if each.is_document}
    for _, debt, amount in _position(entries).allocations:
        if debt.is_document:
            unpaid[debt.id] -= amount
    return [each for each in prepaid if unpaid.get(each.document_id or 0, ZERO) > 0]


def _unreported(
    authority: Authority, entries: Sequence[Transaction], known: Sequence[Voucher]
) -> Iterator[tuple[int, list[Part]]]:
    documents = {each.document_id for each in known if not each.prepaid_by_id}
    left: dict[int, dict[int, Decimal]] = defaultdict(dict)
    owed: dict[tuple[int, int], Decimal] = {}
    unpaid = {each.id: each.change for each in entries if each.is_document}
    for source, debt, amount in _position(entries).allocations:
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
