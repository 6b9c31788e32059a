"""The circular's calculations, each as the tables of a worksheet."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any

from regime_kit.app import Utility, latest_revision
from regime_kit.rules import DAY, Message, Origin, Refused, Table, add_months, month_name, rounded
from regimes.co_creg import stored
from regimes.co_creg.costs import sheet
from regimes.co_creg.imports.costs import doubts_of_all, faults_of
from regimes.co_creg.rules import components
from regimes.co_creg.rules.costs import APPLIED, COMPONENTS, COMPUTED, Cost, Schedule
from regimes.co_creg.rules.strata import Tariffs
from regimes.co_creg.rules.terms import PER_KWH, TARIFFS

CHANGE = Message("%(label)s (%(unit)s)", label=Message("Change from the last published"), unit="%")
DUE = Message("Publishing is due")


@dataclass(frozen=True)
class Proposal:
    """Costs that are not yet stored, and how they come about."""

    costs: Sequence[Cost]
    tables: Sequence[Table]

    @property
    def records(self) -> list[dict[str, Any]]:
        """As rows of `unit_costs`."""
        return [
            {
                "level": each.level,
                "month": month_name(each.month),
                **each.parts,
                "COT": each.option,
                "discount": each.discount,
                **each.entered,
            }
            | ({"published_date": each.published} if each.published else {})
            for each in self.costs
        ]


def _standing(schedule: Schedule, costs: Sequence[Cost]) -> Table:
    rows = [
        (
            each.level,
            each.computed,
            each.applied,
            None if (variation := schedule[each.level].variation(each)) is None else rounded(variation * 100),
            Message("Yes") if schedule[each.level].is_due(each) else Message("No"),
        )
        for each in costs
    ]
    return Table(
        Message("The rule of three per cent"), (Message("Voltage level"), COMPUTED, APPLIED, CHANGE, DUE), rows
    )


def compute(utility: Utility, name: str, month: date, typed: Mapping[str, Decimal | None]) -> Proposal:
    """A component that is not typed is worked out or, where the circular gives no way, repeated."""
    tariffs = stored.tariffs(utility, revision := latest_revision())
    purchases = stored.purchases(utility, revision)
    level = tariffs.schedule[name]
    tables = []
    if (same := level.of(month)) and same.published:
        raise Refused(
            Message(
                "Level %(level)s, %(month)s is already published. Correct it from the list of unit costs.",
                level=level.name,
                month=month_name(month),
            )
        )
    last = next((each for each in reversed(level.costs) if each.month <= month), None)
    found: dict[str, tuple[Decimal, Message]] = {}
    if last:
        repeated = {**last.parts, "COT": last.option, "discount": last.discount}
        found |= {
            part: (value, Message("As in %(month)s", month=month_name(last.month))) for part, value in repeated.items()
        }
    if typed["G"] is None and (settled := max((each.month for each in purchases if each.month < month), default=None)):
        found["G"] = (
            components.purchase_average(purchases, settled),
            Message("Purchase average of %(month)s", month=month_name(settled)),
        )
        tables.append(_statement(purchases, settled))
        if settled < add_months(month, -2):
            stale = Message("The latest wholesale statement is that of %(month)s.", month=month_name(settled))
            tables.insert(0, Table(Message("Warnings"), ("",), [(stale,)]))
    for part in (each for each in ("T", "D") if typed[each] is None and f"{each}0" in tariffs.parameters.names):
        indexed = components.Indexed.of(tariffs.parameters, part, level.name, month)
        found[part] = (
            indexed.value,
            Message(
                "%(base)s × %(index)s ÷ %(base_index)s, with the IPP of %(month)s",
                base=indexed.base.value,
                index=indexed.index.value,
                base_index=indexed.base_index.value,
                month=f"{indexed.index.valid_from:%Y-%m}",
            ),
        )
    found |= {part: (value, Message("As typed")) for part, value in typed.items() if value is not None}
    if lacking := [part for part in COMPONENTS if part not in found]:
        raise Refused(
            Message("There is nothing to work these out from. Type them: %(names)s.", names=", ".join(lacking))
        )
    option, discount = (found[part][0] if part in found else Decimal(0) for part in ("COT", "discount"))
    cost = Cost(level.name, month, {part: found[part][0] for part in COMPONENTS}, Origin(0), option, discount)
    sources = {part: why for part, (_, why) in found.items()}
    rows = [(symbol, label, value, sources.get(symbol)) for symbol, label, value in cost.breakdown()]
    header = ("", Message("Component"), PER_KWH, Message("Source"))
    return Proposal(
        [cost], [Table(Message("Unit cost"), header, rows), _standing(Schedule([*level.costs, cost]), [cost]), *tables]
    )


def _statement(purchases: Sequence[components.Purchase], month: date) -> Table:
    own = [each for each in purchases if each.month == month]
    rows = [(each.reference, each.corrects and month_name(each.corrects), each.kwh, each.amount) for each in own]
    total = (Message("Total"), None, sum(each.kwh for each in own), sum(each.amount for each in own))
    return Table(
        Message("Wholesale statement of %(month)s, with its rebillings", month=month_name(month)),
        (Message("Reference"), Message("Month corrected"), "kWh", "COP"),
        [*rows, total],
    )


def publish(
    utility: Utility, month: date, day: date, name: str | None, entered: Mapping[str, Decimal] | None = None
) -> Proposal:
    """Of one level, or of all whose cost for the month is only computed. `entered` are subsidised tariffs."""
    known = stored.tariffs(utility, revision := latest_revision())
    levels = [known.schedule[name]] if name else known.schedule.levels
    if not (
        costs := [replace(each, published=day) for level in levels if (each := level.of(month)) and not each.published]
    ):
        raise Refused(Message("No computed cost of %(month)s awaits publication.", month=month_name(month)))
    if entered and len(costs) > 1:
        raise Refused(Message("Subsidised tariffs are of one level. Name it."))
    costs = [replace(each, entered={**each.entered, **(entered or {})}) for each in costs]
    tariffs = Tariffs(Schedule([*known.schedule.costs, *costs]), known.parameters)
    if faults := [
        Message("%(place)s: %(cause)s", place=sheet.level_name(each.level), cause=cause)
        for each in costs
        for _, cause in faults_of(tariffs.schedule, each)
    ]:
        raise Refused(*faults)
    doubts = Table(Message("Warnings"), ("",), [(doubt,) for doubt in doubts_of_all(utility, tariffs, costs)])
    return Proposal(
        costs,
        [doubts, _standing(tariffs.schedule, costs), *sheet.tables(tariffs, stored.hours(utility, revision), day)],
    )


def alpha(utility: Utility, month: date) -> list[Table]:
    """α′ = tariff(m−1) ÷ CU(m−1): the tariff in force as the month before ended, over its computed cost."""
    tariffs = stored.tariffs(utility, latest_revision())
    before = add_months(month, -1)
    tables = []
    for level in tariffs.schedule.levels:
        if (cost := level.of(before)) and cost.computed and (published := level.in_force(month - DAY)):
            rows = [
                (sheet.tariff_label(code), price, cost.computed, rounded(Fraction(price) / Fraction(cost.computed), 6))
                for code in TARIFFS
                for price in [tariffs.price(published, code)]
            ]
            tables.append(Table(sheet.level_name(level.name), ("", Message("Tariff"), COMPUTED, "α′"), rows))
    if not tables:
        raise Refused(
            Message("No level has both a computed cost and a tariff in force in %(month)s.", month=month_name(before))
        )
    return tables
