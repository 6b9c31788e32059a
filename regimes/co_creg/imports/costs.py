"""The `unit_costs` import kind."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

from django.utils.translation import gettext as _

from regime_kit.app import MOST_CHANGES_KEPT, Batch, Document, Load, Row, Utility, describe_change, latest_revision
from regime_kit.rules import Column, Day, Message, Month, Number, Refused, add_months, month_name, rounded
from regimes.co_creg import stored
from regimes.co_creg.contracts import LEVEL
from regimes.co_creg.imports.keyed import Keyed
from regimes.co_creg.models import UnitCost
from regimes.co_creg.rules.costs import COMPONENTS, DISCOUNT, OPTION, Cost, Schedule
from regimes.co_creg.rules.strata import Tariffs, lacks_earlier_tariffs
from regimes.co_creg.rules.terms import SUBSIDISED, TARIFFS

MONTH = Column("month", Message("Month"), Month(), headers="mes|periodo")


class Price(Number):
    takes_percent = False


PRICE = Price(least=0, most=10**5)
SIGNED = Price(least=-(10**5), most=10**5)
SPANISH = {
    "G": "generación",
    "T": "transmisión",
    "D": "distribución",
    "Cv": "comercialización",
    "PR": "pérdidas",
    "R": "restricciones",
}
PARTS = {
    # Restrictions have been a credit in some months.
    name: Column(
        name,
        Message("%(label)s (%(unit)s)", label=label, unit=name),
        SIGNED if name == "R" else PRICE,
        headers=SPANISH[name],
    )
    for name, label in COMPONENTS.items()
}
COT = Column(
    "COT",
    OPTION,
    SIGNED,
    required=False,
    headers="opción tarifaria",
    help=Message("Negative where less than the computed CU is applied."),
)
REBATE = Column(
    "discount",
    DISCOUNT,
    PRICE,
    required=False,
    headers="descuento",
    help=Message("In COP/kWh, the same at every level."),
)
# A cost that moves more than this from the last one published is more likely a slip.
IMPLAUSIBLE = Fraction(1, 3)
# How far figures published to the cent may be from their sum.
ROUNDING = Decimal("0.05")


class UnitCosts(Keyed):
    name = "unit_costs"
    model = UnitCost
    sets_prices = True
    prices = (*(name for name, column in PARTS.items() if column.type is PRICE), *SUBSIDISED)
    title = Message("Unit costs")
    layout = (
        *(LEVEL, MONTH, *PARTS.values(), COT),
        Column(
            "published_date",
            Message("Published on"),
            Day(),
            required=False,
            headers="fecha de publicación|publicación",
            help=Message("If empty, the cost is only computed, and prices nothing."),
        ),
        REBATE,
        *(
            Column(
                each,
                Message("%(stratum)s: subsidised tariff as published", stratum=TARIFFS[each]),
                PRICE,
                required=False,
                headers=f"estrato {each[1]}",
                help=Message("If empty, it is worked out."),
            )
            for each in SUBSIDISED
        ),
    )
    proofs = (
        Column(
            "cu",
            Message("Unit cost (CU)"),
            PRICE,
            required=False,
            headers="costo unitario",
            typed=False,
            help=Message("Only to check the sum."),
        ),
    )

    def check(self, load: Load, row: Row, old: Any) -> None:
        day = row.get("published_date")
        load.needs_approval |= bool(day or (old and old.published_date))
        applied = sum(row[name] for name in COMPONENTS) + (row.get("COT") or 0) - (row.get("discount") or 0)
        sums = (applied, sum(row[name] for name in COMPONENTS))
        if row.get("cu") is not None and all(abs(each - row["cu"]) > ROUNDING for each in sums):
            load.fail(row, "cu", Message("the components add up to %(value)s.", value=Decimal(applied)))
        if applied <= 0:
            load.fail(
                row, "", Message("the applied CU comes to %(value)s. It must be above zero.", value=Decimal(applied))
            )
        for stratum in (each for each in SUBSIDISED if (row.get(each) or 0) > applied):
            load.fail(
                row,
                stratum,
                Message("a subsidised tariff cannot be above the applied CU, %(value)s.", value=Decimal(applied)),
            )
        if old and old.published_date and not day:
            load.warn(Message("%(cost)s was published. With no date it will price nothing.", cost=str(old)))
        if day and not add_months(row["month"], -1) <= day < add_months(row["month"], 3):
            load.warn(
                Message(
                    "The cost of %(month)s is published on %(day)s, far from its month.",
                    month=month_name(row["month"]),
                    day=day,
                )
            )

    def review(self, batch: Batch) -> list[dict[str, Any]]:
        """With each cost's applied CU, beside that of the publication which it corrects or follows."""
        assert batch.utility is not None
        revision = batch.revision - 1 if batch.revision else latest_revision()
        without, within = (stored.schedule(batch.utility, revision, draft) for draft in (None, batch))
        changes = []
        for cost in (each for each in within.costs if each.origin.batch_id == batch.pk):
            same = without[cost.level].of(cost.month)
            old = same if same and same.published else within[cost.level].before(cost)
            subject = _("Level %(level)s, %(month)s") % {"level": cost.level, "month": month_name(cost.month)}
            changes.append(
                describe_change(subject, {"cu": old.applied} if old else None, {"cu": cost.applied}, always=["cu"])
            )
        return [*changes[:MOST_CHANGES_KEPT], *super().review(batch)]

    def review_all(self, load: Load, rows: Sequence[Row]) -> None:
        tariffs = stored.tariffs(load.utility, load.revision, load.batch)
        costs = []
        for row in rows:
            if cost := tariffs.schedule[row["level"]].of(row["month"]):
                costs.append(cost)
                for column, fault in faults_of(tariffs.schedule, cost):
                    load.fail(row, column, fault)
        for warning in doubts_of_all(load.utility, tariffs, costs):
            load.warn(warning)


