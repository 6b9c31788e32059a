"""What the regulation allows for each of some bills: the bill that Pliego would have issued that day.

A bill may rest on the one before it, for its interest or the estimate that it settles. So those that Pliego has not
issued are issued here in order, inside a transaction that the caller rolls back.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date

from billing.accounts.account_lines import with_account_lines
from billing.accounts.balance_forward import Carrier
from billing.accounts.history import histories
from billing.documents.drafts import Draft, Drafter
from billing.documents.issuance import issue
from billing.documents.numbering import open_series
from billing.models import Document, Run
from billing.models.documents import Kind
from billing.rating.rater import RATERS, rate_all
from billing.values.billing_period import BillingPeriod
from billing.values.lines import Line, Rating
from billing.values.problems import Held
from core.models import Utility
from core.storage.database import instances
from core.values.messages import Message
from core.values.periods import DAY
from customers.facts import ContractFacts
from customers.models import Contract
from customers.selection import facts_of, lock_contracts
from reports.audits.bills import TheirBill, TheirBills

NO_DATE = Message("The file gives no issue date, and Pliego has no invoice to take it from.")
NOT_DUE = Message("No period of this contract closes in that month. Check its dates and its readings.")


@dataclass
class Part:
    """One of a period's invoices. Most periods have just one."""

    subject: BillingPeriod
    rating: Rating
    # What it carries from its account, which `rating` includes.
    extras: Sequence[Line]


@dataclass
class Case:
    contract: str
    period: date
    theirs: TheirBill
    parts: list[Part] = field(default_factory=list)
    # Why it could not be rated.
    obstacle: Message | None = None


def cases_of(utility: Utility, bills: TheirBills, revision: int) -> Iterator[list[Case]]:
    """In the order of their issue. Each list must be used before the next is asked for."""
    facts = facts_of(Contract.objects.filter(utility=utility, code__among=bills))
    contracts = {each.code: each for each in RATERS[utility.regime].enrich(utility=utility, contracts=facts)}
    periods = {period for own in bills.values() for period in own}
    ours = Document.objects.filter(contract__any={each.id for each in facts}, period__in=periods, kind=Kind.INVOICE)
    invoices = {(each.contract_id, each.period_key): each for each in instances(ours.order_by("edition"))}
    our_days = defaultdict(set)
    for each in invoices.values():
        our_days[each.contract_id, each.period].add(each.priced_date)
    steps: dict[tuple[date, date], list[Case]] = defaultdict(list)
    unrated = []
    for case in (Case(code, period, bill) for code, own in bills.items() for period, bill in own.items()):
        if case.contract not in contracts:
            cause = Message("There is no contract «%(contract)s». Upload the contracts too.", contract=case.contract)
            unrated.append(replace(case, obstacle=cause))
        elif days := case.theirs.days or our_days[contracts[case.contract].id, case.period]:
            case.theirs.days = days
            for day in days:
                steps[day, case.period].append(case)
        else:
            unrated.append(replace(case, obstacle=NO_DATE))
    yield unrated
    for place, ((day, period), cases) in enumerate(sorted(steps.items()), 1):
        run = Run(utility=utility, kind=Run.Kind.BILL, period=period, issue_date=day)
        drafts = _rate(run, {contracts[each.contract].id: each for each in cases}, contracts, invoices, revision)
        ended = [each for each in cases if day == max(each.theirs.days)]
        yield [each if each.parts or each.obstacle else replace(each, obstacle=NOT_DUE) for each in ended]
        if drafts and place < len(steps):
            lock_contracts({each.subject.contract.id for each in drafts})
            open_series(utility)
            run.save()
            issue(run=run, drafts=drafts, revision=revision)


def _rate(
    run: Run,
    cases: Mapping[int, Case],
    contracts: Mapping[str, ContractFacts],
    invoices: Mapping[tuple[int, date], Document],
    revision: int,
) -> list[Draft]:
    """Adds to each case the parts of that day, and returns those that Pliego never issued."""
    assert run.period is not None
    utility = run.utility
    day = run.issue_date
    rater = RATERS[run.utility.regime]
    drafts = []
    own = [contracts[each.contract] for each in cases.values()]
    subjects = []
    for subject in rater.due(utility=utility, contracts=own, month=run.period, issue_date=day, revision=revision):
        case = cases[subject.contract.id]
        is_ripe = subject.key - DAY <= day or day == max(case.theirs.days)
        if is_ripe and all(subject.key != part.subject.key for part in case.parts):
            invoice = invoices.get((subject.contract.id, subject.key))
            subjects.append(replace(invoice.subject(subject.contract), issue_date=day) if invoice else subject)
    known = histories(utility, cases)
    carrier = Carrier(utility, cases, known)
    by_then = {holding: [each for each in entries if each.day <= day] for holding, entries in known.items()}
    drafter = Drafter(run, cases, revision, known=defaultdict(list, by_then))
    for subject, rating in zip(subjects, rate_all(utility=utility, subjects=subjects, revision=revision), strict=True):
        case = cases[subject.contract.id]
        invoice = invoices.get((subject.contract.id, subject.key))
        try:
            if isinstance(rating, Held):
                raise rating
            extras: Sequence[Line] = ()
            if invoice:
                extras = carrier.replay(invoice, day=day).lines
            elif rating.lines:
                drafts.append(draft := drafter.invoice(subject, rating))
                extras = draft.carried.lines if draft.carried else ()
            case.parts.append(
                Part(subject, with_account_lines(rating, rater.accounts, rater.concepts, new=extras), extras)
            )
        except Held as held:
            case.obstacle = case.obstacle or held.messages[0]
    return drafts
