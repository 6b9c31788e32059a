"""On the `shop` fixture, whose first bill of 1,100.00 falls due on 3 March: a late day is 1.10."""

from datetime import date
from decimal import Decimal

from billing.documents import presentation
from billing.models import Document
from billing.payments import disposition, plans
from billing.runs import off_cycle
from tests.acts import account, amounts, held, load, on, pay, person, refused, run, text_of, words


def bill(shop, period="2023-02", day="2023-03-31"):
    run(shop, "bill", period, on=day)
    assert run(shop, "verify").faults == 0
    found = amounts(contract__code="FLAT-1", issue_date=day)
    return {name: found[name] for name in ("late_interest", "collection") if name in found}


def test_payment_on_the_due_date_bears_nothing_and_on_the_next_day_one_day(shop):
    pay(shop, "FLAT-2", "2023-03-03", 1100)
    pay(shop, "FLAT-1", "2023-03-04", 1100)
    assert bill(shop) == {"late_interest": "1.10", "collection": "20.00"}
    assert amounts(number="F-000004")["tax"] == "102.11"
    assert amounts(number="F-000005") == {"fixed": "1000.00", "power": "0.00", "tax": "100.00"}


def test_each_day_bears_that_mornings_debt_at_that_days_rate(shop, english):
    pay(shop, "FLAT-1", "2023-03-13", 600)
    load("parameters", "name,valid_from,value\nlate_interest_rate,2023-03-24,0.06", shop)
    # 10 days on 1,100 and 10 on 500 at 0.1%, then 8 on 500 at 0.2%.
    assert bill(shop)["late_interest"] == "24.00"
    invoice = Document.objects.get(number="F-000004")
    position = invoice.lines.get(concept="late_interest").position
    page = english(person("analyst", shop, "analyst")).get(f"/documents/{invoice.pk}/lines/{position}/")
    assert "= 1.100 × 10 × 0,03 ÷ 30 + 500 × 10 × 0,03 ÷ 30 + 500 × 8 × 0,06 ÷ 30 = 24" in words(page)
    assert len(page.context["tables"][0][0].rows) == 28


def test_interest_bears_no_interest_and_no_day_or_late_bill_is_charged_twice(shop):
    # February's bill: 1,000 + 30.80 of interest + 20, and tax, is 1,155.88, due on 30 April.
    assert bill(shop) == {"late_interest": "30.80", "collection": "20.00"}
    # 40 more days on 1,100, and 10 on 1,125.08.
    assert bill(shop, "2023-03", "2023-05-10") == {"late_interest": "55.25", "collection": "20.00"}


def test_a_payment_that_comes_to_light_late_gives_its_charges_back(shop):
    bill(shop)
    disposition.match(pay(shop, "?", "2023-03-01", 1100), "FLAT-1", **on("2023-04-05"))
    assert bill(shop, "2023-03", "2023-04-28") == {"late_interest": "-30.80", "collection": "-20.00"}


def test_a_returned_cheque_bears_interest_from_the_first_late_day(shop):
    cheque = pay(shop, "FLAT-1", "2023-03-01", 1100)
    assert bill(shop) == {}
    disposition.return_unpaid(cheque, reason="", **on("2023-04-02"))
    assert bill(shop, "2023-03", "2023-04-12") == {"late_interest": "44.00", "collection": "20.00"}


def test_a_utility_that_starts_charging_does_not_reach_behind_its_last_bill(shop):
    shop.late_interest = False
    shop.save()
    assert bill(shop) == {}
    shop.late_interest = True
    shop.save()
    assert bill(shop, "2023-03", "2023-04-10") == {"late_interest": "11.00"}


def test_a_missing_rate_holds_only_the_bill_that_needs_it(shop):
    load("parameters", "name,valid_from,valid_until,value\nlate_interest_rate,2023-01-01,2023-03-20,0.03", shop)
    pay(shop, "FLAT-1", "2023-03-20", 1100)
    pay(shop, "FLAT-2", "2023-03-21", 1100)
    bill(shop)
    assert held(shop) == dict.fromkeys(("FLAT-2", "FLAT-3"), "The parameter late_interest_rate expired on 2023-03-20.")


