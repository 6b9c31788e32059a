"""§2.1: energy, settled twice. The day-ahead quantity at its price, then the deviation at the real-time price."""

from decimal import Decimal
from fractions import Fraction

from billing.rating import Explanation, Input, Line, Table
from core.messages import Message
from regimes.mx_sur.rules import names
from regimes.mx_sur.rules.inputs import Month

HOURLY = Message("Hour by hour")
PLACE = (Message("Day"), Message("Hour"), Message("Settlement"))
WORKING = (
    Message("Price (MXN/MWh)"),
    Message("Amount"),
    Message("Source of the energy"),
    Message("Source of the price"),
)
ZONES = Message("The node may be a load zone, since the market settles indirectly modelled loads at the zonal price.")


def day_ahead(month: Month) -> Line:
    mwh = sum((hour.mda_mwh for hour in month.hours), Decimal(0))
    amount = sum((hour.mda_mwh * hour.mda_price for hour in month.hours), Decimal(0))
    mean = Fraction(amount) / Fraction(mwh) if mwh else None

    def explain() -> Explanation:
        rows = [
            (h.day, h.hour, h.settlement, h.mda_mwh, h.mda_price, h.mda_mwh * h.mda_price, h.origin, h.mda_origin)
            for h in month.hours
        ]
        prices = [hour.mda_origin for hour in month.hours]
        return Explanation(
            Message(
                "Each hour's day-ahead energy at that hour's day-ahead price at %(node)s, over %(hours)s hours.",
                node=_nodes(month),
                hours=len(rows),
            ),
            "Σ (MDA × PML)",
            [
                Input("MDA", Message("Day-ahead energy, all hours"), mwh, "MWh", [h.origin for h in month.hours]),
                Input("PML", Message("Hourly price; here its mean, weighted by energy"), mean or 0, "MXN/MWh", prices),
            ],
            [Table(HOURLY, (*PLACE, Message("Day-ahead (MWh)"), *WORKING), rows)],
            [ZONES],
        )

    return Line.of(
        concept="energy_mda",
        clause=names.clause("2.1"),
        quantity=mwh,
        unit="MWh",
        rate=mean,
        exact=amount,
        explain=explain,
    )


def real_time(month: Month) -> Line:
    """It shows no rate: deviations of both signs net out, so their mean price says nothing."""
    deviations = [(hour, hour.metered_mwh - hour.mda_mwh) for hour in month.hours]
    mwh = sum((deviation for _, deviation in deviations), Decimal(0))
    amount = sum((deviation * hour.mtr_price for hour, deviation in deviations), Decimal(0))

    def explain() -> Explanation:
        rows = [
            (
                h.day,
                h.hour,
                h.settlement,
                h.metered_mwh,
                h.mda_mwh,
                h.mtr_price,
                off * h.mtr_price,
                h.origin,
                h.mtr_origin,
            )
            for h, off in deviations
        ]
        mean = Fraction(sum(hour.mtr_price for hour in month.hours)) / len(rows)
        prices = [hour.mtr_origin for hour in month.hours]
        return Explanation(
            Message(
                "Each hour's metered energy less its day-ahead energy, at that hour's real-time price at %(node)s, "
                "over %(hours)s hours. Using less than was bought ahead gives a credit.",
                node=_nodes(month),
                hours=len(rows),
            ),
            "Σ ((Q − MDA) × PML)",
            [
                metered := names.energy(month, "MWh"),
                Input("MDA", Message("Day-ahead energy, all hours"), month.mwh - mwh, "MWh", metered.source),
                Input("PML", Message("Hourly price; here its simple mean"), mean, "MXN/MWh", prices),
            ],
            [Table(HOURLY, (*PLACE, Message("Metered (MWh)"), Message("Day-ahead (MWh)"), *WORKING), rows)],
            [ZONES],
        )

    return Line.of(
        concept="energy_mtr",
        clause=names.clause("2.1"),
        quantity=mwh,
        unit="MWh",
        rate=None,
        exact=amount,
        explain=explain,
    )


def _nodes(month: Month) -> str:
    return ", ".join(dict.fromkeys(hour.node for hour in month.hours))
