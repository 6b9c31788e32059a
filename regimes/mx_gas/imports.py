"""The `missed_readings` and `daily_flows` import kinds."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from django.utils import timezone

from regime_kit.app import (
    CONTRACT,
    METER,
    OFFICES,
    BusinessDays,
    ImportKind,
    Load,
    Meter,
    Regime,
    Row,
    contracts_named,
    stays_of,
    stays_on,
)
from regime_kit.rules import DAY, Column, ContractFacts, Day, Message, Number, Period, Prose, Text, YesNo
from regimes.mx_gas import stored
from regimes.mx_gas.models import DailyFlow, MissedReading
from regimes.mx_gas.parameters import CODE
from regimes.mx_gas.rules.terms import TRANSPORT, Service
from regimes.mx_gas.transport import nominations

SECOND_VISIT_DAYS = 5
GJ = Number(least=0, most=10**7)
# Taking this many times the reserved capacity in a day is more likely a slip of units.
IMPLAUSIBLE = 10


class MissedReadings(ImportKind):
    name = "missed_readings"
    title = Message("Missed readings")
    regime = CODE

    def columns(self, regime: Regime | None) -> Sequence[Column]:
        return (
            METER,
            Column(
                "date",
                Message("Date"),
                Day(),
                headers="fecha|fecha de lectura",
                help=Message("The period closes on this day, with an estimate."),
            ),
            Column("reason", Message("Reason"), Prose(), headers="motivo|causa"),
            Column(
                "second_visit",
                Message("Second visit"),
                Day(),
                required=False,
                headers="segunda visita",
                help=Message("Within five business days. Leave it empty only for a faulty meter."),
            ),
            Column(
                "evidence", Message("Notice left, or work order"), Text(), required=False, headers="aviso|evidencia"
            ),
            Column("withdraw", Message("Withdraw"), YesNo(), required=False, headers="retirar"),
        )

    def load(self, load: Load) -> None:
        rows = list(load.distinct(lambda row: (row["meter"], row["date"])).values())
        stays = stays_of(load, {row["meter"] for row in rows})
        calendar = BusinessDays(utility=load.utility, purpose=OFFICES)
        owners = dict(
            Meter.objects.filter(pk__in=[each.pk for own in stays.values() for each in own]).values_list(
                "pk", "contract"
            )
        )
        known = stored.missed(set(owners.values()), load.revision)
        fresh = []
        for row in rows:
            visit = row.get("second_visit")
            if row["date"] > load.utility.today() and not row.get("withdraw"):
                load.fail(row, "date", Message("%(day)s is in the future.", day=row["date"]))
            elif visit and visit < row["date"]:
                load.fail(row, "second_visit", Message("it is before the first visit."))
            elif visit and visit > calendar.after(row["date"], SECOND_VISIT_DAYS):
                load.warn(
                    Message("The second visit to %(meter)s came later than Anexo D §6.1.1 allows.", meter=row["meter"])
                )
            for stay in stays_on(load, row, stays, row["meter"], row["date"])[:1]:
                old = known.get(owners[stay.pk], {}).get(row["date"])
                after = {
                    "reason": row["reason"],
                    "second_visit": visit,
                    "evidence": row.get("evidence") or "",
                }
                withdraws = bool(row.get("withdraw"))
                if withdraws and old is None:
                    load.fail(row, "withdraw", Message("there is no such reading to withdraw."))
                before = {name: getattr(old, name) for name in after} if old else None
                if load.compare(
                    f"{row['meter']} {row['date']}", before, (after | {"withdraw": True}) if withdraws else after
                ):
                    place = {"contract_id": owners[stay.pk], "meter": row["meter"], "date": row["date"]}
                    fresh.append(MissedReading(batch=load.batch, is_withdrawn=withdraws, **place, **after))
        MissedReading.objects.bulk_create(fresh, batch_size=2000)


class DailyFlows(ImportKind):
    name = "daily_flows"
    title = Message("Daily flows")
    regime = CODE

    def columns(self, regime: Regime | None) -> Sequence[Column]:
        return (
            CONTRACT,
            Column(
                "date",
                Message("Flow day"),
                Day(is_daily=True),
                headers="fecha|día de flujo",
                help=Message("From 08:00 on this day to 08:00 on the next."),
            ),
            Column(
                "confirmed_gj",
                Message("Confirmed (GJ)"),
                GJ,
                required=False,
                headers="confirmado|confirmado gj|gj confirmados",
                help=Message("If empty, what was confirmed of the nomination."),
            ),
            Column("injected_gj", Message("Injected (GJ)"), GJ, headers="inyectado|inyectado gj|gj inyectados"),
            Column(
                "delivered_gj", Message("Delivered (GJ)"), GJ, headers="entregado|entregado gj|gj entregados|extraído"
            ),
        )

    def load(self, load: Load) -> None:
        if not (rows := list(load.distinct(lambda row: (row["contract"], row["date"])).values())):
            return
        contracts = contracts_named(load, rows)
        days = [row["date"] for row in rows]
        ids = [each.id for each in contracts.values()]
        span = Period(min(days), max(days) + DAY)
        known = stored.flows(ids, span, load.revision)
        fresh = []
        nominated = nominations.confirmed(ids, span, timezone.now())
        for row in (row for row in rows if row["contract"] in contracts):
            contract = contracts[row["contract"]]
            if after := _checked(load, row, contract, nominated[contract.id]):
                old = known[contract.id].get(row["date"])
                before = dict(zip(after, (old.confirmed, old.injected, old.delivered), strict=True)) if old else None
                if load.compare(f"{contract.code} {row['date']}", before, after):
                    fresh.append(
                        DailyFlow(
                            batch=load.batch,
                            contract_id=contract.id,
                            date=row["date"],
                            file_row=load.file_row(row),
                            **after,
                        )
                    )
        DailyFlow.objects.bulk_create(fresh, batch_size=2000)


def _checked(load: Load, row: Row, contract: ContractFacts, nominated: dict[date, Any]) -> dict[str, Any] | None:
    day = row["date"]
    stated = row.get("confirmed_gj")
    service = Service.of(contract, day)
    if day > load.utility.today():
        load.fail(row, "date", Message("%(day)s is in the future.", day=day))
        return None
    if service.modality != TRANSPORT or not contract.served(Period(day, day + DAY)):
        load.fail(row, "date", Message("the contract is not in service for distribution alone on this day."))
        return None
    if stated is None and day not in nominated:
        load.fail(
            row, "confirmed_gj", Message("no nomination is confirmed for this day. Give the quantity, even if it is 0.")
        )
        return None
    if stated is not None and nominated.get(day, stated) != stated:
        load.warn(
            Message(
                "%(contract)s: the file's confirmed quantities differ from the nomination's. The file's count.",
                contract=contract.code,
            )
        )
    if max(row["injected_gj"], row["delivered_gj"]) > IMPLAUSIBLE * service.reserved:
        cause = Message(
            "%(contract)s has a day at over ten times its reserved capacity. Check the units.", contract=contract.code
        )
        load.doubt(row, "delivered_gj", cause)
    return {
        "confirmed_gj": nominated[day] if stated is None else stated,
        "injected_gj": row["injected_gj"],
        "delivered_gj": row["delivered_gj"],
    }
