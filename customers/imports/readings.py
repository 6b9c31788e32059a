"""The `meters`, `readings` and `acceptances` import kinds."""

import re
from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal

from core.files.columns import Column, Day, Number, Prose, Text, YesNo
from core.files.conventions import Basis, may_be_month_first
from core.files.grids import Cell
from core.files.tables import Row
from core.imports.kinds import ImportKind, Load
from core.models import Batch
from core.regimes import Regime
from core.storage.bulk import BulkWriter
from core.values.messages import Message, Refused
from customers.imports.contracts import CONTRACT, contracts_named
from customers.imports.meters import FITTING_COLUMNS, METER, SWAP_COLUMNS, Stay, fit_meters, stays_of, stays_on
from customers.imports.register_type import register_type
from customers.imports.withdrawal import EditingKind
from customers.metering import stored
from customers.metering.register_labels import REGISTER_NAMES
from customers.metering.registers import is_a_short_turn
from customers.metering.usage import REGISTERS, is_peak
from customers.models import Acceptance, Reading
from customers.profiles import PROFILES

ESTIMATED = Column("estimated", Message("Estimated"), YesNo(), required=False, headers="estimada|estimado")
READINGS_AT_A_TIME = 20_000
STORED = ("batch_id", "meter_id", "date", "register", "value", "is_estimate", "is_restart", "use", "reason", "file_row")


class Dial(Number):
    takes_percent = False

    def parse(self, cell: Cell, mark: str | None) -> Decimal | int:
        if isinstance(cell, str) and re.search(r"[eE]\+?[0-9]", cell):
            raise Refused(Message("«%(text)s» was reshaped by a spreadsheet. Write all its digits.", text=cell))
        return super().parse(cell, mark)


class MeteringKind(ImportKind):
    def serves(self, regime: str) -> bool:
        return bool(PROFILES[regime].meterings)


class Meters(MeteringKind, EditingKind):
    name = "meters"
    title = Message("Meters and swaps")
    needs_reason = True

    def columns(self, regime: Regime | None) -> Sequence[Column]:
        return CONTRACT, METER, *FITTING_COLUMNS, *SWAP_COLUMNS

    def load(self, load: Load) -> None:
        rows = list(load.distinct(lambda row: (row["contract"], row["meter"])).values())
        ids = {code: contract.id for code, contract in contracts_named(load, rows).items()}
        fit_meters(load, [row for row in rows if row["contract"] in ids], ids)


class Readings(MeteringKind):
    name = "readings"
    title = Message("Readings")
    tables = "readings"
    needs_reason = True

    def columns(self, regime: Regime | None) -> Sequence[Column]:
        return (
            METER,
            Column("date", Message("Date"), Day(), headers="fecha|fecha de lectura"),
            Column(
                "register",
                Message("Register"),
                register_type(regime),
                headers="registro",
            ),
            Column(
                "value",
                Message("Reading"),
                Dial(least=0),
                headers="valor|lectura|lectura actual",
                help=Message("As on the dial."),
            ),
            ESTIMATED,
            Column("withdraw", Message("Withdraw"), YesNo(), required=False, headers="retirar"),
            Column("reason", Message("Reason"), Prose(), required=False, headers="motivo", typed=False),
        )

    def load(self, load: Load) -> None:
        today = load.utility.today()
        is_in_doubt = load.table.conventions.dates_basis is Basis.COUNTRY
        days: dict[tuple[str, int], tuple[date, ...]] = {}
        telling = None
        with BulkWriter(Reading, STORED) as writer:
            for rows in load.distinct_parts(_subject, READINGS_AT_A_TIME):
                for row in rows:
                    if (day := row["date"]) > today and not row.get("withdraw"):
                        load.fail(row, "date", Message("%(day)s is in the future.", day=day))
                    if is_in_doubt and day not in (own := days.get((row["meter"], day.year), ())):
                        days[row["meter"], day.year] = (*own, day)
                        telling = telling or (row if day.day != day.month else None)
                self._store(load, rows, writer)
        if telling and _crowd_in_a_month(days.values()):
            load.fail(telling, "date", may_be_month_first(f"{telling['date']:%d/%m/%Y}"), asks="dates")

    def store(self, load: Load, rows: Sequence[Row]) -> None:
        with BulkWriter(Reading, STORED) as writer:
            for first in range(0, len(rows), READINGS_AT_A_TIME):
                self._store(load, rows[first : first + READINGS_AT_A_TIME], writer)

    def _store(self, load: Load, rows: Sequence[Row], writer: BulkWriter) -> None:
        stays = stays_of(load, {row["meter"] for row in rows})
        days = [row["date"] for row in rows]
        ids = {stay.pk for own in stays.values() for stay in own}
        known = stored.readings(meters=ids, days=(min(days), max(days)), revision=load.revision)
        registers = _registers_of(load, {row["register"] for row in rows})
        writer.flush()
        batch = load.batch.pk
        comment = load.batch.comment[:200]
        placed = [(row, stay) for row in rows for stay in stays_on(load, row, stays, row["meter"], row["date"])]
        # A file's falls are many and are held at billing. A person typing one can be asked.
        if load.batch.channel == Batch.Channel.BROWSER and not load.batch.sha256:
            _doubt_falls(load, placed)
        for row, stay in placed:
            day = row["date"]
            register = row["register"]
            value = None if row.get("withdraw") else row["value"]
            is_estimate = bool(row.get("estimated"))
            old = known[stay.pk].get(day, {}).get(register) if stay.pk in known else None
            if register not in registers and value is not None:
                cause = Message("this utility's meters have no such register: %(name)s.", name=REGISTER_NAMES[register])
                load.fail(row, "register", cause)
            elif stay.digits and row["value"] >= 10**stay.digits and not is_peak(register):
                cause = Message(
                    "%(value)s does not fit a dial of %(digits)s digits.", value=row["value"], digits=stay.digits
                )
                load.fail(row, "value", cause)
            elif value is None and old is None:
                load.fail(row, "withdraw", Message("there is no such reading to withdraw."))
            before = {"value": old.value, "estimated": old.is_estimate} if old else None
            after = {"value": value, "estimated": is_estimate}
            # Only the `uses` kind restarts a dial, and it gives no reading that stays as it is.
            if is_restart := "use" in row:
                after["quantity"] = row["use"]
            if load.compare(_subject(row), before, after):
                reading = stay.pk, day, register, value, is_estimate, is_restart, row.get("use")
                writer.rows.append((batch, *reading, row.get("reason") or comment, load.file_row(row)))


