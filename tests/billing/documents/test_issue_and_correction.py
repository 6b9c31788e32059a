from contextlib import contextmanager
from datetime import date
from decimal import ROUND_HALF_UP, Decimal

import pytest
from django.db import DatabaseError, connection, transaction
from hypothesis import HealthCheck, given, settings, strategies as st

from billing.documents.corrections import difference
from billing.models import Document, DocumentLine, LedgerEntry
from billing.values.lines import BilledLine
from core.exports import EXPORTS, Selection
from core.values.wording import say
from tests.acts import amounts, load, run


@pytest.fixture
def billed(flat):
    run(flat, "bill", "2023-01", on="2023-02-01")
    return flat


def execute(statement):
    with connection.cursor() as cursor:
        cursor.execute(statement)


@contextmanager
def behind_the_triggers():
    execute("SET CONSTRAINTS ALL IMMEDIATE; SET session_replication_role = replica")
    yield
    execute("SET session_replication_role = origin; SET CONSTRAINTS ALL DEFERRED")


def test_an_invoice_debits_the_customer_and_credits_revenue_and_tax(billed):
    entries = LedgerEntry.objects.filter(document__number="F-000001")
    assert {entry.account: str(entry.amount) for entry in entries} == {
        "receivable": "13.75",
        "revenue": "-12.50",
        "tax": "-1.25",
    }


def test_a_reversal_subtracts_the_rounded_amounts():
    lines = [
        BilledLine(name, "", None, "", None, Decimal(amount)) for name, amount in (("a", "193.33"), ("vat", "48.33"))
    ]
    assert sum(line.amount for line in difference(fresh=[], billed=lines)) == Decimal("-241.66")


def test_a_note_whose_lines_cancel_out_is_a_debit_note_of_zero(billed):
    load("charges", "tariff,concept,valid_from,value\nA,fixed,2023-01-01,9\nA,power,2023-01-01,1.75", billed)
    run(billed, "rebill")
    assert amounts(number="ND-000001") == {"fixed": "-1.00", "power": "1.00"}


def test_rebilling_one_period_leaves_the_others_and_balances_follow_the_date(billed):
    run(billed, "bill", "2023-02", on="2023-03-01")
    load("charges", "tariff,concept,valid_from,value\nA,fixed,2023-01-01,5", billed)
    run(billed, "rebill", "2023-02", on="2023-04-01")
    note = Document.objects.get(number="NC-000001")
    assert (note.period, note.corrects.number, Document.objects.count()) == (date(2023, 2, 1), "F-000004", 9)
    balances = [
        next(EXPORTS["balances"].rows(Selection(utility=billed, day=date(2023, month, 1))))[1] for month in (1, 2, 3, 4)
    ]
    assert list(map(str, balances)) == ["0.00", "13.75", "27.50", "22.00"]


def test_a_note_goes_to_whoever_got_the_invoice(billed):
    load("contracts", "contract,customer,tax_id,tariff,start,contracted_kw\nFLAT-1,Newcomer,NEW,A,2023-01-01,3", billed)
    run(billed, "rebill")
    note = Document.objects.get(kind="debit_note")
    assert (note.customer.name, note.recipient["name"]) == ("FLAT customer 1", "FLAT customer 1")


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE billing_document SET due_date = due_date + 1",
        "DELETE FROM billing_document",
        "DELETE FROM billing_run",
        "UPDATE billing_documentline SET amount = 0",
        "DELETE FROM billing_documentline",
        "UPDATE billing_ledgerentry SET amount = -amount",
        "DELETE FROM billing_ledgerentry",
        "UPDATE billing_series SET last_number = 1 WHERE kind = 'invoice'",
        "UPDATE billing_series SET prefix = 'X' WHERE kind = 'invoice'",
        "INSERT INTO billing_documentline (document_id, position, concept, clause, unit, amount)"
        " SELECT min(id), 9, 'extra', '', '', 0 FROM billing_document",
        "INSERT INTO billing_ledgerentry (document_id, utility_id, date, account, amount)"
        " SELECT id, utility_id, issue_date, 'tax', 0 FROM billing_document",
    ],
)
def test_the_database_refuses_to_change_what_was_issued(billed, statement):
    with pytest.raises(DatabaseError, match=r"pgtrigger|takes no more rows"), transaction.atomic():
        execute(statement)


