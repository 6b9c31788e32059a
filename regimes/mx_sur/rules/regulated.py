"""§2.3 to §2.7 and §3.3: certificates and the regulated tariffs."""

from decimal import Decimal
from fractions import Fraction
from math import ceil

from regime_kit.rules import Explanation, Input, Line, Message
from regimes.mx_sur.rules import names
from regimes.mx_sur.rules.inputs import KW_PER_MW, Month

UMAS_PER_CEL = 6


def cel_obligation(month: Month) -> Decimal:
    return month.mwh * month.rates["cel_requirement"].value


def certificates(month: Month) -> Line:
    """§2.3: the obligation, at six times the daily UMA."""
    obligation = cel_obligation(month)
    price = UMAS_PER_CEL * month.rates["uma"].value
    return Line.of(
        concept="cel",
        clause=names.clause("2.3"),
        quantity=obligation,
        unit="CEL",
        rate=price,
        exact=obligation * price,
        explain=lambda: Explanation(
            Message("The certificates that the energy calls for, each at six times the daily UMA."),
            "{Q} × {R} × 6 × {UMA}",
            [names.energy(month, "MWh"), names.rate(month, "cel_requirement", "R"), names.rate(month, "uma", "UMA")],
            readings=[Message("The obligation is not rounded to whole certificates."), names.FIRST_DAY],
        ),
    )


def transmission(month: Month) -> Line:
    """§2.4."""
    return _by_energy(month, "transmission", "2.4", "kWh")


def distribution(month: Month) -> Line:
    """§2.5, for loads connected at distribution level, on the demand that the basic-supply tariff bills."""
    measured = month.records.measured_kw
    peak = max(month.hours, key=lambda hour: hour.metered_mwh)
    highest = measured.value if measured else peak.metered_mwh * KW_PER_MW
    by_load_factor = Fraction(month.kwh) / (24 * month.served.days * Fraction(month.rates["load_factor"].value))
    kw = ceil(min(Fraction(highest), by_load_factor))
    rate = Fraction(month.rates["distribution"].value) * month.served.days / month.days_in_month

    def explain() -> Explanation:
        label = Message("Highest hour's mean demand: %(day)s, hour %(hour)s", day=peak.day, hour=peak.hour)
        return Explanation(
            Message(
                "The lesser of the highest demand and the demand that the load factor gives, rounded up to %(kw)s kW, "
                "for the share of the month served.",
                kw=Decimal(kw),
            ),
            "⌈min({Dmax}; {Q} ÷ (24 × {d} × {FC}))⌉ × {T} × {d} ÷ {D}",
            [
                Input(
                    "Dmax",
                    Message("Measured 15-minute maximum") if measured else label,
                    highest,
                    "kW",
                    measured or [peak.origin],
                ),
                names.energy(month, "kWh"),
                names.rate(month, "load_factor", "FC"),
                names.rate(month, "distribution", "T"),
                names.days_served(month),
                names.days_in_month(month),
            ],
            readings=[
                Message(
                    "The billed demand follows the basic-supply tariff. A measured maximum replaces the highest hour."
                ),
                names.FIRST_DAY,
            ],
        )

    return Line.of(
        concept="distribution",
        clause=names.clause("2.5"),
        quantity=kw,
        unit="kW",
        rate=rate,
        exact=kw * rate,
        explain=explain,
    )


def cenace(month: Month) -> Line:
    """§2.6."""
    return _by_energy(month, "cenace", "2.6", "MWh")


def ancillary(month: Month) -> Line:
    """§2.7."""
    return _by_energy(month, "ancillary", "2.7", "kWh")


def administration(month: Month) -> Line:
    """§3.3: the basic supplier's monthly charge."""
    share = Fraction(month.served.days, month.days_in_month)
    charge = month.rates["supplier_charge"].value
    return Line.of(
        concept="administration",
        clause=names.clause("3.3"),
        quantity=share,
        unit="month",
        rate=charge,
        exact=share * Fraction(charge),
        explain=lambda: Explanation(
            Message("The basic supplier's monthly charge, for the share of the month served."),
            "{CA} × {d} ÷ {D}",
            [names.rate(month, "supplier_charge", "CA"), names.days_served(month), names.days_in_month(month)],
            readings=[Message("The charge is prorated by days, and applies to each load."), names.FIRST_DAY],
        ),
    )


def _by_energy(month: Month, concept: str, clause: str, unit: str) -> Line:
    quantity = month.mwh if unit == "MWh" else month.kwh
    rate = month.rates[concept].value
    return Line.of(
        concept=concept,
        clause=names.clause(clause),
        quantity=quantity,
        unit=unit,
        rate=rate,
        exact=quantity * rate,
        explain=lambda: Explanation(
            Message("The metered energy at the regulated rate."),
            "{Q} × {T}",
            [names.energy(month, unit), names.rate(month, concept, "T")],
            readings=[names.FIRST_DAY],
        ),
    )
