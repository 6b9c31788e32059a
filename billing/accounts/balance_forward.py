"""What a bill carries from its account: late charges, one-offs, and the balance brought forward."""

import functools
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import QuerySet, Sum

from billing.accounts.account_lines import Pending, one_off_lines
from billing.accounts.allocation import is_never_late
from billing.accounts.checkpoint import since_checkpoint
from billing.accounts.history import Histories
from billing.accounts.late_charges import LateCharges
from billing.accounts.revised_charges import LATE, Moment, RevisedAccount, corrections_in
from billing.accounts.transactions import BROUGHT_FORWARD, INVOICE, OPENING, Transaction, in_effect
from billing.accounts.whole_month_interest import WholeMonthInterest
from billing.models import Document, DocumentLine, OneOff
from billing.rating.rater import RATERS
from billing.values.account_id import AccountId
from billing.values.account_rules import LATE_INTEREST, tolerance_on
from billing.values.balance_forward import BalanceForward
from billing.values.lines import BilledLine, Line
from billing.values.problems import Held, Problem
from core.models import Utility
from core.values.messages import Refused
from core.values.money import ZERO
from core.values.periods import DAY
from core.values.provenance import Origin, Sourced
from core.values.rule_versions import CREDITS_FROM_THE_INVOICE, LATEST, RulesVersion
from core.values.value_class import value_class
from core.values.wording import as_issued
from tariffs import books
from tariffs.pliego import Pliego
from tariffs.timeline import ValueBook


@value_class
class Carried:
    # A `BalanceForward`, as the document stores it.
    statement: dict[str, Any]
    lines: Sequence[Line]
    one_offs: Sequence[Pending]


def one_offs_by(rows: QuerySet[OneOff], *key: str) -> dict[tuple[int, ...], list[Pending]]:
    found = defaultdict(list)
    for pk, concept, amount, reason, working, batch, row, *own in rows.order_by("pk").values_list(
        "pk", "concept", "amount", "reason", "working", "batch", "file_row", *key
    ):
        message = as_issued(working) if working else None
        found[tuple(own)].append(Pending(pk, concept, amount, reason, message, Origin(batch, row)))
    return found


