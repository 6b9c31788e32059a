"""Giving each billing period its worksheet."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from functools import cached_property

from billing.rating.schedules.billed_before import BilledBefore
from billing.rating.schedules.carried import Earlier, Taken
from billing.rating.schedules.earlier_use import EarlierUse
from billing.rating.schedules.tariff_book import TariffBook
from billing.rating.schedules.worksheet import Worksheet
from billing.values.billing_period import BillingPeriod
from billing.values.lines import Rating
from core.values.periods import Period
from customers.facts import ContractFacts
from customers.metering.usage import Usage
from tariffs.expressions import Name, Past
from tariffs.schedules.rows import Schedule, is_metered

Rate = Callable[[BillingPeriod], Rating]


def worksheet_of(
    book: TariffBook, contract: ContractFacts, tariff: str, usage: Usage, issue_date: date, earlier: Earlier
) -> Worksheet | None:
    """None where one of the regime's tariffs has no rows. Raises `Held`."""
    is_whole_supply = book.is_whole_supply(tariff)
    if not (book.rows or is_whole_supply):
        return None
    stretches = book.stretches(contract, tariff, usage.span, issue_date)
    if is_whole_supply:
        for stretch in stretches:
            book.require_rows(tariff, stretch)
    elif not any(stretch.schedule.rows for stretch in stretches):
        return None
    return Worksheet(
        contract=contract,
        tariff=tariff,
        usage=usage,
        stretches=stretches,
        rules=book.rules,
        is_whole_supply=is_whole_supply,
        earlier=earlier,
    )


class Worksheets:
    """For some billing periods. Their past is read once, and only if a formula asks for it."""

    def __init__(self, book: TariffBook, subjects: Sequence[BillingPeriod]) -> None:
        self.book = book
        self.subjects = subjects
        rows = book.rows.every_row()
        self.pasts = [each for row in rows for each in row.operands if isinstance(each, Past)]
        self.are_chained = any(Schedule([row]).reads_earlier_bills for row in rows)

    def of(self, subject: BillingPeriod, usage: Usage, tariff: str) -> Worksheet | None:
        earlier = _Past(self, subject, tariff)
        return worksheet_of(self.book, subject.contract, tariff, usage, subject.issue_date, earlier)

    def in_order(self, rate: Rate) -> Rate:
        """Rates a contract's earlier periods first, so that each takes what the one before it now leaves."""
        if not self.are_chained:
            return rate
        waiting = defaultdict(list)
        for subject in sorted(self.subjects, key=lambda each: each.key, reverse=True):
            if not subject.is_replay:
                waiting[subject.contract.id].append(subject)
        outcomes: dict[int, Rating | Exception] = {}

        def rate_in_order(subject: BillingPeriod) -> Rating:
            own = waiting[subject.contract.id]
            while own and own[-1].key <= subject.key:
                each = own.pop()
                outcome = outcomes[id(each)] = _outcome(rate, each)
                if own:
                    self.billed_before.note(each, outcome if isinstance(outcome, Rating) else None)
            outcome = outcomes.pop(id(subject), None) or rate(subject)
            if isinstance(outcome, Exception):
                raise outcome
            return outcome

        return rate_in_order

    @cached_property
    def billed_before(self) -> BilledBefore:
        is_long = not all(is_metered(each.of) for each in self.pasts)
        return BilledBefore(self.book.utility, self.subjects, self.book.revision, is_long=is_long)

    @cached_property
    def earlier_use(self) -> EarlierUse:
        return EarlierUse(self.book, self.subjects, max(each.periods for each in self.pasts))


def _outcome(rate: Rate, subject: BillingPeriod) -> Rating | Exception:
    try:
        return rate(subject)
    except Exception as error:
        return error


class _Past(Earlier):
    __slots__ = ("sheets", "subject", "tariff")

    def __init__(self, sheets: Worksheets, subject: BillingPeriod, tariff: str) -> None:
        self.sheets = sheets
        self.subject = subject
        self.tariff = tariff

    def balance(self, name: str, span: Period) -> Taken:
        return self.sheets.billed_before.balance(self.subject, name, span)

    def kept(self, name: Name, periods: int, span: Period) -> Sequence[Decimal]:
        return self.sheets.billed_before.kept(self.subject, name, periods, span)

    def metered(self, periods: int, span: Period) -> Sequence[tuple[Period, Mapping[str, Decimal]]]:
        return self.sheets.earlier_use.before(self.subject.contract, self.tariff, span, periods)
