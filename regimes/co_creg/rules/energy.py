"""The lines for active and reactive energy."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from regime_kit.rules import (
    Explanation,
    Input,
    Line,
    Message,
    Refused,
    Sourced,
    Table,
    Usage,
    Worksheet,
    month_name,
    usage_tables,
)
from regimes.co_creg.rules import hourly
from regimes.co_creg.rules.costs import APPLIED, Cost
from regimes.co_creg.rules.hourly import BANDS, Hour
from regimes.co_creg.rules.strata import Tariffs, cost_input
from regimes.co_creg.rules.terms import BY_HOUR, CIRCULAR, MEAN, PER_KWH, Service

ENERGY = Message("Active energy")
TIE = Message("Where two tariffs were in force on as many days, the lower applies.")
OLD_REACTIVE = Message(
    "This is the rule of the 1998 circular. CREG 015/2018 tests the excess by the hour and prices it otherwise, and "
    "applies once the retailer chooses it."
)


@dataclass(frozen=True)
class Bill:
    service: Service
    usage: Usage
    cost: Cost
    tariffs: Tariffs
    # The hourly costs of the same level and month.
    hours: Sequence[Hour] = ()
    sheet: Worksheet | None = None
    # What the meter gave, where the mean is billed instead.
    unusual: Usage | None = None

    @property
    def metered(self) -> Usage:
        return self.unusual or self.usage

    @property
    def day(self) -> date:
        return self.usage.span.last

    def parameter(self, name: str, scope: str = "") -> Sourced:
        return self.tariffs.parameters.require(name, scope, self.day)

    def kwh_input(self) -> Input:
        mean = Message("The mean of the last twelve months, for the period's days. The meter gave far more.")
        return Input("E", ENERGY, self.usage.total, "kWh", mean if self.unusual else self.usage.origins)

    def cost_tables(self) -> list[Table]:
        counted = self.tariffs.schedule[self.cost.level].days_of(self.usage.span)
        days = [(month_name(each.month), each.published, each.applied, count, each.origin) for each, count in counted]
        header = (Message("Month"), Message("Published on"), APPLIED, Message("Days"), Message("Source"))
        title = Message(
            "Unit cost of %(month)s, level %(level)s", month=month_name(self.cost.month), level=self.cost.level
        )
        return [
            Table(Message("Tariffs in force during the period"), header, days),
            Table(title, ("", Message("Component"), PER_KWH), self.cost.breakdown()),
        ]

    def slices(self) -> list[tuple[Message | str, Decimal, Decimal]]:
        """Each hour or band, its kWh and its price. Raises `Refused`."""
        cost = self.cost
        read = self.usage.by_hour() if self.usage.by_hour else ()
        if self.service.pricing == BY_HOUR:
            return [(each.label, read[each.number - 1], each.price(cost)) for each in self.hours]
        prices = hourly.band_prices(cost, self.hours)
        used = {
            band: sum((read[each.number - 1] for each in self.hours if each.band == band), Decimal(0))
            if read
            else self.usage.quantities[f"kwh_{band}"]
            for band in BANDS
        }
        if unpriced := [band for band in BANDS if used[band] and band not in prices]:
            raise Refused(
                Message(
                    "No hour of %(month)s is in the band «%(band)s».", month=month_name(cost.month), band=unpriced[0]
                )
            )
        return [(BANDS[band], used[band], price) for band, price in prices.items()]


def energy(bill: Bill) -> Line:
    if bill.service.pricing != MEAN:
        return _by_time(bill)
    kwh = bill.usage.total
    price = bill.cost.applied
    return Line.of(
        concept="energy",
        clause="Res. CREG 108/1997, art. 35",
        quantity=kwh,
        unit="kWh",
        rate=price,
        exact=kwh * price,
        explain=lambda: Explanation(
            Message("The whole period is billed at the tariff that was in force on most of its days."),
            "{E} × {CU}",
            [bill.kwh_input(), cost_input(bill.cost)],
            [*bill.cost_tables(), *usage_tables(bill.usage, "kwh")],
            [TIE],
        ),
    )


def _by_time(bill: Bill) -> Line:
    slices = bill.slices()
    exact = sum((kwh * price for _, kwh, price in slices), Decimal(0))

    def explain() -> Explanation:
        curve = [
            (
                each.label,
                BANDS[each.band],
                *(each.part(name, bill.cost) for name in hourly.REPLACED),
                each.load,
                each.frontier_load,
                each.origin,
            )
            for each in bill.hours
        ]
        loads = (Message("Load of the level"), Message("Load at the retailer's frontiers"))
        return Explanation(
            Message(
                "Each hour or band at its own price, in the tariff that was in force on most of the period's days."
            ),
            "{A}",
            [Input("A", Message("Sum of the amounts below"), exact, "COP", bill.usage.origins)],
            [
                Table(
                    ENERGY, (Message("Hours"), "kWh", PER_KWH, "COP"), [(*each, each[1] * each[2]) for each in slices]
                ),
                Table(
                    Message("Hourly costs"),
                    (Message("Hours"), Message("Band"), *hourly.REPLACED, *loads, Message("Source")),
                    curve,
                ),
                *bill.cost_tables(),
                *usage_tables(bill.usage, "kwh"),
            ],
            [TIE, *([] if bill.service.pricing == BY_HOUR else [hourly.WEIGHTS])],
        )

    return Line.of(
        concept="energy",
        clause=CIRCULAR,
        quantity=bill.usage.total,
        unit="kWh",
        rate=None,
        exact=exact,
        explain=explain,
    )


def reactive(bill: Bill) -> Line | None:
    if not (kvarh := bill.usage.quantities.get("kvarh")):
        return None
    limit = bill.parameter("reactive_limit")
    if (excess := kvarh - limit.value * bill.metered.total) <= 0:
        return None
    return Line.of(
        concept="reactive",
        clause="Res. CREG 108/1997",
        quantity=excess,
        unit="kVArh",
        rate=bill.cost.applied,
        exact=excess * bill.cost.applied,
        explain=lambda: Explanation(
            Message("Reactive energy over the limit is billed as active energy."),
            "({Q} − {k} × {E}) × {CU}",
            [
                Input("Q", Message("Reactive energy"), kvarh, "kVArh", bill.usage.origins),
                Input("k", Message("kVArh allowed for each kWh"), limit.value, source=limit),
                Input("E", ENERGY, bill.metered.total, "kWh", bill.usage.origins),
                cost_input(bill.cost),
            ],
            [*usage_tables(bill.usage, "kvarh"), *bill.cost_tables()],
            [OLD_REACTIVE],
        ),
    )
