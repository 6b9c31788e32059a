"""How a regime plugs into billing, and the one path by which runs, previews, rebilling and replays rate."""

import logging
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal, localcontext
from functools import cache, partial
from itertools import takewhile
from typing import Any, NamedTuple

from billing.models import Document, DocumentLine
from billing.rating.auditor import Auditor
from billing.rating.calculator import Calculator
from billing.rating.invoice_layout import InvoiceLayout
from billing.rating.portal import Portal
from billing.values.account_rules import CONCEPTS, AccountRules
from billing.values.billing_period import BillingPeriod
from billing.values.checklist_step import Step
from billing.values.lines import BilledLine, Line, Rating, amount_of
from billing.values.problems import Held, Problem
from core.imports.revisions import latest_revision
from core.models import Utility
from core.old_names.members import adopt_overrides
from core.values.messages import Message
from core.values.money import WIDE
from core.values.periods import Period, add_months
from core.values.registry import Registry
from core.values.text import fold
from customers.facts import ContractFacts
from customers.models import Terms
from tariffs import books
from tariffs.models import ScheduleRow
from tariffs.schedules.names import EVERY_TARIFF
from tariffs.schedules.vocabulary import vocabulary_of
from tariffs.timeline import CHARGE, Wanted

logger = logging.getLogger(__name__)

# An amount past this is a slip of units, and a few more digits would not fit its column and fail the whole chunk.
MOST_DIGITS = 14


@dataclass(frozen=True)
class Concept:
    label: Message
    # Collected for a third party: it goes to the ledger's tax account, and below the subtotal.
    is_tax: bool = False
    # Of a charge on power: it grows with the days billed, not with the months.
    goes_by_day: bool = False


@dataclass(frozen=True)
class DebitLimit:
    """How long a debit note may still correct an invoice. A credit is never cut off."""

    months: int
    clause: str
    # Else it counts from the day on which the period closed.
    from_issue: bool = False

    def last_day(self, invoice: Document) -> date:
        return add_months(invoice.priced_date if self.from_issue else invoice.span.end, self.months)

    def refusal(self, invoice: Document, amount: Decimal) -> Message:
        return Message(
            "%(amount)s more is not billed: %(clause)s allowed a debit on %(number)s until %(day)s.",
            amount=amount,
            clause=self.clause,
            number=invoice.number,
            day=self.last_day(invoice),
        )


class Need(NamedTuple):
    """Data that a first bill cannot do without. Any of the import kinds brings it."""

    kinds: tuple[str, ...]
    hint: Message
    # Of a better page to start on than the first kind's import.
    route: str = ""


CONTRACTS = Need(("contracts",), Message("A row for each supply point, with its customer and tariff."))
PRICE_LIST = Need(("charges",), Message("Each tariff's charges, with the day from which they hold."))


class Rater(ABC):
    """Says which billing periods are due, and rates them. Its four parts, below, serve the pages about its bills."""

    # In the order in which a document shows them.
    concepts: Mapping[str, Concept]
    needs: Sequence[Need] = (PRICE_LIST, CONTRACTS)
    # Words for the units that are not symbols.
    units: Mapping[str, Message] = {}
    # The most contracts in one chunk, if fewer than the installation's setting.
    chunk_size: int | None = None
    accounts = AccountRules()
    use_unit = "kWh"
    debit_limit: DebitLimit | None = None

    invoice_layout_class: type[InvoiceLayout] = InvoiceLayout
    portal_class: type[Portal] = Portal
    calculator_class: type[Calculator] = Calculator
    auditor_class: type[Auditor] = Auditor

    def __init__(self) -> None:
        # The concepts that come from the account go after the regime's own, and before its taxes.
        of_the_account = {code: Concept(label) for code, label in CONCEPTS.items()}
        self.concepts = dict(sorted({**self.concepts, **of_the_account}.items(), key=lambda item: item[1].is_tax))
        self.invoice_layout = self.invoice_layout_class()
        self.portal = self.portal_class(self.use_unit)
        self.calculator = self.calculator_class()
        self.auditor = self.auditor_class()
        adopt_overrides(self)

    def enrich(self, *, utility: Utility, contracts: Sequence[ContractFacts]) -> Sequence[ContractFacts]:
        """Add to each contract's attributes whatever else rating needs that is editable, so that documents keep it."""
        return contracts

    def due(
        self, *, utility: Utility, contracts: Sequence[ContractFacts], month: date, issue_date: date, revision: int
    ) -> list[BillingPeriod]:
        """The bills that close in `month`, billed or not. By default, one for each calendar month in service."""
        period = Period.month_of(month)
        return [BillingPeriod(contract, month, month, issue_date) for contract in contracts if contract.served(period)]

    @abstractmethod
    def prepare(
        self, *, utility: Utility, subjects: Sequence[BillingPeriod], revision: int
    ) -> Callable[[BillingPeriod], Rating]:
        """Read the subjects' inputs as of `revision`, in a fixed number of queries.

        The function returned makes no query, and raises `Held` for a bill that lacks data.
        """

    def values_in_use(self, utility: Utility, values: Sequence[Wanted], today: date) -> list[Wanted]:
        """Those of the prices and parameters that its coming bills need. By default, all but other tariffs' prices."""
        tariffs = {EVERY_TARIFF, *(fold(tariff) for tariff in self.tariffs_in_use(utility, today))}
        return [each for each in values if each.part != CHARGE or fold(each.scope) in tariffs]

    def lack_in(self, kind: str, utility: Utility, today: date) -> Message | None:
        """For one of its `needs`, by its first kind: why what was loaded cannot bill today."""
        return None

    def warnings(self, utility: Utility, drafts: Sequence[Any], day: date) -> Iterable[tuple[Any, Message]]:
        """For staff, about a run's `Draft`s of that issue date. Unlike a notice, none goes on the document."""
        return ()

    def checklist(self, utility: Utility, today: date) -> Iterable[Step]:
        """What the regime asks a utility to decide before its first bill, besides its `needs`."""
        return ()

    def tariffs_in_use(self, utility: Utility, today: date) -> set[str]:
        terms = Terms.objects.filter(contract__utility=utility).exclude(contract__end_date__lt=today)
        listed = {tariff for _, tariff in books.price_list(utility, latest_revision()).named()}
        # One probe of an index for each tariff, however many contracts there are.
        listed.update(vocabulary_of(utility.rules).tariffs)
        return {tariff for tariff in {*listed, *utility.rules.tariffs} if terms.filter(tariff=tariff).exists()}

    def changeable(self, utility: Utility, period: date) -> Iterable[tuple[tuple[str, str, str], Decimal, Message]]:
        """What a what-if may retype besides prices and parameters: its key in a `Supposition`, value and label."""
        return ()

    def use_of(self, measures: Mapping[str, str]) -> Decimal | None:
        """The use that a document with these measures billed."""
        return None

    def unit_of_use(self, measures: Mapping[str, str]) -> str:
        return self.use_unit


