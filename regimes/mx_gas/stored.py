"""Reading the regime's inputs as they stood at a revision. Each function makes one query."""

from collections import defaultdict
from collections.abc import Collection
from datetime import date

from regime_kit.rules import Origin, Period
from regimes.mx_gas.models import CashOut, DailyFlow, MissedReading
from regimes.mx_gas.rules.transport import Flow


def missed(contracts: Collection[int], revision: int) -> dict[int, dict[date, MissedReading]]:
    """With a key for each contract that ever had one."""
    latest = {
        (row.contract_id, row.date): row
        for row in MissedReading.objects.as_of(revision).filter(contract__any=contracts)
    }
    found: dict[int, dict[date, MissedReading]] = defaultdict(dict)
    for (contract, day), row in latest.items():
        found[contract] |= {} if row.is_withdrawn else {day: row}
    return dict(found)


def flows(contracts: Collection[int], span: Period, revision: int) -> dict[int, dict[date, Flow]]:
    rows = DailyFlow.objects.as_of(revision).filter(contract__any=contracts, date__range=(span.start, span.last))
    found: dict[int, dict[date, Flow]] = defaultdict(dict)
    for contract, day, confirmed, injected, delivered, batch, row in rows.values_list(
        "contract", "date", "confirmed_gj", "injected_gj", "delivered_gj", "batch", "file_row"
    ):
        found[contract][day] = Flow(confirmed, injected, delivered, Origin(batch, row))
    return found


def cash_outs(contracts: Collection[int], revision: int) -> dict[int, list[date]]:
    found = defaultdict(list)
    for contract, day in sorted(
        CashOut.objects.as_of(revision).filter(contract__any=contracts).values_list("contract", "date")
    ):
        found[contract].append(day)
    return found
