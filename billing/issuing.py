"""Turning rated bills into documents: number, lines and ledger, in the caller's transaction, with COPY."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, timedelta
from decimal import Decimal
from operator import attrgetter
from typing import Any

from django.utils import timezone

from billing import seals
from billing.accounts.carrying import Carried
from billing.accounts.posting import ENTRY_FIELDS
from billing.fiscal import vouchers
from billing.models import Carriage, Document, DocumentLine, Email, LedgerEntry, Run
from billing.models.documents import Kind
from billing.models.ledger import Account
from billing.numbering import take_numbers
from billing.rater import RATERS, Concept
from billing.rating import BilledLine, Rating, Subject, amount_of
from core.database import copy_rows, reserve_ids
from core.files.grids import as_text
from core.immutable import immutable
from core.models import Utility
from core.money import ZERO
from core.wording import for_issue
from customers.models import Contract, Customer

RECEIVABLE, REVENUE, TAX = Account.RECEIVABLE.value, Account.REVENUE.value, Account.TAX.value
_billed = attrgetter(*BilledLine._fields)
INVOICE = Kind.INVOICE.value
# After this a bill is mailed as it is, and again once it is stamped.
WAIT_FOR_STAMP = timedelta(hours=6)


@immutable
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
        return sum(map(amount_of, self.lines), ZERO)

    @property
    def kind(self) -> str:
        if self.corrects is None:
            return INVOICE
        return Kind.CREDIT_NOTE.value if self.total < 0 else Kind.DEBIT_NOTE.value


def tariff_of(subject: Subject, rating: Rating) -> str:
    """The one that was billed, which a regime may make another than the contract's."""
    return str(rating.measures.get("tariff") or subject.contract.terms_on(rating.span.start).tariff)


def due_date_of(run: Run) -> date:
    return run.issue_date + timedelta(days=run.utility.payment_days)


def lines_of(rating: Rating) -> list[BilledLine]:
    return list(map(BilledLine._make, map(_billed, rating.lines)))


def issue(*, run: Run, drafts: Sequence[Draft], revision: int) -> list[int]:
    if not drafts:
        return []
    ids, fields = reserve_ids(Document, len(drafts)), list(_fields(run, drafts, revision))
    lines, entries, carried, unnumbered = [], [], [], []
    run_id, utility_id, day, concepts = run.pk, run.utility_id, str(run.issue_date), RATERS[run.utility.regime].concepts
    rules_version = str(run.utility.rules.rules_version)
    for pk, own, draft in zip(ids, fields, drafts, strict=True):
        key, contract, texts = str(pk), str(own["contract_id"]), seals.line_texts(draft.lines)
        for place, line in enumerate(texts, 1):
            lines.append((key, place, *line))
        for account, amount in posting(concepts, draft.lines).items():
            entries.append((key, utility_id, contract, day, account, amount))
        for each in draft.carried.one_offs if draft.carried else ():
            carried.append((each.id, key))
        columns = seals.columns_of(own)
        content = seals.content_of(columns, texts, rules_version)
        unnumbered.append((own["kind"], content, (key, run_id, len(texts), rules_version, *columns)))
    copy_rows(DocumentLine, ("document_id", "position", *seals.LINE_FIELDS), lines)
    copy_rows(LedgerEntry, ("document_id", *ENTRY_FIELDS), entries)
    copy_rows(Carriage, ("one_off_id", "document_id"), carried)
    holders = ((pk, own["contract_id"], own["customer_id"]) for pk, own in zip(ids, fields, strict=True))
    _queue_emails(run.utility, ids, fields, awaits_stamp=vouchers.queue_new(run.utility, holders))
    # From here to the commit other chunks wait for the series, so everything that needs no number is already done.
    numbers = take_numbers(run.utility, Counter(own["kind"] for own in fields))
    copy_rows(
        Document,
        ("sequence", "number", "seal", "id", "run_id", "line_count", "rules_version", *seals.SEALED_FIELDS),
        (
            (sequence, number, seals.seal_of(number, content), *row)
            for kind, content, row in unnumbered
            for sequence, number in [next(numbers[kind])]
        ),
    )
    return ids


def _queue_emails(
    utility: Utility, ids: Sequence[int], fields: Sequence[dict[str, Any]], *, awaits_stamp: bool
) -> None:
    not_before = timezone.now() + WAIT_FOR_STAMP if awaits_stamp else None
    customers = Customer.objects.filter(id__any={own["customer_id"] for own in fields})
    addresses = dict(customers.exclude(email="").values_list("pk", "email"))
    rows = [
        (utility.pk, pk, own["customer_id"], address, not_before)
        for pk, own in zip(ids, fields, strict=True)
        if (address := addresses.get(own["customer_id"]))
    ]
    copy_rows(Email, ("utility_id", "document_id", "customer_id", "address", "retry_at"), rows)


def _fields(run: Run, drafts: Sequence[Draft], revision: int) -> Iterator[dict[str, Any]]:
    utility = run.utility
    issuer = {name: getattr(utility, name) for name in ("name", "tax_id", *Utility.CONTACTS, "is_sample")}
    contracts = Contract.objects.filter(id__any={draft.subject.contract.id for draft in drafts})
    columns = ("pk", "customer", "customer__name", "customer__tax_id", "customer__address", "address")
    holders = {row[0]: row[1:] for row in contracts.values_list(*columns)}
    utility_id, due_date, currency = utility.pk, due_date_of(run), utility.rules.currency
    for draft in drafts:
        customer_id, name, tax_id, address, supplied_at = holders[draft.subject.contract.id]
        recipient = {"name": name, "tax_id": tax_id, "address": address, "supply_address": supplied_at}
        if draft.corrects and (draft.is_cancellation or draft.corrects.customer_id != customer_id):
            # A note goes to whoever got the invoice, though the contract may have changed hands.
            customer_id, recipient = draft.corrects.customer_id, draft.corrects.recipient
        yield {
            "utility_id": utility_id,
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
            "currency": currency,
            "total": draft.total,
            "revision": revision,
            "issuer": issuer,
            "recipient": recipient,
            "facts": draft.subject.contract.to_json(),
            "measures": {name: as_text(value) for name, value in draft.rating.measures.items()},
            "notices": [for_issue(notice) for notice in draft.rating.notices],
            "edition": draft.corrects.edition if draft.corrects else draft.edition,
            "is_cancellation": draft.is_cancellation,
            "tariff": draft.corrects.tariff
            if draft.corrects and not draft.rating.lines
            else tariff_of(draft.subject, draft.rating),
            "priced_date": draft.subject.issue_date,
            "statement": draft.carried.statement if draft.carried else None,
        }


def posting(concepts: Mapping[str, Concept], lines: Sequence[BilledLine]) -> dict[str, Decimal]:
    """What a document with these lines puts in each account."""
    total = tax = ZERO
    for line in lines:
        total += line.amount
        if concepts[line.concept].is_tax:
            tax += line.amount
    posted = {RECEIVABLE: total}
    if tax != total:
        posted[REVENUE] = tax - total
    if tax:
        posted[TAX] = -tax
    return posted
