"""The `schedule` import kind."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

from core.files import tables
from core.files.columns import Choice, Column, Number, Text, YesNo
from core.files.grids import Cell
from core.imports.kinds import Load, describe_change
from core.imports.revisions import latest_revision
from core.models import Batch
from core.regimes import Regime
from core.values.messages import Message, Refused
from core.values.text import fold, squash
from tariffs import books, formulas
from tariffs.catalogue import CATALOGUES
from tariffs.expressions import Token
from tariffs.imports.columns import TRAILING_COLUMNS, VALID_FROM
from tariffs.imports.dated import DatedKind
from tariffs.models import DatedValue, ScheduleRow
from tariffs.schedules import checks
from tariffs.schedules.commas import doubtful_comma
from tariffs.schedules.doubtful_names import warn_of_names
from tariffs.schedules.names import EVERY_TARIFF, column_of
from tariffs.schedules.rows import BALANCE, CHARGE, WORKING, ScheduleBook
from tariffs.schedules.rules import ScheduleRules
from tariffs.schedules.stored import rows_in, schedule_book
from tariffs.schedules.supply import is_whole_supply
from tariffs.schedules.vocabulary import vocabulary_of

KINDS = {CHARGE: Message("Line of the bill"), WORKING: Message("Working"), BALANCE: Message("Balance carried")}
MOST_IN_A_FILE = 5000


def _two_readings(text: str) -> Message:
    return Message(
        "«%(text)s» may have decimals or thousands. Write %(decimals)s or %(whole)s.",
        text=text,
        decimals=f"{text.replace(',', '.')}0",
        whole=re.sub("[.,]", "", text),
    )


class FormulaText(Text):
    def parse(self, cell: Cell, mark: str | None) -> str:
        text = super().parse(cell, mark)
        # A number alone may come from a spreadsheet that writes decimal commas. 1,000 could be either.
        if re.fullmatch(r"-?[0-9]+,[0-9]+", text) and not re.fullmatch(r"-?[1-9][0-9]{0,2},[0-9]{3}", text):
            text = text.replace(",", ".")
        if re.fullmatch(r"-?[0-9]+,[0-9]+", text):
            raise Refused(_two_readings(text))
        formulas.parse(text)
        if (place := doubtful_comma(text)) is not None:
            cause = Message("write decimals with a point. If this comma parts two arguments, put a space after it.")
            raise Refused(formulas.fault_at(text, Token(",", place, place + 1), cause))
        return text


FORMULA = FormulaText(5 * formulas.LONGEST)
TARIFF = Column("tariff", Message("Tariff"), Text(40), headers="tarifa", help=Message("Its code, or * for all."))
CONCEPT = Column("concept", Message("Concept"), Text(40), headers="concepto")
QUANTITY = Column("quantity", Message("Quantity"), FORMULA, headers="cantidad", help=Message("A formula, such as kwh."))
DETAILS = (
    Column(
        "kind",
        Message("Kind"),
        Choice(tuple(KINDS), KINDS, {"cargo": CHARGE, "calculo": WORKING, "saldo": BALANCE}),
        required=False,
        headers="tipo|clase",
    ),
    Column("label", Message("Name on the bill"), Text(100), required=False, headers="etiqueta|descripción|rótulo"),
    Column("unit", Message("Unit"), Text(20), required=False, headers="unidad"),
    Column(
        "rate",
        Message("Rate"),
        FORMULA,
        required=False,
        headers="precio|tasa",
        help=Message("A formula. If empty, the price list's charge for the tariff and concept."),
    ),
    Column(
        "when",
        Message("Condition"),
        FORMULA,
        required=False,
        headers="cuando|condición",
        help=Message("A formula. Where it is 0, the bill has no such line."),
    ),
    Column("taxed", Message("Bears VAT"), YesNo(), required=False, headers="gravado", help=Message("If empty, yes.")),
    Column(
        "payee",
        Message("Third party"),
        Text(100),
        required=False,
        headers="tercero|beneficiario",
        help=Message("For whom it is collected, or who owes it if it is negative."),
    ),
    Column(
        "clause",
        Message("Clause"),
        Text(80),
        required=False,
        headers="fundamento|cláusula",
        help=Message("What the invoice cites. If empty, the source of its price."),
    ),
    Column(
        "position",
        Message("Position"),
        Number(least=1, most=10**6, whole=True),
        required=False,
        headers="orden|posición",
        help=Message("Its place on the bill. If empty, the order in which it was entered."),
    ),
)


def has_schedules(regime: str) -> bool:
    return CATALOGUES[regime].schedules is not None


def rules_of(batch: Batch) -> ScheduleRules:
    rules = CATALOGUES[batch.regime].schedules
    assert rules is not None
    return rules


def spell_tariffs(load: Load, rows: Sequence[tables.Row]) -> None:
    """Each as the regime, or its first row, writes it."""
    regime = load.utility.rules
    known = {squash(code): code for code in regime.tariffs if squash(code)}
    own = {fold(code): code for code in vocabulary_of(regime).tariffs}
    for row in rows:
        row["tariff"] = known.get(squash(row["tariff"])) or own.setdefault(fold(row["tariff"]), row["tariff"])


class ScheduleRows(DatedKind):
    name = "schedule"
    title = Message("Tariff schedule")
    model = ScheduleRow
    value_column = "quantity"

    def serves(self, regime: str) -> bool:
        return has_schedules(regime)

    def columns(self, regime: Regime | None) -> Sequence[Column]:
        return TARIFF, CONCEPT, VALID_FROM, QUANTITY, *DETAILS, *TRAILING_COLUMNS

    def identify(self, load: Load, row: tables.Row) -> tuple[str, str] | None:
        kind = row.get("kind") or CHARGE
        payee = row.get("payee") or ""
        # A file with semicolons comes from where a point marks thousands.
        for column in ("quantity", "rate") if load.table.grid.delimiter == ";" else ():
            if re.fullmatch(r"-?[1-9][0-9]{0,2}\.[0-9]{3}", row.get(column) or ""):
                load.doubt(row, column, _two_readings(row[column]))
        if fault := checks.fault_of_concept(row["concept"], kind, rules_of(load.batch)):
            load.fail(row, "concept", fault)
        elif kind != CHARGE and (column := next((name for name in ("rate", "when", "payee") if row.get(name)), "")):
            load.fail(row, column, Message("only a line of the bill has this. Leave it empty."))
        elif payee.startswith("@") and (fault := checks.fault_of_column(column_of(payee), is_scope=True)):
            load.fail(row, "payee", fault)
        else:
            return row["concept"], row["tariff"]
        return None

    def build(self, load: Load, key: tuple[str, str], row: tables.Row) -> DatedValue:
        new: Any = super().build(load, key, row)
        for name in ("label", "unit", "rate", "when", "payee", "clause"):
            setattr(new, name, row.get(name) or "")
        new.kind = row.get("kind") or CHARGE
        new.is_taxed = row.get("taxed") is not False
        new.position = row["position"]
        return new

    def doubt_units(self, load: Load, fresh: Sequence[tuple[Any, tables.Row]]) -> None:
        """A formula has no size to compare."""

    def store(self, load: Load, rows: Sequence[tables.Row]) -> None:
        if len(rows) > MOST_IN_A_FILE:
            raise Refused(Message("a file may have at most %(most)s schedule rows.", most=MOST_IN_A_FILE))
        spell_tariffs(load, rows)
        _number(rows, schedule_book(load.utility.pk, load.revision))
        super().store(load, rows)
        if load.faults or not rows:
            return
        places = {(fold(row["tariff"]), row["concept"], row["valid_from"]): row for row in rows}
        for faulty, column, cause in faults_with(load.batch, load.revision):
            if row := places.get((fold(faulty.tariff), faulty.concept, faulty.valid_from)):
                load.fail(row, column, cause)
            else:
                load.fail(rows[0], "", _elsewhere(faulty.concept, faulty.tariff, cause))

    def load(self, load: Load) -> None:
        super().load(load)
        if not load.faults:
            warn_of_names(load, rules_of(load.batch))

    def review(self, batch: Batch) -> list[dict[str, Any]]:
        """Each row beside the one that would hold on its first day without this batch."""
        revision = batch.revision - 1 if batch.revision else latest_revision()
        without = ScheduleRow.objects.as_of(revision).filter(utility=batch.utility)
        known: dict[tuple[str, str], dict[date, ScheduleRow]] = defaultdict(dict)
        for each in without:
            known[each.key][each.valid_from] = each
        changes = []
        for row in ScheduleRow.objects.filter(batch=batch).order_by("pk"):
            started = [old for day, old in sorted(known[row.key].items()) if day <= row.valid_from and old.value]
            change = describe_change(str(row), started[-1].content() if started else None, row.content())
            changes.append(change | {"label": row.label})
        return changes

    def objections(self, batch: Batch) -> Sequence[Message]:
        """Rows approved since this one was drafted may clash with it."""
        return [_elsewhere(row.concept, row.tariff, cause) for row, _, cause in faults_with(batch, latest_revision())]


def _elsewhere(concept: str, tariff: str, cause: Message) -> Message:
    return Message("%(place)s: %(cause)s", place=f"{tariff} · {concept}", cause=cause)


def _number(rows: Sequence[tables.Row], book: ScheduleBook) -> None:
    """A row keeps its place, and a new one goes last. Rows that restate a whole tariff give it their order."""
    groups = defaultdict(list)
    for row in rows:
        groups[row["tariff"], row["valid_from"]].append(row)
    placed = {tariff: {each.concept: each.position for each in book.every_row(tariff)[::-1]} for tariff, _ in groups}
    in_force = {tariff: set[str]() for tariff in placed}
    for (tariff, day), own in sorted(groups.items()):
        concepts = list(dict.fromkeys(row["concept"] for row in own))
        standing = {concept: row.position for concept, row in book.own_rows(tariff, day).items()}
        places = placed[tariff] | standing
        is_whole = in_force[tariff].union(standing).issubset(concepts)
        if is_whole and concepts != list(standing):
            places |= {concept: number for number, concept in enumerate(concepts, 1)}
        for row in own:
            row["position"] = row.get("position") or places.get(row["concept"]) or max(places.values(), default=0) + 1
            places[row["concept"]] = row["position"]
        placed[tariff] = places
        in_force[tariff].update(concepts)


def faults_with(batch: Batch, revision: int) -> Iterator[checks.RowFault]:
    """In each tariff that the batch touches, on each day from which its schedule changes."""
    assert batch.utility is not None
    rules = rules_of(batch)
    changed = rows_in(ScheduleRow.objects.filter(batch=batch))
    book = schedule_book(batch.utility.pk, revision, draft=batch)
    known = book.every_row()
    tariffs = dict.fromkeys(row.tariff for row in changed)
    if EVERY_TARIFF in tariffs:
        tariffs |= dict.fromkeys(row.tariff for row in known)
    prices = books.price_list(batch.utility, revision)
    meant = checks.Known.of(known, rules)
    since = min((row.valid_from for row in changed), default=date.max)
    reported = set()
    for tariff in tariffs:
        is_whole = is_whole_supply(
            tariff, rules=rules, regime_tariffs=batch.utility.rules.tariffs, book=book, prices=prices
        )
        for schedule in dict.fromkeys(
            book.on(tariff, day) for day in sorted(book.turning_days(tariff)) if day >= since
        ):
            for fault in checks.faults_of(schedule, rules, is_whole_supply=is_whole, known=meant):
                if fault not in reported:
                    reported.add(fault)
                    yield fault
