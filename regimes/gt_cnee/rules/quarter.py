"""§45 to §47: the quarterly adjustment, from what was bought and what was billed. §18: the late-interest rate."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import astuple, dataclass
from datetime import date
from decimal import Decimal, localcontext
from fractions import Fraction

from regime_kit.rules import WIDE, Message, Name, Pliego, Table, add_months, month_name, rounded
from regimes.gt_cnee.rules.tariffs import OF_THE_SOCIAL_BLOCK, SOCIAL, TARIFFS


@dataclass(frozen=True)
class Purchase:
    """The first five figures are one block's, and the last two both blocks'."""

    month: date
    energy_cost: Decimal
    power_cost: Decimal
    other_cost: Decimal
    energy_kwh: Decimal
    power_kw: Decimal
    total_energy_kwh: Decimal
    total_power_kw: Decimal


@dataclass(frozen=True)
class Sale:
    """Quantities billed under one tariff and pliego in the month after a purchase. A note's may be negative."""

    purchase_month: date
    tariff: str
    pliego: Pliego
    quantities: Mapping[str, Decimal]


@dataclass(frozen=True)
class Block:
    """The users whose energy is bought, and adjusted, together: those on Tarifa Social, or all the others."""

    is_social: bool

    def has(self, tariff: str) -> bool:
        return (tariff == SOCIAL) == self.is_social

    def own(self, parameter: str) -> str:
        return parameter + OF_THE_SOCIAL_BLOCK if self.is_social else parameter


NON_SOCIAL = Block(is_social=False)


@dataclass(frozen=True)
class Result:
    figures: Mapping[str, Decimal]
    tables: Sequence[Table]


def monthly_rate(yearly: Decimal) -> Decimal:
    """The monthly rate that compounds to the yearly one, to the six decimals of a per cent that §53 gives."""
    with localcontext(WIDE):
        return rounded((1 + yearly) ** (Decimal(1) / 12) - 1, 8)


def amount_to_recover(*, amounts: Mapping[str, Decimal]) -> Decimal:
    return amounts["APP"] + amounts["APE"] + amounts["APO"] + amounts["SNA"] - amounts["APENR"] - amounts["APPNR"]


def adjustment(to_recover: Decimal, expected_kwh: Decimal) -> Decimal:
    return rounded(Fraction(to_recover) / Fraction(expected_kwh), 6)


