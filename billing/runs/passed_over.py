"""Periods that no run has billed, though a later month is being billed.

A run bills only the periods that close in its month. A reading that comes after its month's run, or a contract that is
entered late, would otherwise leave days on no invoice, with nothing to say so.
"""

from collections.abc import Iterator, Sequence
from datetime import date
from functools import partial

from django.db.models import Min

from billing.models import Document, Hold, Run
from billing.rating.rater import RATERS
from billing.values.billing_period import BillingPeriod
from billing.values.problems import Problem
from core.storage.database import fetch, id_array
from core.values.messages import Message
from core.values.periods import DAY, Period, add_months, month_name, months_between
from customers.facts import ContractFacts

MONTHS_LOOKED_BACK = 12
# A cancelled invoice counts too: whoever cancelled it chose whether to issue it again.
LAST_BILLED = """
    SELECT contract, last_date FROM unnest(%s::bigint[]) contract CROSS JOIN LATERAL (
        SELECT last_date FROM billing_document
        WHERE contract_id = contract AND kind = 'invoice' AND period_key < %s ORDER BY period_key DESC LIMIT 1
    ) invoice
"""


def passed_over(
    run: Run, contracts: Sequence[ContractFacts], due: Sequence[BillingPeriod], revision: int
) -> list[BillingPeriod]:
    """Those after each contract's last invoice and before any that is `due` now, unless they have an exception."""
    assert run.period is not None
    if not (gaps := dict(_unbilled_days(run, contracts, due))):
        return []
    first_month = max(add_months(run.period, -MONTHS_LOOKED_BACK), run.utility.first_period or date.min)
    due_in = partial(RATERS[run.utility.regime].due, utility=run.utility, issue_date=run.issue_date, revision=revision)
    found = []
    for month in (add_months(first_month, ahead) for ahead in range(months_between(first_month, run.period))):
        # A period belongs to the month of its closing reading, which is the day after its last.
        touched = {pk for pk, days in gaps.items() if days.start < add_months(month, 1) and month <= days.end}
        if chosen := [each for each in contracts if each.id in touched]:
            closing = due_in(contracts=chosen, month=month)
            found += [each for each in closing if _needs_an_invoice(each, gaps[each.contract.id])]
    invoiced = Document.objects.filter(contract__any=gaps.keys(), period__gte=first_month)
    held = Hold.objects.filter(contract__any=gaps.keys(), stage=Run.Kind.BILL, closed_by=None)
    known = {*invoiced.values_list("contract", "period_key"), *held.values_list("contract", "period_key")}
    return [each for each in found if (each.contract.id, each.key) not in known]


def problem_of(period: BillingPeriod) -> Problem:
    month = month_name(period.month)
    cause = Message("It has a period of %(period)s that was never billed.", period=month)
    return Problem(cause, Message("Run %(period)s again: a run bills only the periods of its month.", period=month))


def open_exceptions(run: Run, periods: Sequence[BillingPeriod]) -> None:
    """Each closes when its own month is run."""
    Hold.objects.bulk_create(
        Hold(
            utility=run.utility,
            contract_id=each.contract.id,
            stage=Run.Kind.BILL,
            period=each.month,
            period_key=each.key,
            problems=[problem_of(each).to_json()],
        )
        for each in periods
    )


def _unbilled_days(
    run: Run, contracts: Sequence[ContractFacts], due: Sequence[BillingPeriod]
) -> Iterator[tuple[int, Period]]:
    """By contract, where they had supply."""
    assert run.period is not None
    # A period that lacks its closing reading has for its key the day after the last reading.
    opens = {each.contract.id: each.start or min(each.key - DAY, each.month) for each in reversed(due)}
    last_billed = dict(fetch(LAST_BILLED, id_array(each.id for each in contracts), run.period))
    billing_began = _first_month_billed(run)
    for contract in contracts:
        if contract.id in last_billed:
            start = last_billed[contract.id] + DAY
        elif contract.start >= billing_began:
            start = contract.start
        else:
            # Its earlier periods may have been another system's.
            continue
        end = opens.get(contract.id, run.period)
        if start < end and _had_supply(contract, Period(start, end)):
            yield contract.id, Period(start, end)


def _first_month_billed(run: Run) -> date:
    runs = Run.objects.filter(utility=run.utility, kind=Run.Kind.BILL, is_preview=False)
    return run.utility.first_period or runs.aggregate(first=Min("period", default=date.max))["first"]


def _needs_an_invoice(period: BillingPeriod, unbilled: Period) -> bool:
    """One that still waits for its reading does not: the run holds it by itself."""
    is_read = period.contract.terms_on(period.start or period.key).metering == "register"
    days = period.between_readings() if is_read else Period.month_of(period.month)
    return _had_supply(period.contract, days and days.clip(unbilled.start, unbilled.last))


def _had_supply(contract: ContractFacts, days: Period | None) -> bool:
    served = days and contract.served(days)
    return bool(served and contract.supplied(served))
