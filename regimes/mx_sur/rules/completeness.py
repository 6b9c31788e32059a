"""From what is on record to a month that can be rated, or to everything that it lacks."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from regime_kit.rules import Held, Message, Problem, Sourced, name_days
from regimes.mx_sur.rules import zones
from regimes.mx_sur.rules.changes import LOSSES
from regimes.mx_sur.rules.inputs import DISTRIBUTION_TARIFFS, Hour, Hourly, Load, Month, Records, Stated
from regimes.mx_sur.rules.market import MARKETS, MDA, MTR, hours_of, name_hours

HIGH_VOLTAGE_KV = 220
MOST_DAYS_NAMED = 5
# Losses are some 6%. A day's settled energy this many times above or below the metered is in another unit.
SETTLED_SLIP = 10


def complete(records: Records) -> Month:
    rates = {name: _rate(records, name, scope) for name, scope in _needed(records)}
    problems = [*_missing_quantities(records), *_unsound_quantities(records), *_missing_prices(records)]
    problems += [found for found in rates.values() if isinstance(found, Problem)]
    if problems:
        raise Held(*problems)
    return Month(
        records, list(_hours(records)), {name: rate for name, rate in rates.items() if isinstance(rate, Sourced)}
    )


def _needed(records: Records) -> Iterator[tuple[str, str]]:
    if records.capacity_cost is None:
        yield "capacity_price", records.load.system
    yield from ((name, "") for name in ("uma", "cel_requirement", "cenace", "ancillary", "vat"))
    yield from scoped_rates(records.load)


def scoped_rates(load: Load) -> Iterator[tuple[str, str]]:
    """The names and scopes of the regulated rates that depend on the load."""
    yield "transmission", "ge220" if load.voltage_kv >= HIGH_VOLTAGE_KV else "lt220"
    yield "supplier_charge", f"{load.division}/{load.tariff}"
    if load.tariff in DISTRIBUTION_TARIFFS:
        yield "distribution", f"{load.division}/{load.tariff}"
        yield "load_factor", load.tariff


def _rate(records: Records, name: str, scope: str) -> Sourced | Problem:
    """ "In force in the month" is read as in force on its first day served."""
    day = records.served.start
    book = records.parameters
    if found := book.at(name, scope, day):
        return found
    last = book.latest(name, scope, day)
    if last and name == "capacity_price":
        # §2.2: with no price yet for the year, that of the last year known.
        return last
    return Problem.of_a_parameter(book.absence(name, scope, day), day)


def _gaps(records: Records, day: date, present: Hourly) -> list[int]:
    return [hour for hour in hours_of(day, Load.on(records.contract, day).system) if hour not in present]


def _missing_quantities(records: Records) -> Iterator[Problem]:
    cure = Message("Import those hours from CENACE's daily statement, and run again.")
    if absent := [day for day in records.served if day not in records.quantities]:
        yield Problem(Message("There is no settled energy for %(days)s.", days=name_days(absent)), cure, "settlements")
    partial = [
        (day, records.quantities[day][0], gaps)
        for day in records.served
        if day in records.quantities and (gaps := _gaps(records, day, records.quantities[day][1]))
    ]
    for day, settlement, gaps in partial[:MOST_DAYS_NAMED]:
        cause = Message(
            "Settlement %(settlement)s of %(day)s lacks hour %(hours)s.",
            settlement=settlement,
            day=day,
            hours=name_hours(gaps),
        )
        yield Problem(cause, cure, "settlements")
    if rest := [day for day, _, _ in partial[MOST_DAYS_NAMED:]]:
        yield Problem(Message("Hours are also missing on %(days)s.", days=name_days(rest)), cure, "settlements")


def _unsound_quantities(records: Records) -> Iterator[Problem]:
    negative = []
    unscheduled = []
    out_of_scale = []
    for day in (day for day in records.served if day in records.quantities):
        hours = {hour: Stated(*values) for hour, (values, _) in records.quantities[day][1].items()}
        zone_hours = records.zone_quantities.get((Load.on(records.contract, day).node, day), {})
        if below_zero := [hour for hour, stated in hours.items() if min(filter(None, stated), default=0) < 0]:
            negative.append((day, below_zero))
        if any(stated.mda_mwh is None and hour not in zone_hours for hour, stated in hours.items()):
            unscheduled.append(day)
        metered = sum(stated.metered_mwh for stated in hours.values())
        settled = sum(stated.with_losses(None) for stated in hours.values())
        if not below_zero and (settled > metered * SETTLED_SLIP or metered > settled * SETTLED_SLIP):
            out_of_scale.append(day)
    cure = Message("Import the right energy for those hours, and run again.")
    for day, below_zero in negative[:MOST_DAYS_NAMED]:
        cause = Message("The energy of %(day)s is negative in hour %(hours)s.", day=day, hours=name_hours(below_zero))
        yield Problem(cause, cure, "settlements")
    if rest := [day for day, _ in negative[MOST_DAYS_NAMED:]]:
        yield Problem(Message("It is also negative on %(days)s.", days=name_days(rest)), cure, "settlements")
    if out_of_scale:
        cause = Message(
            "The settled energy of %(days)s is not on the scale of the metered. Check its unit.",
            days=name_days(out_of_scale),
        )
        yield Problem(cause, cure, "settlements")
    if unscheduled:
        cause = Message(
            "Neither the load nor its zone has day-ahead energy for all hours of %(days)s.", days=name_days(unscheduled)
        )
        cure = Message("Import the load's or the zone's day-ahead energy, and run again.")
        yield Problem(cause, cure, "zone_quantities")


def _missing_prices(records: Records) -> Iterator[Problem]:
    cure = Message("Check the load's node and system, import or fetch CENACE's prices, and run again.")
    for market in MARKETS:
        absent = defaultdict(list)
        partial = []
        for day in records.served:
            load = Load.on(records.contract, day)
            node = f"{load.node} ({load.system})"
            if not (present := records.prices.get((load.system, market, load.node, day))):
                absent[node].append(day)
            elif gaps := _gaps(records, day, present):
                partial.append((node, day, gaps))
        for node, days in absent.items():
            cause = Message(
                "Node %(node)s has no %(market)s prices for %(days)s.", node=node, market=market, days=name_days(days)
            )
            yield Problem(cause, cure, "prices")
        for node, day, gaps in partial[:MOST_DAYS_NAMED]:
            cause = Message(
                "Node %(node)s has no %(market)s price for %(day)s, hour %(hours)s.",
                node=node,
                market=market,
                day=day,
                hours=name_hours(gaps),
            )
            yield Problem(cause, cure, "prices")
        if rest := [day for _, day, _ in partial[MOST_DAYS_NAMED:]]:
            yield Problem(Message("Hours are also missing on %(days)s.", days=name_days(rest)), cure, "prices")


def _hours(records: Records) -> Iterator[Hour]:
    for day in records.served:
        load = Load.on(records.contract, day)
        (settlement, quantities) = records.quantities[day]
        mda, mtr = (records.prices[load.system, market, load.node, day] for market in (MDA, MTR))
        if len(quantities) > len(hours := hours_of(day, load.system)):
            cause = Message(
                "%(day)s has more hours settled than it has in system %(system)s.", day=day, system=load.system
            )
            raise Held(Problem(cause, Message("Correct the load's system, or import a later settlement of that day.")))
        for hour in hours:
            values, origin = quantities[hour]
            stated = Stated(*values)
            has_losses = records.rules.includes(LOSSES) and (stated.settled_mwh is not None or load.loss_factor)
            zone_share = zones.share_of(records, day, hour) if stated.mda_mwh is None else None
            ((mda_price,), mda_origin) = mda[hour]
            ((mtr_price,), mtr_origin) = mtr[hour]
            yield Hour(
                day=day,
                hour=hour,
                node=load.node,
                settlement=settlement,
                mda_mwh=zone_share.mda_mwh if zone_share else stated.mda_mwh or Decimal(0),
                metered_mwh=stated.metered_mwh,
                origin=origin,
                mda_price=mda_price,
                mda_origin=mda_origin,
                mtr_price=mtr_price,
                mtr_origin=mtr_origin,
                mwh_with_losses=stated.with_losses(load.loss_factor) if has_losses else None,
                zone_share=zone_share,
            )
