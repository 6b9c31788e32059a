"""The `payments` import kind."""

from collections.abc import Sequence
from typing import Any

from django.db.models import QuerySet

from billing.accounts.references import accounts_named
from billing.models import Payment
from billing.payments import receipts
from core.files.columns import Amount, Choice, Column, Day, Text, lost_zeros
from core.files.faults import Doubt
from core.files.fields import lacks
from core.files.tables import Row
from core.imports.kinds import ImportKind, Load
from core.models import Batch
from core.regimes import Regime
from core.values.messages import Message, Refused
from core.values.periods import refuse_future

METHODS = {
    "cash": Message("Cash"),
    "cheque": Message("Cheque"),
    "card": Message("Card"),
    "transfer": Message("Bank"),
}
SPELLINGS = {"efectivo": "cash", "tarjeta": "card", "check": "cheque"} | dict.fromkeys(
    ("transferencia", "banco", "bank", "deposito"), "transfer"
)
MOST_NAMED = 10
NAMED = Column(
    "contract",
    Message("Contract or payment reference"),
    Text(100),
    required=False,
    headers="contrato|referencia de pago|payment reference",
)
DATE = Column("date", Message("Date"), Day(), headers="fecha|fecha de pago")
AMOUNT = Column("amount", Message("Amount"), Amount(above=0), headers="importe|monto|abono|valor|valor pagado")
REFERENCE = Column(
    "reference",
    Message("Reference"),
    Text(100),
    headers="referencia|folio|autorización|número de operación",
    help=Message("The number of the transaction, slip or cheque. Each counts once."),
)
METHOD = Column(
    "method",
    Message("Method"),
    Choice(tuple(METHODS), METHODS, SPELLINGS),
    required=False,
    headers="forma de pago|medio de pago",
)
PAYER = Column("payer", Message("Payer"), Text(), required=False, headers="ordenante|pagador|depositante")


class Payments(ImportKind):
    name = "payments"
    title = Message("Payments")

    def columns(self, regime: Regime | None) -> Sequence[Column]:
        return NAMED, DATE, AMOUNT, REFERENCE, METHOD, PAYER

    def load(self, load: Load) -> None:
        if not load.table.has(NAMED.name):
            raise Doubt(lacks([NAMED]), asks="columns")
        rows = list(load.distinct(lambda row: row["reference"]).values())
        today = load.utility.today()
        incoming = list(map(_incoming, rows))
        holdings = accounts_named(load.utility, {each.named for each in incoming})
        for row, start in zip(rows, receipts.starts_of(load.utility, incoming, holdings, today), strict=True):
            try:
                receipts.refuse_too_old(refuse_future(row["date"], today), start)
            except Refused as refusal:
                load.fail(row, "date", refusal.messages[0])
        batch = load.batch
        rows = load.without_faults(rows)
        results = receipts.receive(
            load.utility,
            list(map(_incoming, rows)),
            channel=Payment.Channel.FILE,
            today=today,
            author=batch.author,
            batch=batch,
        )
        for row, received in zip(rows, results, strict=True):
            stated = {name: row[name] for name in ("contract", "date", "amount")}
            if received.clashes:
                load.fail(row, "reference", received.clash(load.utility))
            load.compare(row["reference"], None if received.is_new else stated, stated)
        strays = [
            row
            for row, each in zip(rows, results, strict=True)
            if each.is_new and each.payment.state == Payment.State.UNMATCHED
        ]
        if strays:
            load.warn(Message("Payments that match no contract, and wait in the queue: %(count)s.", count=len(strays)))
        for row in strays[:MOST_NAMED]:
            named = row["contract"] or ""
            if named in holdings:
                cause = Message(
                    "Row %(row)s: «%(text)s» has changed hands, and the amount does not tell who paid.",
                    row=row.number,
                    text=named,
                )
                load.warn(cause)
                continue
            load.warn(
                Message(
                    "Row %(row)s: «%(text)s» is no contract. %(hint)s",
                    row=row.number,
                    text=named,
                    hint=lost_zeros(named),
                )
            )

    def touched(self, batch: Batch) -> QuerySet[Any]:
        return _not_returned(batch).exclude(contract=None).values("contract")

    def take_back(self, batch: Batch, order: Batch) -> None:
        assert batch.utility is not None
        for payment in _not_returned(batch).order_by("pk").iterator():
            receipts.withdraw(payment, reason=order.comment, today=batch.utility.today(), author=order.author)


def _not_returned(batch: Batch) -> QuerySet[Payment]:
    return Payment.objects.filter(utility=batch.utility, batch=batch).exclude(state=Payment.State.RETURNED)


def _incoming(row: Row) -> receipts.Incoming:
    method = row.get("method") or Payment.Method.TRANSFER
    payer = row.get("payer") or ""
    return receipts.Incoming(row["contract"] or "", row["date"], row["amount"], row["reference"], method, payer)
