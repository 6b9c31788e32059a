"""The regime's own table to export."""

from collections.abc import Iterator
from typing import Any

from regime_kit.app import Export, Selection, latest_revision
from regime_kit.rules import Message, month_name
from regimes.co_creg import stored


def unit_costs(selection: Selection) -> Iterator[tuple[Any, ...]]:
    for level in stored.schedule(selection.utility, latest_revision()).levels:
        for cost in (each for each in level.costs if selection.period in (None, each.month)):
            yield (
                cost.level,
                month_name(cost.month),
                cost.applied,
                int(level.is_due(cost)),
                cost.computed,
                cost.published,
            )


UNIT_COSTS = Export(
    name="unit_costs",
    title=Message("Unit costs"),
    columns=("level", "month", "cu", "publish_due", "computed_cu", "published_date"),
    rows=unit_costs,
)
