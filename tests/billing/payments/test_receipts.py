from datetime import date
from decimal import Decimal

import pytest
from django.db import DatabaseError, transaction
from stdnum import iso11649

from billing.models import Document, LedgerEntry, Movement, Payment
from billing.payments import deposits, disposition, receipts
from billing.payments.receipts import Incoming
from core.values.wording import say
from tests.acts import (
    account,
    amounts,
    at_once,
    carry_out_request,
    flat_utility,
    load,
    on,
    pay,
    refusal,
    refused,
    request,
    run,
)
from tests.billing.documents.test_issue_and_correction import behind_the_triggers, execute

END = date(2024, 1, 1)
HEADER = "contract,date,amount,reference\n"


def unpaid(code="FLAT-1"):
    position = account(code).position(END)
    return [(item.entry.label, str(item.amount)) for item in position.items], str(position.credit)


def booked(name):
    return sum(LedgerEntry.objects.filter(account=name).values_list("amount", flat=True))


@pytest.fixture
def two_bills(flat):
    for month in (1, 2):
        run(flat, "bill", f"2023-0{month}", on=f"2023-0{month + 1}-01")
    return flat


def test_a_part_payment_settles_the_oldest_debt_and_an_overpayment_stays_as_credit(two_bills):
    pay(two_bills, "FLAT-1", "2023-03-02", 20)
    assert unpaid() == ([("F-000004", "7.50")], "0.00")
    pay(two_bills, "FLAT-1", "2023-03-03", 10)
    assert unpaid() == ([], "2.50")
    run(two_bills, "bill", "2023-03", on="2023-04-01")
    assert unpaid() == ([("F-000007", "11.25")], "0.00")
    assert (booked("cash"), list(Payment.objects.values_list("number", flat=True))) == (30, ["R-000001", "R-000002"])


def test_a_credit_note_settles_its_own_invoice_before_an_older_one(two_bills):
    load("charges", "tariff,concept,valid_from,value\nA,fixed,2023-02-01,5", two_bills)
    run(two_bills, "rebill", on="2023-03-10")
    assert unpaid() == ([("F-000001", "13.75"), ("F-000004", "8.25")], "0.00")


def test_a_reference_counts_once_in_a_file_across_files_and_across_channels(flat):
    first = load("payments", HEADER + "FLAT-1,2023-03-01,5,A\nFLAT-1,2023-03-01,5.00,A", flat).batch
    second = load("payments", HEADER + "FLAT-1,01/03/2023,5,A\nFLAT-1,2023-03-01,5,B", flat).batch
    again = Incoming(account("FLAT-1").reference, date(2023, 3, 1), Decimal(5), "B")
    assert not receipts.receive_one(flat, again, channel="counter", today=END, author=None).is_new
    assert (first.added, second.added, second.unchanged, booked("cash")) == (1, 1, 1, 10)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("FLAT-1,2021-12-31,6,Z", "«date»: 2021-12-31 is too long ago"),
        ("FLAT-1,2023-03-01,6,A", "The reference A was already counted: ¤5,00 on 2023-03-01"),
        ("FLAT-2,2023-03-01,5,A", "already counted"),
        ("FLAT-1,2023-03-01,0,C", "must be more than 0"),
        ("FLAT-1,2023-03-01,(5),C", "must be more than 0"),
        ("FLAT-1,2023-03-01,5.0051,C", "fractions of a cent"),
        ("FLAT-1,2023-03-01,1.500,C", "may be in thousands"),
        ("FLAT-1,2123-03-01,5,C", "is in the future"),
        ("FLAT-1,2023-03-01,7,B", "repeats row 2"),
    ],
)
def test_a_bad_row_keeps_the_whole_file_out_and_leaves_no_gap_in_the_receipts(flat, row, cause):
    pay(flat, "FLAT-1", "2023-03-01", 5, "A")
    assert cause in refusal("payments", f"{HEADER}FLAT-1,2023-03-01,5,B\n{row}", flat)
    assert pay(flat, "FLAT-1", "2023-03-01", 5, "D").number == "R-000002"


def test_a_reference_that_lost_its_zeros_still_counts_once(flat):
    pay(flat, "FLAT-1", "2023-03-01", 5, "00123")
    batch = load("payments", HEADER + "FLAT-1,2023-03-01,5,123\nFLAT-2,2023-03-01,5,0123", flat).batch
    assert (batch.added, batch.unchanged) == (1, 1)


def test_a_file_with_no_contract_column_is_refused_rather_than_queued_whole(flat):
    assert "Missing: contract" in refusal("payments", "date,amount,reference\n2023-03-01,5,A", flat)