class Carrier:
    """For some contracts, in a fixed number of queries."""

    def __init__(self, utility: Utility, contracts: Collection[int], known: Histories) -> None:
        self.utility = utility
        self.contracts = contracts
        self.rules = RATERS[utility.regime].accounts
        self.histories = known
        # By account and stand-in id: the lines of bills drafted in this run, which the database lacks.
        self._drafted: dict[AccountId, dict[int, Sequence[BilledLine]]] = defaultdict(dict)
        self.pliegos: Callable[[int], Callable[[date], Pliego]] = functools.cache(lambda at: books.pliegos(utility, at))
        self.daily_rates = functools.cache(
            lambda book, tariff="": functools.cache(functools.partial(self.rules.daily_rate_for, book, tariff))
        )

    @functools.cached_property
    def _carried(self) -> dict[tuple[int, ...], list[Pending]]:
        return one_offs_by(OneOff.objects.filter(contract__any=self.contracts), "carriages__document")

    def pending(self, revision: int) -> dict[tuple[int, ...], list[Pending]]:
        """By holding."""
        rows = OneOff.objects.as_of(revision).filter(contract__any=self.contracts, carriages=None)
        return one_offs_by(rows, "contract", "customer")

    def next_for(
        self, holding: AccountId, *, day: date, tariff: str, revision: int, one_offs: Sequence[Pending]
    ) -> Carried:
        """For a document about to be issued. Raises `Held`."""
        entries = self.histories.get(holding, ())
        return self._carry(
            entries,
            day,
            tariff,
            revision,
            one_offs,
            charges_late=self.utility.late_interest,
            drafted=self._drafted.get(holding),
        )

    def note_issued(
        self,
        holding: AccountId,
        *,
        day: date,
        due: date,
        total: Decimal,
        carried: Carried,
        lines: Sequence[BilledLine] = (),
    ) -> None:
        """So that a second bill of the same account, in the same run, follows on from this one."""
        transactions = self.histories[holding]
        document_ids = [each.id for each in transactions if each.is_document]
        bill = Transaction(
            is_document=True,
            # It has no id yet. Only its order among the account's documents matters.
            id=max(document_ids, default=0) + 1,
            kind=INVOICE,
            label="",
            day=day,
            value_day=day,
            change=total,
            due=max(due, day + DAY * self.rules.days_to_pay),
            data=carried.statement,
        )
        # Documents come before movements.
        transactions.insert(len(document_ids), bill)
        self._drafted[holding][bill.id] = lines

    def replay(self, document: Document, *, day: date | None = None) -> Carried:
        """As it was worked out for that document, or would have been on another day. Raises `Held`."""
        assert document.statement is not None
        stated = BalanceForward.from_json(document.statement)
        transactions = self.histories[AccountId(document.contract_id, document.customer_id)]
        return self._carry(
            _known_to(transactions, document.pk, stated),
            day or document.issue_date,
            document.tariff,
            document.revision,
            self._carried.get((document.pk,), ()),
            charges_late=stated.late_charges_since is not None,
            rules=document.rated_by,
        )

    def _carry(
        self,
        transactions: Sequence[Transaction],
        issue_date: date,
        tariff: str,
        revision: int,
        one_offs: Sequence[Pending],
        *,
        charges_late: bool,
        rules: RulesVersion = LATEST,
        drafted: Mapping[int, Sequence[BilledLine]] | None = None,
    ) -> Carried:
        account = _AccountToBill(since_checkpoint(transactions), issue_date, rules)
        lines = one_off_lines(one_offs, self.rules) if one_offs else []
        late_charges_since = None
        if charges_late:
            late_charges_since = account.first_day_of_late_charges()
            lines += self._late_charge_lines(account, late_charges_since, tariff, revision, drafted or {})
        if lines:
            pliego = self.pliegos(revision)(issue_date)
            lines = [self.rules.citing(line, tariff, pliego) for line in lines]
        interest = sum([line.amount for line in lines if line.concept == LATE_INTEREST], ZERO)
        balance = account.balance_forward(late_charges_since=late_charges_since, interest=interest)
        return Carried(balance.to_json(), lines, one_offs)

    def _late_charge_lines(
        self,
        account: "_AccountToBill",
        since: date,
        tariff: str,
        revision: int,
        drafted: Mapping[int, Sequence[BilledLine]],
    ) -> list[Line]:
        if not account.has_had_debts():
            return []
        charges_at = functools.partial(self._late_charges_at, tariff=tariff, revision=revision)
        if account.has_corrections():
            transactions = in_effect(account.transactions, date.max)
            billed = {
                each.id: drafted.get(each.id) or self._lines_of_corrected_accounts.get(each.id, ())
                for each in transactions
                if each.is_bill
            }
            revised = RevisedAccount(transactions, billed, self.rules, charges_at)
            return [*revised.lines_given_back(), *charges_at(revised.now(account.day, since))]
        last_day = account.last_balance.through if account.last_balance else None
        return charges_at(Moment(account.transactions, account.day, account.known_to_last_bill(), last_day, since))

    def _late_charges_at(self, moment: Moment, *, tariff: str, revision: int) -> list[Line]:
        known, day, known_before, last_day, since = moment
        # Lateness that the last bill charged for counts too: a payment found since may give that charge back.
        if is_never_late(known, day) and is_never_late(known_before, last_day or date.min):
            return []
        pliego = self.pliegos(revision)(day)
        whole_month = self._whole_month(pliego.parameters, known)
        late = LateCharges(
            now=known,
            day=day,
            before=known_before,
            last_day=last_day,
            since=since,
            whole_month=whole_month,
            tolerance_on=functools.partial(tolerance_on, pliego.parameters),
        )
        interest = late.interest(self.rules, self.daily_rates(pliego.parameters, tariff))
        collection = late.collection(self.rules, pliego, tariff)
        return [line for line in (interest, late.fixed_interest(self.rules), collection) if line]

    def _whole_month(self, parameters: ValueBook, known: Sequence[Transaction]) -> WholeMonthInterest | None:
        """None unless the utility had chosen it when one of those documents was issued."""

        def rate_on(day: date) -> Sourced | None:
            try:
                return self.rules.whole_month_rate(parameters, day)
            except Refused as refusal:
                raise Held(Problem.of_a_parameter(refusal.messages[0], day)) from None

        if not any(self.rules.charges_a_whole_month(parameters, each.day) for each in known if each.is_document):
            return None
        return WholeMonthInterest(rate_on, self._bearing_no_interest)

    @functools.cached_property
    def _bearing_no_interest(self) -> dict[int, Decimal]:
        documents = {each.id for own in self.histories.values() for each in own if each.is_document and each.label}
        lines = DocumentLine.objects.filter(document__any=documents, concept__in=self.rules.bear_no_interest)
        return dict(lines.values_list("document").annotate(Sum("amount")).order_by())

    @functools.cached_property
    def _lines_of_corrected_accounts(self) -> dict[int, list[BilledLine]]:
        """By bill: its late charges and its tax."""
        bills = {
            each.id
            for own in self.histories.values()
            if any(each.is_correcting_credit for each in own)
            for each in own
            if each.is_bill and each.label
        }
        found: dict[int, list[BilledLine]] = {pk: [] for pk in bills}
        lines = DocumentLine.objects.filter(document__any=bills, concept__in=(*LATE, self.rules.tax_concept))
        for pk, *line in lines.values_list("document", *BilledLine._fields):
            found[pk].append(BilledLine(*line))
        return found


