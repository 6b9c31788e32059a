"""Telling a payment that comes again from another that only looks like it.

A payment's *position* is what its statement says of where it stands: the running balance after it, or its sequence
number. Two rows alike in all else are two payments if those differ. A statement with neither numbers its twins itself.
"""

import re
from collections import defaultdict
from collections.abc import Sequence
from datetime import timedelta

from django.db.models import Q

from billing.models import Payment
from billing.payments.incoming import Incoming
from core.models import Utility
from core.values.text import squash

BALANCE, SEQUENCE, TWIN = "balance", "sequence", "twin"
# Banks use their numbers again, but not this soon.
REFERENCE_LASTS = timedelta(days=60)
# The last digits of an account number, which is all that many statements show.
LAST_DIGITS = 4


class Counted:
    """The payments on record that some incoming ones might repeat, and then those too, as they are taken."""

    def __init__(self, utility: Utility, incoming: Sequence[Incoming]) -> None:
        self.alike: dict[tuple[object, ...], list[Payment]] = defaultdict(list)
        self.by_reference: dict[str, list[Payment]] = defaultdict(list)
        # By `id`, as a new payment has no key yet: those that some incoming one has turned out to be, and its words.
        self.claimed: dict[int, str] = {}
        references = {each.reference for each in incoming if each.reference}
        same_sums = Q(date__in={each.date for each in incoming}, amount__in={each.amount for each in incoming})
        counted = Payment.objects.filter(utility=utility, part_of=None).exclude(state=Payment.State.WITHDRAWN)
        same_references = counted.filter(reference__among=references).exclude(reference="")
        for payment in same_references.union(counted.filter(same_sums)).order_by("pk"):
            self._know(payment)

    def add(self, payment: Payment) -> None:
        self._know(payment)
        self.claimed[id(payment)] = _wording(payment)

    def _know(self, payment: Payment) -> None:
        self.alike[_likeness(payment)].append(payment)
        if payment.reference:
            self.by_reference[payment.reference].append(payment)

    def repeated_by(self, incoming: Incoming, contract: int | None) -> Payment | None:
        alike = [each for each in self.alike[_likeness(incoming)] if _may_be_one(incoming, contract, each)]
        # Two rows of one file that the bank words differently are two, since payers choose their own references.
        if _wording(incoming):
            alike = [each for each in alike if self.claimed.get(id(each)) in (None, "", _wording(incoming))]
            alike.sort(key=lambda each: _wording(each) != _wording(incoming))
        exact = (each for each in alike if each.position == incoming.position)
        # Where one of the two does not say where it stands, each payment answers for one row.
        unclaimed = (each for each in alike if id(each) not in self.claimed)
        if found := next(exact, None) or next(unclaimed, None):
            self.claimed[id(found)] = _wording(incoming)
        return found

    def clashing_with(self, incoming: Incoming, contract: int | None) -> Payment | None:
        """Another payment under the same reference, where that is more likely a slip than a number used again."""
        for earlier in self.by_reference.get(incoming.reference, ()):
            is_recent = abs(earlier.date - incoming.date) <= REFERENCE_LASTS
            is_a_cheque = Payment.Method.CHEQUE in (incoming.method, earlier.method)
            is_anothers_cheque = is_a_cheque and not _is_for_the_same_payee(incoming, contract, earlier)
            is_worded_otherwise = (
                incoming.description and earlier.description and _wording(incoming) != _wording(earlier)
            )
            is_anothers = is_anothers_cheque or is_worded_otherwise
            if is_recent and not (is_anothers or _are_told_apart(incoming, earlier)):
                return earlier
        return None


def _likeness(payment: Incoming | Payment) -> tuple[object, ...]:
    """A spreadsheet may drop a reference's leading zeros, or a clerk change its case."""
    return payment.date, payment.amount, payment.reference.casefold().lstrip("0")


def _wording(payment: Incoming | Payment) -> str:
    return squash(payment.description + payment.payer)


def _may_be_one(incoming: Incoming, contract: int | None, earlier: Payment) -> bool:
    """Of two with the same date, amount and reference."""
    if _are_told_apart(incoming, earlier):
        return False
    if incoming.position.startswith(BALANCE) and incoming.position == earlier.position:
        return True
    if incoming.named and earlier.named:
        return _is_for_the_same_payee(incoming, contract, earlier)
    if squash(incoming.payer) not in squash(earlier.payer) and squash(earlier.payer) not in squash(incoming.payer):
        return False
    is_worded_alike = _wording(incoming) == _wording(earlier)
    is_unnamed_twice = not (incoming.named or earlier.named)
    return bool(incoming.reference) or (is_worded_alike and (is_unnamed_twice or bool(incoming.description)))


def _is_for_the_same_payee(incoming: Incoming, contract: int | None, earlier: Payment) -> bool:
    return earlier.named == incoming.named or (contract is not None and contract == earlier.contract_id)


def _are_told_apart(incoming: Incoming, earlier: Payment) -> bool:
    kinds = {each.position.partition(" ")[0] for each in (incoming, earlier)}
    stand_apart = kinds in ({BALANCE}, {SEQUENCE}) and incoming.position != earlier.position
    return stand_apart or _are_other_sources(incoming.source, earlier.source)


def _are_other_sources(one: str, other: str) -> bool:
    """Only if both are known, and in the same way: by name, or by account number."""
    digits = [re.sub("[^0-9]", "", each)[-LAST_DIGITS:] for each in (one, other)]
    if any(len(each) == LAST_DIGITS for each in digits):
        return all(len(each) == LAST_DIGITS for each in digits) and digits[0] != digits[1]
    return squash(one) not in squash(other) and squash(other) not in squash(one)
