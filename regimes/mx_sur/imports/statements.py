"""What a supplier takes from CENACE's daily statements: each load's hourly energy, and the market's other charges."""

from collections import defaultdict
from collections.abc import Sequence

from core.database import copy_rows
from core.files.columns import Column, Number, Text
from core.imports.kinds import ImportKind, Load
from core.messages import Message
from core.regimes import Regime
from core.text import squash
from customers.imports.contracts import CONTRACT, contracts_named
from regimes.mx_sur import stored
from regimes.mx_sur.imports.hourly import DATE, HOUR, SETTLEMENT, Days
from regimes.mx_sur.models import MarketCost, SettledDay
from regimes.mx_sur.rules import other_costs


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
            Column(
                "mda_mwh", Message("Day-ahead (MWh)"), Number(least=0), headers="mwh mda|energía mda|energía mda mwh"
            ),
            Column(
                "metered_mwh",
                Message("Metered (MWh)"),
                Number(least=0),
                headers="mwh medidos|medido mwh|energía medida|energía medida mwh",
            ),
        )

    def load(self, load: Load) -> None:
        rows, days, names = list(load.rows()), Days(load), {}
        contracts = contracts_named(load, rows)
        for row in rows:
            if contract := contracts.get(row["contract"]):
                day = row["date"]
                key, system = (contract.id, day, row["settlement"]), contract.terms_on(day).attributes["system"]
                if key not in names and not contract.start <= day <= (contract.end or day):
                    load.warn(
                        Message(
                            "%(contract)s has days outside its service. They are not billed.", contract=contract.code
                        )
                    )
                names[key] = f"{contract.code} {day} ({row['settlement']})"
                days.add(key, row, day=day, system=system, values=(row["mda_mwh"], row["metered_mwh"]))
        if load.faults or not names:
            return
        dates, ids = [day for _, day, _ in names], [contract.id for contract in contracts.values()]
        known = stored.settlements(contracts=ids, days=(min(dates), max(dates)), revision=load.revision)
        # Sorted by key, so that each day keeps its highest settlement.
        highest = {key[:2]: hours for key, hours in sorted(known.items())}
        news = list(days.news(known, names, restated={key: highest[key[:2]] for key in names if key[:2] in highest}))
        columns = ("batch_id", "contract_id", "date", "settlement", "file_rows", "mda_mwh", "metered_mwh")
        copy_rows(SettledDay, columns, ((load.batch.pk, *key, *arrays) for key, arrays in news))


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
        fresh, numbers = [], defaultdict(list)
        for day, name, number in known:
            numbers[day, name].append(number)
        for key, row in rows.items():
            concept = row["concept"] = other_costs.standard_name(row["concept"])
            if other_costs.is_billed_elsewhere(concept):
                cause = Message(
                    "«%(concept)s» is energy, capacity or a regulated tariff, which §4.1 leaves out. Remove the row.",
                    concept=concept,
                )
                load.fail(row, "concept", cause)
            elif concept not in other_costs.TABLA_2:
                load.warn(
                    Message("«%(concept)s» is not in Tabla 2. It will be billed as another cost.", concept=concept)
                )
            number = max((n for n in numbers[key[:2]] if n <= row["settlement"]), default=-1)
            old = known.get((*key[:2], number))
            before = {name: getattr(old, name) for name in ("settlement", "amount", "supplier_mwh")} if old else None
            after = {name: row[name] for name in ("settlement", "amount", "supplier_mwh")}
            if load.compare(f"{row['date']} {concept} ({row['settlement']})", before, after):
                fresh.append(MarketCost(batch=load.batch, utility=load.utility, file_row=load.file_row(row), **row))
        MarketCost.objects.bulk_create(fresh, batch_size=2000)