def _subject(row: Row) -> str:
    return f"{row['meter']} {row['date'].isoformat()} {row['register']}"


def _registers_of(load: Load, named: set[str]) -> set[str]:
    """Those that the utility's meters can have. A band's goes with the kWh."""
    registers = set(PROFILES[load.utility.regime].registers)
    if "kwh" not in registers or not (of_bands := named.difference(REGISTERS)):
        return registers
    for register in sorted(of_bands.difference(register_type(load.utility.rules).values)):
        load.warn(Message("No tariff names the band of the register «%(name)s». Check its spelling.", name=register))
    return registers | of_bands


def _doubt_falls(load: Load, placed: Sequence[tuple[Row, Stay]]) -> None:
    known = stored.readings(meters={stay.pk for _, stay in placed}, days=(date.min, date.max), revision=load.revision)
    for row, stay in placed:
        if is_peak(row["register"]) or row.get("withdraw") or row.get("estimated"):
            continue
        by_day = known.get(stay.pk, {})
        last_day = max((day for day in by_day if day < row["date"] and row["register"] in by_day[day]), default=None)
        if last_day is None:
            continue
        last = by_day[last_day][row["register"]]
        rolled_over = is_a_short_turn(row["value"] + 10 ** (stay.digits or 0) - last.value, stay.digits)
        # An estimate may well have been too high.
        if row["value"] < last.value and not rolled_over and not last.is_estimate:
            cause = Message("%(value)s is less than the last reading, %(last)s.", value=row["value"], last=last.value)
            load.doubt(row, "value", cause)


def _crowd_in_a_month(by_meter_and_year: Iterable[Sequence[date]]) -> bool:
    """Monthly readings written month first would all fall in one month of each year."""
    repeated = [own for own in by_meter_and_year if len(own) > 1]
    return bool(repeated) and all(len({day.month for day in own}) == 1 for own in repeated)


class Acceptances(MeteringKind):
    name = "acceptances"
    title = Message("Accepted uses")

    def columns(self, regime: Regime | None) -> Sequence[Column]:
        return (
            CONTRACT,
            Column(
                "date",
                Message("Closing date"),
                Day(),
                headers="fecha",
                help=Message("The day after the period's last."),
            ),
            Column("quantity", Message("Use"), Number(least=0), headers="consumo"),
            Column("reason", Message("Reason"), Text(), headers="motivo"),
        )

    def load(self, load: Load) -> None:
        rows = list(load.distinct(lambda row: (row["contract"], row["date"])).values())
        contracts = contracts_named(load, rows)
        Acceptance.objects.bulk_create(
            Acceptance(
                batch=load.batch,
                contract_id=contract.id,
                end_date=row["date"],
                quantity=row["quantity"],
                reason=row["reason"],
            )
            for row in rows
            if (contract := contracts.get(row["contract"]))
            and load.compare(
                f"{contract.code} {row['date']}", None, {"quantity": row["quantity"], "reason": row["reason"]}
            )
        )