def faults_of(schedule: Schedule, cost: Cost) -> Iterator[tuple[str, Message]]:
    if not cost.published:
        return
    for other in schedule[cost.level].publications:
        if (
            other.published
            and other.published != cost.published
            and (other.month < cost.month) != (other.published < cost.published)
        ):
            yield (
                "published_date",
                Message(
                    "it is out of order with the cost of %(month)s, published on %(day)s.",
                    month=month_name(other.month),
                    day=other.published,
                ),
            )
            break
    for other in schedule.in_force(cost.published):
        if other.discount != cost.discount:
            yield (
                "discount",
                Message(
                    "a discount must be the same for all users, and level %(level)s has %(value)s. Publish every "
                    "level together.",
                    level=other.level,
                    value=other.discount,
                ),
            )
            break


def doubts_of_all(utility: Utility, tariffs: Tariffs, costs: Sequence[Cost]) -> Iterator[Message]:
    """Updates under 3% are common, so several make one warning."""
    small = [each for each in costs if each.published and not tariffs.schedule[each.level].is_due(each)]
    if len(small) > 1:
        first, last = (month_name(end(each.month for each in small)) for end in (min, max))
        yield Message(
            "Costs that move by under 3 %%, an update that Circular 003 does not allow: %(count)s, from %(first)s to "
            "%(last)s.",
            count=len(small),
            first=first,
            last=last,
        )
    for cost in costs:
        yield from doubts_of(utility, tariffs, cost, names_small_updates=len(small) < 2)


def doubts_of(utility: Utility, tariffs: Tariffs, cost: Cost, *, names_small_updates: bool = True) -> Iterator[Message]:
    level = tariffs.schedule[cost.level]
    variation = level.variation(cost) or Fraction(0)
    named: dict[str, Any] = {"level": cost.level, "month": month_name(cost.month), "change": rounded(variation * 100)}
    if abs(variation) > IMPLAUSIBLE:
        yield Message("Level %(level)s, %(month)s moves by %(change)s %%. Check its figures.", **named)
    if names_small_updates and cost.published and not level.is_due(cost):
        yield Message(
            "Level %(level)s, %(month)s moves by only %(change)s %%. Circular 003 allows no update under 3 %%.", **named
        )
    if not cost.published:
        return
    if level.is_low_voltage and cost is level.publications[0] and lacks_earlier_tariffs(level, level.publications[-1]):
        yield Message(
            "This is level %(level)s's first publication here. Enter the tariffs of strata 1 and 2 as they are in "
            "force. Without them they start from the least share of the CU, and are billed too low for years.",
            level=cost.level,
        )
    if any(each is not cost and each.published == cost.published for each in level.publications):
        yield Message(
            "Level %(level)s has two costs published on %(day)s. Only the later month's counts.",
            level=cost.level,
            day=cost.published,
        )
    if count := Document.objects.filter(
        utility=utility, kind="invoice", measures__level=cost.level, last_date__gte=cost.published
    ).count():
        yield Message(
            "Invoices already issued for days from %(day)s: %(count)s. Rebilling may correct them.",
            day=cost.published,
            count=count,
        )
    try:
        for stratum in SUBSIDISED:
            paid = tariffs.subsidised(cost, stratum)
            share = tariffs.parameters.at("subsidised_share", stratum, cost.published)
            if share and paid.value < share.value * cost.applied - ROUNDING:
                yield Message(
                    "%(stratum)s of %(month)s is under %(share)s of the CU. Check it.",
                    stratum=stratum,
                    month=named["month"],
                    share=share.value,
                )
    except Refused as refusal:
        yield Message("Bills of subsidised strata will be held. %(cause)s", cause=refusal.messages[0])
