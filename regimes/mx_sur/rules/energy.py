"""§2.1: energy, settled twice. The day-ahead quantity at its price, then the deviation at the real-time price."""

from fractions import Fraction

from regime_kit.rules import Explanation, Input, Line, Message, Table, exact_sum, name_days, product
from regimes.mx_sur.rules import names, zones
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
    mwh = exact_sum(hour.mda_mwh for hour in month.hours)
    amount = exact_sum(product(hour.mda_mwh, hour.mda_price) for hour in month.hours)
    mean = Fraction(amount) / Fraction(mwh) if mwh else None

    def explain() -> Explanation:
        rows = [
            (
                h.day,
                h.hour,
                h.settlement,
                h.mda_mwh,
                h.mda_price,
                product(h.mda_mwh, h.mda_price),
                h.origin,
                h.mda_origin,
            )
            for h in month.hours
        ]
        prices = [hour.mda_origin for hour in month.hours]
        shared = _zone_tables(month)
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
            [Table(HOURLY, (*PLACE, Message("Day-ahead (MWh)"), *WORKING), rows), *shared],
            [ZONES, zones.READING] if shared else [ZONES],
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


def _zone_tables(month: Month) -> list[Table]:
    rows = [
        (hour.day, hour.hour, share.to_share_mwh, hour.settled_mwh, share.among_mwh, share.mda_mwh, share.origin)
        for hour in month.hours
        if (share := hour.zone_share)
    ]
    header = (
        *PLACE[:2],
        Message("Zone's day-ahead energy (MWh)"),
        Message("Settled (MWh)"),
        Message("Settled by all its loads (MWh)"),
        Message("Day-ahead (MWh)"),
        Message("Source"),
    )
    return [Table(Message("The load's share of its zone"), header, rows)] if rows else []


def real_time(month: Month) -> Line:
    """It shows no rate: deviations of both signs net out, so their mean price says nothing."""
    return Line.of(
        concept="energy_mtr",
        clause=names.clause("2.1"),
        quantity=exact_sum(hour.deviation_mwh for hour in month.hours),
        unit="MWh",
        rate=None,
        exact=exact_sum(product(hour.deviation_mwh, hour.mtr_price) for hour in month.hours),
        explain=lambda: _explain_real_time(month),
    )


def _explain_real_time(month: Month) -> Explanation:
    hours = month.hours
    energy = names.settled_energy(month)
    if month.has_losses:
        summary = Message(
            "Each hour's settled energy, network losses included, less its day-ahead energy, at that hour's real-time "
            "price at %(node)s, over %(hours)s hours. Using less than was bought ahead gives a credit.",
            node=_nodes(month),
            hours=len(hours),
        )
    else:
        summary = Message(
            "Each hour's metered energy less its day-ahead energy, at that hour's real-time price at %(node)s, "
            "over %(hours)s hours. Using less than was bought ahead gives a credit.",
            node=_nodes(month),
            hours=len(hours),
        )
    settled_heading = [Message("Settled (MWh)")] if month.has_losses else []
    header = (*PLACE, Message("Metered (MWh)"), *settled_heading, Message("Day-ahead (MWh)"), *WORKING)
    rows = [
        (
            *(hour.day, hour.hour, hour.settlement, hour.metered_mwh),
            *([hour.settled_mwh] if month.has_losses else []),
            *(hour.mda_mwh, hour.mtr_price, product(hour.deviation_mwh, hour.mtr_price), hour.origin, hour.mtr_origin),
        )
        for hour in hours
    ]
    scheduled = exact_sum(hour.mda_mwh for hour in hours)
    mean = Fraction(sum(hour.mtr_price for hour in hours)) / len(hours)
    prices = [hour.mtr_origin for hour in hours]
    return Explanation(
        summary,
        "Σ ((Q − MDA) × PML)",
        [
            energy,
            Input("MDA", Message("Day-ahead energy, all hours"), scheduled, "MWh", energy.source),
            Input("PML", Message("Hourly price; here its simple mean"), mean, "MXN/MWh", prices),
        ],
        [Table(HOURLY, header, rows)],
        [ZONES, names.LOSSES_READING] if month.has_losses else [ZONES],
    )


def loss_notices(month: Month) -> list[Message]:
    if not (days := {hour.day for hour in month.hours if hour.mwh_with_losses is None}):
        return []
    return [
        Message(
            "No network losses are on record for %(days)s, so the metered energy was taken as settled. "
            "Any that arrive will be billed in a note.",
            days=name_days(days),
        )
    ]


def _nodes(month: Month) -> str:
    return ", ".join(dict.fromkeys(hour.node for hour in month.hours))