def test_a_payment_reference_is_standard_and_a_slip_in_it_matches_nobody(flat):
    reference = account("FLAT-2").reference
    other = flat_utility("OTHER")
    assert iso11649.is_valid(reference)
    assert pay(flat, iso11649.format(reference).lower(), "2023-03-01", 5).contract.code == "FLAT-2"
    slip = reference[:-1] + str((int(reference[-1]) + 1) % 10)
    assert [pay(*each, "2023-03-01", 5).state for each in ((flat, slip), (other, reference))] == ["unmatched"] * 2


def test_an_unmatched_payment_waits_in_suspense_until_it_is_matched_moved_or_sent_back(two_bills):
    lost, stray = (pay(two_bills, code, "2023-03-02", 20) for code in ("FLAT-9", ""))
    assert (booked("unmatched"), booked("cash")) == (-40, 40)
    disposition.match(lost, "FLAT-2", **on("2023-03-20"))
    with refused("as it now stands"):
        disposition.match(lost, "FLAT-1", **on("2023-03-20"))
    disposition.unmatch(lost, reason="Wrong", **on("2023-03-21"))
    disposition.match(lost, "FLAT-1", **on("2023-03-21"))
    disposition.send_back(stray, reference="T1", reason="Not ours", **on("2023-03-21"))
    assert [account(code).position(END).balance for code in ("FLAT-1", "FLAT-2")] == [Decimal("7.50"), Decimal("27.50")]
    assert (booked("unmatched"), booked("cash"), run(two_bills, "verify").faults) == (0, 20, 0)


def test_only_credit_is_refunded_and_only_once(two_bills):
    pay(two_bills, "FLAT-1", "2023-03-02", 40)
    given = {"reason": "Asked", "day": date(2023, 3, 5), "author": None}
    with refused("only ¤12,50 in credit"):
        disposition.refund(account("FLAT-1"), Decimal("12.51"), reference="T1", **given)
    disposition.refund(account("FLAT-1"), Decimal(5), reference="T1", **given)
    with refused("already paid out with the reference T1"):
        disposition.refund(account("FLAT-1"), Decimal(5), reference="T1", **given)
    assert (unpaid(), booked("cash")) == (([], "7.50"), 35)


def test_a_returned_cheque_brings_back_the_debt_and_what_was_refunded_from_it(shop):
    cheque = pay(shop, "FLAT-1", "2023-02-10", 1200, method="cheque")
    disposition.refund(account("FLAT-1"), Decimal(100), reference="T", reason="", day=date(2023, 2, 11), author=None)
    disposition.return_cheque(cheque, reason="No funds", **on("2023-02-15"))
    with refused("as it now stands"):
        disposition.return_cheque(cheque, reason="Twice", **on("2023-02-15"))
    assert [amount for _, amount in unpaid()[0]] == ["100.00", "1100.00"]
    run(shop, "bill", "2023-02", on="2023-03-01")
    assert amounts(number="F-000004")["returned_cheque"] == "30.00"


def deposit(amount, reference):
    return deposits.take(
        account("FLAT-1"), Incoming("FLAT-1", date(2023, 2, 2), Decimal(amount), reference), today=END, author=None
    )


def test_deposits_stay_within_two_mean_monthly_bills(shop):
    # 1,100.00 for 31 days is 1,079.30 for a month of 365 ÷ 12.
    deposit("2000", "D1")
    with refused("may not exceed ¤2.158,60"):
        deposit("158.61", "D2")
    deposit("158.60", "D2")
    assert (booked("deposits"), account("FLAT-1").position(END).balance) == (Decimal("-2158.60"), 1100)


def test_a_deposit_with_no_known_cap_is_refused(flat):
    with refused("Enter the parameter deposit_cap"):
        deposit("1", "D1")
    load("parameters", "name,scope,valid_from,value\ndeposit_cap,A,2023-01-01,10", flat)
    assert deposit("10", "D1").number == "R-000001"


def test_a_deposit_is_applied_only_to_what_is_overdue(shop):
    taken = deposit("1500", "D1")
    with refused("nothing is overdue"):
        deposits.apply_to_debt(account("FLAT-1"), **on("2023-03-03"))
    assert deposits.apply_to_debt(account("FLAT-1"), **on("2023-03-04")) == 1100
    with refused("already been applied"):
        disposition.return_unpaid(taken, reason="", **on("2023-03-05"))
    assert (account("FLAT-1").position(END).deposit, unpaid()) == (400, ([], "0.00"))


