"""Checking meter data before it is billed, and what staff do about each finding."""

from collections.abc import Mapping, Sequence
from datetime import date

from django.db import transaction

from billing.models import Chunk, Document, Finding
from billing.rating.metered_rater import MeteredRater, problem_of
from billing.rating.rater import RATERS
from billing.runs.tally import Tally
from billing.values.billing_period import BillingPeriod
from billing.values.problems import Held
from core.files.grids import as_text
from core.imports.importer import Importer
from core.imports.kinds import IMPORT_KINDS
from core.imports.revisions import latest_revision
from core.models import Batch, User, Utility
from core.values.messages import Message, Refused
from core.values.periods import DAY, Period, add_months, months_between
from customers.facts import ContractFacts
from customers.metering import estimates, registers, stored
from customers.metering.usage import Usage
from customers.models import Contract
from customers.selection import facts_of


def measured(
    utility: Utility, contracts: Sequence[ContractFacts], month: date, today: date
) -> list[tuple[BillingPeriod, Usage]]:
    """Each period that closes in the month, or should have, with its use on today's data."""
    rater = RATERS[utility.regime]
    revision = latest_revision()
    if not isinstance(rater, MeteredRater):
        return []
    contracts = rater.enrich(utility=utility, contracts=contracts)
    subjects = rater.due(utility=utility, contracts=contracts, month=month, issue_date=today, revision=revision)
    measure = rater.measurer(utility=utility, subjects=subjects, revision=revision) if subjects else None
    found = []
    for subject in subjects:
        try:
            if measure and (usage := measure(subject)):
                found.append((subject, usage))
        except Held:
            # What is lacking is a parameter, not meter data. The bill run will name it.
            continue
    return found


def validate(chunk: Chunk) -> Tally:
    run = chunk.run
    assert run.period is not None
    contracts = Contract.objects.filter(chunk.covers(), utility=run.utility).order_by("pk")
    return refresh(run.utility, facts_of(contracts.select_for_update(no_key=True)), run.period, run.issue_date)


def refresh(utility: Utility, contracts: Sequence[ContractFacts], month: date, today: date) -> Tally:
    """Replaces the queue's rows for these contracts and this month. Periods already billed are left out."""
    ids = [contract.id for contract in contracts]
    billed = Document.billed_keys(Document.objects.filter(contract__any=ids, period=month))
    checked = [
        each for each in measured(utility, contracts, month, today) if (each[0].contract.id, each[0].key) not in billed
    ]
    rows = [
        Finding(
            utility=utility,
            contract_id=subject.contract.id,
            period=month,
            holds=any(finding.holds for finding in usage.findings),
            problems=[problem_of(finding).to_json() for finding in usage.findings],
        )
        for subject, usage in checked
        if usage.findings
    ]
    Finding.objects.filter(contract__any=ids, period=month).delete()
    Finding.objects.bulk_create(rows)
    holding = sum(row.holds for row in rows)
    return Tally(documents=len(checked), held=holding, warned=len(rows) - holding)


@transaction.atomic
def resolve(
    *, utility: Utility, subject: BillingPeriod, usage: Usage, estimate: bool, reason: str, author: User, today: date
) -> Batch:
    """Accepts the period's use as it is, or puts an estimate in its place. Either is a batch that keeps the reason."""
    if not reason.strip():
        raise Refused(Message("Give the reason."))
    contract = subject.contract
    revision = latest_revision()
    reason = reason.strip()
    entries: Mapping[str, Sequence[Mapping[str, str]]]
    if not estimate:
        if any(finding.is_gap for finding in usage.findings):
            raise Refused(Message("Missing data cannot be accepted. Enter it, or estimate it."))
        row = {"contract": contract.code, "date": str(usage.span.end), "quantity": as_text(usage.total)}
        entries = {"acceptances": [{**row, "reason": reason}]}
    elif contract.terms_on(subject.start or subject.month).metering == "interval":
        found = estimates.estimated_intervals(contract, usage.span, time_zone=utility.time_zone, revision=revision)
        entries = {"intervals": list(found)}
    else:
        rater = RATERS[utility.regime]
        day = subject.key if subject.start else _missed_day(contract, subject.month, revision)
        assert isinstance(rater, MeteredRater)
        entries = rater.estimate_rows(contract, day, reason=reason, revision=revision) or {
            "readings": _estimated_readings(subject, usage, day, revision)
        }
    if not any(entries.values()):
        raise Refused(Message("There is no gap or spike to estimate."))
    for kind, rows in entries.items():
        importer = Importer(kind=IMPORT_KINDS[kind], channel=Batch.Channel.BROWSER, utility=utility, author=author)
        batch = importer.load_entry(*rows, comment=reason[:200]).batch
    refresh(utility, [contract], subject.month, today)
    return batch


def _estimated_readings(subject: BillingPeriod, usage: Usage, day: date, revision: int) -> list[dict[str, str]]:
    rows = list(estimates.estimated_readings(subject.contract, day, revision=revision))
    if subject.start and all(finding.is_gap for finding in usage.findings):
        return [row for row in rows if row["register"] not in usage.quantities] or rows
    return rows


def _missed_day(contract: ContractFacts, month: date, revision: int) -> date:
    """The last reading's day of the month, in the month that was missed; or the day after the contract's last."""
    readings = stored.readings(
        meters=[meter.id for meter in contract.meters], days=(date.min, Period.month_of(month).last), revision=revision
    )
    days = Period.month_of(month)
    if contract.end and contract.end < days.last:
        return contract.end + DAY
    last = max((day for day in registers.boundaries(contract, readings) if day < month), default=month)
    return min(add_months(last, months_between(last, month)), days.last)