class _AccountToBill:
    """An account as a new bill finds it."""

    __slots__ = ("day", "issue_date", "last_balance", "last_bill", "rules", "transactions")

    def __init__(self, transactions: Sequence[Transaction], issue_date: date, rules: RulesVersion) -> None:
        self.transactions = transactions
        self.rules = rules
        self.issue_date = issue_date
        self.last_bill = _last_bill(transactions)
        self.last_balance = self.last_bill.balance_forward if self.last_bill else None
        # The day to which the new balance runs. A bill may be dated before a cancellation, or before the last bill,
        # but the account never runs backwards.
        self.day = issue_date
        for each in transactions:
            if each.voids and each.is_document and not self._was_never_in_effect(each):
                self.day = max(self.day, each.day)
        if self.last_balance:
            self.day = max(self.day, self.last_balance.through)

    def _was_never_in_effect(self, cancellation: Transaction) -> bool:
        """An invoice that was dated in the future by mistake is cancelled on that same day."""
        invoice = next(each for each in self.transactions if each.key == (True, cancellation.follows))
        return invoice.day == cancellation.day and self.rules.includes(CREDITS_FROM_THE_INVOICE)

    def has_corrections(self) -> bool:
        if not any(each.is_correcting_credit for each in self.transactions):
            return False
        return self.rules.includes(CREDITS_FROM_THE_INVOICE) and bool(
            corrections_in(in_effect(self.transactions, date.max))
        )

    def has_had_debts(self) -> bool:
        return any(each.kind == OPENING or (each.is_document and not each.voids) for each in self.transactions)

    def known_to_last_bill(self) -> list[Transaction]:
        if not (self.last_bill and self.last_balance):
            return []
        return [*_known_to(self.transactions, self.last_bill.id, self.last_balance), self.last_bill]

    def first_day_of_late_charges(self) -> date:
        if self.last_balance is None:
            return date.min
        # A utility that starts to charge for lateness does not reach back before its last bill.
        return self.last_balance.late_charges_since or self.last_balance.through + DAY

    def balance_forward(self, *, late_charges_since: date | None, interest: Decimal) -> BalanceForward:
        balance = paid = ZERO
        last_movement_id = 0
        is_all_in_the_past = True
        for each in self.transactions:
            if not each.is_document:
                last_movement_id = max(last_movement_id, each.id)
            if each.day >= self.day:
                is_all_in_the_past = False
            if each.day > self.day:
                continue
            balance += each.change
            if each.payment:
                paid -= each.change
            elif each.kind == BROUGHT_FORWARD:
                paid += each.balance_forward.paid
        previous = self._previous_amount_due()
        payments = paid - (self.last_balance.paid if self.last_balance else ZERO)
        return BalanceForward(
            through=self.day,
            last_movement_id=last_movement_id,
            late_charges_since=late_charges_since,
            previous=previous,
            payments=payments,
            # Whatever else has moved the balance since the last bill.
            others=balance - previous + payments,
            paid=paid,
            interest=interest,
            is_checkpoint=balance <= 0 and is_all_in_the_past and self.day == self.issue_date,
        )

    def _previous_amount_due(self) -> Decimal:
        if self.last_bill and self.last_balance:
            return self.last_balance.amount_due(self.last_bill.change)
        # For a first bill, what was owed in the system that billed before.
        return sum([each.change for each in in_effect(self.transactions, self.day) if each.kind == OPENING], ZERO)


def _last_bill(transactions: Sequence[Transaction]) -> Transaction | None:
    """The last that has not been cancelled."""
    for each in reversed(in_effect(transactions, date.max)):
        if each.is_bill:
            return each
    return None


def _known_to(transactions: Sequence[Transaction], document_id: int, stated: BalanceForward) -> list[Transaction]:
    """What was on record when that document was issued."""
    documents = [each for each in transactions if each.is_document and each.id < document_id]
    movements = [each for each in transactions if not each.is_document and each.id <= stated.last_movement_id]
    return documents + movements
