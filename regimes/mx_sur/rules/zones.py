"""A load's share of its zone's day-ahead energy.

A supplier bids for all its indirectly modelled loads in a zone together (Bases del Mercado 8.4.1 d).
"""

from datetime import date
from decimal import Decimal
from fractions import Fraction

from regime_kit.rules import Held, Message, Problem
from regimes.mx_sur.rules.inputs import Load, Records, Stated, ZoneShare

READING = Message(
    "Where only the zone's day-ahead energy is given, each load takes its share by settled energy, hour by hour."
)


def share_of(records: Records, day: date, hour: int) -> ZoneShare:
    """For an hour that has a quantity for the zone and none for the load. Raises `Held`."""
    load = Load.on(records.contract, day)
    (zone_mwh,), origin = records.zone_quantities[load.node, day][hour]
    own_mwh = Stated(*records.quantities[day][1][hour][0]).with_losses(load.loss_factor)
    to_share_mwh = zone_mwh
    sharers = [own_mwh]
    for stated, loss_factor in _neighbours(records, load.node, day, hour):
        if stated.mda_mwh is None:
            sharers.append(stated.with_losses(loss_factor))
        else:
            to_share_mwh -= stated.mda_mwh
    if to_share_mwh < 0:
        cause = Message(
            "On %(day)s, hour %(hour)s, loads of zone %(zone)s have more day-ahead energy than the whole zone.",
            day=day,
            hour=hour,
            zone=load.node,
        )
        raise Held(Problem(cause, Message("Correct it, and run again."), "zone_quantities"))
    among_mwh = sum(sharers, Decimal(0))
    # Where none used anything, what was bought for them is still theirs, in equal parts.
    share = Fraction(own_mwh) / Fraction(among_mwh) if among_mwh else Fraction(1, len(sharers))
    return ZoneShare(to_share_mwh, among_mwh, Fraction(to_share_mwh) * share, origin)


def _neighbours(records: Records, zone: str, day: date, hour: int) -> list[tuple[Stated, Decimal | None]]:
    found = []
    for contract, quantities in records.neighbours:
        load = Load.on(contract, day)
        if load.node != zone or not contract.start <= day <= (contract.end or day):
            continue
        values, _ = quantities.get(day, (0, {}))[1].get(hour, (None, None))
        if values is None or min(filter(None, values), default=0) < 0:
            cause = Message(
                "Zone %(zone)s cannot be shared on %(day)s, hour %(hour)s: the energy of %(contract)s is missing "
                "or negative.",
                zone=zone,
                day=day,
                hour=hour,
                contract=contract.code,
            )
            cure = Message("Import those hours from CENACE's daily statement, and run again.")
            raise Held(Problem(cause, cure, "settlements"))
        found.append((Stated(*values), load.loss_factor))
    return found
