"""Columns that change what a row's figures mean: a sign, a status or a currency. None may go unread."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from core.files.currencies import currencies_named, is_the_currency
from core.files.faults import Fault
from core.files.grids import as_text
from core.files.tables import Table
from core.values.messages import Message
from core.values.text import squash

SIGN, STATUS, CURRENCY = "sign", "status", "currency"
MOST_VALUES = 30


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


CREDITS = _words("+ c cr crdt credit credito abono a haber h ingreso entrada deposito nc notacredito notadecredito")
DEBITS = _words("- d db dr dbit debit debito cargo debe egreso salida retiro nd notadebito notadedebito comision")
# With no last letter, where Spanish has two endings.
SETTLED = re.compile(
    r"(aplicad|aprobad|acreditad|confirmad|liquidad|pagad|procesad|abonad|aceptad|autorizad|complet(ad)?|conciliad"
    r"|contabilizad|efectuad|exitos|realizad|recibid|cobrad|operad|activ|valid)[oa]|vigente|enfirme|ok|book(ed)?"
    r"|approved|accredited|completed?|settled|posted|cleared|paid|success(ful)?|active|valid"
)
UNSETTLED = re.compile(
    r"(rechazad|anulad|devuelt|fallid|reversad|revertid|declinad|expirad|reembolsad|retenid|programad|invalid|eliminad"
    r"|no(aplicad|aprobad|pagad|exitos))[oa]|pendiente|en(proceso|transito|revision|canje)|salvobuencobro|sbc|error"
    r"|contracargo|reverso|pdng|info|futr|rejected|pending|inprocess|failed|returned|reversed|declined|void(ed)?"
    r"|refunded|chargedback|expired|cancell?ed"
)
# It means both paid and annulled, from one country to the next.
EITHER = re.compile(r"cancelad[oa]")
HEADINGS = {
    SIGN: re.compile(
        r"signo?|naturaleza|sentido|dc|cd|dh|ca|ac|drcr|crdr|dbcr|crdb|(tipo|indicador)?(cargoabono|abonocargo|debitocredito"
        r"|creditodebito|debehaber|debitcredit|creditdebit|ingresoegreso)"
    ),
    STATUS: re.compile(
        r"(estado|estatus|status|state|situacion|resultado)((del?|dela)?(pago|transaccion|operacion|mov\w*))?"
    ),
    CURRENCY: re.compile(r"(tipo(de)?|codigo(de)?)?(moneda|divisa|currency|ccy)(code|id)?"),
}


def key_of(text: str) -> str:
    return squash(text) or text.strip().replace("−", "-")


@dataclass(frozen=True)
class Qualifier:
    meaning: str
    # What instructions call its column.
    key: str
    heading: str
    # Each value, and the first row that has it.
    values: dict[str, int]


def unread_qualifiers(table: Table) -> Iterator[Qualifier]:
    """Told by their headings, or else by what they hold."""
    header = table.header
    ignored = set(table.ignored)
    seen: dict[int, dict[str, int]] = {
        place: {} for place, name in enumerate(header.names) if name in ignored and place not in header.targets
    }
    for part in table.parts() if seen else ():
        for place, values in seen.items():
            for number, cells in part if len(values) < MOST_VALUES else ():
                if cells[place] != "" and len(values) < MOST_VALUES:
                    values.setdefault(as_text(cells[place]), number)
    for place, values in seen.items():
        if values and (meaning := _meaning_of(header.names[place], set(values))):
            yield Qualifier(meaning, header.key(place), header.names[place], values)


def _meaning_of(heading: str, values: set[str]) -> str:
    if meaning := next((name for name, pattern in HEADINGS.items() if pattern.fullmatch(squash(heading))), ""):
        return meaning
    keys = set(map(key_of, values))
    # A lone dash is more often an empty cell, and a lone letter a class of something.
    is_telling = keys & CREDITS or any(len(key) > 1 for key in keys)
    if keys & DEBITS and keys <= CREDITS | DEBITS and is_telling and not {"a", "c", "d"} <= keys:
        return SIGN
    # Words for both directions tell it, whatever else it holds.
    words = {key for key in keys if len(key) > 1}
    if keys == {"a", "c"} or (words & DEBITS and words & CREDITS and len(values) < MOST_VALUES):
        return SIGN
    if any(UNSETTLED.fullmatch(key) for key in keys) and len(values) < MOST_VALUES:
        return STATUS
    return CURRENCY if all(len(value) > 2 and currencies_named(value) for value in values) else ""


def faults_in_qualifiers(table: Table, currency: str, *, holds_money: bool) -> Iterator[Fault]:
    """A fault for each unread one that says anything but the ordinary. Only money has a currency."""
    for each in unread_qualifiers(table):
        odd = [text for text in each.values if _is_odd(each.meaning, text, currency, holds_money)]
        if odd:
            cause = Message(
                "«%(heading)s» says «%(text)s», which may change what the row means, and that column is not read. "
                "Correct or remove such rows, or say to pass the column over, in the preview or with --column.",
                heading=each.heading,
                text=odd[0],
            )
            yield Fault(cause, each.values[odd[0]], asks="columns")


def _is_odd(meaning: str, text: str, currency: str, holds_money: bool) -> bool:
    key = key_of(text)
    if meaning == CURRENCY:
        return holds_money and bool(currency) and not is_the_currency(text, currency)
    if meaning == SIGN:
        return key != "+" if holds_money else key == "-"
    # Beside an address, «Estado» is a place.
    return not SETTLED.fullmatch(key) if holds_money else bool(UNSETTLED.fullmatch(key) or EITHER.fullmatch(key))
