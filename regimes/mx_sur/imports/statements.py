"""What a supplier takes from CENACE's daily statements: each load's hourly energy, and the market's other charges."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date

from regime_kit.app import CONTRACT, Contract, ImportKind, Load, Regime, Row, contracts_named, copy_rows, facts_of
from regime_kit.rules import Column, Message, Number, Text, squash
from regimes.mx_sur import stored
from regimes.mx_sur.imports.hourly import DATE, HOUR, SETTLEMENT, Days
from regimes.mx_sur.models import MarketCost, SettledDay, ZoneDay
from regimes.mx_sur.places import node_name
from regimes.mx_sur.rules import folios, other_costs
from regimes.mx_sur.rules.inputs import Stated

DAY_AHEAD = Column(
    "mda_mwh", Message("Day-ahead (MWh)"), Number(least=0), headers="mwh mda|energía mda|energía mda mwh"
)


class Settlements(ImportKind):
    name = "settlements"
    title = Message("Settled energy, by hour")
    merges_rows = True
    regime = "mx_sur"

    def columns(self, regime: Regime | None) -> Sequence[Column]:
        return (
            CONTRACT,
            DATE,
            HOUR,
            SETTLEMENT,
            replace(DAY_AHEAD, required=False, help=Message("Leave it empty where only the zone's is known.")),
            Column(
                "metered_mwh",
                Message("Metered (MWh)"),
                Number(),
                headers="mwh medidos|medido mwh|energía medida|energía medida mwh",
            ),
            Column(
                "settled_mwh",
                Message("Settled (MWh)"),
                Number(),
                required=False,
                headers="mwh liquidados|liquidado mwh|energía liquidada|energía liquidada mwh",
                help=Message("With network losses. If empty, the metered energy times the contract's loss factor."),
            ),
        )

    def load(self, load: Load) -> None:
        rows = list(load.rows())
        days = Days(load)
        names = {}
        if not load.table.has("mda_mwh"):
            load.warn(Message("It has no day-ahead energy, so its bills will wait for that of their zones."))
        contracts = contracts_named(load, rows)
        for row in rows:
            if contract := contracts.get(row["contract"]):
                day = row["date"]
                key = (contract.id, day, row["settlement"])
                system = contract.terms_on(day).attributes["system"]
                if key not in names and not contract.start <= day <= (contract.end or day):
                    load.warn(
                        Message(
                            "%(contract)s has days outside its service. They are not billed.", contract=contract.code
                        )
                    )
                names[key] = f"{contract.code} {day} ({row['settlement']})"
                stated = Stated(row.get("mda_mwh"), row["metered_mwh"], row.get("settled_mwh"))
                days.add(key, row, day=day, system=system, values=stated)
                _warn_of_slips(load, contract.code, day, stated)
        if load.faults or not names:
            return
        dates = [day for _, day, _ in names]
        ids = [contract.id for contract in contracts.values()]
        known = stored.settlements(contracts=ids, days=(min(dates), max(dates)), revision=load.revision)
        # Sorted by key, so that each day keeps its highest settlement.
        highest = {key[:2]: hours for key, hours in sorted(known.items())}
        news = list(days.news(known, names, restated={key: highest[key[:2]] for key in names if key[:2] in highest}))
        columns = ("batch_id", "contract_id", "date", "settlement", "file_rows", *Stated._fields)
        copy_rows(SettledDay, columns, ((load.batch.pk, *key, *arrays) for key, arrays in news))


def _warn_of_slips(load: Load, contract: str, day: date, stated: Stated) -> None:
    if min(filter(None, stated), default=0) < 0:
        load.warn(
            Message("%(contract)s has negative energy on %(day)s. Its bill will be held.", contract=contract, day=day)
        )
    elif stated.settled_mwh is not None and stated.settled_mwh < stated.metered_mwh:
        load.warn(
            Message(
                "%(contract)s has hours with less energy settled than metered. Check the columns.", contract=contract
            )
        )


class ZoneQuantities(ImportKind):
    name = "zone_quantities"
    title = Message("Day-ahead energy by zone")
    merges_rows = True
    regime = "mx_sur"

    def columns(self, regime: Regime | None) -> Sequence[Column]:
        zone = Column("zone", Message("Load zone"), Text(60), headers="zona|zona de carga")
        help = Message("For all the supplier's loads in the zone together.")
        return zone, DATE, HOUR, SETTLEMENT, replace(DAY_AHEAD, help=help)

    def load(self, load: Load) -> None:
        loads = facts_of(Contract.objects.filter(utility=load.utility))
        systems = {terms.attributes["node"]: terms.attributes["system"] for each in loads for terms in each.terms}
        days = Days(load)
        names = {}
        unknown = set()
        for row in load.rows():
            key = (zone := node_name(row["zone"])), row["date"], row["settlement"]
            if zone in systems:
                names[key] = f"{zone} {row['date']} ({row['settlement']})"
                days.add(key, row, day=row["date"], system=systems[zone], values=(row["mda_mwh"],))
            elif zone not in unknown:
                unknown.add(zone)
                load.fail(row, "zone", Message("no contract has «%(zone)s» for its node or load zone.", zone=zone))
        if load.faults or not names:
            return
        dates = [day for _, day, _ in names]
        known = stored.zone_quantities(
            utility=load.utility, zones=systems, days=(min(dates), max(dates)), revision=load.revision
        )
        highest = {key[:2]: hours for key, hours in sorted(known.items())}
        restated = {key: highest[key[:2]] for key in names if key[:2] in highest}
        news = list(days.news(known, names, restated=restated, compared=("mda_mwh", 0)))
        columns = ("batch_id", "utility_id", "zone", "date", "settlement", "file_rows", "mda_mwh")
        copy_rows(ZoneDay, columns, ((load.batch.pk, load.utility.pk, *key, *arrays) for key, arrays in news))


class MarketCharges(ImportKind):
    name = "market_charges"
    title = Message("Other market charges")
    regime = "mx_sur"

    def columns(self, regime: Regime | None) -> Sequence[Column]:
        return (
            DATE,
            SETTLEMENT,
            Column("concept", Message("Concept"), Text(), headers="concepto"),
            Column(
                "amount",
                Message("Amount"),
                Number(),
                headers="importe|monto",
                help=Message("For the whole supplier, in MXN. Positive is a cost to it."),
            ),
            Column(
                "supplier_mwh",
                Message("Supplier (MWh)"),
                Number(above=0),
                headers="mwh del suministrador|mwh suministrador|energía del suministrador",
                help=Message("All the energy that the supplier supplied that day."),
            ),
        )

    def load(self, load: Load) -> None:
        rows = load.distinct(
            lambda row: (row["date"], squash(other_costs.standard_name(row["concept"])), row["settlement"])
        )
        if not rows:
            return
        known = stored.market_charges(utility=load.utility, days=(min(rows)[0], max(rows)[0]), revision=load.revision)
        fresh = []
        numbers = defaultdict(list)
        accounts = defaultdict(set)
        for day, name, number in known:
            numbers[day, name].append(number)
        named = [(day, each.concept) for (day, _, _), each in known.items()]
        for day, concept in (*named, *((row["date"], row["concept"]) for row in rows.values())):
            if folio := folios.folio_in(concept):
                accounts[day, folio.code].add(folio.account)
        for key, row in rows.items():
            _check_concept(load, row, accounts)
            concept = row["concept"] = other_costs.standard_name(row["concept"])
            number = max((n for n in numbers[key[:2]] if n <= row["settlement"]), default=-1)
            old = known.get((*key[:2], number))
            before = {name: getattr(old, name) for name in ("settlement", "amount", "supplier_mwh")} if old else None
            after = {name: row[name] for name in ("settlement", "amount", "supplier_mwh")}
            if load.compare(f"{row['date']} {concept} ({row['settlement']})", before, after):
                fresh.append(MarketCost(batch=load.batch, utility=load.utility, file_row=load.file_row(row), **row))
        MarketCost.objects.bulk_create(fresh, batch_size=2000)


def _check_concept(load: Load, row: Row, accounts: Mapping[tuple[date, str], set[str]]) -> None:
    """`accounts` are those under which each day has each folio."""
    concept = row["concept"]
    folio = folios.folio_in(row["concept"])
    if other_costs.is_billed_elsewhere(concept):
        cause = Message(
            "«%(concept)s» is energy, capacity, CEL or a regulated tariff, which §4.1 leaves out. Remove the row.",
            concept=concept,
        )
        load.fail(row, "concept", cause)
    elif folio and folio.settlement not in (None, row["settlement"]):
        cause = Message(
            "the folio «%(concept)s» is of settlement %(number)s.", concept=concept, number=folio.settlement or 0
        )
        load.fail(row, "settlement", cause)
    elif folio and "" in (own := accounts[row["date"], folio.code]) and len(own) > 1:
        cause = Message(
            "that day has folio %(folio)s both with an account and without, so it would count twice. Write it one way.",
            folio=folio.code,
        )
        load.fail(row, "concept", cause)
    elif not other_costs.is_known(concept):
        name = other_costs.standard_name(concept)
        load.warn(Message("«%(concept)s» is not in Tabla 2. It will be billed as another cost.", concept=name))
