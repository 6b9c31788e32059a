"""Whether a tariff's rows are its whole supply, or are added to the regime's lines. Pure Python."""

from collections.abc import Collection

from core.values.text import fold
from tariffs.blocks import MARK
from tariffs.schedules.names import EVERY_TARIFF
from tariffs.schedules.rows import ScheduleBook
from tariffs.schedules.rules import ScheduleRules
from tariffs.timeline import ValueBook


def is_whole_supply(
    tariff: str, *, rules: ScheduleRules, regime_tariffs: Collection[str], book: ScheduleBook, prices: ValueBook
) -> bool:
    if tariff == EVERY_TARIFF:
        return not (regime_tariffs or rules.bills_listed_tariffs)
    if not rules.bills_listed_tariffs:
        return tariff not in regime_tariffs
    rows = book.every_row(tariff)
    listed = {name.partition(MARK)[0] for name, scope in prices.named() if fold(scope) == fold(tariff)}
    return bool(rows) and not listed.intersection(rules.lines).difference(row.concept for row in rows)
