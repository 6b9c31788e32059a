"""Figures that replace a computed one for a load: its measured demand in a month, and its capacity cost in a year."""

from abc import abstractmethod
from collections.abc import Sequence
from datetime import date
from typing import Any

from regime_kit.app import CONTRACT, FIRST_YEAR, LAST_YEAR, Approval, ImportKind, Load, Regime, Row, contracts_named
from regime_kit.rules import Column, Message, Month, Number, Period, Prose
from regimes.mx_sur import stored
from regimes.mx_sur.models import CapacityCost, MeasuredDemand

SOURCE = Column("source", Message("Source"), Prose(300), required=False, headers="fuente")


class LoadFigures(ImportKind):
    regime = "mx_sur"
    restates = True
    model: type[MeasuredDemand | CapacityCost]
    when: Column
    figure: Column

    @abstractmethod
    def period(self, row: Row) -> Period: ...

    def check(self, load: Load, row: Row) -> None:
        """Report the row's other faults."""

    def columns(self, regime: Regime | None) -> Sequence[Column]:
        return CONTRACT, self.when, self.figure, SOURCE

    def load(self, load: Load) -> None:
        rows = list(load.distinct(lambda row: (row["contract"], row[self.when.name])).values())
        contracts = contracts_named(load, rows)
        known = stored.figures(self.model, contracts=[each.id for each in contracts.values()], revision=load.revision)
        fresh: list[Any] = []
        for row in (row for row in rows if row["contract"] in contracts):
            contract = contracts[row["contract"]]
            period = self.period(row)
            name = self.figure.name
            if not contract.served(period):
                load.fail(row, self.when.name, Message("%(contract)s was not in service then.", contract=contract.code))
            self.check(load, row)
            old = known.get((contract.id, period.start))
            before = {name: old.value, "source": old.citation} if old else None
            after = {name: row[name], "source": row.get("source") or ""}
            if load.compare(f"{contract.code} {period.start} – {period.last}", before, after):
                place = {"batch": load.batch, "file_row": load.file_row(row), "contract_id": contract.id}
                fresh.append(self.model(**place, period=period.start, value=row[name], source=after["source"]))
        self.model.objects.bulk_create(fresh)


class MeasuredDemands(LoadFigures):
    name = "demands"
    title = Message("Measured 15-minute demands")
    model = MeasuredDemand
    when = Column("period", Message("Period"), Month(), headers="periodo|mes")
    figure = Column("kw", Message("Highest 15-minute demand (kW)"), Number(least=0), headers="kw max|demanda máxima")

    def period(self, row: Row) -> Period:
        return Period.month_of(row["period"])


class CapacityCosts(LoadFigures):
    name = "capacity_costs"
    title = Message("Yearly capacity costs")
    model = CapacityCost
    # It sets what a customer pays, as a tariff does.
    approval = Approval.ALWAYS
    sets_prices = True
    when = Column(
        "year", Message("Production year"), Number(least=FIRST_YEAR, most=LAST_YEAR, whole=True), headers="año"
    )
    figure = Column(
        "amount",
        Message("Cost incurred in the year"),
        Number(least=0),
        headers="importe|monto|costo",
        help=Message("In MXN, before VAT. Rebilling then issues the notes that true it up."),
    )

    def period(self, row: Row) -> Period:
        return Period.year_of(date(row["year"], 1, 1))

    def check(self, load: Load, row: Row) -> None:
        if row["year"] >= load.utility.today().year:
            cause = Message("%(year)s has not ended, so its capacity cost cannot be known yet.", year=row["year"])
            load.fail(row, "year", cause)