def test_on_moving_out_the_deposit_pays_the_final_bill_and_the_rest_goes_back_by_its_deadline(shop):
    load("parameters", "name,scope,valid_from,value\ndeadline_business_days,deposit_return,2023-01-01,5", shop)
    deposit("1500", "D1")
    pay(shop, "FLAT-1", "2023-02-10", 1100)
    assert "F-000004 was issued" in carry_out_request(
        request(shop, "move_out", "FLAT-1", "2023-02-20"), "2023-03-02", last_day=date(2023, 2, 28)
    )
    (giving,) = account("FLAT-1").contract.requests.filter(closed_date=None)
    assert (giving.type, giving.due_date, list(deposits.open_returns(shop, END))) == (
        "deposit_return",
        date(2023, 3, 8),
        [],
    )
    assert carry_out_request(giving, "2023-03-06", reference="T9") == "Applied to debt: ¤1.100,00. Given back: ¤400,00."
    assert (booked("deposits"), unpaid(), run(shop, "verify").faults) == (0, ([], "0.00"), 0)


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE billing_payment SET amount = 1",
        "DELETE FROM billing_payment",
        "UPDATE billing_movement SET date = date + 1",
        "DELETE FROM billing_movement",
        "INSERT INTO billing_ledgerentry (movement_id, utility_id, date, account, amount)"
        " SELECT id, utility_id, date, 'cash', 0 FROM billing_movement",
    ],
)
def test_the_database_refuses_to_change_a_payment(flat, statement):
    pay(flat, "FLAT-1", "2023-03-02", 20)
    with pytest.raises(DatabaseError, match=r"pgtrigger|takes no more rows"), transaction.atomic():
        execute(statement)


def test_the_database_refuses_a_movement_without_its_entries(flat):
    with pytest.raises(DatabaseError, match="must equal its ledger entries"), transaction.atomic():
        Movement.objects.create(utility=flat, kind="refund", date=END, amount=1, debit="receivable", credit="cash")


@pytest.mark.parametrize(
    ("statement", "finding"),
    [
        ("UPDATE billing_payment SET amount = 21", "Receipt R-000001 does not match"),
        ("UPDATE billing_payment SET state = 'returned'", "Receipt R-000001 does not match"),
        ("UPDATE billing_movement SET amount = 21", "is not that of its open items"),
        ("UPDATE billing_ledgerentry SET date = date + 1 WHERE account = 'cash'", "ledger entries of M-"),
        ("UPDATE billing_ledgerentry SET date = date + 1 WHERE account = 'tax'", "ledger entries of F-"),
        ("UPDATE billing_movement SET date = date + 9", "F-000004 cannot be replayed: its account no longer gives"),
        ("UPDATE billing_series SET last_number = 2 WHERE kind = 'receipt'", "Series R has a gap"),
    ],
)
def test_verify_catches_a_payment_altered_behind_the_triggers(shop, statement, finding):
    pay(shop, "FLAT-1", "2023-03-05", 20)
    run(shop, "bill", "2023-02", on="2023-03-31")
    assert run(shop, "verify").faults == 0
    with behind_the_triggers():
        execute(statement)
    assert finding in " ".join(map(say, run(shop, "verify").findings))


@pytest.mark.django_db(transaction=True)
class TestAtOnce:
    def posting(self, utility, amount, reference):
        incoming = Incoming("FLAT-1", date(2023, 3, 2), Decimal(amount), reference)
        return lambda: receipts.receive_one(utility, incoming, channel="api", today=END, author=None)

    def test_two_payments_on_one_account_are_both_allocated(self, two_bills):
        results = at_once(self.posting(two_bills, 10, "A"), self.posting(two_bills, 10, "B"))
        assert sorted(each.payment.number for each in results) == ["R-000001", "R-000002"]
        allocated = [(s.label, d.label, str(amount)) for s, d, amount in account("FLAT-1").position(END).allocations]
        assert allocated == [
            ("R-000001", "F-000001", "10.00"),
            ("R-000002", "F-000001", "3.75"),
            ("R-000002", "F-000004", "6.25"),
        ]
        assert (unpaid(), run(two_bills, "verify").faults) == (([("F-000004", "7.50")], "0.00"), 0)

    def test_one_payment_sent_twice_counts_once(self, flat):
        results = at_once(*[self.posting(flat, 10, "A")] * 2)
        assert (sorted(each.is_new for each in results), booked("cash")) == ([False, True], 10)

    def test_two_refunds_cannot_both_take_the_same_credit(self, flat):
        pay(flat, "FLAT-1", "2023-03-02", 10)
        at_once(
            *(
                lambda name=name: disposition.refund(
                    account("FLAT-1"), Decimal(10), reference=name, reason="", day=END, author=None
                )
                for name in "AB"
            )
        )
        assert booked("cash") == 0

    def test_a_payment_during_a_run_is_on_its_invoice_or_after_it_and_either_replays(self, two_bills):
        at_once(self.posting(two_bills, 10, "A"), lambda: run(two_bills, "bill", "2023-03", on="2023-04-01"))
        assert Document.objects.get(number="F-000007").statement["payments"] in ("0.00", "10.00")
        assert run(two_bills, "verify").faults == 0
