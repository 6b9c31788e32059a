"""`verify`'s checks on accounts: movements against the ledger, payments against movements, balances against items."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from django.db.models import Exists, OuterRef, Q, Sum

from billing.accounts.allocation import position_on
from billing.accounts.history import histories
from billing.ledger.posting import ENTRY_FIELDS, entries_of
from billing.models import Chunk, LedgerEntry, Movement, Payment
from billing.models.ledger import Account
from billing.payments.receipts import HELD_IN
from core.storage.database import instances
from core.values.messages import Message
from core.values.periods import DAY
from customers.models import Contract


def faults(chunk: Chunk, *, with_unmatched: bool) -> Iterator[Message]:
    """Holds the contracts still, so that no payment arrives between one query and the next."""
    utility = chunk.run.utility
    contracts = Contract.objects.filter(utility=utility, pk__range=(chunk.first_id, chunk.last_id)).order_by("pk")
    codes = dict(contracts.select_for_update(no_key=True).values_list("pk", "code"))
    own = Q(contract__any=codes) | Q(contract=None) if with_unmatched else Q(contract__any=codes)
    yield from _check_movements(Q(own, utility=utility))
    yield from _check_payments(Q(own, utility=utility))
    booked: dict[int, Decimal] = defaultdict(Decimal)
    receivable = LedgerEntry.objects.filter(account=Account.RECEIVABLE)
    for source in ("document__contract", "movement__contract"):
        for pk, amount in receivable.filter(**{f"{source}__any": codes}).values_list(source).annotate(Sum("amount")):
            booked[pk] += amount
    for holding, entries in histories(utility, codes).items():
        position = position_on(entries, date.max - DAY)
        booked[holding.contract] -= position.balance
        if position.deposit < 0:
            yield Message("%(contract)s has had more deposit used than it paid.", contract=codes[holding.contract])
    for pk in (pk for pk, difference in booked.items() if difference):
        yield Message("The balance of %(contract)s in the ledger is not that of its open items.", contract=codes[pk])


def _check_movements(own: Q) -> Iterator[Message]:
    movements = instances(Movement.objects.filter(own))
    posted = defaultdict(list)
    for pk, *entry in LedgerEntry.objects.filter(movement__any={each.pk for each in movements}).values_list(
        "movement", *ENTRY_FIELDS
    ):
        posted[pk].append(tuple(entry))
    for each in movements:
        if set(posted[each.id]) != set(expected := list(entries_of(each))) or len(posted[each.id]) != len(expected):
            yield Message("The ledger entries of %(number)s do not match its lines.", number=str(each))


def _check_payments(own: Q) -> Iterator[Message]:
    moves = Movement.objects.filter(payment=OuterRef("pk"))
    received = moves.filter(debit=Account.CASH, date=OuterRef("date"))
    parts = Payment.objects.filter(part_of=OuterRef("pk")).values("part_of")
    payments = Payment.objects.filter(own).annotate(
        is_sound=Q(Exists(received) | Q(part_of__isnull=False), ~Exists(moves.exclude(amount=OuterRef("amount")))),
        place=moves.exclude(credit="").order_by("-pk").values("credit")[:1],
        in_parts=parts.annotate(sum=Sum("amount")).values("sum"),
    )
    for each in payments.values_list("number", "state", "amount", "is_sound", "place", "in_parts", named=True):
        was_split = each.state == Payment.State.SPLIT or each.in_parts is not None
        # The money of a sum that was split, and of a part that has not moved, is among the unmatched.
        due_place = Account.UNMATCHED if was_split else HELD_IN.get(each.state, Account.CASH)
        is_whole = not was_split or each.in_parts == each.amount
        if not (each.is_sound and is_whole and (each.place or Account.UNMATCHED) == due_place):
            yield Message("Receipt %(number)s does not match its movements.", number=each.number)