def adjust(
    *,
    purchases: Sequence[Purchase],
    sales: Sequence[Sale],
    previous_mr: Decimal,
    expected_kwh: Decimal,
    block: Block = NON_SOCIAL,
) -> Result:
    bought = {each.month: each for each in purchases}
    energy = _merged(_energy_rows(sales, bought, block))
    power = _merged(_power_rows(sales, bought, block))

    def purchased(name: str) -> Fraction:
        return Fraction(sum(getattr(each, name) for each in purchases))

    def column(rows: Sequence[tuple], place: int) -> Fraction:
        return sum((row[place] for row in rows), Fraction(0))

    energy_recovered, energy_allowed, at_recovered, delivered_kwh = (
        column(energy, place) for place in (-4, -3, -2, -1)
    )
    power_recovered, power_allowed, delivered_kw = (column(power, place) for place in (-3, -2, -1))
    pre = 1 - delivered_kwh / purchased("total_energy_kwh")
    prp = 1 - delivered_kw / purchased("total_power_kw")
    amounts = {
        "APP": rounded(purchased("power_cost") - power_recovered),
        "APE": rounded(purchased("energy_cost") - energy_recovered),
        "APO": rounded(purchased("other_cost")),
        "SNA": rounded(Fraction(previous_mr) - at_recovered),
        "APENR": rounded(max(Fraction(0), purchased("energy_cost") * pre - energy_allowed)),
        "APPNR": rounded(max(Fraction(0), purchased("power_cost") * prp - power_allowed)),
    }
    amounts["MR"] = amount_to_recover(amounts=amounts)
    amounts["AT"] = adjustment(amounts["MR"], expected_kwh)
    steps: list[tuple[str, Message, str, Fraction | Decimal]] = [
        ("CCPR", Message("Cost of power bought"), "Σ CP", purchased("power_cost")),
        ("RP", Message("Cost of power recovered in bills"), "Σ q × c × L × PPST", power_recovered),
        ("APP", Message("Adjustment for power"), "CCPR − RP", amounts["APP"]),
        ("CCER", Message("Cost of energy bought"), "Σ CE", purchased("energy_cost")),
        ("RE", Message("Cost of energy recovered in bills"), "Σ kWh × L × PEST", energy_recovered),
        ("APE", Message("Adjustment for energy"), "CCER − RE", amounts["APE"]),
        ("APO", Message("Other costs"), "Σ CO", amounts["APO"]),
        ("MR₀", Message("Amount that these bills were to recover"), "", previous_mr),
        ("RAT", Message("Recovered through the AT"), "Σ kWh × AT", at_recovered),
        ("SNA", Message("Balance not adjusted"), "MR₀ − RAT", amounts["SNA"]),
        ("CED", Message("Energy bought, both blocks"), "Σ kWh_T", purchased("total_energy_kwh")),
        ("EF", Message("Energy billed, Tarifa Social included and tolls not"), "Σ kWh", delivered_kwh),
        ("PRE", Message("Real energy losses"), "1 − EF ÷ CED", pre),
        ("MPRE", Message("Cost of real energy losses"), "CCER × PRE", purchased("energy_cost") * pre),
        ("MPAE", Message("Cost of recognised energy losses"), "Σ kWh × (Le − 1) × PE", energy_allowed),
        ("APENR", Message("Energy losses not recognised"), "max(0; MPRE − MPAE)", amounts["APENR"]),
        ("CPD", Message("Maximum demands, both blocks"), "Σ kW_T", purchased("total_power_kw")),
        ("DF", Message("Power billed, Tarifa Social included and tolls not"), "Σ q × c", delivered_kw),
        ("PRP", Message("Real power losses"), "1 − DF ÷ CPD", prp),
        ("MPRP", Message("Cost of real power losses"), "CCPR × PRP", purchased("power_cost") * prp),
        ("MPAP", Message("Cost of recognised power losses"), "Σ q × c × (Lp − 1) × PP", power_allowed),
        ("APPNR", Message("Power losses not recognised"), "max(0; MPRP − MPAP)", amounts["APPNR"]),
        ("MR", Message("Amount to recover"), "APP + APE + APO + SNA − APENR − APPNR", amounts["MR"]),
        ("EP", Message("Energy expected to be billed"), "", expected_kwh),
        ("AT", Message("Quarterly adjustment"), "MR ÷ EP", amounts["AT"]),
    ]
    place = Message("Purchase month"), Message("Tariff")
    tables = [
        Table(Message("Result"), (Message("Name"), Message("Concept"), Message("Formula"), Message("Value")), steps),
        Table(
            Message("Purchases"),
            (Message("Period"), "CE", "CP", "CO", "kWh", "kW", "kWh_T", "kW_T", "PE = CE ÷ kWh", "PP = CP ÷ kW"),
            [(month_name(each.month), *astuple(each)[1:], *_mean_prices(each)) for each in purchases],
        ),
        Table(
            Message("Energy billed"),
            (*place, "PEST[…]", "PEST", "Le", "L", "AT", "PE", "kWh", "RE", "MPAE", "RAT", "EF"),
            energy,
        ),
        Table(Message("Power billed"), (*place, "PPST", "c", "Lp", "L", "PP", "q", "RP", "MPAP", "DF"), power),
    ]
    return Result(amounts, tables)


def _mean_prices(purchase: Purchase) -> tuple[Fraction, Fraction]:
    """The block's costs over its own quantities."""
    return Fraction(purchase.energy_cost) / Fraction(purchase.energy_kwh), Fraction(purchase.power_cost) / Fraction(
        purchase.power_kw
    )


