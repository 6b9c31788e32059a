"""§10, §14 and §15: excess power, a low power factor, and a temporary service's installation."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from math import isqrt

from regime_kit.rules import PEAK, Explanation, Input, Line, Message, add_months, usage_tables
from regimes.gt_cnee.rules import citations
from regimes.gt_cnee.rules.changes import NO_FACTOR_WITHOUT_ENERGY
from regimes.gt_cnee.rules.charges import FROM_CONTRACT, Bill, Served
from regimes.gt_cnee.rules.classes import HOUSEHOLD, SIMPLE_LIMIT_KW
from regimes.gt_cnee.rules.tariffs import CHARGES, clause

MONTHS_TO_CORRECT = 3
INSTALLATION = {
    "installation": ("installation_budget", 1, Message("Installation of the temporary service")),
    "materials_refund": ("materials_refund", -1, Message("Materials recovered")),
}


def power_factor(kwh: Decimal, kvarh: Decimal) -> Decimal | None:
    """kWh ÷ √(kWh² + kVArh²) to two decimals, halves up, worked in integers so that no square root is rounded first."""
    active = Fraction(kwh) ** 2
    reactive = Fraction(kvarh) ** 2
    if not active + reactive:
        return None
    half_hundredths = isqrt(int(40_000 * active / (active + reactive)))
    return Decimal((half_hundredths + 1) // 2).scaleb(-2)


def factor_of(bill: Bill) -> Decimal | None:
    if not (bill.tariff.has_demand and "kvarh" in bill.usage.quantities):
        return None
    if not (kwh := billed_kwh(bill)) and bill.rules.includes(NO_FACTOR_WITHOUT_ENERGY):
        return None
    return power_factor(kwh, bill.usage.quantities["kvarh"])


def billed_kwh(bill: Bill) -> Decimal:
    return sum((bill.usage.quantities[register] for register, _ in bill.tariff.energies.values()), Decimal(0))


def low_power_factor(bill: Bill, lines: Sequence[Line], factor: Decimal | None) -> Line | Message | None:
    """§14: the surcharge, or what to tell the user while it cannot yet be charged."""
    if factor is None or factor >= (limit := bill.pliego.parameter("power_factor_limit")).value:
        return None
    if not (notified := bill.contract.attributes.get("pf_notice")):
        return Message(
            "The power factor was %(factor)s, under the limit of %(limit)s.", factor=factor, limit=limit.value
        )
    if bill.usage.span.start < (due := add_months(date.fromisoformat(notified), MONTHS_TO_CORRECT)):
        return Message(
            "The power factor was %(factor)s. Unless it is corrected, "
            "periods that start from %(day)s bear a surcharge.",
            factor=factor,
            day=due,
        )
    base = next(line for line in lines if line.concept == ("max_power" if bill.tariff.is_toll else "contracted_power"))

    def explain() -> Explanation:
        worked = Message(
            "%(kwh)s kWh ÷ √(kWh² + kVArh²), with %(kvarh)s kVArh, to two decimals. Notified on %(day)s.",
            kwh=billed_kwh(bill),
            kvarh=bill.usage.quantities["kvarh"],
            day=date.fromisoformat(notified),
        )
        return Explanation(
            Message(
                "One per cent of the distribution charge for each hundredth that the power factor is under the limit."
            ),
            "{B} × ({L} − {FP})",
            [
                Input("B", CHARGES[base.concept], base.amount, "GTQ", Message("Other lines of this bill.")),
                Input("L", Message("Power factor limit"), limit.value, source=limit),
                Input("FP", Message("Power factor"), factor, source=worked),
            ],
            usage_tables(bill.usage, "kvarh"),
            [
                Message(
                    "The base is the contracted-power charge, which carries the distribution cost; "
                    "for tolls, the maximum-power one."
                )
            ],
        )

    share = limit.value - factor
    return Line.of(
        concept="power_factor",
        clause=clause(14) if base.clause.startswith(citations.PLIEGO_OF_2014) else base.clause,
        quantity=base.amount,
        unit="GTQ",
        rate=share,
        exact=base.amount * share,
        explain=explain,
    )


def excess_power(bill: Bill) -> Line | Message | None:
    """§10 leaves the penalty to a norm that is not at hand, so it is charged only at a rate that the utility enters."""
    peak = bill.usage.quantities.get(PEAK, Decimal(0))
    if bill.tariff.code in HOUSEHOLD and peak > SIMPLE_LIMIT_KW:
        return Message("Demand reached %(kw)s kW, above this tariff's class of 11 kW.", kw=peak)
    if "contracted_power" not in bill.tariff.concepts or peak <= bill.contracted_kw:
        return None
    if (charge := bill.pliego.parameters.at("excess_power_rate", "", bill.pliego.day)) is None:
        return Message("Demand reached %(kw)s kW, above the contracted power.", kw=peak)
    excess = Fraction(peak) - Fraction(bill.contracted_kw)
    rate = Fraction(charge.value) * Fraction(bill.months)
    return Line.of(
        concept="excess_power",
        clause=citations.of_a_value(charge, clause(10), "Exceso de potencia"),
        quantity=excess,
        unit="kW",
        rate=rate,
        exact=excess * rate,
        explain=lambda: Explanation(
            Message("The demand above the contracted power, at the rate that the distributor has entered."),
            "({P} − {PC}) × {C} × {m}",
            [
                Input("P", CHARGES["max_power"], peak, "kW", bill.usage.origins),
                Input("PC", CHARGES["contracted_power"], bill.contracted_kw, "kW", FROM_CONTRACT),
                Input("C", Message("Rate for excess power"), charge.value, source=charge),
                bill.months_input(),
            ],
        ),
    )


def installation(bill: Served) -> Iterator[Line]:
    """§15: the budget on a temporary service's first bill, and the materials that can be used again on its last."""
    for concept, (column, sign, label) in INSTALLATION.items():
        if (stated := bill.contract.attributes.get(column)) and (bill.is_first if sign > 0 else bill.is_last):
            yield _one_off(concept, label, sign * Decimal(stated))


def _one_off(concept: str, label: Message, amount: Decimal) -> Line:
    return Line.of(
        concept=concept,
        clause=clause(15),
        quantity=None,
        unit="",
        rate=None,
        exact=amount,
        explain=lambda: Explanation(label, "{A}", [Input("A", Message("Amount"), amount, "GTQ", FROM_CONTRACT)]),
    )
