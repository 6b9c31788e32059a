"""A slip in a file of contracts moves no debt, invoice or email to another person."""

import pytest

from billing.documents.presentation import context_of
from billing.models import Document, Email
from customers.models import Contract, Customer
from tests.acts import load, pay, refusal, run
from tests.regimes.gt_cnee import example

HEADER = "contract,customer,tax_id,tariff,start,contracted_kw,email"


def enter(utility, code, name, tax_id, email="", **options):
    return load("contracts", f"{HEADER}\n{code},{name},{tax_id},A,2023-01-01,2,{email}", utility, **options)


def test_a_generic_id_takes_a_wholly_new_name_only_if_told_that_it_is_the_same_person(flat):
    enter(flat, "G", "Ana de León", "NONE")
    assert "would take over the debt" in refusal("contracts", f"{HEADER}\nG,Beto de Paz,NONE,A,2023-01-01,2,", flat)
    enter(flat, "G", "ANA LEON", "NONE")
    enter(flat, "G", "Anita Paz", "NONE", is_confirmed=True)
    assert Customer.objects.get(has_generic_id=True).name == "Anita Paz"


@pytest.mark.parametrize("name", ["Someone else", "FLAT customer 1"])
def test_a_second_contracts_email_is_its_own(flat, name):
    enter(flat, "FLAT-1", "FLAT customer 1", "ID1", "first@example.com")
    enter(flat, "NEW", name, "ID1", "second@example.com")
    enter(flat, "NEW", name, "ID1", "second@example.com", mark=",")
    customer = Customer.objects.get(tax_id="ID1")
    assert customer.name == "FLAT customer 1"
    assert customer.email == "first@example.com"
    run(flat, "bill", "2023-01", on="2023-02-01")
    sent = dict(Email.objects.values_list("document__contract__code", "address"))
    assert sent == {"FLAT-1": "first@example.com", "NEW": "second@example.com"}


def test_a_contracts_own_email_does_not_pass_to_its_next_holder(flat):
    enter(flat, "NEW", "Someone else", "ID1", "second@example.com")
    enter(flat, "NEW", "FLAT customer 2", "ID2")
    assert Contract.objects.get(code="NEW").email == ""


def test_a_payment_by_contract_goes_to_the_holder_whose_bill_it_fits_or_else_waits(flat):
    run(flat, "bill", "2023-01", on="2023-02-01")
    enter(flat, "FLAT-1", "Next", "ID9")
    load("charges", "tariff,concept,valid_from,value\nA,fixed,2023-02-01,20", flat)
    run(flat, "bill", "2023-02", on="2023-03-01")
    assert pay(flat, "FLAT-1", "2023-03-02", "5").state == "unmatched"
    assert pay(flat, "FLAT-1", "2023-03-02", "13.75").customer.name == "FLAT customer 1"
    assert pay(flat, "FLAT-1", "2023-03-02", "5.50").customer.name == "Next"


def test_the_chart_on_an_invoice_has_none_of_an_earlier_holders_use(gt):
    example.user(gt)
    example.read(gt, {"2014-01-05": 0, "2014-02-05": 777, "2014-03-05": 999})
    example.bill(gt, "2014-02")
    example.user(gt, customer="Otra", tax_id="7255478-9")
    example.bill(gt, "2014-03")
    first, second = (context_of(each)["chart"] for each in Document.objects.order_by("pk"))
    assert ">777<" in first
    assert ">777<" not in second
    assert ">222<" in second
