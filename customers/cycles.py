"""Reading cycles: when each is next read, and the sheet that its reader fills in."""

from datetime import date

from django.db.models import Q

from core.files.sheets import Sheet
from core.imports.revisions import latest_revision
from core.values.periods import add_months, months_between
from customers.facts import CYCLE_MONTHS
from customers.metering import stored
from customers.models import ReadingCycle
from customers.selection import facts_of


def next_reading(cycle: ReadingCycle, today: date) -> date | None:
    """Day 31 falls on a shorter month's last, and is day 31 again the month after."""
    if cycle.day is None:
        return None
    days = (add_months(date(today.year, 1, cycle.day), today.month - 1 + ahead) for ahead in (0, 1))
    return next(day for day in days if day >= today)


def reading_sheet(cycle: ReadingCycle, today: date) -> Sheet:
    """A row for each register that is due, in the columns of the `readings` import, with the value left to fill in."""
    day = next_reading(cycle, today) or today
    in_service = cycle.contracts.filter(Q(end_date=None) | Q(end_date__gte=today), start_date__lte=day)
    contracts = facts_of(in_service.order_by("code"))
    addresses = dict(in_service.values_list("pk", "address"))
    ids = [meter.id for contract in contracts for meter in contract.meters]
    readings = stored.readings(meters=ids, days=(date.min, day), revision=latest_revision())
    rows: list[tuple[object, ...]] = []
    for contract in contracts:
        terms = contract.terms_on(day)
        for meter in (each for each in contract.meters if each.removed is None and terms.metering == "register"):
            last = max(readings.get(meter.id, ()), default=None)
            if last is None:
                rows.append((meter.serial, day, None, None, contract.code, addresses[contract.id], None, None))
            elif months_between(last, day) >= CYCLE_MONTHS[terms.cycle]:
                place = contract.code, addresses[contract.id], last
                rows += [
                    (meter.serial, day, name, None, *place, read.value)
                    for name, read in readings[meter.id][last].items()
                ]
    return Sheet(
        cycle.code, ("meter", "date", "register", "value", "contract", "address", "last_date", "last_value"), rows
    )