def test_the_database_refuses_an_unbalanced_posting_and_a_document_without_its_lines(billed):
    with pytest.raises(DatabaseError, match="debits must equal credits"), transaction.atomic():
        LedgerEntry.objects.create(document_id=10**9, utility=billed, date=date(2023, 1, 1), account="tax", amount=1)
    copy = Document.objects.first()
    copy.pk = None
    copy.sequence = 99
    copy.period_key = date(2030, 1, 1)
    with pytest.raises(DatabaseError, match="must equal its lines"), transaction.atomic():
        copy.save()


def test_the_database_refuses_a_line_with_no_document_and_a_document_of_no_run(billed):
    orphan = DocumentLine(document_id=10**9, position=1, amount=0)
    with pytest.raises(DatabaseError, match="has no document"), transaction.atomic():  # noqa: PT012
        orphan.save()
        connection.check_constraints()
    copy = Document.objects.first()
    copy.pk = 10**9
    copy.sequence = 99
    copy.period_key = date.max
    copy.run_id = 0
    copy.line_count = 0
    copy.total = 0
    LedgerEntry.objects.create(document_id=10**9, utility=billed, date=date.max, account="receivable", amount=0)
    with pytest.raises(DatabaseError, match="from a run of its utility"), transaction.atomic():
        copy.save(force_insert=True)
    copy.run_id = Document.objects.first().run_id
    copy.save(force_insert=True)


@pytest.mark.parametrize(
    ("statement", "finding"),
    [
        ("UPDATE billing_document SET recipient = '{}' WHERE sequence = 2", "F-000002 does not match its seal"),
        ("UPDATE billing_documentline SET amount = amount + 0.01 WHERE concept = 'tax'", "is not the sum of its lines"),
        ("UPDATE billing_ledgerentry SET account = 'revenue' WHERE account = 'tax'", "ledger entries of F-000001"),
        ("UPDATE tariffs_charge SET value = 10.01 WHERE concept = 'fixed'", "does not replay: fixed differs by 0.01"),
        ("DELETE FROM tariffs_charge", "cannot be replayed"),
        ("DELETE FROM billing_document WHERE sequence = 3", "its counter is at 3, and 2 documents exist"),
    ],
)
def test_verify_catches_a_row_altered_behind_the_triggers(billed, statement, finding):
    assert run(billed, "verify").faults == 0
    with behind_the_triggers():
        execute(statement)
    assert finding in " ".join(map(say, run(billed, "verify").findings))


def test_a_document_replays_after_its_contract_and_prices_have_changed(billed):
    load("contracts", "contract,customer,tax_id,tariff,start,contracted_kw\nFLAT-1,Other,ID1,B,2023-01-15,9", billed)
    load("charges", "tariff,concept,valid_from,value\nA,fixed,2023-01-01,99", billed)
    tally = run(billed, "verify")
    assert (tally.documents, tally.faults) == (3, 0)


@settings(max_examples=12, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(st.decimals(-500, 500, places=3), min_size=1, max_size=4, unique=True))
def test_after_any_corrections_the_documents_equal_a_fresh_invoice_and_the_ledger_balances(billed, prices):
    with transaction.atomic():
        for price in prices:
            load("charges", f"tariff,concept,valid_from,value\nA,power,2023-01-01,{price}", billed, is_confirmed=True)
            run(billed, "rebill")
        net = 10 + (2 * prices[-1]).quantize(Decimal("0.01"), ROUND_HALF_UP)
        fresh = net + (net / 10).quantize(Decimal("0.01"), ROUND_HALF_UP)
        assert [row[1] for row in EXPORTS["balances"].rows(Selection(utility=billed))] == [fresh] * 3
        assert sum(LedgerEntry.objects.values_list("amount", flat=True)) == 0
        assert run(billed, "verify").faults == 0
        transaction.set_rollback(True)