# What identifies a row of a table, and the figures that add up within it.
Part = tuple[tuple, tuple[Fraction, ...]]
NIL = Fraction(0)


def _energy_rows(sales: Iterable[Sale], bought: Mapping[date, Purchase], block: Block) -> Iterator[Part]:
    """L is the energy loss factor, Le; for the tolls, which bill only losses, Le − 1."""
    for sale in sales:
        tariff = TARIFFS[sale.tariff]
        value = sale.pliego.value
        month = month_name(sale.purchase_month)
        for register, scope in tariff.energies.values():
            kwh = Fraction(sale.quantities[register])
            if not block.has(tariff.code):
                yield (month, tariff.code, *[None] * 6), (kwh, NIL, NIL, NIL, NIL if tariff.is_toll else kwh)
                continue
            losses = value(Name("Le", tariff.code))
            base = value(Name("PEST", scope))
            at = value(Name(block.own("AT")))
            factor = losses - tariff.is_toll
            price = _mean_prices(bought[sale.purchase_month])[0]
            figures = kwh, kwh * factor * base, kwh * (losses - 1) * price, kwh * at, NIL if tariff.is_toll else kwh
            yield (month, tariff.code, scope, base, losses, factor, at, price), figures


def _power_rows(sales: Iterable[Sale], bought: Mapping[date, Purchase], block: Block) -> Iterator[Part]:
    """q is kWh where no demand is billed, and the maximum kW elsewhere."""
    for sale in sales:
        tariff = TARIFFS[sale.tariff]
        value = sale.pliego.value
        month = month_name(sale.purchase_month)
        q = Fraction(sale.quantities["kw_months" if tariff.has_demand else "kwh"])
        if not block.has(tariff.code):
            c = value(_kw_of_the_other_block(sale))
            yield (month, tariff.code, None, c, None, None, None), (q, NIL, NIL, NIL if tariff.is_toll else q * c)
            continue
        c = value(Name("c", tariff.code))
        losses = value(Name("Lp", tariff.code))
        base = value(Name(block.own("PPST")))
        factor = losses - tariff.is_toll
        price = _mean_prices(bought[sale.purchase_month])[1]
        figures = q, q * c * factor * base, q * c * (losses - 1) * price, NIL if tariff.is_toll else q * c
        yield (month, tariff.code, base, c, losses, factor, price), figures


def values_lacking(sale: Sale, block: Block) -> list[Name]:
    """The parameters that the adjustment needs for that sale, and that its pliego lacks."""
    if not block.has(sale.tariff):
        return sale.pliego.lacking(_kw_of_the_other_block(sale))
    factors = (Name(factor, sale.tariff) for factor in ("Le", "Lp", "c"))
    of_energy = (Name("PEST", scope) for _, scope in TARIFFS[sale.tariff].energies.values())
    return sale.pliego.lacking(*factors, *of_energy, Name(block.own("PPST")), Name(block.own("AT")))


def _kw_of_the_other_block(sale: Sale) -> Name:
    """For Tarifa Social it is `PTP_social`, unless there is none and the tariff has its formula."""
    pliego = sale.pliego
    own = Name("c", sale.tariff)
    is_stated = own not in pliego.definitions or pliego.parameters.at("PTP_social", "", pliego.day)
    return Name("PTP_social") if sale.tariff == SOCIAL and is_stated else own


def _merged(parts: Iterable[Part]) -> list[tuple]:
    groups = defaultdict(list)
    for key, figures in parts:
        groups[key].append(figures)
    rows = [(*key, *(sum(column, NIL) for column in zip(*group, strict=True))) for key, group in groups.items()]
    return sorted(rows, key=lambda row: (row[0], list(TARIFFS).index(row[1])))


def months_of(first_purchase: date) -> tuple[list[date], date]:
    """The three purchase months, and the day the new AT starts: after the month that bills the last of them."""
    return [add_months(first_purchase, ahead) for ahead in range(3)], add_months(first_purchase, 4)
