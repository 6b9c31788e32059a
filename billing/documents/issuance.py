"""Turning rated bills into documents: number, lines and ledger, in the caller's transaction, with COPY."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, timedelta
from functools import cache
from typing import Any

from django.utils import timezone

from billing.documents import seals
from billing.documents.drafts import Draft, due_date_of, tariff_of
from billing.documents.numbering import take_numbers
from billing.fiscal import vouchers
from billing.ledger.closing import refuse_closed
from billing.ledger.posting import ENTRY_FIELDS, posting
from billing.models import Document, DocumentLine, Email, LedgerEntry, OneOffOutcome, Run
from billing.rating.rater import RATERS
from billing.values.determinants import Determinants
from core.models import Utility
from core.storage.database import copy_rows, reserve_ids, rows_of
from core.values.value_class import value_class
from core.values.wording import for_issue
from customers.models import Contract, Customer

# After this a bill is mailed as it is, and again once it is stamped.
WAIT_FOR_STAMP = timedelta(hours=6)


def issue(*, run: Run, drafts: Sequence[Draft], revision: int) -> list[int]:
    """Returns the documents' ids. Their lines and ledger entries go first; see `billing.models.documents`."""
    if not drafts:
        return []
    refuse_closed(run.utility_id, run.issue_date)
    ids = reserve_ids(Document, len(drafts))
    holders = _holders_of({draft.subject.contract.id for draft in drafts})
    documents = [
        _Unnumbered(pk, draft, fields, seals.line_texts(draft.lines))
        for pk, draft, fields in zip(ids, drafts, _sealed_fields(run, drafts, holders, revision), strict=True)
    ]
    _write_lines(documents)
    _post_to_the_ledger(run, documents)
    _mark_one_offs_as_billed(documents)
    recipients = ((each.id, each.fields["contract_id"], each.fields["customer_id"]) for each in documents)
    awaits_stamp = vouchers.queue_new(run.utility, recipients)
    _queue_emails(run.utility, documents, holders, awaits_stamp=awaits_stamp)
    _number_seal_and_write(run, documents)
    return ids


@value_class
class _Unnumbered:
    id: int
    draft: Draft
    fields: dict[str, Any]
    # Its lines, as they are written and sealed.
    lines: list[tuple[str | None, ...]]


@value_class
class _Holder:
    customer_id: int
    # How a document addresses them.
    recipient: dict[str, str]
    # The contract's own, or else theirs.
    email: str


def _write_lines(documents: Sequence[_Unnumbered]) -> None:
    rows = [(each.id, position, *line) for each in documents for position, line in enumerate(each.lines, 1)]
    # Most lines have no heading, and are quicker to write without its columns.
    for fields in (seals.LINE_FIELDS, seals.STORED_LINE_FIELDS):
        if own := [row for row in rows if len(row) == 2 + len(fields)]:
            copy_rows(DocumentLine, ("document_id", "position", *fields), own)


def _post_to_the_ledger(run: Run, documents: Sequence[_Unnumbered]) -> None:
    concepts = RATERS[run.utility.regime].concepts
    utility_id = run.utility_id
    day = str(run.issue_date)
    rows = [
        (each.id, utility_id, each.fields["contract_id"], day, account, amount)
        for each in documents
        for account, amount in posting(concepts, each.draft.lines).items()
    ]
    copy_rows(LedgerEntry, ("document_id", *ENTRY_FIELDS), rows)


def _mark_one_offs_as_billed(documents: Sequence[_Unnumbered]) -> None:
    rows = [
        (one_off.id, each.id) for each in documents if each.draft.carried for one_off in each.draft.carried.one_offs
    ]
    copy_rows(OneOffOutcome, ("one_off_id", "document_id"), rows)


def _queue_emails(
    utility: Utility, documents: Sequence[_Unnumbered], holders: Mapping[int, _Holder], *, awaits_stamp: bool
) -> None:
    not_before = timezone.now() + WAIT_FOR_STAMP if awaits_stamp else None
    corrected = {each.draft.corrects.customer_id for each in documents if each.draft.corrects}
    of_former_holders = dict(Customer.objects.filter(id__any=corrected).values_list("pk", "email"))
    rows = []
    for each in documents:
        customer_id = each.fields["customer_id"]
        holder = holders[each.fields["contract_id"]]
        if address := holder.email if holder.customer_id == customer_id else of_former_holders[customer_id]:
            rows.append((utility.pk, each.id, customer_id, address, not_before))
    copy_rows(Email, ("utility_id", "document_id", "customer_id", "address", "retry_at"), rows)


