"""One-offs, and cancelling an invoice to issue it again."""

from datetime import date

from django.utils import timezone

from billing.accounts import one_offs
from billing.models import Document, OneOff
from billing.runs.cancellation import reissue as issue_again
from core.imports.approval import decide
from tests.acts import account, amounts, load, pay, person, refusal, refused, run, words

HEADER = "contract,amount,reason,taxed,reference\n"


def test_one_offs_go_on_the_next_bill_once_with_tax_where_they_bear_it(flat):
    load("one_offs", HEADER + "FLAT-1,100,Seal,,\nFLAT-1,20,Visit,,\nFLAT-1,-50,Error,,\nFLAT-1,-7,Damage,no,", flat)
    for month in (1, 2):
        run(flat, "bill", f"2023-0{month}", on=f"2023-0{month + 1}-01")
    supply = {"fixed": "10.00", "power": "2.50"}
    extras = {"other_charges": "120.00", "other_credits": "-50.00", "untaxed_adjustments": "-7.00"}
    assert amounts(number="F-000001") == {**supply, **extras, "tax": "8.25"}
    assert amounts(number="F-000004") == {**supply, "tax": "1.25"}
    assert (run(flat, "rebill").documents, run(flat, "verify").faults) == (0, 0)


def test_above_the_limit_a_second_person_must_approve_and_splitting_does_not_help(flat):
    analyst = person("analyst", flat, "analyst")
    manager = person("manager", flat, "manager")
    assert load("one_offs", HEADER + "FLAT-3,0.01,No limit yet,,", flat, author=analyst).batch.status == "draft"
    load("parameters", "name,valid_from,value\napproval_limit,2023-01-01,100", flat)
    small, split = (load("one_offs", HEADER + f"FLAT-1,-{n},Part,,", flat, author=manager).batch for n in (100, 1))
    large = load("one_offs", HEADER + "FLAT-2,-100.01,Large,,", flat, author=analyst).batch
    assert [each.status for each in (small, split, large)] == ["in_force", "draft", "draft"]
    with refused("other than its author"):
        decide(batch=split, user=manager, approve=True, now=timezone.now())
    decide(batch=large, user=manager, approve=True, now=timezone.now())
    run(flat, "bill", "2023-01")
    assert [amounts(contract__code=f"FLAT-{n}").get("other_credits") for n in (1, 2)] == ["-100.00", "-100.01"]
    assert "other_charges" not in amounts()


def test_a_reference_counts_once_and_a_withdrawn_one_off_is_not_billed(flat):
    load("one_offs", HEADER + "FLAT-1,5,Seal,,R1", flat)
    assert load("one_offs", HEADER + "FLAT-1,5.00,Seal again,,R1", flat).batch.unchanged == 1
    assert "already used, for 5.00" in refusal("one_offs", HEADER + "FLAT-1,6,Seal,,R1", flat)
    with refused("Only a manager"):
        one_offs.withdraw(OneOff.objects.get(), person("analyst", flat, "analyst"))
    one_offs.withdraw(OneOff.objects.get(), person("manager", flat, "manager"))
    run(flat, "bill", "2023-01")
    assert "other_charges" not in amounts()


def test_a_bill_to_the_wrong_party_is_taken_back_whole_and_issued_to_the_right_one(shop, english):
    wrong = account("FLAT-1")
    load("one_offs", HEADER + "FLAT-1,10,Seal,,", shop)
    pay(shop, "FLAT-1", "2023-03-13", 1100)
    run(shop, "bill", "2023-02", on="2023-03-31")
    load("charges", "tariff,concept,valid_from,value\nA,fixed,2023-02-01,900", shop)
    run(shop, "rebill", on="2023-04-01")
    invoice = Document.objects.get(number="F-000004")
    form = {"mistake": "party", "customer": "Right", "tax_id": "RIGHT", "reason": "Sold", "date": "2023-04-02"}
    assert (
        english(person("analyst", shop, "analyst")).post(f"/documents/{invoice.pk}/reissue/", form).status_code == 404
    )
    client = english(person("manager", shop, "manager"))
    assert "Replaces F-000004." in words(client.post(f"/documents/{invoice.pk}/reissue/", form, follow=True))
    fresh = Document.objects.get(number="F-000007")
    cancellation = Document.objects.get(is_cancellation=True)
    assert (cancellation.customer, cancellation.kind, fresh.recipient["name"]) == (
        wrong.customer,
        "credit_note",
        "Right",
    )
    # The other party's lateness is not the new one's.
    assert amounts(pk=fresh.pk) == {"fixed": "900.00", "power": "0.00", "other_charges": "10.00", "tax": "91.00"}
    assert [each.position(date(2023, 4, 2)).balance for each in (wrong, account("FLAT-1"))] == [0, 1001]
    assert "Cancelled by NC-000004" in words(client.get(f"/documents/{invoice.pk}/"))
    with refused("Only an invoice that stands"):
        issue_again(invoice, reason="", day=date(2023, 4, 3), author=None)
    assert [run(shop, kind, "2023-02").documents for kind in ("bill", "rebill")] == [0, 0]
    load("charges", "tariff,concept,valid_from,value\nA,fixed,2023-02-01,950", shop)
    run(shop, "rebill")
    assert Document.objects.get(contract=fresh.contract, kind="debit_note").corrects == fresh
    assert run(shop, "verify").faults == 0


def test_an_invoice_is_not_reissued_to_the_same_party(shop):
    with refused("the same party"):
        issue_again(Document.objects.first(), reason="", day=date(2023, 4, 3), author=None)


def reissue(client, number, mistake, tax_id):
    form = {"mistake": mistake, "customer": "Right", "tax_id": tax_id, "reason": "Wrong", "date": "2023-05-02"}
    client.post(f"/documents/{Document.objects.get(number=number).pk}/reissue/", form)
    return Document.objects.get(edition=1)


def test_another_person_with_the_same_generic_id_gets_an_account_of_their_own_and_not_the_others_fees(shop, english):
    load("contracts", "contract,customer,tax_id,tariff,start,contracted_kw\nFLAT-1,Wrong,NONE,A,2023-01-01,2", shop)
    wrong = account("FLAT-1")
    one_offs.charge_fee(wrong, "returned_cheque", day=date(2023, 2, 5), reason="R", author=None)
    run(shop, "bill", "2023-02", on="2023-03-01")
    fresh = reissue(english(person("manager", shop, "manager")), "F-000004", "party", "NONE")
    assert fresh.total == 1100
    assert fresh.customer != wrong.customer
    assert [(each.customer.name, each.amount) for each in one_offs.waiting()] == [("Wrong", 30)]


def test_correcting_a_name_on_an_older_invoice_keeps_the_account_and_its_late_charges(shop, english):
    for period, day in (("2023-02", "2023-03-31"), ("2023-03", "2023-04-30")):
        run(shop, "bill", period, on=day)
    customer = account("FLAT-1").customer
    fresh = reissue(english(person("manager", shop, "manager")), "F-000004", "details", "NEW")
    # March's 28 days, and two of May.
    assert (amounts(pk=fresh.pk)["late_interest"], amounts(pk=fresh.pk)["collection"]) == ("33.00", "20.00")
    assert (fresh.customer, fresh.recipient["tax_id"], run(shop, "verify").faults) == (customer, "NEW", 0)


def test_a_one_off_like_an_earlier_one_raises_a_warning(flat):
    warnings = [load("one_offs", HEADER + f"FLAT-1,{n},Seal,,", flat).batch.warnings for n in ("5", "5.00")]
    assert [len(each) for each in warnings] == [0, 1]
