"""Slips in a supplier's files that would be wrong money, or a wrong report."""

from datetime import date

import pytest
from django.utils import timezone

from billing.fiscal import vouchers
from billing.models import Document, Voucher
from core.values.wording import say
from regimes.mexico.models import Signatory
from regimes.mx_sur.cuarto import duties
from regimes.mx_sur.models import PriceDay
from tests.acts import amounts, load, refusal, run
from tests.regimes.mexico import example as cfdi
from tests.regimes.mx_sur import example

CHARGES = "date,settlement,concept,amount,supplier_mwh\n"


def warnings(outcome):
    return " ".join(map(say, outcome.batch.warnings))


@pytest.mark.parametrize(
    "concept",
    [
        "A0203",
        "b02030",
        "20230228C038B01-B02030",
        "Folio C5012",
        "C52120 Cargo",
        "20230228C038B01-C54120",
        "A-0203",
        "CEL",
        "Certificados de Energías Limpias",
    ],
)
def test_energy_and_regulated_tariffs_are_refused_under_any_name(sur, concept):
    assert "§4.1 leaves out" in refusal("market_charges", f"{CHARGES}2023-02-27,0,{concept},1,147", sur)


@pytest.mark.parametrize(
    ("concept", "is_warned"), [("B2518", False), ("F40190", False), ("A0803", True), ("Celda", True)]
)
def test_other_folios_are_accepted_and_those_not_known_whole_with_a_warning(sur, concept, is_warned):
    outcome = load("market_charges", f"{CHARGES}2023-02-27,0,{concept},1,147", sur)
    assert bool(warnings(outcome)) == is_warned


def test_a_later_statement_of_a_folio_replaces_the_earlier_one_though_its_text_differs(sur):
    load("market_charges", f"{CHARGES}2023-02-27,0,20230306C038B01-A12180,-500,147", sur)
    load("market_charges", f"{CHARGES}2023-02-27,1,20230417C038B01-A12181,-400,147", sur)
    run(sur, "bill", "2023-02")
    # 70 − 400 × 14.7 ÷ 147.
    assert amounts()["other_costs"] == "30.00"
    assert "is of settlement 2" in refusal("market_charges", f"{CHARGES}2023-02-27,1,B12182,1,147", sur)
    assert "count twice" in refusal("market_charges", f"{CHARGES}2023-02-27,2,A1218,1,147", sur)


def test_a_capacity_cost_waits_for_its_year_to_end(sur):
    year = timezone.now().year + 1
    load("contracts", example.contract(contract="L2", service="S2", start="2024-01-01", end=""), sur)
    assert f"{year} has not ended" in refusal("capacity_costs", f"contract,year,amount\nL2,{year},1", sur)
    assert "has not ended" in refusal("capacity_costs", f"contract,year,amount\nL2,{sur.today().year},1", sur)
    assert load("capacity_costs", f"contract,year,amount\nL2,{sur.today().year - 1},1", sur).batch.added == 1


def test_a_service_with_a_gap_and_one_cut_in_two_are_warned_of(sur):
    gap = load("contracts", example.contract(contract="L2", start="2023-03-05", end="2023-03-09"), sur)
    assert "S1 has no load from 2023-03-01 to 2023-03-04" in warnings(gap)
    cut = load("contracts", example.contract(contract="L3", service="S2", start="2023-03-10", end="2023-03-20"), sur)
    assert "resets its FIR" in warnings(cut)
    later = load("contracts", example.contract(contract="L4", service="S3", start="2023-04-01", end=""), sur)
    assert warnings(later) == ""


@pytest.mark.parametrize(("written", "title"), [("1/11/2021", "Mes de Enero de 2021"), ("11/1/2021", "Enero 2021")])
def test_the_titles_month_decides_the_order_of_a_price_files_dates(db, written, title):
    load("prices", f"{title},,,\nFecha,Hora,Nodo,Precio\n{written},1,01AAA-115,800", name="SIN MDA.csv")
    assert PriceDay.objects.get().date == date(2021, 1, 11)


def test_a_date_outside_the_titles_month_is_refused(db):
    text = "Mes de Enero de 2021,,,\nFecha,Hora,Nodo,Precio\n2021-11-01,1,01AAA-115,800"
    assert "2021-11-01 is not in 2021-01" in refusal("prices", text, name="SIN MDA.csv")


def test_a_package_lacks_what_has_no_real_stamp_once_the_utility_is_set_up_for_those(sur):
    def lacking():
        ((_, obligation),) = duties.obligations(utility=sur, today=date(2023, 3, 10))
        return [say(each) for each in obligation.missing]

    run(sur, "bill", "2023-02")
    assert lacking() == []
    cfdi.certify(sur), cfdi.tax_data(sur)
    vouchers.queue_earlier(sur, Document.objects.all()), cfdi.stamped(sur)
    assert lacking() == []
    Signatory.objects.update(provider="finkok", is_generated=False)
    assert lacking() == ["These have no valid CFDI stamp yet: F-000001."]
    Voucher.objects.update(is_test=False)
    assert lacking() == []