def _number_seal_and_write(run: Run, documents: Sequence[_Unnumbered]) -> None:
    rules_version = str(run.utility.rules.rules_version)
    run_id = run.pk
    columns = [seals.columns_of(each.fields) for each in documents]
    contents = [seals.content_of(own, each.lines, rules_version) for each, own in zip(documents, columns, strict=True)]
    # From here to the commit other chunks wait for the series, so everything that needs no number is already done.
    numbers = take_numbers(run.utility, Counter(each.fields["kind"] for each in documents))

    def rows() -> Iterator[tuple[Any, ...]]:
        for each, own_columns, content in zip(documents, columns, contents, strict=True):
            sequence, number = next(numbers[each.fields["kind"]])
            seal = seals.seal_of(number, content)
            yield sequence, number, seal, each.id, run_id, len(each.lines), rules_version, *own_columns

    names = ("sequence", "number", "seal", "id", "run_id", "line_count", "rules_version", *seals.SEALED_FIELDS)
    copy_rows(Document, names, rows())


def _sealed_fields(
    run: Run, drafts: Sequence[Draft], holders: Mapping[int, _Holder], revision: int
) -> Iterator[dict[str, Any]]:
    """A document keeps its own copy of both parties and of the contract, so that no later edit reaches it."""
    utility = run.utility
    utility_id = utility.pk
    issuer = {name: getattr(utility, name) for name in ("name", "tax_id", *Utility.CONTACTS, "is_sample")}
    currency = utility.rules.currency
    # A chunk has few days, and a day is sealed and written as its text.
    day = cache(date.isoformat)
    issue_date = day(run.issue_date)
    due_date = day(due_date_of(run))
    for draft in drafts:
        invoice = draft.corrects
        holder = holders[draft.subject.contract.id]
        customer_id = holder.customer_id
        recipient = holder.recipient
        if invoice and (draft.is_cancellation or invoice.customer_id != customer_id):
            # A note goes to whoever got the invoice, though the contract may have changed hands.
            customer_id = invoice.customer_id
            recipient = invoice.recipient
        # A note that takes everything back has no tariff of its own.
        tariff = invoice.tariff if invoice and not draft.rating.lines else tariff_of(draft.subject, draft.rating)
        yield {
            "utility_id": utility_id,
            "contract_id": draft.subject.contract.id,
            "customer_id": customer_id,
            "corrects_id": invoice.pk if invoice else None,
            "kind": draft.kind,
            "period": day(draft.subject.month),
            "period_key": day(draft.subject.key),
            "start_date": day(draft.rating.span.start),
            "last_date": day(draft.rating.span.last),
            "issue_date": issue_date,
            "due_date": due_date,
            "currency": currency,
            "total": draft.total,
            "revision": revision,
            "issuer": issuer,
            "recipient": recipient,
            "facts": draft.subject.contract.to_json(),
            "measures": Determinants.of(draft.rating.measures).stored,
            "notices": [for_issue(notice) for notice in draft.rating.notices],
            "edition": invoice.edition if invoice else draft.edition,
            "is_cancellation": draft.is_cancellation,
            "tariff": tariff,
            "priced_date": day(draft.subject.issue_date),
            "statement": draft.carried.statement if draft.carried else None,
        }


def _holders_of(contract_ids: set[int]) -> dict[int, _Holder]:
    """By contract."""
    of_customer = ("customer", "customer__name", "customer__tax_id", "customer__address", "customer__email")
    rows = rows_of(Contract.objects.filter(id__any=contract_ids).values_list("pk", "address", "email", *of_customer))
    return {
        pk: _Holder(
            customer_id,
            {"name": name, "tax_id": tax_id, "address": address, "supply_address": supply_address},
            own_email or email,
        )
        for pk, supply_address, own_email, customer_id, name, tax_id, address, email in rows
    }
