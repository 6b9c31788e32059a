from datetime import date

import pytest

from customers.models import Contract, Customer, Terms
from customers.selection import facts_of
from tests.acts import amounts, load, refusal, run

HEADER = "contract,customer,tax_id,tariff,start"


def test_one_tax_id_is_one_customer_but_a_generic_one_never_merges(flat):
    rows = "a,Uno,X1,A,2023-01-01\nb,UNO,x1,A,2023-01-01\nc,Dos,NONE,A,2023-01-01\nd,Dos,NONE,A,2023-01-01"
    load("contracts", f"{HEADER}\n{rows}", flat)
    load("contracts", f"{HEADER}\n{rows}\n", flat, name="again.csv", mark=",")
    holder = dict(Contract.objects.values_list("code", "customer"))
    assert holder["a"] == holder["b"]
    assert holder["c"] != holder["d"]
    assert Customer.objects.count() == 6


def test_a_new_contract_does_not_rename_a_customer_but_a_correction_does(flat):
    batch = load("contracts", f"{HEADER}\nnew,Someone else,ID1,A,2023-01-01", flat).batch
    assert (Customer.objects.get(tax_id="ID1").name, len(batch.warnings)) == ("FLAT customer 1", 1)
    load("contracts", f"{HEADER}\nFLAT-1,Renamed,ID1,A,2023-01-01", flat)
    assert [each.name for each in Customer.objects.get(tax_id="ID1").history.all()] == ["Renamed", "FLAT customer 1"]


def test_terms_change_by_date_and_columns_left_out_keep_their_values(flat):
    load("contracts", f"{HEADER},valid_from,contracted_kw\nFLAT-1,FLAT customer 1,ID1,A,2023-01-01,2023-03-01,4", flat)
    load("contracts", f"{HEADER},valid_from\nFLAT-1,FLAT customer 1,ID1,B,2023-01-01,2023-05-01", flat)
    (contract,) = facts_of(Contract.objects.filter(code="FLAT-1"))
    terms = [contract.terms_on(date(2023, month, 1)) for month in (2, 3, 5)]
    assert [(each.tariff, each.contracted_kw) for each in terms] == [("A", 2), ("A", 4), ("B", 4)]
    run(flat, "bill", "2023-03")
    assert amounts(contract__code="FLAT-1")["power"] == "5.00"


def test_a_change_is_logged_with_what_it_replaced(flat):
    batch = load("contracts", f"{HEADER},contracted_kw\nFLAT-1,FLAT customer 1,ID1,A,2023-01-01,7", flat).batch
    assert batch.changes == [{"subject": "FLAT-1", "new": False, "fields": [["contracted_kw", "2", "7"]]}]
    assert Terms.objects.get(contract__code="FLAT-1").history.latest().history_change_reason == f"#{batch.pk} file.csv"


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("a,Uno,X,A,2023-02-01,2023-01-31,", "it ends before it starts"),
        ("a,Uno,X,A,2023-01-01,,2023-02-01", "needs a row with its first terms"),
        ("a,Uno,X,A,2023-01-01,,\na,Uno,Y,A,2023-01-01,,2023-02-01", "«tax_id»: it differs from row 3"),
        ("FLAT-1,Uno,ID1,A,2023-01-01,2023-01-31,2023-02-01", "must start while the contract is in service"),
    ],
)
def test_a_file_with_a_contradiction_loads_none_of_its_rows(flat, rows, message):
    assert message in refusal("contracts", f"{HEADER},end,valid_from\ngood,Good,G,A,2023-01-01,,\n{rows}", flat)
    assert Contract.objects.count() == 3


def test_a_new_start_is_checked_against_what_is_stored(flat):
    row = "FLAT-1,FLAT customer 1,ID1,A"
    load("contracts", f"{HEADER},end,valid_from\n{row},2023-01-01,2023-06-30,2023-03-01", flat)
    assert "has terms from 2023-03-01" in refusal("contracts", f"{HEADER}\n{row},2023-03-01", flat)
    load("contracts", f"{HEADER},end\nFLAT-2,FLAT customer 2,ID2,A,2023-01-01,2023-06-30", flat)
    assert "ends before it starts" in refusal("contracts", f"{HEADER}\nFLAT-2,FLAT customer 2,ID2,A,2023-07-01", flat)


def test_spanish_headers_are_known_without_their_little_words(flat):
    load(
        "contracts",
        "Contrato,Cliente,RFC,Tarifa,fecha_inicio,fecha_fin\na,A,X,A,01/02/2023,28/02/2023\nb,B,Y,A,01/02/2023,31/12/9999",
        flat,
    )
    assert [Contract.objects.get(code=code).end_date for code in "ab"] == [date(2023, 2, 28), None]


@pytest.mark.parametrize("dates", ["2023-03-01,", "2022-01-01,2022-12-31"])
def test_a_row_that_keeps_none_of_a_contracts_billed_days_is_refused(flat, dates):
    run(flat, "bill", "2023-01"), run(flat, "bill", "2023-02")
    row = "contract,customer,tax_id,tariff,start,end\nFLAT-1,FLAT customer 1,ID1,A,{}"
    assert "billed from 2023-01-01 to 2023-02-28" in refusal("contracts", row.format(dates), flat)
    assert load("contracts", row.format("2023-02-28,"), flat).batch.changed == 1