RATERS = Registry[Rater]()


def concepts_of(utility: Utility) -> Mapping[str, Concept]:
    """The regime's, and before its account's those of every row that the utility has had, under their latest labels."""
    declared = RATERS[utility.regime].concepts
    rows = ScheduleRow.objects.filter(utility=utility, kind="charge", batch__revision__isnull=False).order_by("pk")
    own = {
        code: Concept(Message("%(label)s", label=label or code)) for code, label in rows.values_list("concept", "label")
    }
    first = dict(takewhile(lambda item: item[0] not in CONCEPTS, declared.items()))
    return {**first, **own, **declared}


def concept_of(line: Line | BilledLine, declared: Mapping[str, Concept]) -> Concept:
    """As its own document has it."""
    if label := line.heading.label:
        return Concept(Message("%(label)s", label=label))
    return declared.get(line.concept) or Concept(Message("%(label)s", label=line.concept))


def rate_all(*, utility: Utility, subjects: Sequence[BillingPeriod], revision: int) -> list[Rating | Held]:
    if not subjects:
        return []
    with localcontext(WIDE):
        rater = RATERS[utility.regime]
        rate = rater.prepare(utility=utility, subjects=subjects, revision=revision)
        # Most bills have the same few kinds of line, so each kind is checked once.
        problem_of = cache(partial(_problem_of_line, rater))
        return [_rate_one(rate, subject, problem_of) for subject in subjects]


def _rate_one(
    rate: Callable[[BillingPeriod], Rating],
    subject: BillingPeriod,
    problem_of: Callable[[str, str, str], Problem | None],
) -> Rating | Held:
    try:
        rating = rate(subject)
        for line in rating.lines:
            # A schedule's line was checked when its row was saved.
            if not line.heading.label and (problem := problem_of(line.concept, line.clause, line.unit)):
                return Held(problem)
    except Held as held:
        return held
    except Exception as error:
        logger.exception("Rating failed for contract id %s, %s", subject.contract.id, subject.key)
        cause = Message("Rating failed on this contract's data: %(error)s.", error=repr(error)[:200])
        return Held(Problem(cause, Message("Check the contract and its data. The server's log has the details.")))
    if max(map(Decimal.adjusted, map(amount_of, rating.lines)), default=0) >= MOST_DIGITS:
        cause = Message("An amount has more than %(digits)s digits.", digits=MOST_DIGITS)
        return Held(Problem(cause, Message("Check the units of the quantities and rates.")))
    return rating


def _problem_of_line(rater: Rater, concept: str, clause: str, unit: str) -> Problem | None:
    """A line that no document could hold would fail its whole chunk."""
    cure = Message("Tell whoever runs Pliego.")
    if concept not in rater.concepts:
        return Problem(Message("The rules gave a line of «%(concept)s», an undeclared concept.", concept=concept), cure)
    for field, text in (("concept", concept), ("clause", clause), ("unit", unit)):
        if len(text) > getattr(DocumentLine._meta.get_field(field), "max_length", 0):
            return Problem(Message("The rules gave a line whose «%(text)s» is too long.", text=text), cure)
    return None
