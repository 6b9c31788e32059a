"""§48 and §49: the half-yearly indexation. §50: the yearly base prices."""

from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction

from regime_kit.rules import Message, Name, Pliego, Table, rounded
from regimes.gt_cnee.rules.quarter import Result
from regimes.gt_cnee.rules.tariffs import BAND_NAMES

# The goods whose customs duties make up the FAA.
DUTIES = {
    "Ap": Message("Duty on concrete poles"),
    "Ac": Message("Duty on bare aluminium cable"),
    "Ah": Message("Duty on fittings"),
    "Ae": Message("Duty on electrical equipment"),
    "At": Message("Duty on transformers"),
}
COSTS = ("CD_BT", "CD_MT", "CF_BT", "CF_MT")
WEIGHTED = ("BTS", "AP", "BTDP", "BTDFP", "MTDP", "MTDFP")


def index(pliego: Pliego, given: Mapping[str, Decimal]) -> Result:
    """`given` has TC, IPC, each duty, Cuota and Dmax.

    The text multiplies by (1 − K) ÷ K, which with its K of 1 would make every charge zero. It is read as subtracted.
    """

    def value(name: str, scope: str = "") -> Fraction:
        return pliego.value(Name(name, scope))

    now = {name: Fraction(figure) for name, figure in given.items()}
    duties = [
        (
            good,
            label,
            value("FP", good),
            value("A0", good),
            now[good],
            value("FP", good) * (1 + now[good]) / (1 + value("A0", good)),
        )
        for good, label in DUTIES.items()
    ]
    faa = sum((row[-1] for row in duties), Fraction(0))
    exchange = now["TC"] / value("TC0")
    prices = now["IPC"] / value("IPC0")
    rows = []
    figures = {}
    for cost in COSTS:
        kind, voltage = cost.split("_")
        bracket = value("PD", cost) * exchange * faa + value("PIPC", cost) * prices
        reduction = (1 - value("K", kind)) / value("K", kind)
        fee = now["Cuota"] / (value("CDMT") * now["Dmax"]) if cost == "CD_MT" else Fraction(0)
        name = str(Name(f"FA{kind}", voltage))
        figures[name] = rounded(bracket - reduction + fee, 6)
        rows.append((name, value("PD", cost), value("PIPC", cost), bracket, reduction, fee, figures[name]))
    ratios = [
        *((name, now[name], value(f"{name}0"), ratio) for name, ratio in (("TC", exchange), ("IPC", prices))),
        ("FAA", None, None, faa),
        *((name, now[name], None, None) for name in ("Cuota", "Dmax")),
        ("CDMT", None, value("CDMT"), None),
    ]
    worked = (
        "PD",
        "PIPC",
        "A = PD × TC ÷ TC0 × FAA + PIPC × IPC ÷ IPC0",
        "B = (1 − K) ÷ K",
        "C = Cuota ÷ (CDMT × Dmax)",
        "A − B + C",
    )
    tables = [
        Table(Message("Result"), (Message("Name"), *worked), rows),
        Table(Message("Indices"), (Message("Name"), Message("Value"), Message("Base"), Message("Ratio")), ratios),
        Table(
            Message("Customs duties"),
            (Message("Name"), Message("Concept"), "FP", "A0", "A", "FP × (1 + A) ÷ (1 + A0)"),
            duties,
        ),
    ]
    return Result(figures, tables)


def base_prices(pliego: Pliego, given: Mapping[str, Decimal]) -> Result:
    """`given` has the purchase price of each band, and PPST."""
    bands = list(BAND_NAMES.values())
    figures = {"PPST": given["PPST"], **{f"PEST[{band}]": given[band] for band in bands}}
    rows = []
    for tariff in WEIGHTED:
        weights = [pliego.value(Name(f"E_{band}", tariff)) for band in bands]
        name = f"PEST[{tariff}]"
        figures[name] = rounded(
            sum(weight * Fraction(given[band]) for band, weight in zip(bands, weights, strict=True)), 6
        )
        rows.append((name, *weights, figures[name]))
    tables = [
        Table(Message("Result"), (Message("Name"), *(f"%E {band}" for band in bands), "Σ %E × PEST"), rows),
        Table(Message("Purchase prices"), (Message("Name"), Message("Value")), list(figures.items())[: 1 + len(bands)]),
    ]
    return Result(figures, tables)
