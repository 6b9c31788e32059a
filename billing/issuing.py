"""Turning rated bills into documents: number, lines and ledger, in the caller's transaction, with three COPYs."""

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import timedelta
from decimal import Decimal
from typing import Any, NamedTuple

from django.db import connection

from billing import seals
from billing.models import Document, DocumentLine, LedgerEntry, Run, Series
from billing.models.documents import Kind
from billing.rater import RATERS
from billing.rating import Rating, Subject
from core.database import copy_rows, reserve_ids
from core.files.columns import as_text
from core.models import Utility
from core.money import ZERO
from customers.models import Contract

PREFIXES = {Kind.INVOICE: "F", Kind.DEBIT_NOTE: "ND", Kind.CREDIT_NOTE: "NC"}
JSON_FIELDS = frozenset({"issuer", "recipient", "facts", "measures", "notices"})


class BilledLine(NamedTuple):
    concept: str
    clause: str
    quantity: Decimal | None
    unit: str
    rate: Decimal | None
    amount: Decimal


@dataclass(frozen=True, slots=True)
class Draft:
    subject: Subject
    rating: Rating
    lines: Sequence[BilledLine]
    corrects: Document | None = None

    @property
    def total(self) -> Decimal:
        return sum((line.amount for line in self.lines), ZERO)

    @property
    def kind(self) -> str:
        if self.corrects is None:
            return Kind.INVOICE.value
        return Kind.CREDIT_NOTE.value if self.total < 0 else Kind.DEBIT_NOTE.value


def lines_of(rating: Rating) -> list[BilledLine]:
    return [
        BilledLine(each.concept, each.clause, each.quantity, each.unit, each.rate, each.amount) for each in rating.lines
    ]


def open_series(utility: Utility) -> None:
    series = [Series(utility=utility, kind=kind, prefix=prefix) for kind, prefix in PREFIXES.items()]
    Series.objects.bulk_create(series, ignore_conflicts=True)


def issue(*, run: Run, drafts: Sequence[Draft], revision: int) -> None:
    if not drafts:
        return
    ids, fields = reserve_ids(Document, len(drafts)), list(_fields(run, drafts, revision))
    copy_rows(
        DocumentLine,
        ("document_id", "position", *seals.LINE_FIELDS),
        (
            (pk, place, *line)
            for pk, draft in zip(ids, drafts, strict=True)
            for place, line in enumerate(draft.lines, 1)
        ),
    )
    copy_rows(LedgerEntry, ("document_id", "account", "amount"), _postings(run.utility, ids, drafts))
    unnumbered = [
        (
            seals.content_of(own, draft.lines),
            [
                pk,
                run.pk,
                len(draft.lines),
                *(json.dumps(own[n]) if n in JSON_FIELDS else own[n] for n in seals.SEALED_FIELDS),
            ],
        )
        for pk, own, draft in zip(ids, fields, drafts, strict=True)
    ]
    # From here to the commit other chunks wait for the series, so everything that needs no number is already done.
    numbers = _take_numbers(run.utility, Counter(own["kind"] for own in fields))
    copy_rows(
        Document,
        ("sequence", "number", "seal", "id", "run_id", "line_count", *seals.SEALED_FIELDS),
        (
            (sequence, number, seals.seal_of(number, content), *row)
            for own, (content, row) in zip(fields, unnumbered, strict=True)
            for sequence, number in [next(numbers[own["kind"]])]
        ),
    )


def _fields(run: Run, drafts: Sequence[Draft], revision: int) -> Iterator[dict[str, Any]]:
    utility = run.utility
    issuer = {name: getattr(utility, name) for name in ("name", "tax_id", "address", "phones", "is_sample")}
    contracts = Contract.objects.filter(id__any={draft.subject.contract.id for draft in drafts})
    columns = ("pk", "customer", "customer__name", "customer__tax_id", "customer__address", "address")
    holders = {row[0]: row[1:] for row in contracts.values_list(*columns)}
    due_date = run.issue_date + timedelta(days=utility.payment_days)
    for draft in drafts:
        customer_id, *party = holders[draft.subject.contract.id]
        recipient = dict(zip(("name", "tax_id", "address", "supply_address"), party, strict=True))
        if draft.corrects and draft.corrects.customer_id != customer_id:
            # The contract has changed hands. A note goes to whoever got the invoice.
            customer_id, recipient = draft.corrects.customer_id, draft.corrects.recipient
        yield {
            "utility_id": utility.pk,
            "contract_id": draft.subject.contract.id,
            "customer_id": customer_id,
            "corrects_id": draft.corrects.pk if draft.corrects else None,
            "kind": draft.kind,
            "period": draft.subject.month,
            "period_key": draft.subject.key,
            "start_date": draft.rating.span.start,
            "last_date": draft.rating.span.last,
            "issue_date": run.issue_date,
            "due_date": due_date,
            "currency": utility.rules.currency,
            "total": draft.total,
            "revision": revision,
            "issuer": issuer,
            "recipient": recipient,
            "facts": draft.subject.contract.to_json(),
            "measures": {name: as_text(value) for name, value in draft.rating.measures.items()},
            "notices": [notice.to_json() for notice in draft.rating.notices],
        }


def posting(utility: Utility, lines: Sequence[BilledLine]) -> dict[str, Decimal]:
    """What a document with these lines puts in each account."""
    concepts, account = RATERS[utility.regime].concepts, LedgerEntry.Account
    total = sum((line.amount for line in lines), ZERO)
    tax = sum((line.amount for line in lines if concepts[line.concept].is_tax), ZERO)
    credits = {account.REVENUE.value: tax - total, account.TAX.value: -tax}
    return {account.RECEIVABLE.value: total} | {name: amount for name, amount in credits.items() if amount}


def _postings(utility: Utility, ids: Sequence[int], drafts: Sequence[Draft]) -> Iterator[tuple[int, str, Decimal]]:
    for pk, draft in zip(ids, drafts, strict=True):
        for account, amount in posting(utility, draft.lines).items():
            yield pk, account, amount


def _take_numbers(utility: Utility, counts: Counter[str]) -> dict[str, Iterator[tuple[int, str]]]:
    numbers = {}
    with connection.cursor() as cursor:
        # Always in one order, so that two chunks cannot each hold a series that the other wants.
        for kind, count in sorted(counts.items()):
            cursor.execute(
                "UPDATE billing_series SET last_number = last_number + %s WHERE utility_id = %s AND kind = %s"
                " RETURNING prefix, last_number",
                [count, utility.pk, kind],
            )
            prefix, last = cursor.fetchone()
            numbers[kind] = iter([(n, f"{prefix}-{n:06}") for n in range(last - count + 1, last + 1)])
    return numbers
