"""The `purchases` and `lamps` import kinds."""

from collections.abc import Collection, Sequence
from dataclasses import fields
from datetime import date

from regime_kit.app import CONTRACT, ImportKind, Load, Regime, Utility, contracts_named
from regime_kit.rules import Column, Day, Message, Month, Number, Origin, Text, YesNo, fold, month_name
from regimes.gt_cnee.models import LampCount, Purchase
from regimes.gt_cnee.rules import quarter
from regimes.gt_cnee.rules.lamps import Lamps
from regimes.gt_cnee.rules.tariffs import SOCIAL

FIGURES = [field.name for field in fields(quarter.Purchase)]


def stored_purchases(utility: Utility, revision: int, *, is_social: bool = False) -> dict[date, quarter.Purchase]:
    return {
        row[0]: quarter.Purchase(*row)
        for row in Purchase.objects.as_of(revision).filter(utility=utility, is_social=is_social).values_list(*FIGURES)
    }


def stored_lamps(contracts: Collection[int], revision: int) -> dict[int, dict[tuple[date, str], Lamps]]:
    found: dict[int, dict[tuple[date, str], Lamps]] = {}
    for row in LampCount.objects.as_of(revision).filter(contract__any=contracts):
        lamps = Lamps(row.count, row.watts, Origin(row.batch_id, row.file_row))
        found.setdefault(row.contract_id, {})[row.valid_from, fold(row.lamp)] = lamps
    return found


class Purchases(ImportKind):
    name = "purchases"
    title = Message("Purchases of energy and power")
    regime = "gt_cnee"

    def columns(self, regime: Regime | None) -> Sequence[Column]:
        block = Message("For this row's block.")
        both = Message("For both blocks.")
        positive = Number(above=0)
        return (
            Column("month", Message("Month"), Month(), headers="mes|periodo"),
            Column("energy_cost", Message("Cost of energy (Q)"), Number(), headers="costo de energía", help=block),
            Column("power_cost", Message("Cost of power (Q)"), Number(), headers="costo de potencia", help=block),
            Column("other_cost", Message("Other costs (Q)"), Number(), headers="otros costos", help=block),
            Column("energy_kwh", Message("Energy (kWh)"), positive, headers="energía kwh", help=block),
            Column("power_kw", Message("Maximum demand (kW)"), positive, headers="potencia kw", help=block),
            Column("total_energy_kwh", Message("Total energy (kWh)"), positive, headers="energía total kwh", help=both),
            Column(
                "total_power_kw",
                Message("Total coincident demand (kW)"),
                positive,
                headers="potencia total kw",
                help=both,
            ),
            Column(
                "social",
                Message("Tarifa Social's block"),
                YesNo(),
                required=False,
                headers="tarifa social|bloque social",
                help=Message("If empty, the row is of the non-social block."),
            ),
        )

    def load(self, load: Load) -> None:
        known = {each: stored_purchases(load.utility, load.revision, is_social=each) for each in (False, True)}
        for (month, is_social), row in load.distinct(lambda row: (row["month"], bool(row.get("social")))).items():
            if row["total_energy_kwh"] < row["energy_kwh"]:
                load.fail(row, "total_energy_kwh", Message("both blocks cannot have less energy than one."))
            figures = {name: row[name] for name in FIGURES}
            old = known[is_social].get(month)
            subject = f"{month_name(month)} · {SOCIAL}" if is_social else month_name(month)
            if load.compare(subject, vars(old) if old else None, figures):
                Purchase.objects.create(batch=load.batch, utility=load.utility, is_social=is_social, **figures)


class LampCounts(ImportKind):
    name = "lamps"
    title = Message("Lamp inventory")
    regime = "gt_cnee"

    def columns(self, regime: Regime | None) -> Sequence[Column]:
        return (
            CONTRACT,
            Column("valid_from", Message("Valid from"), Day(), headers="vigente desde|desde|fecha"),
            Column("lamp", Message("Type of lamp"), Text(100), headers="lámpara|tipo|tipo de lámpara"),
            Column(
                "count",
                Message("Lamps"),
                Number(least=0, most=10**7, whole=True),
                headers="cantidad|lámparas",
                help=Message("It holds until the next count of this type. Enter 0 when the last is taken down."),
            ),
            Column(
                "watts",
                Message("Watts of each, ballast included"),
                Number(above=0, most=10**4),
                headers="vatios|potencia w",
            ),
        )

    def load(self, load: Load) -> None:
        rows = list(load.distinct(lambda row: (row["contract"], row["valid_from"], fold(row["lamp"]))).values())
        contracts = contracts_named(load, rows)
        known = stored_lamps([each.id for each in contracts.values()], load.revision)
        fresh = []
        for row in (row for row in rows if row["contract"] in contracts):
            contract = contracts[row["contract"]]
            since = row["valid_from"]
            if all(terms.metering != "unmetered" for terms in contract.terms):
                load.fail(
                    row, "contract", Message("this contract has a meter. Lamps are billed only where there is none.")
                )
            old = known.get(contract.id, {}).get((since, fold(row["lamp"])))
            after = {name: row[name] for name in ("count", "watts")}
            if load.compare(
                f"{contract.code} {since} {row['lamp']}",
                {"count": old.count, "watts": old.watts} if old else None,
                after,
            ):
                place = {"batch": load.batch, "file_row": load.file_row(row), "contract_id": contract.id}
                fresh.append(LampCount(**place, **after, valid_from=since, lamp=row["lamp"]))
        LampCount.objects.bulk_create(fresh)
