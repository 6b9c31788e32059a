"""From a rated period to the document to issue, with what it carries from its account."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal
from operator import attrgetter

from billing.accounts.account_lines import Pending, with_account_lines
from billing.accounts.balance_forward import Carried, Carrier
from billing.accounts.history import Histories, recent_histories
from billing.documents.corrections import difference
from billing.models import Document, Run
from billing.models.documents import Kind
from billing.rating.rater import RATERS
from billing.values.account_id import AccountId
from billing.values.billing_period import BillingPeriod
from billing.values.lines import BilledLine, Line, Rating, amount_of, headed
from core.values.money import ZERO
from core.values.value_class import value_class
from customers.models import Contract

_billed = attrgetter(*BilledLine._fields)
INVOICE = Kind.INVOICE.value


@value_class
class Draft:
    subject: BillingPeriod
    rating: Rating
    lines: Sequence[BilledLine]
    corrects: Document | None = None
    carried: Carried | None = None
    # Of an invoice. A note has that of the invoice that it corrects.
    edition: int = 0
    is_cancellation: bool = False

    @property
    def total(self) -> Decimal:
        return sum(map(amount_of, self.lines), ZERO)

    @property
    def kind(self) -> str:
        if self.corrects is None:
            return INVOICE
        return Kind.CREDIT_NOTE.value if self.total < 0 else Kind.DEBIT_NOTE.value


def tariff_of(subject: BillingPeriod, rating: Rating) -> str:
    """The one that was billed, which a regime may make another than the contract's."""
    return str(rating.measures.get("tariff") or subject.contract.terms_on(rating.span.start).tariff)


def due_date_of(run: Run) -> date:
    """Never sooner than the regulation allows."""
    days = max(run.utility.payment_days, RATERS[run.utility.regime].accounts.days_to_pay)
    return run.issue_date + timedelta(days=days)


def lines_of(rating: Rating) -> list[BilledLine]:
    return [headed(_billed(line), line.heading) for line in rating.lines]


class Drafter:
    """For contracts that are locked, in a fixed number of queries."""

    def __init__(self, run: Run, contracts: Collection[int], revision: int, *, known: Histories | None = None) -> None:
        """Unless they are `known`, it reads only the accounts of those who hold the contracts now."""
        self.run = run
        self.revision = revision
        self.rater = RATERS[run.utility.regime]
        self.holders = dict(Contract.objects.filter(id__any=contracts).values_list("pk", "customer"))
        known = recent_histories(run.utility, self.holders) if known is None else known
        self.carrier = Carrier(run.utility, contracts, known)
        self.due_date = due_date_of(run)
        self.pending = self.carrier.pending(revision)
        self.drafted: dict[AccountId, Draft] = {}

    def carry(self, holding: AccountId, tariff: str, again: Sequence[Pending] = ()) -> Carried:
        day = self.run.issue_date
        one_offs = self.pending.get(holding, ())
        if again:
            one_offs = sorted([*again, *one_offs], key=lambda each: each.id)
        if (last := self.drafted.pop(holding, None)) and last.carried:
            self.carrier.note_issued(
                holding, day=day, due=self.due_date, total=last.total, carried=last.carried, lines=last.lines
            )
        return self.carrier.next_for(holding, day=day, tariff=tariff, revision=self.revision, one_offs=one_offs)

    def invoice(
        self, subject: BillingPeriod, rating: Rating, *, again: Sequence[Pending] = (), edition: int = 0
    ) -> Draft:
        """`again` is what the cancelled edition carried. Raises `Held`."""
        holding = AccountId(subject.contract.id, self.holders[subject.contract.id])
        carried = self.carry(holding, tariff_of(subject, rating), again)
        if carried.lines:
            rating = with_account_lines(rating, self.rater.accounts, self.rater.concepts, new=carried.lines)
        draft = Draft(subject, rating, lines_of(rating), carried=carried, edition=edition)
        self.pending.pop(holding, None)
        self.drafted[holding] = draft
        return draft


def note(
    run: Run,
    subject: BillingPeriod,
    rating: Rating,
    invoice: Document,
    billed: Sequence[BilledLine],
    carried: Carried | None = None,
    *,
    also: Sequence[Line] = (),
) -> Draft:
    """It has no lines if nothing differs from all that was `billed` on that invoice and its notes."""
    rater = RATERS[run.utility.regime]
    new = [*(carried.lines if carried else ()), *also]
    whole = with_account_lines(rating, rater.accounts, rater.concepts, new=new, billed=billed)
    draft = Draft(subject, whole, difference(fresh=lines_of(whole), billed=billed), corrects=invoice)
    return replace(draft, carried=carried)
