"""Turning rated bills into documents: number, lines and ledger, in the caller's transaction, with COPY."""

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from billing import seals
from billing.accounts.carrying import Carried
from billing.accounts.posting import ENTRY_FIELDS
from billing.models import Carriage, Document, DocumentLine, Email, LedgerEntry, Run
from billing.models.documents import Kind
from billing.models.ledger import Account
from billing.numbering import take_numbers
from billing.rater import RATERS
from billing.rating import BilledLine, Rating, Subject
from core.database import copy_rows, reserve_ids
from core.files.grids import as_text
from core.models import Utility
from core.money import ZERO
from customers.models import Contract, Customer

JSON_FIELDS = frozenset({"issuer", "recipient", "facts", "measures", "notices", "statement"})


@dataclass(frozen=True, slots=True)
class Draft:
    subject: Subject
    rating: Rating
    lines: Sequence[BilledLine]
    corrects: Document | None = None
    carried: Carried | None = None
    # Of an invoice. A note has that of the invoice that it corrects.
    edition: int = 0
    is_cancellation: bool = False

    @property
    def total(self) -> Decimal:
        return sum((line.amount for line in self.lines), ZERO)

    @property
    def kind(self) -> str:
        if self.corrects is None:
            return Kind.INVOICE.value
        return Kind.CREDIT_NOTE.value if self.total < 0 else Kind.DEBIT_NOTE.value


def tariff_of(subject: Subject, rating: Rating) -> str:
    """The one that was billed, which a regime may make another than the contract's."""
    return str(rating.measures.get("tariff") or subject.contract.terms_on(rating.span.start).tariff)


def due_date_of(run: Run) -> date:
    return run.issue_date + timedelta(days=run.utility.payment_days)


def lines_of(rating: Rating) -> list[BilledLine]:
    return [
        BilledLine(each.concept, each.clause, each.quantity, each.unit, each.rate, each.amount) for each in rating.lines
    ]


def issue(*, run: Run, drafts: Sequence[Draft], revision: int) -> list[int]:
    if not drafts:
        return []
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
    copy_rows(LedgerEntry, ("document_id", *ENTRY_FIELDS), _postings(run, ids, drafts))
    carried = [
        (each.id, pk) for pk, draft in zip(ids, drafts, strict=True) if draft.carried for each in draft.carried.one_offs
    ]
    copy_rows(Carriage, ("one_off_id", "document_id"), carried)
    _queue_emails(run.utility, ids, fields)
    unnumbered = [
        (
            seals.content_of(own, draft.lines),
            [
                pk,
                run.pk,
                len(draft.lines),
                *(
                    json.dumps(own[n]) if n in JSON_FIELDS and own[n] is not None else own[n]
                    for n in seals.SEALED_FIELDS
                ),
            ],
        )
        for pk, own, draft in zip(ids, fields, drafts, strict=True)
    ]
    # From here to the commit other chunks wait for the series, so everything that needs no number is already done.
    numbers = take_numbers(run.utility, Counter(own["kind"] for own in fields))
    copy_rows(
        Document,
        ("sequence", "number", "seal", "id", "run_id", "line_count", *seals.SEALED_FIELDS),
        (
            (sequence, number, seals.seal_of(number, content), *row)
            for own, (content, row) in zip(fields, unnumbered, strict=True)
            for sequence, number in [next(numbers[own["kind"]])]
        ),
    )
    return ids


def _queue_emails(utility: Utility, ids: Sequence[int], fields: Sequence[dict[str, Any]]) -> None:
    customers = Customer.objects.filter(id__any={own["customer_id"] for own in fields})
    addresses = dict(customers.exclude(email="").values_list("pk", "email"))
    rows = [
        (utility.pk, pk, own["customer_id"], address)
        for pk, own in zip(ids, fields, strict=True)
        if (address := addresses.get(own["customer_id"]))
    ]
    copy_rows(Email, ("utility_id", "document_id", "customer_id", "address"), rows)


def _fields(run: Run, drafts: Sequence[Draft], revision: int) -> Iterator[dict[str, Any]]:
    utility = run.utility
    issuer = {name: getattr(utility, name) for name in ("name", "tax_id", *Utility.CONTACTS, "is_sample")}
    contracts = Contract.objects.filter(id__any={draft.subject.contract.id for draft in drafts})
    columns = ("pk", "customer", "customer__name", "customer__tax_id", "customer__address", "address")
    holders = {row[0]: row[1:] for row in contracts.values_list(*columns)}
    due_date = due_date_of(run)
    for draft in drafts:
        customer_id, *party = holders[draft.subject.contract.id]
        recipient = dict(zip(("name", "tax_id", "address", "supply_address"), party, strict=True))
        if draft.corrects and (draft.is_cancellation or draft.corrects.customer_id != customer_id):
            # A note goes to whoever got the invoice, though the contract may have changed hands.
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
            "edition": draft.corrects.edition if draft.corrects else draft.edition,
            "is_cancellation": draft.is_cancellation,
            "tariff": draft.corrects.tariff
            if draft.corrects and not draft.rating.lines
            else tariff_of(draft.subject, draft.rating),
            "priced_date": draft.subject.issue_date,
            "statement": draft.carried.statement if draft.carried else None,
        }


def posting(utility: Utility, lines: Sequence[BilledLine]) -> dict[str, Decimal]:
    """What a document with these lines puts in each account."""
    concepts = RATERS[utility.regime].concepts
    total = sum((line.amount for line in lines), ZERO)
    tax = sum((line.amount for line in lines if concepts[line.concept].is_tax), ZERO)
    credits = {Account.REVENUE.value: tax - total, Account.TAX.value: -tax}
    return {Account.RECEIVABLE.value: total} | {name: amount for name, amount in credits.items() if amount}


def _postings(run: Run, ids: Sequence[int], drafts: Sequence[Draft]) -> Iterator[tuple[Any, ...]]:
    for pk, draft in zip(ids, drafts, strict=True):
        for account, amount in posting(run.utility, draft.lines).items():
            yield pk, run.utility_id, draft.subject.contract.id, run.issue_date, account, amount
