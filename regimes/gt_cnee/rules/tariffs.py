"""The tariffs, the charges that each has, and the formulas of §34 to §44."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property

from regime_kit.rules import BANDS, PEAK, Definition, Message, Name

SOCIAL = "BTSS"
BAND_NAMES = dict(zip(BANDS, ("PUNTA", "INTERMEDIA", "VALLE"), strict=True))


@cache
def clause(number: int | str) -> str:
    return f"CNEE-43-2014 §{number}"


@dataclass(frozen=True)
class Tariff:
    code: str
    title: str
    paragraph: int | None
    voltage: str
    # The scope of its CF0, if it has a fixed charge.
    fixed: str = ""
    has_demand: bool = True
    is_hourly: bool = False
    is_toll: bool = False

    @cached_property
    def clause(self) -> str:
        return clause(self.paragraph) if self.paragraph else "CNEE-44-2014"

    @cached_property
    def energies(self) -> dict[str, tuple[str, str]]:
        """Each energy concept, with its register and the scope of its PEST."""
        if self.is_hourly:
            return {f"energy_{band.lower()}": (register, band) for register, band in BAND_NAMES.items()}
        return {"energy": ("kwh", self.code)}

    @cached_property
    def concepts(self) -> list[str]:
        powers = ["max_power", *([] if self.is_toll else ["contracted_power"])] if self.has_demand else []
        return [*(["fixed"] if self.fixed else []), *self.energies, *powers]

    @cached_property
    def registers(self) -> list[str]:
        return [*(register for register, _ in self.energies.values()), *([PEAK] if self.has_demand else [])]


TARIFFS = {
    tariff.code: tariff
    for tariff in (
        Tariff("BTS", "Baja Tensión Simple", 35, "BT", "BTS", has_demand=False),
        Tariff(SOCIAL, "Tarifa Social", None, "BT", "BTS", has_demand=False),
        Tariff("BTDP", "Baja Tensión con Demanda en Punta", 36, "BT", "BTD"),
        Tariff("BTDFP", "Baja Tensión con Demanda fuera de Punta", 37, "BT", "BTD"),
        Tariff("BTH", "Baja Tensión Horaria", 38, "BT", "BTD", is_hourly=True),
        Tariff("MTDP", "Media Tensión con Demanda en Punta", 39, "MT", "MTD"),
        Tariff("MTDFP", "Media Tensión con Demanda fuera de Punta", 40, "MT", "MTD"),
        Tariff("MTH", "Media Tensión Horaria", 41, "MT", "MTD", is_hourly=True),
        Tariff("AP", "Alumbrado Público", 42, "BT", has_demand=False),
        Tariff("PeajeFT_BT", "Peaje en Función de Transportista, Baja Tensión", 43, "BT", is_hourly=True, is_toll=True),
        Tariff(
            "PeajeFT_MT", "Peaje en Función de Transportista, Media Tensión", 44, "MT", is_hourly=True, is_toll=True
        ),
    )
}

CHARGES = {
    "fixed": Message("Customer charge"),
    "energy": Message("Energy"),
    "energy_punta": Message("Peak energy"),
    "energy_intermedia": Message("Intermediate energy"),
    "energy_valle": Message("Off-peak energy"),
    "max_power": Message("Maximum power"),
    "contracted_power": Message("Contracted power"),
}
CHARGE_UNITS: dict[str, Message | str] = {
    concept: Message("Q a month") if concept == "fixed" else Message("Q/kW-month") if "power" in concept else "Q/kWh"
    for concept in CHARGES
}


def _formulas(tariff: Tariff) -> Iterator[tuple[str, str]]:
    """The text's own formulas, with five products named so that the quarterly adjustment can use them too.

    Le and Lp are the energy and power loss factors, and c is the rest of PPST's coefficient. DBT and DMT are the
    distribution costs of the low and medium voltage networks.
    """
    t = tariff.code
    is_low = tariff.voltage == "BT"

    def coincidence(network: str) -> str:
        if not tariff.has_demand:
            return f"FCRed{network}[{t}] / NHU[{t}]"
        return (
            f"FCTotal{network}[{t}]" if tariff.is_hourly and not tariff.is_toll else f"FCRed{network}[{t}] * FCI[{t}]"
        )

    yield "Le", "FPEBT * FPEMT" if is_low else "FPEMT"
    yield "Lp", "FPPBTP * FPPMTP" if is_low else "FPPMTP"
    yield "c", f"FAPot * {coincidence('MT')}"
    if is_low:
        yield "DBT", f"CDBT * FACD[BT] * FABT * {coincidence('BT')} * FPPBT"
    yield "DMT", f"CDMT * FACD[MT] * FAMT[{t}] * {coincidence('MT')}{' * FPPBT_MT' if is_low else ''} * FPPMT"
    network = f"(DBT[{t}] + DMT[{t}])" if is_low else f"DMT[{t}]"
    if tariff.fixed:
        yield "fixed", f"CF0[{tariff.fixed}] * FACF[{tariff.voltage}]"
    for concept, (_, scope) in tariff.energies.items():
        if tariff.is_toll:
            yield concept, f"(PEST[{scope}] + AT) * (Le[{t}] - 1)"
        elif tariff.has_demand:
            yield concept, f"PEST[{scope}] * Le[{t}] + AT"
        else:
            yield concept, f"PEST[{scope}] * Le[{t}] + PPST * c[{t}] * Lp[{t}] + {network} + AT"
    if tariff.is_toll:
        yield "max_power", f"PPST * c[{t}] * (Lp[{t}] - 1) + {network}"
    elif tariff.has_demand:
        yield "max_power", f"PPST * c[{t}] * Lp[{t}] + {network} * (1 - ALFA)"
        yield "contracted_power", f"{network} * FPCont[{t}] * ALFA"


# The text of CNEE-44-2014 at hand ends before its formulas. They are read as §35's, on the social block's own values.
OF_THE_SOCIAL_BLOCK = "_social"
SOCIAL_READING = "CNEE-44-2014, reconstruida del §35"
SOCIAL_ONLY = ("PPST", "AT", "MR", "FAPot", "FPPBTP", "FPPMTP")
SOCIAL_PARAMETERS = (
    *(Name(name, SOCIAL) for name in ("PEST", "CF0", "NHU", "FCRedBT", "FCRedMT", "FAMT")),
    *(Name(name + OF_THE_SOCIAL_BLOCK) for name in SOCIAL_ONLY),
)


def _social(text: str) -> Definition:
    """Until the distributor enters that block's base prices, Tarifa Social has only published ones."""
    own = re.sub(rf"\b({'|'.join(SOCIAL_ONLY)})\b", rf"\1{OF_THE_SOCIAL_BLOCK}", text).replace("[BTS]", f"[{SOCIAL}]")
    return Definition(own, SOCIAL_READING, once_given=f"PPST{OF_THE_SOCIAL_BLOCK}")


FORMULAS = {
    Name(name, tariff.code): (
        _social(text) if tariff.code == SOCIAL else Definition(text, clause(34) if name == "fixed" else tariff.clause)
    )
    for tariff in TARIFFS.values()
    for name, text in _formulas(tariff)
}
PRICED = [Name(concept, tariff.code) for tariff in TARIFFS.values() for concept in tariff.concepts]
