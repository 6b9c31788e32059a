"""The `hourly_costs` import kind."""

from collections.abc import Sequence

from regime_kit.app import Approval, Load, Row
from regime_kit.rules import Choice, Column, Message, Number, fold, month_name
from regimes.co_creg import stored
from regimes.co_creg.contracts import LEVEL
from regimes.co_creg.imports.costs import MONTH, PARTS, PRICE, SPANISH
from regimes.co_creg.imports.keyed import Keyed
from regimes.co_creg.models import HourlyCost
from regimes.co_creg.rules import hourly


class HourlyCosts(Keyed):
    name = "hourly_costs"
    model = HourlyCost
    approval = Approval.ALWAYS
    sets_prices = True
    prices = hourly.REPLACED
    title = Message("Hourly costs")
    layout = (
        LEVEL,
        MONTH,
        Column(
            "hour",
            Message("Hour"),
            Number(least=1, most=24, whole=True),
            headers="hora",
            help=Message("From 1 to 24. Hour 1 ends at 01:00."),
        ),
        Column(
            "band",
            Message("Band"),
            Choice(
                tuple(hourly.BANDS),
                hourly.BANDS,
                {
                    "maxima": "punta",
                    "peak": "punta",
                    "media": "intermedia",
                    "middle": "intermedia",
                    "minima": "valle",
                    "offpeak": "valle",
                },
            ),
            headers="franja|banda",
        ),
        *(
            Column(
                name,
                PARTS[name].label,
                PRICE,
                required=False,
                headers=SPANISH[name],
                help=Message("If empty, the month's mean."),
            )
            for name in hourly.REPLACED
        ),
        Column(
            "load",
            Message("Load of the level"),
            Number(above=0),
            headers="carga|carga del nivel",
            help=Message("The distributor's curve, in any unit."),
        ),
        Column(
            "frontier_load", Message("Load at the retailer's frontiers"), Number(above=0), headers="carga en fronteras"
        ),
    )

    def review_all(self, load: Load, rows: Sequence[Row]) -> None:
        hours = stored.hours(load.utility, load.revision, load.batch)
        schedule = stored.schedule(load.utility, load.revision)
        for key, row in {(fold(row["level"]), row["month"]): row for row in reversed(rows)}.items():
            if absent := sorted({*hourly.HOURS} - {each.number for each in hours.get(key, ())}) if key in hours else ():
                load.fail(
                    row,
                    "hour",
                    Message("this level and month lack the hours %(hours)s.", hours=", ".join(map(str, absent))),
                )
            elif (cost := schedule[row["level"]].of(row["month"])) and cost.published:
                load.warn(
                    Message(
                        "Level %(level)s, %(month)s is already published. This changes its tariff sheet.",
                        level=cost.level,
                        month=month_name(cost.month),
                    )
                )
