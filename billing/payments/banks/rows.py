"""Which rows of a statement are payments. Only settled credits in the utility's currency are."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from itertools import pairwise

from billing.payments import repeats
from billing.payments.banks.columns import is_a_dash
from core.files import currencies, qualifiers
from core.files.qualifiers import CURRENCY, SIGN, STATUS, key_of
from core.files.tables import Row
from core.imports.kinds import Load
from core.values.messages import Message
from core.values.money import ZERO
from core.values.text import fold, squash

DEBIT, UNSETTLED, FOREIGN, NO_MOVEMENT, REPEAT = "debit", "unsettled", "foreign", "no_movement", "repeat"
COUNTED_BEFORE, VOIDED = "counted", "voided"
CAUSES = {
    DEBIT: Message("Money out"),
    UNSETTLED: Message("Rejected, pending or reversed"),
    FOREIGN: Message("In another currency"),
    NO_MOVEMENT: Message("No movement"),
    REPEAT: Message("Repeats an earlier row"),
    COUNTED_BEFORE: Message("Counted before"),
    VOIDED: Message("Counted before, and voided"),
}
PLAIN_COLUMNS = ("contract", "date", "amount", "reference", "method", "payer")
NO_REFERENCE = re.compile(r"0*|nonref|notprovided|na|nd|sn|sinreferencia")
A_BALANCE = re.compile(
    r"saldo (inicial|anterior|final|al)\b|(opening|closing) balance"
    r"|(sub|gran )?total(es)?\W*$|(total|suma)(es)?( del?)? (abonos|creditos|depositos|ingresos|movimientos|dia|mes)\b"
)
ACCOUNT_IN_A_TITLE = re.compile(r"\b(?:cuenta|account|clabe)\b[^0-9]{0,30}([0-9][0-9*x-]{3,30})")


@dataclass
class Entry:
    row: Row
    day: date | None
    # Negative for money out.
    amount: Decimal
    description: str
    reference: str
    # Why it brings no payment. Empty if it does.
    cause: str = ""
    position: str = ""


def entries_of(load: Load) -> list[Entry]:
    currency = currencies.currency_in_titles(load.table.titles)
    entries = [_entry(load, row, currency) for row in load.rows()]
    _place(load, entries)
    return entries


def source_in_titles(load: Load) -> str:
    return next((found[1] for title in load.table.titles if (found := ACCOUNT_IN_A_TITLE.search(fold(title)))), "")


def said(row: Row, column: str) -> str:
    return "" if is_a_dash(text := row.get(column) or "") else str(text)


def _entry(load: Load, row: Row, currency: str) -> Entry:
    day = row["date"]
    reference = said(row, "reference")
    entry = Entry(
        row,
        load.utility.day_of(day) if isinstance(day, datetime) else day,
        _signed_amount(load, row),
        " ".join(dict.fromkeys(filter(None, (said(row, "description"), said(row, "detail"))))),
        "" if NO_REFERENCE.fullmatch(squash(reference)) else reference,
    )
    entry.cause = _cause(load, entry, said(row, CURRENCY) or currency)
    if not entry.cause and entry.day is None:
        load.fail(row, "date", Message("a value is required."))
    return entry


def _signed_amount(load: Load, row: Row) -> Decimal:
    amount = row["amount"] or ZERO
    if row.get("debit"):
        if amount:
            load.fail(row, "debit", Message("the row has both money in and money out."))
        return -abs(row["debit"])
    is_a_statement = load.table.has("debit") or load.table.has("balance")
    if row["amount"] is None and not is_a_statement:
        load.fail(row, "amount", Message("a value is required."))
    elif amount <= 0 and _is_a_list_of_payments(load):
        load.fail(row, "amount", Message("%(value)s must be more than %(limit)s.", value=amount, limit=0))
    if not (amount and load.table.has(SIGN)):
        return amount
    sign = key_of(row.get(SIGN) or "")
    if sign == "c":
        sign = _meaning_of_c(load, row)
    if sign not in qualifiers.CREDITS | qualifiers.DEBITS:
        load.fail(
            row, SIGN, Message("«%(text)s» does not say whether it is money in or out.", text=row.get(SIGN) or "")
        )
    return amount if sign in qualifiers.CREDITS else -abs(amount)


def _is_a_list_of_payments(load: Load) -> bool:
    """As a program writes one for Pliego. Money out has no place in it."""
    table = load.table
    return table.grid.format == "CSV" and all(each.heading in PLAIN_COLUMNS for each in table.fields)


def _meaning_of_c(load: Load, row: Row) -> str:
    """It is «cargo» beside «abono», and «crédito» beside «débito». The heading or the other rows must tell which."""
    if "c" not in load.memo:
        field = load.table.field_of(SIGN)
        assert field is not None
        letters = {key_of(str(cell)) for part in load.table.parts() for cell in field.cells([each[1] for each in part])}
        heading = squash(field.heading)
        is_cargo = "a" in letters or "cargo" in heading or heading in ("ca", "ac")
        is_credit = "d" in letters or "cred" in heading or heading in ("dc", "cd")
        load.memo["c"] = "" if is_cargo == is_credit else "-" if is_cargo else "+"
    return str(load.memo["c"])


def _cause(load: Load, entry: Entry, currency: str) -> str:
    if entry.amount < 0:
        return DEBIT
    if not entry.amount or A_BALANCE.match(fold(entry.description)):
        return NO_MOVEMENT
    if currency and not currencies.is_the_currency(currency, load.utility.rules.currency):
        return FOREIGN
    status = key_of(said(entry.row, STATUS))
    if qualifiers.UNSETTLED.fullmatch(status):
        return UNSETTLED
    if status and not qualifiers.SETTLED.fullmatch(status):
        cause = Message(
            "«%(text)s» does not say whether the money came. Write «aplicado» or «rechazado».", text=entry.row[STATUS]
        )
        load.fail(entry.row, STATUS, cause)
    return ""


def _place(load: Load, entries: Sequence[Entry]) -> None:
    """Gives each payment its position, and marks those that only repeat a row. See `repeats`."""
    sequences = [said(each.row, "sequence").lstrip("0") for each in entries]
    # Numbers that merely count this file's rows would differ in the next statement.
    only_count_rows = set(sequences) == {str(n) for n in range(1, len(entries) + 1)}
    # By all that is read of a row: what had moved up to its first copy, and how many payments it has stood for.
    moved_at: dict[tuple[object, ...], Decimal] = {}
    copies = Counter[tuple[object, ...]]()
    moved = ZERO
    for entry, sequence in zip(entries, sequences, strict=True):
        moved += entry.amount
        if entry.cause:
            continue
        balance = entry.row.get("balance")
        if balance is not None:
            entry.position = f"{repeats.BALANCE} {balance}"
        elif sequence and not only_count_rows:
            entry.position = f"{repeats.SEQUENCE} {sequence}"
        stated = tuple(said(entry.row, name) for name in ("contract", "payer", "bank"))
        key = (entry.day, entry.amount, entry.reference, entry.description, entry.position, *stated)
        if key in moved_at:
            # The same balance twice is two payments only if as much went out between them.
            is_back_at_its_balance = balance is not None and moved == moved_at[key]
            is_unmarked = not (entry.position or entry.reference)
            if not (is_back_at_its_balance or is_unmarked or (only_count_rows and not entry.position)):
                entry.cause = REPEAT
                continue
            entry.position = f"{entry.position or repeats.TWIN} #{copies[key] + 1}"
        moved_at.setdefault(key, moved)
        copies[key] += 1


def first_break(entries: Sequence[Entry]) -> int | None:
    """The first row whose running balance does not follow from its neighbour's, in the order that fits best."""
    rows = [each for each in entries if each.row.get("balance") is not None and each.cause in ("", DEBIT)]
    pairs = list(pairwise(rows))
    oldest_first = [after for before, after in pairs if before.row["balance"] + after.amount != after.row["balance"]]
    newest_first = [after for before, after in pairs if after.row["balance"] + before.amount != before.row["balance"]]
    return next((each.row.number for each in min(oldest_first, newest_first, key=len)), None)
