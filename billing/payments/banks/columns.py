"""The columns of a file of payments, under the headings that banks give them."""

import re
from dataclasses import replace
from datetime import date, datetime
from typing import Any

from core.files.columns import Amount, Choice, Column, Day, Text
from core.files.grids import Cell, as_text
from core.files.qualifiers import CURRENCY, SIGN, STATUS
from core.values.messages import Message

METHODS = {
    "cash": Message("Cash"),
    "cheque": Message("Cheque"),
    "card": Message("Credit card"),
    "debit_card": Message("Debit card"),
    "transfer": Message("Bank"),
}
SPELLINGS = {
    "efectivo": "cash",
    "check": "cheque",
    **dict.fromkeys(("tarjeta", "tarjetacredito", "tarjetadecredito", "tdc"), "card"),
    **dict.fromkeys(("tarjetadebito", "tarjetadedebito", "debito", "tdd"), "debit_card"),
    **dict.fromkeys(("transferencia", "banco", "bank", "deposito", "spei", "ach", "pse", "consignacion"), "transfer"),
}
# Midnight with an offset is how programs write a plain date.
WITH_AN_OFFSET = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}[T ](?!00:00(:00(\.0+)?)?[Z+-])[0-9:.]+(Z|[-+][0-9:]{2,5})")
RUN_TOGETHER = re.compile(r"([0-3]?[0-9])([01][0-9])((?:19|20|21)[0-9]{2})")


def is_a_dash(cell: Cell) -> bool:
    return isinstance(cell, str) and not cell.strip("-–—$ ")


class BankAmount(Amount):
    def is_absent(self, cell: Cell) -> bool:
        return is_a_dash(cell)

    def parse(self, cell: Cell, mark: str | None) -> Any:
        return None if is_a_dash(cell) else super().parse(cell, mark)


class Remark(Text):
    """A bank's own words. They are kept as far as they fit, and are never a fault."""

    def parse(self, cell: Cell, mark: str | None) -> str:
        return "".join(each for each in " ".join(as_text(cell).split()) if each.isprintable())[: self.longest]


class DayOrInstant(Day):
    def parse(self, cell: Cell, mark: str | None) -> date | None:
        try:
            if isinstance(cell, str) and WITH_AN_OFFSET.fullmatch(cell):
                return datetime.fromisoformat(cell)
        except ValueError:
            pass
        # No year from 1900 to 2199 goes on with a month of 19 to 21, so this is never YYYYMMDD.
        if found := RUN_TOGETHER.fullmatch(as_text(cell).strip("'")):
            cell = "/".join(found.groups())
        return super().parse(cell, mark)


# These six are also what a form and the API ask for.
NAMED = Column(
    "contract",
    Message("Contract or payment reference"),
    Text(100),
    required=False,
    headers="contrato|referencia de pago|payment reference",
)
DATE = Column(
    "date",
    Message("Date"),
    Day(),
    headers="fecha de pago|fecha de operación|fecha|fecha de movimiento|fecha de transacción|fecha contable"
    "|fecha de aplicación|fecha de recaudo|día|transaction date|booking date|posting date|fecha de sistema|fecha valor",
    takes_the_best=True,
)
AMOUNT = Column(
    "amount",
    Message("Amount"),
    Amount(above=0),
    headers="importe|monto|abono|valor|valor pagado|crédito|depósito|haber|ingreso|credit|deposit|valor total",
)
REFERENCE = Column(
    "reference",
    Message("Reference"),
    Text(100),
    headers="número de operación|clave de rastreo|folio|autorización|referencia|ref|no. referencia|no. documento"
    "|número de documento|no. doc|documento|comprobante",
    help=Message("The number of the transaction, slip or cheque. Each counts once."),
    takes_the_best=True,
)
METHOD = Column(
    "method",
    Message("Method"),
    Choice(tuple(METHODS), METHODS, SPELLINGS),
    required=False,
    headers="forma de pago|medio de pago",
)
PAYER = Column("payer", Message("Payer"), Text(), required=False, headers="ordenante|pagador|depositante|remitente")


def _of_a_statement(name: str, label: Message, kind: Any, headers: str = "") -> Column:
    return Column(name, label, kind, required=False, headers=headers, typed=False, takes_the_best=True)


COLUMNS = (
    NAMED,
    replace(DATE, type=DayOrInstant(), may_be_blank=True),
    replace(AMOUNT, type=BankAmount(), may_be_blank=True),
    replace(REFERENCE, required=False),
    METHOD,
    PAYER,
    _of_a_statement("debit", Message("Money out"), BankAmount(), "cargo|débito|retiro|debe|egreso|withdrawal"),
    _of_a_statement(
        "balance", Message("Running balance"), BankAmount(), "saldo|saldo contable|saldo total|saldo disponible"
    ),
    _of_a_statement("description", Message("Description"), Remark(300), "descripción|descripción del movimiento|memo"),
    _of_a_statement(
        "detail",
        Message("Detail"),
        Remark(199),
        "concepto|concepto de pago|detalle|descripción detallada|concepto/referencia|referencia ampliada|leyenda"
        "|referencia 1|observaciones|glosa|narrative",
    ),
    _of_a_statement(
        "sequence",
        Message("Sequence number"),
        Remark(40),
        "secuencia|secuencial|consecutivo|número de secuencia|número de movimiento|no. movimiento|no. secuencia|hora",
    ),
    _of_a_statement("bank", Message("Bank or account"), Remark(60), "banco|cuenta bancaria|entidad recaudadora"),
    _of_a_statement(SIGN, Message("Credit or debit"), Remark(40)),
    _of_a_statement(STATUS, Message("Status"), Remark(40)),
    _of_a_statement(CURRENCY, Message("Currency"), Remark(40)),
)
