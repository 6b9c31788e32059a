"""The accounts that an unmatched payment is likely for, and sharing one sum among several."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db import transaction
from django.db.models import Q

from billing.accounts.account import CustomerAccount
from billing.accounts.references import accounts_named
from billing.models import Arrears, Document, Payment
from billing.payments import disposition
from billing.payments.banks.mentions import words_of
from billing.values.account_id import AccountId
from core.models import User
from core.values.messages import Message
from core.values.periods import add_months
from core.values.text import PARTICLES, fold
from core.web.search import search
from customers.models import Contract, Customer

MOST_SUGGESTED = 3
# A clue that fits more accounts than this says nothing.
MOST_A_CLUE = 8
BANK_WORD = re.compile(
    "abono|ach|banco|consignacion|cuenta|deposito|efectivo|en|factura|pago|por|pse|recibid[ao]|ref|servicio|spei"
    "|sucursal|terceros?|transferencia|traspaso"
)
# Each clue, and its weight.
PAID_BEFORE = Message("The same payer has paid for it before"), 4
NAMED = Message("Its code, an invoice or its tax id is in the text"), 4
NEARLY_NAMED = Message("Its code is one slip away"), 2
SAME_NAME = Message("The customer has the payer's name"), 3
SAME_SUM = Message("It owes just that sum"), 2


@dataclass(frozen=True)
class Suggestion:
    account: CustomerAccount
    balance: Decimal
    clues: Sequence[Message]


def likely_accounts(payment: Payment, today: date) -> list[Suggestion]:
    clues: dict[AccountId, list[tuple[Message, int]]] = defaultdict(list)
    for clue, holdings in _clues(payment):
        found = {AccountId(*each) for each in holdings}
        for holding in found if len(found) <= MOST_A_CLUE else ():
            clues[holding].append(clue)
    contracts = Contract.objects.select_related("utility").in_bulk({each.contract for each in clues})
    customers = Customer.objects.in_bulk({each.customer for each in clues})
    ranked = []
    for holding, own in clues.items():
        account = CustomerAccount(contracts[holding.contract], customers[holding.customer])
        position = account.position(today)
        fits = payment.amount in {position.balance, *(item.amount for item in position.items)}
        if own := [each for each in own if each != SAME_SUM] + [SAME_SUM] * fits:
            weight = sum(weight for _, weight in own)
            ranked.append((-weight, holding, Suggestion(account, position.balance, [clue for clue, _ in own])))
    return [each for _, _, each in sorted(ranked)[:MOST_SUGGESTED]]


def _clues(payment: Payment) -> Iterator[tuple[tuple[Message, int], Iterable[Sequence[int]]]]:
    utility = payment.utility
    contracts = Contract.objects.filter(utility=utility).values_list("pk", "customer")
    documents = Document.objects.filter(utility=utility).values_list("contract", "customer")
    text = " ".join((payment.named, payment.description, payment.reference, payment.payer))
    codes = {word.upper() for word, _ in words_of(text) if re.search("[0-9]", word)}
    numbered = Q(pk=None)
    for code in (each for each in codes if re.match("[A-Z]", each)):
        numbered |= Document.with_number(code)
    by_tax_id = contracts.filter(customer__tax_id__among=codes - utility.rules.generic_tax_ids)[: MOST_A_CLUE + 1]
    named = [*accounts_named(utility, codes | {payment.named}).values(), *by_tax_id, *documents.filter(numbered)[:5]]
    yield NAMED, named
    yield NEARLY_NAMED, set(contracts.filter(code__among=_one_slip_from(payment.named))) - set(named)
    if payment.payer:
        earlier = Payment.objects.filter(utility=utility, state=Payment.State.APPLIED, payer=payment.payer)
        recent = earlier.filter(date__gte=add_months(payment.date, -6))
        yield PAID_BEFORE, recent.values_list("contract", "customer").distinct()[: MOST_A_CLUE + 1]
    words = re.findall(r"[a-z]{2,}", fold(payment.payer or payment.description))
    words = [word for word in words if word not in PARTICLES and not BANK_WORD.fullmatch(word)]
    if len(words) > 1:
        rows = Contract.objects.filter(utility=utility)
        alike = search(rows, " ".join(words[-2:]), ("customer__name",), utilities=[utility.pk]).rows
        yield SAME_NAME, alike.values_list("pk", "customer")[: MOST_A_CLUE + 1]
    billed = documents.filter(total=payment.amount, period__gte=add_months(payment.date, -4))
    overdue = Arrears.objects.filter(utility=utility, overdue=payment.amount).values_list("contract", "customer")
    yield SAME_SUM, [*billed.distinct()[: MOST_A_CLUE + 1], *overdue[: MOST_A_CLUE + 1]]


def _one_slip_from(code: str) -> set[str]:
    """A digit wrong, missing, extra or swapped with the next, or leading zeros lost."""
    if not 3 < len(code) < 30:
        return set()
    cuts = [(code[:place], code[place:]) for place in range(len(code) + 1)]
    return {
        *(head + digit + tail[skip:] for head, tail in cuts for digit in ("", *"0123456789") for skip in (0, 1)),
        *(head + tail[1] + tail[0] + tail[2:] for head, tail in cuts if len(tail) > 1),
        *("0" * count + code for count in range(2, 8)),
    }


@transaction.atomic
def share_out(
    payment: Payment, shares: Sequence[tuple[str, Decimal]], *, day: date, today: date, author: User | None
) -> list[Payment]:
    """Each share is a contract or a payment reference, and its amount. What is left waits in the queue."""
    parts = disposition.split(payment, [amount for _, amount in shares], day=day, author=author)
    for part, (named, _) in zip(parts, shares, strict=False):
        disposition.match(part, named, day=day, today=today, author=author)
        part.refresh_from_db()
    return parts