def test_rebilling_leaves_late_charges_and_their_tax_as_they_were(shop):
    bill(shop)
    pay(shop, "FLAT-1", "2023-03-01", 1100)
    load("parameters", "name,valid_from,value\nlate_interest_rate,2023-01-01,0.09", shop)
    assert run(shop, "rebill", on="2023-04-01").documents == 0
    load("charges", "tariff,concept,valid_from,value\nA,fixed,2023-02-01,900", shop)
    run(shop, "rebill", on="2023-04-01")
    assert (amounts(number="NC-000001"), run(shop, "verify").faults) == ({"fixed": "-100.00", "tax": "-10.00"}, 0)


def test_a_bill_dated_before_the_last_one_charges_no_day_again(shop):
    bill(shop, "2023-03", "2023-04-10")
    assert bill(shop, "2023-02", "2023-03-15") == {}


def test_an_invoice_states_the_previous_balance_and_payments_apart_from_its_total(shop):
    pay(shop, "FLAT-1", "2023-02-20", 400)
    pay(shop, "FLAT-1", "2023-03-02", 1)
    load("charges", "tariff,concept,valid_from,value\nA,fixed,2023-01-01,900", shop)
    run(shop, "rebill", on="2023-02-25")
    bill(shop, day="2023-03-01")
    printed = text_of(presentation.pdf_of(Document.objects.get(number="F-000004")))
    assert "Saldo a pagar ¤1.580,00" in printed
    assert "Saldo anterior ¤1.100,00 Pagos recibidos −¤400,00 Notas y ajustes −¤110,00 Esta factura ¤990,00" in printed
    assert account("FLAT-1").reference in printed.replace(" ", "")


def agree(day="2023-03-13"):
    return plans.agree(account("FLAT-1"), count=3, first_due=date(2023, 3, 31), reason="", **on(day))


def test_a_plan_splits_the_debt_to_the_cent_and_only_a_late_instalment_bears_interest(shop):
    assert agree().terms["instalments"] == [
        ["2023-03-31", "366.67"],
        ["2023-04-30", "366.67"],
        ["2023-05-31", "366.66"],
    ]
    with refused("already has a plan"):
        agree()
    # 10 days on 1,100 before the plan, and 10 on its first instalment.
    assert bill(shop, day="2023-04-10")["late_interest"] == "14.67"


def test_a_payment_settles_a_new_bill_before_an_instalment_that_falls_due_later(shop):
    agree("2023-02-10")
    bill(shop, day="2023-03-15")
    pay(shop, "FLAT-1", "2023-03-30", "1466.67")
    assert [(str(item.due), str(item.amount)) for item in account("FLAT-1").position(date(2023, 4, 1)).items] == [
        ("2023-04-30", "366.67"),
        ("2023-05-31", "366.66"),
    ]


def test_ending_a_plan_brings_the_rest_due(shop):
    agree()
    plans.end(account("FLAT-1"), reason="", **on("2023-04-05"))
    position = account("FLAT-1").position(date(2023, 4, 6))
    assert (position.plan, sum(item.amount for item in position.overdue(date(2023, 4, 6)))) == (None, 1100)


def test_an_account_with_no_next_bill_gets_its_pending_charges_on_a_note_once(shop):
    pay(shop, "FLAT-1", "2023-03-13", 1100)
    load("one_offs", "contract,amount,reason,taxed\nFLAT-1,-5,Goodwill,no", shop)
    note = off_cycle.bill_pending(account("FLAT-1"), day=date(2023, 3, 20), author=None)
    assert amounts(pk=note.pk) == {
        "late_interest": "11.00",
        "collection": "20.00",
        "untaxed_adjustments": "-5.00",
        "tax": "3.10",
    }
    with refused("No interest, charge or credit is waiting"):
        off_cycle.bill_pending(account("FLAT-1"), day=date(2023, 3, 21), author=None)
    assert (run(shop, "rebill").documents, bill(shop)) == (0, {})
    assert presentation.statement_of(Document.objects.get(number="F-000004"))["previous"] == Decimal("29.10")
