"""The tariff sheet of a day, and the same tariffs as the public pages list them."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django.urls import reverse

from regime_kit.app import (
    NARROW_CHART,
    WIDE_CHART,
    Named,
    Paper,
    Plot,
    Published,
    Publisher,
    Utility,
    in_spanish,
    latest_revision,
    say,
    stacked,
)
from regime_kit.rules import Message, Name, NumberStyle, Refused, Table, fold, month_name
from regimes.co_creg import stored
from regimes.co_creg.rules import bill, hourly, strata
from regimes.co_creg.rules.costs import APPLIED, COMPONENTS, COMPUTED, DISCOUNT, OPTION, Cost, Level
from regimes.co_creg.rules.strata import Tariffs
from regimes.co_creg.rules.terms import CONTRIBUTING, PER_KWH, SUBSIDISED, SUBSISTENCES, TARIFFS

SHEET = Message("Tariff sheet")
HISTORY = Message("Unit cost over time")
QUALITY = Message("Commercial quality")
MONTHS_CHARTED = 36
NOTES = (
    Message("Prices are in COP/kWh. Use above subsistence, and exempt industry, pay the applied CU."),
    Message(
        "A tariff is in force from its publication. A period is billed whole at the one in force on most of its days."
    ),
    bill.SECOND_HAND,
)


def level_name(name: str) -> Message:
    return Message("Level %(level)s", level=name)


def tariff_label(code: str) -> Message:
    if code in SUBSIDISED:
        return Message("%(tariff)s, within subsistence", tariff=TARIFFS[code])
    return Message("%(tariff)s, with the contribution", tariff=TARIFFS[code]) if code in CONTRIBUTING else TARIFFS[code]


def tables(tariffs: Tariffs, hours: bill.HourlyCosts, day: date) -> list[Table]:
    """Raises `Refused` if nothing had been published, or a tariff cannot be worked out."""
    if not (costs := tariffs.schedule.in_force(day)):
        raise Refused(Message("No tariff had been published by %(day)s.", day=day))
    header: Sequence[Message | str] = ("", *(level_name(each.level) for each in costs))
    parts = [
        (Message("%(label)s (%(unit)s)", label=label, unit=name), *(each.parts[name] for each in costs))
        for name, label in COMPONENTS.items()
    ]
    parts += [
        (COMPUTED, *(each.computed for each in costs)),
        (OPTION, *(each.option for each in costs)),
        *([(DISCOUNT, *(-each.discount for each in costs))] if any(each.discount for each in costs) else []),
        (APPLIED, *(each.applied for each in costs)),
        (Message("Month"), *(month_name(each.month) for each in costs)),
        (Message("Published on"), *(each.published for each in costs)),
    ]
    prices = [(tariff_label(code), *(tariffs.price(each, code) for each in costs)) for code in TARIFFS]
    limits = [
        (label, found.value)
        for scope, label in SUBSISTENCES.items()
        if (found := tariffs.parameters.at("subsistence", scope, day))
    ]
    height = tariffs.parameters.at("subsistence_altitude", "", day)
    return [
        Table(Message("Unit cost"), header, parts),
        Table(Message("Tariffs"), header, prices),
        Table(
            bill.SUBSISTENCE,
            (Message("Altitude limit: %(height)s m", height=height.value) if height else "", Message("kWh a month")),
            limits,
        ),
        *_by_time([(each, own) for each in costs if (own := hours.get((fold(each.level), each.month)))]),
    ]


def _by_time(priced: Sequence[tuple[Cost, Sequence[hourly.Hour]]]) -> Iterator[Table]:
    for cost, hours in priced:
        bands = hourly.band_prices(cost, hours)
        yield Table(
            Message("Level %(level)s by hour and band, before any contribution", level=cost.level),
            (Message("Hours"), Message("Band"), Message("Price by hour"), Message("Price by band")),
            [(each.label, hourly.BANDS[each.band], each.price(cost), bands[each.band]) for each in hours],
        )


def paper(utility: Utility, tariffs: Tariffs, hours: bill.HourlyCosts, day: date, *, is_draft: bool = False) -> Paper:
    found = tables(tariffs, hours, day)
    costs = tariffs.schedule.in_force(day)
    since = max(each.published or day for each in costs)
    subtitle = (
        Message("Draft, not approved: %(day)s", day=since) if is_draft else Message("In force from %(day)s", day=since)
    )
    is_fitted = any(stratum not in each.entered for each in costs for stratum in SUBSIDISED)
    return Paper(
        utility, SHEET, in_spanish(subtitle, utility.style), found, [*NOTES, *([strata.FITTED] if is_fitted else [])]
    )


def chart(costs: Sequence[Cost], style: NumberStyle, *, size: int = WIDE_CHART) -> str:
    costs = costs[-MONTHS_CHARTED:]
    return stacked(
        labels=[f"{each.month:%m/%y}" for each in costs],
        layers=[Plot(name, [each.parts[name] for each in costs]) for name in COMPONENTS],
        line=Plot("CU" if size == NARROW_CHART else f"{say(APPLIED)} ({PER_KWH})", [each.applied for each in costs]),
        style=style,
        size=size,
    )


def shown(level: Level, costs: Sequence[Cost], style: NumberStyle) -> tuple[Any, ...]:
    """A level as `co_creg/costs.html` has it."""
    return level.name, chart(costs, style), chart(costs[-12:], style, size=NARROW_CHART), _rows(level, costs)


def _rows(level: Level, costs: Sequence[Cost]) -> list[dict[str, Any]]:
    return [
        {
            "cost": each,
            "change": None if (variation := level.variation(each)) is None else variation * 100,
            "is_due": level.is_due(each),
            "days": level.days_in_force(each),
            "is_open": not level.publications or level.publications[-1].month < each.month,
        }
        for each in reversed(costs)
    ]


class CostPublisher(Publisher):
    def charges(self, utility: Utility, day: date) -> Sequence[Published]:
        found = []
        for cost, name, label, value in self._values(utility, day):
            source = in_spanish(Message("Published on %(day)s", day=cost.published or day), utility.style)
            found += [] if value is None else [Published(name, label, PER_KWH, value, source)]
        return found

    def missing(self, utility: Utility, day: date) -> Sequence[Named]:
        values = list(self._values(utility, day))
        return (
            [Named(name, label) for _, name, label, value in values if value is None]
            if values
            else [Named(Name("CU"), APPLIED)]
        )

    def start_dates(self, utility: Utility) -> Sequence[date]:
        return [each.published for each in stored.schedule(utility, latest_revision()).costs if each.published]

    def pages(self, utility: Utility, day: date) -> Sequence[tuple[Message, str]]:
        return [
            (
                Message("%(label)s (%(unit)s)", label=SHEET, unit="PDF"),
                f"{reverse('co_creg:sheet', args=[utility.code])}?date={day}",
            ),
            (HISTORY, reverse("co_creg:history", args=[utility.code])),
            (QUALITY, reverse("co_creg:public_quality", args=[utility.code])),
        ]

    def _values(self, utility: Utility, day: date) -> Iterator[tuple[Cost, Name, Message, Decimal | None]]:
        tariffs = stored.tariffs(utility, latest_revision())
        names = {COMPUTED: "computed", DISCOUNT: "discount"}
        hours = stored.hours(utility, latest_revision())
        for cost in tariffs.schedule.in_force(day):
            scope = in_spanish(level_name(cost.level))
            own = hours.get((fold(cost.level), cost.month), ())
            for band, price in hourly.band_prices(cost, own).items():
                yield (
                    cost,
                    Name(band, scope),
                    Message("%(band)s band, before any contribution", band=hourly.BANDS[band]),
                    price,
                )
            yield from (
                (cost, Name(code, scope), tariff_label(code), tariffs.known_price(cost, code)) for code in TARIFFS
            )
            yield from (
                (cost, Name(symbol or names[label], scope), label, value) for symbol, label, value in cost.breakdown()
            )
