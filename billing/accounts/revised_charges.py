"""Late charges as they would have been had each credited error never been made. Pure Python.

A credit note counts from the day of the invoice that it corrects. So each bill since is worked out again, with the
note in place and with the earlier bills' late charges already put right. The next bill gives back the difference.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from billing.accounts.transactions import Transaction
from billing.values.account_rules import COLLECTION, LATE_INTEREST, AccountRules
from billing.values.lines import BilledLine, Explanation, Input, Line
from core.values.messages import Message
from core.values.money import ZERO, rounded

LATE = (LATE_INTEREST, COLLECTION)
REVISED = Message("A credit note counts from its invoice's date, so the late charges that the error caused go back.")


class Moment(NamedTuple):
    """What a bill knows of its account, and what the bill before it did."""

    known: Sequence[Transaction]
    day: date
    known_before: Sequence[Transaction]
    last_day: date | None
    since: date


def corrections_in(transactions: Sequence[Transaction]) -> dict[int, Transaction]:
    """By its id, each credit note that only corrects an invoice: that invoice."""
    invoices = {each.id: each for each in transactions if each.is_document}
    return {
        each.id: invoices[each.follows]
        for each in transactions
        if each.is_correcting_credit and each.follows in invoices
    }


class RevisedAccount:
    """`transactions` are those in effect. `lines` has the lines of each bill, by its id."""

    def __init__(
        self,
        transactions: Sequence[Transaction],
        lines: Mapping[int, Sequence[BilledLine]],
        rules: AccountRules,
        late_charges: Callable[[Moment], Sequence[Line]],
    ) -> None:
        self.rules = rules
        self.corrected = corrections_in(transactions)
        self.transactions = [self._backdated(each) for each in transactions]
        # By concept: each bill's number, what it charged, and what it should have.
        self.revisions: dict[str, list[tuple[str, Decimal, Decimal]]] = defaultdict(list)
        first_id = min(invoice.id for invoice in self.corrected.values())
        self.last_bill: Transaction | None = None
        for place, bill in enumerate(self.transactions):
            if not bill.is_bill:
                continue
            balance = bill.balance_forward
            if bill.id > first_id and balance.late_charges_since:
                right = late_charges(self._moment(self._known_to(bill), balance.through, balance.late_charges_since))
                self.transactions[place] = self._put_right(bill, lines[bill.id], right)
            self.last_bill = self.transactions[place]

    def now(self, day: date, since: date) -> Moment:
        return self._moment(self.transactions, day, since)

    def lines_given_back(self) -> Iterator[Line]:
        for concept, revisions in self.revisions.items():
            if sum(right - charged for _, charged, right in revisions):
                yield self._line(concept, revisions)

    def _backdated(self, transaction: Transaction) -> Transaction:
        if transaction.is_document and (invoice := self.corrected.get(transaction.id)):
            return replace(transaction, day=invoice.day, value_day=invoice.day)
        return transaction

    def _known_to(self, bill: Transaction) -> list[Transaction]:
        """A credit note is taken to have come with its invoice."""
        last_movement_id = bill.balance_forward.last_movement_id
        return [
            each
            for each in self.transactions
            if (self.corrected.get(each.id, each).id < bill.id if each.is_document else each.id <= last_movement_id)
        ]

    def _moment(self, known: Sequence[Transaction], day: date, since: date) -> Moment:
        if self.last_bill is None:
            return Moment(known, day, [], None, since)
        known_before = [*self._known_to(self.last_bill), self.last_bill]
        return Moment(known, day, known_before, self.last_bill.balance_forward.through, since)

    def _put_right(self, bill: Transaction, billed: Sequence[BilledLine], right: Sequence[Line]) -> Transaction:
        """The bill with the right late charges, and the tax on them."""
        more = dict[str, Decimal]()
        for concept in LATE:
            charged = sum((line.amount for line in billed if line.concept == concept), ZERO)
            due = sum((line.amount for line in right if line.concept == concept), ZERO)
            more[concept] = due - charged
            if more[concept]:
                self.revisions[concept].append((bill.label, charged, due))
        change = bill.change + sum(more.values())
        taxed = sum(amount for concept, amount in more.items() if concept not in self.rules.untaxed)
        tax = next((line for line in billed if line.concept == self.rules.tax_concept), None)
        if taxed and tax and tax.quantity is not None and tax.rate is not None:
            change += rounded((tax.quantity + taxed) * tax.rate) - rounded(tax.quantity * tax.rate)
        balance = replace(bill.balance_forward, interest=bill.interest + more[LATE_INTEREST])
        return replace(bill, change=change, data=balance.to_json())

    def _line(self, concept: str, revisions: Sequence[tuple[str, Decimal, Decimal]]) -> Line:
        inputs = []
        terms = []
        for n, (number, charged, right) in enumerate(revisions, 1):
            inputs.append(Input(f"R{n}", Message("What %(number)s should have charged", number=number), right))
            inputs.append(Input(f"C{n}", Message("What %(number)s charged", number=number), charged))
            terms.append(f"({{R{n}}} − {{C{n}}})")
        return Line.of(
            concept=concept,
            clause=self.rules.clauses.get(concept, ""),
            quantity=None,
            unit="",
            rate=None,
            exact=sum(right - charged for _, charged, right in revisions),
            explain=lambda: Explanation(REVISED, " + ".join(terms), inputs),
        )
