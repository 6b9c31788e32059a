"""The XML of Guatemalan documents."""

from datetime import datetime
from decimal import Decimal

import pytest
from hypothesis import given, strategies as st
from lxml import etree

from billing.models import Document
from billing.values.taxed_items import Charge
from core.models import Utility
from core.values.money import rounded
from regimes.gt_cnee.fel import amounts, builder, dte
from regimes.gt_cnee.models import Municipality
from tests.acceptance.playing import OWN, steps_of
from tests.acceptance.test_cases import status_of
from tests.acts import needs_shared_data
from tests.regimes.gt_cnee.fel.checks import every, fits_the_schemas, number, one, signed_total, sound, tax, taxes
from tests.regimes.gt_cnee.fel.example import enrol
from tests.regimes.mexico.example import stamped
from tests.regimes.mexico.test_xml import charges, decimals

RATE = Decimal("0.12")
SELLER = builder.Seller("1000000-3", "Muestra", "Muestra", 1, "Calle 1", "01001", "Mixco", "Guatemala")
GUATEMALAN = [each for each in sorted(OWN.iterdir()) if any(b"gt_cnee" in f.read_bytes() for f in each.glob("*.csv"))]


def xml_of(lines, vat, levy="0", is_a_note=False):
    statement = amounts.state(lines, vat=Decimal(vat), rate=RATE, levy=Decimal(levy), is_a_note=is_a_note)
    kind = "NCRE" if statement.is_credit else "NDEB" if is_a_note else "FACT"
    when = datetime.fromisoformat("2026-01-05 10:00-06:00")
    heading = builder.Heading(kind, when, SELLER, "CF", "<A & B>\x07", [builder.Phrase(1, 1)], "F-1", "0108")
    return builder.of_a_document(heading, statement), statement


@needs_shared_data
@pytest.mark.exhaustive
@pytest.mark.parametrize("case", GUATEMALAN, ids=lambda case: case.name)
def test_every_document_of_the_guatemalan_cases_fits_the_schema_with_its_total(db, case, tmp_path, capsysbinary):
    for sign, words in steps_of(case / "steps.txt", tmp_path):
        if sign == "$" and words[0] in ("import_data", "run_billing", "rebill", "adopt_pliego", "adjust_quarter"):
            status_of(words)
            if words[1] == "utilities":
                for utility in Utility.objects.filter(regime="gt_cnee"):
                    enrol(utility, certifier="rehearsal")
    Municipality.objects.update(sat_code="0101")

    utilities = Utility.objects.filter(regime="gt_cnee")
    made = {each.document: each.xml for utility in utilities for each in stamped(utility)}

    assert {document: signed_total(sound(xml)) for document, xml in made.items()} == {
        each: each.total for each in Document.objects.filter(utility__in=utilities)
    }
    assert all(map(fits_the_schemas, made.values()))


def test_the_example_of_sats_rules():
    """2.13: 180.00 with 19.29 of VAT, and a levy of 10.00."""
    root = sound(xml_of([Charge("Energía eléctrica", Decimal("160.71"))], "19.29", "10.00")[0])

    figures = [number(root, name) for name in ("Precio", "MontoGravable", "MontoImpuesto", "Total", "GranTotal")]
    assert list(map(str, figures)) == ["180.00", "160.71", "19.29", "190.00", "190.00"]
    (levy,) = taxes(root, "TASA MUNICIPAL")
    assert [each.text for each in levy] == ["TASA MUNICIPAL", "0108000", "10.00"]
    assert dte.series_and_number("DBB51AE2-3A62-4437-B8E9-42ECFB761156") == ("DBB51AE2", 979518519)


def test_a_subsidy_is_a_discount_that_includes_its_vat():
    xml, statement = xml_of([Charge("Energía", Decimal(100)), Charge("Aporte", Decimal(-25))], "9")

    (item,) = every(sound(xml), "Item")
    assert [number(item, name) for name in ("Precio", "Descuento", "Total")] == [112, 28, 84]
    assert "Descuento: Aporte" in item.findtext("{*}Descripcion")
    assert statement.is_exact


def test_a_credit_with_no_vat_keeps_the_total_and_says_that_the_vat_is_not_the_documents():
    xml, statement = xml_of(
        [Charge("Energía", Decimal(100)), Charge("Falla", Decimal(-56), is_taxed=False)], "12", "10"
    )

    root = sound(xml)
    assert (signed_total(root), tax(root, "IVA"), tax(root, "TASA MUNICIPAL"), statement.is_exact) == (66, 6, 10, False)


@given(st.lists(charges(), max_size=6), st.sampled_from([0, 0, 0, 1, -1, 700]), decimals(2, 10**5), st.booleans())
def test_any_lines_give_a_sound_dte_of_the_same_total(lines, cents_off, levy, is_a_note):
    base = sum(each.amount for each in lines if each.is_taxed)
    vat = rounded(base * RATE) + Decimal(cents_off) / 100
    total = sum(each.amount for each in lines) + vat + levy

    xml, statement = xml_of(lines, vat, levy, is_a_note)

    assert signed_total(root := sound(xml)) == total
    assert not statement.is_exact or tax(root, "IVA") == abs(vat)
    if not cents_off and min(base, levy, sum(each.amount for each in lines if not each.is_taxed)) >= 0:
        assert statement.is_exact


@needs_shared_data
@given(st.lists(charges(), max_size=6), decimals(2, 10**5))
def test_any_lines_fit_the_schema(lines, levy):
    assert fits_the_schemas(xml_of(lines, rounded(sum(each.amount for each in lines if each.is_taxed) * RATE), levy)[0])


@needs_shared_data
def test_the_checks_see_an_altered_dte():
    xml, _ = xml_of([Charge("Energía", Decimal(100))], "12")
    assert one(sound(xml), "Receptor")["NombreReceptor"] == "<A & B>"

    with pytest.raises(AssertionError, match=r"2\.7\.4"):
        sound(xml.replace(">12.00<", ">12.02<"))
    with pytest.raises(etree.DocumentInvalid):
        fits_the_schemas(xml.replace(">0.00<", ">-1.00<"))
