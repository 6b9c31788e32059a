"""The `payments` import kind: Pliego's own columns, or a bank's statement as it was downloaded."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from django.db.models import QuerySet, Sum

from billing.accounts.references import accounts_named
from billing.models import BankStatement, Payment
from billing.payments import disposition, plausibility, receipts, repeats
from billing.payments.banks import rows as statement_rows
from billing.payments.banks.columns import COLUMNS, NAMED
from billing.payments.banks.mentions import Mentions
from billing.payments.banks.rows import CAUSES, COUNTED_BEFORE, REPEAT, VOIDED, Entry, said
from billing.payments.incoming import Incoming
from billing.payments.proposals import approval_limit
from core.files.columns import Column, lost_zeros
from core.files.faults import Doubt
from core.files.fields import lacks
from core.imports.kinds import ImportKind, Load, row_numbers
from core.models import Batch
from core.regimes import Regime
from core.values.messages import Message, Refused
from core.values.money import ZERO
from core.values.periods import refuse_future

MOST_NAMED = 10
State = Payment.State


class Payments(ImportKind):
    name = "payments"
    title = Message("Payments")
    reads_qualifiers = True

    def columns(self, regime: Regime | None) -> Sequence[Column]:
        return COLUMNS

    def load(self, load: Load) -> None:
        is_telling = any(map(load.table.has, (NAMED.name, "description", "detail", "balance", "debit")))
        if not (is_telling or load.table.has("reference")):
            raise Doubt(lacks([NAMED]), asks="columns")
        entries = statement_rows.entries_of(load)
        wrong = {fault.row for fault in load.faults}
        credits = [each for each in entries if not each.cause and each.row.number not in wrong]
        incoming = _in_time(load, credits, _incoming(load, credits))
        # References will do where they name the accounts.
        if not (is_telling or any(each.named for _, each in incoming)):
            raise Doubt(lacks([NAMED]), asks="columns")
        batch = load.batch
        results = receipts.receive(
            load.utility,
            [each for _, each in incoming],
            channel=Payment.Channel.FILE,
            today=load.utility.today(),
            author=batch.author,
            batch=batch,
        )
        fresh: dict[int, tuple[Entry, Payment]] = {}
        for (entry, each), received in zip(incoming, results, strict=True):
            if received.clashes and received.payment.pk in fresh:
                load.conflict(entry.row, fresh[received.payment.pk][0].row.number)
            else:
                _count(load, entry, each, received)
            if received.is_new:
                fresh[received.payment.pk] = entry, received.payment
        _warn_of_rows_left_out(load, entries)
        _warn_of_new_payments(load, list(fresh.values()))
        _keep_the_statement(load, entries, credits)

    def is_weighty(self, batch: Batch) -> bool:
        """Withdrawing it voids its payments."""
        assert batch.utility is not None
        total = _not_returned(batch).exclude(state=State.SPLIT).aggregate(sum=Sum("amount", default=ZERO))["sum"]
        return bool(total > approval_limit(batch.utility, batch.utility.today()))

    def since_loaded(self, batch: Batch) -> Sequence[Message]:
        returned = Payment.objects.filter(batch=batch, state=State.RETURNED).select_related("utility")
        return [receipts.voided(each) for each in returned.order_by("pk")[:MOST_NAMED]]

    def touched(self, batch: Batch) -> QuerySet[Any]:
        return _not_returned(batch).exclude(contract=None).values("contract")

    def take_back(self, batch: Batch, order: Batch) -> None:
        assert batch.utility is not None
        for payment in _not_returned(batch).order_by("pk").iterator():
            disposition.withdraw(payment, reason=order.comment, today=batch.utility.today(), author=order.author)


def _not_returned(batch: Batch) -> QuerySet[Payment]:
    return Payment.objects.filter(batch=batch).exclude(state__in=(State.RETURNED, State.SET_ASIDE))


def _incoming(load: Load, credits: Sequence[Entry]) -> list[Incoming]:
    unnamed = [each for each in credits if not said(each.row, "contract")]
    texts = {text for each in unnamed for text in (each.description, each.reference)}
    mentions = Mentions(load.utility, {said(each.row, "contract") for each in credits}, texts)
    source = statement_rows.source_in_titles(load)
    found = []
    for entry in credits:
        assert entry.day is not None
        reference = entry.reference
        if code := said(entry.row, "contract"):
            named = mentions.of_a_code(code)
        elif (named := mentions.in_text(entry.description)) == "" and (named := mentions.in_text(reference)):
            # What the bank calls the reference is the payer's own, and the same each month.
            reference = ""
        found.append(
            Incoming(
                named,
                entry.day,
                entry.amount,
                reference,
                entry.row.get("method") or Payment.Method.TRANSFER,
                said(entry.row, "payer"),
                source=said(entry.row, "bank") or source,
                description=entry.description,
                position=entry.position,
            )
        )
    return found


def _in_time(load: Load, credits: Sequence[Entry], incoming: Sequence[Incoming]) -> list[tuple[Entry, Incoming]]:
    """Those whose dates can be right. The others are faults."""
    today = load.utility.today()
    holdings = accounts_named(load.utility, {each.named for each in incoming})
    starts = receipts.starts_of(load.utility, incoming, holdings, today)
    sound = []
    for entry, each, start in zip(credits, incoming, starts, strict=True):
        try:
            receipts.refuse_too_old(refuse_future(each.date, today), start)
            sound.append((entry, each))
        except Refused as refusal:
            load.fail(entry.row, "date", refusal.messages[0])
    return sound


def _count(load: Load, entry: Entry, incoming: Incoming, received: receipts.Received) -> None:
    stated = {"contract": incoming.named, "date": incoming.date, "amount": incoming.amount}
    if received.clashes:
        load.fail(entry.row, "reference", received.clash(load.utility))
    elif received.was_voided:
        entry.cause = VOIDED
        load.warn(_of_a_row(entry, receipts.voided(received.payment)))
    elif not received.is_new and received.payment.batch_id == load.batch.pk:
        entry.cause = REPEAT
    elif not load.compare(incoming.reference or incoming.description, None if received.is_new else stated, stated):
        entry.cause = COUNTED_BEFORE


def _of_a_row(entry: Entry, cause: Message) -> Message:
    return Message("Row %(row)s: %(cause)s", row=entry.row.number, cause=cause)


def _warn_of_rows_left_out(load: Load, entries: Sequence[Entry]) -> None:
    by_cause = defaultdict(list)
    for each in (each for each in entries if each.cause):
        by_cause[each.cause].append(each)
    for cause, own in by_cause.items():
        load.warn(
            Message(
                "%(cause)s, so no payment: %(count)s of the rows, for %(amount)s in all. Rows %(rows)s.",
                cause=CAUSES[cause],
                count=len(own),
                amount=load.utility.style.number(abs(sum((each.amount for each in own), ZERO)), 2),
                rows=row_numbers(each.row.number for each in own),
            )
        )
    if row := statement_rows.first_break(entries):
        load.warn(Message("The running balance does not follow at row %(row)s. A row may be missing.", row=row))


def _warn_of_new_payments(load: Load, fresh: Sequence[tuple[Entry, Payment]]) -> None:
    if twins := [entry.row.number for entry, payment in fresh if payment.position.startswith(repeats.TWIN)]:
        cause = Message(
            "Nothing tells these rows from an earlier one, and each counts: %(rows)s.", rows=row_numbers(twins)
        )
        load.warn(cause)
    doubts = plausibility.doubts_of(load.utility, [payment for _, payment in fresh])
    for entry, payment in [each for each in fresh if each[1].pk in doubts][:MOST_NAMED]:
        load.warn(_of_a_row(entry, doubts[payment.pk]))
    _warn_of_those_typed_in(load, fresh)
    strays = [(entry, payment.named) for entry, payment in fresh if payment.state == State.UNMATCHED]
    if strays:
        load.warn(Message("Payments that match no contract, and wait in the queue: %(count)s.", count=len(strays)))
    misnamed = [(entry.row.number, named) for entry, named in strays if named][:MOST_NAMED]
    holdings = accounts_named(load.utility, {named for _, named in misnamed})
    for row, named in misnamed:
        if named in holdings:
            cause = Message(
                "Row %(row)s: «%(text)s» has changed hands, and the amount does not tell who paid.", row=row, text=named
            )
        else:
            cause = Message(
                "Row %(row)s: «%(text)s» is no contract. %(hint)s", row=row, text=named, hint=lost_zeros(named)
            )
        load.warn(cause)


def _warn_of_those_typed_in(load: Load, fresh: Sequence[tuple[Entry, Payment]]) -> None:
    """A clerk who records a transfer rarely has the bank's own reference for it."""
    typed_in = Payment.objects.filter(
        contract__any={payment.contract_id for _, payment in fresh if payment.contract_id},
        date__in={payment.date for _, payment in fresh},
        channel=Payment.Channel.COUNTER,
        method=Payment.Method.TRANSFER,
        state=State.APPLIED,
    )
    numbers = {(each.contract_id, each.date, each.amount): each.number for each in typed_in}
    for entry, payment in fresh:
        if number := numbers.get((payment.contract_id, payment.date, payment.amount)):
            cause = Message(
                "staff recorded the same transfer as %(number)s. If they are one, void that.", number=number
            )
            load.warn(_of_a_row(entry, cause))


def _keep_the_statement(load: Load, entries: Sequence[Entry], credits: Sequence[Entry]) -> None:
    days = [each.day for each in entries if each.day]
    paid = [each for each in credits if each.cause != REPEAT]
    BankStatement.objects.create(
        batch=load.batch,
        first_date=min(days, default=None),
        last_date=max(days, default=None),
        credits=len(paid),
        credited=sum((each.amount for each in paid), ZERO),
        left_out=[
            [each.row.number, each.cause, str(each.day or ""), str(each.amount), each.description or each.reference]
            for each in entries
            if each.cause
        ],
    )
