"""The XML of documents and payments."""

import math
from datetime import UTC, datetime
from decimal import Decimal
from fractions import Fraction

import pytest
from cryptography.exceptions import InvalidSignature
from hypothesis import given, strategies as st

from billing.models import Document, Payment
from billing.payments import disposition
from billing.values import taxed_items
from billing.values.taxed_items import Charge
from core.models import Utility
from core.values.money import rounded, split
from regimes.mexico.cfdi import builder, catalogue, clocks
from regimes.mexico.cfdi.providers import Rehearsal
from tests.acceptance.playing import CASES, carry_out, steps_of
from tests.acts import load, on, pay, run
from tests.regimes.mexico.checks import every, one, signed_total, sound, summed, vat
from tests.regimes.mexico.example import certify, signer, stamped, tax_data
from tests.regimes.mx_gas import example as gas_example
from tests.regimes.mx_sur import example

RATE = Decimal("0.16")
PARTY = builder.Party("SUP100101AB1", "MUESTRA", "601", "44100", "G03")


def xml_of(charges, tax, rate=RATE):
    heading = builder.Heading(PARTY, PARTY, "F-1", datetime.fromisoformat("2026-01-05 10:00"), {})
    statement = taxed_items.state(charges, Decimal(tax), rate)
    return builder.sealed(builder.of_a_document(heading, statement, rate=rate, product="83101800", code="C"), signer())


@pytest.mark.parametrize(
    "case", [each for each in CASES if each.parent.name.startswith(("sur", "gas"))], ids=lambda case: case.parent.name
)
@pytest.mark.exhaustive
def test_every_document_and_payment_of_the_mexican_cases(db, case):
    for sign, words in steps_of(case):
        if sign.startswith("$") and words[0] in ("import_data", "run_billing", "rebill"):
            carry_out(words)
            if words[1] == "utilities":
                certify(utility := Utility.objects.get(), generic_by_default=True)
    vouchers = stamped(utility)
    assert {each.state for each in vouchers} == {"stamped"}
    assert {each.document: signed_total(sound(each.xml)) for each in vouchers if each.document} == {
        each: each.total for each in Document.objects.all()
    }
    for each in vouchers:
        root = sound(each.xml)
        if each.document:
            assert (each.remark, vat(root)) == (
                None,
                abs(sum(line.amount for line in each.document.lines.filter(concept="vat"))),
            )
        else:
            assert summed(every(root, "Pago"), "Monto") == summed(every(root, "DoctoRelacionado"), "ImpPagado")
    assert {each.payment for each in vouchers} - {None} == set(Payment.objects.all())


def decimals(places, most=10**9):
    return st.one_of(st.integers(-300, 300), st.integers(-most // 3, most)).map(lambda n: Decimal(n).scaleb(-places))


@st.composite
def charges(draw):
    quantity = draw(decimals(draw(st.sampled_from([0, 3, 9]))))
    price = draw(decimals(draw(st.sampled_from([3, 8])), 10**6))
    unit = draw(st.sampled_from(["GJ", "kWh", "month", ""]))
    return Charge(
        "C" + draw(st.text(max_size=8)), rounded(quantity * price), draw(st.booleans()), quantity, unit, price
    )


@given(
    st.lists(charges(), max_size=7),
    st.sampled_from([RATE, Decimal("0.08"), Decimal(0)]),
    st.sampled_from([0, 0, 0, 1, -1, 250]),
)
def test_any_lines_give_a_sound_cfdi_of_the_same_total(lines, rate, cents_off):
    """A note's VAT is a difference of two roundings, and may be a cent or more off its own lines'."""
    tax = rounded(sum(each.amount for each in lines if each.is_taxed) * rate) + Decimal(cents_off).scaleb(-2)
    root = sound(xml_of(lines, tax, rate))
    total = sum(each.amount for each in lines) + tax
    assert signed_total(root) == total
    if rate and (0 <= tax <= total or total <= tax <= 0):
        assert vat(root) == abs(tax)


def test_the_header_tax_is_the_sum_of_the_line_taxes_as_written():
    # 30.09 × 0.16 = 4.8144, while each line's own rounds to 1.60.
    root = sound(xml_of([Charge("A", Decimal("10.03"))] * 3, "4.81"))
    assert [each.get("Importe") for each in every(root, "Traslado")] == ["1.61", "1.60", "1.60", "4.81"]
    assert {each.get("TasaOCuota") for each in every(root, "Traslado")} == {"0.160000"}
    assert root.get("Total") == "34.90"


def test_a_half_cent_is_not_rounded_to_even():
    root = sound(xml_of([Charge("A", Decimal("0.13"), True, Decimal(1), "kWh", Decimal("0.125"))], "0.02"))
    assert root.get("Total") == "0.15"


def test_the_checks_see_an_altered_cfdi():
    with pytest.raises(InvalidSignature):
        sound(xml_of([Charge("A", Decimal(100))], 16).replace('Descripcion="A"', 'Descripcion="B"'))


@pytest.mark.parametrize(
    ("name", "written"), [("Ana Ruiz", "ANA RUIZ"), ("Público en general", "USUARIO DEL CONTRATO U")]
)
def test_gas_for_a_generic_customer(gas, name, written):
    certify(gas)
    gas_example.user(gas, customer=name)
    gas_example.read(gas, {"2024-03-05": 0, "2024-04-05": 100})
    gas_example.bill(gas, "2024-04")
    root = sound(stamped(gas)[0].xml)
    assert dict(one(root, "Receptor")) == {
        "Rfc": "XAXX010101000",
        "Nombre": written,
        "DomicilioFiscalReceptor": "44100",
        "RegimenFiscalReceptor": "616",
        "UsoCFDI": "S01",
    }
    assert {each.get("ClaveProdServ") for each in every(root, "Concepto")} == {"83101601"}
    # 100 m³ are 3.2 GJ, at 100 for distribution.
    stated = {
        (each.get("ClaveUnidad"), Decimal(each.get("Cantidad")), each.get("Importe"))
        for each in every(root, "Concepto")
    }
    assert ("GV", Decimal("3.2"), "320.00") in stated


def test_notes_and_payments_name_their_invoice(sur):
    certify(sur), tax_data(sur), run(sur, "bill", "2023-02")
    pay(sur, "L1", "2024-01-20", "30000")
    pay(sur, "L1", "2024-01-21", "4030.03", method="cash")
    for number, metered in ((1, "0.4"), (2, "0.45")):
        load("settlements", example.settlements(number=number, metered=metered), sur)
        run(sur, "rebill", on="2024-02-01")
    invoice, first, second, credit, debit = stamped(sur)
    root = sound(invoice.xml)
    assert (root.get("Total"), root.get("MetodoPago"), str(vat(root))) == (example.TOTAL, "PPD", example.BILL["vat"])
    assert (one(root, "Receptor")["Nombre"], every(root, "Concepto")[0].get("ClaveProdServ")) == (
        "HOTELES MUÑOZ",
        "83101800",
    )
    for note, kind, relation in ((credit, "E", "01"), (debit, "I", "02")):
        root = sound(note.xml)
        assert (root.get("TipoDeComprobante"), signed_total(root)) == (kind, note.document.total)
        assert (one(root, "CfdiRelacionados")["TipoRelacion"], one(root, "CfdiRelacionado")["UUID"]) == (
            relation,
            invoice.folio,
        )
    for payment, method, figures in (
        (first, "03", "1 64030.03 30000.00 34030.03"),
        (second, "01", "2 34030.03 4030.03 30000.00"),
    ):
        paid = one(root := sound(payment.xml), "DoctoRelacionado")
        assert (paid["IdDocumento"], one(root, "Pagos")["Version"], one(root, "Pago")["FormaDePagoP"]) == (
            invoice.folio,
            "2.0",
            method,
        )
        assert [
            paid[name] for name in ("NumParcialidad", "ImpSaldoAnt", "ImpPagado", "ImpSaldoInsoluto")
        ] == figures.split()


@pytest.mark.parametrize("amount", ["0.01", "100.00"])
def test_money_paid_in_advance_is_reported_once_it_settles_part_of_something(sur, amount):
    certify(sur), tax_data(sur), pay(sur, "L1", "2024-01-02", amount, method="debit_card")
    assert stamped(sur) == []
    run(sur, "bill", "2023-02")

    invoice, payment = (sound(each.xml) for each in stamped(sur))

    assert (invoice.get("MetodoPago"), one(payment, "Pago")["FormaDePagoP"]) == ("PPD", "28")
    assert one(payment, "Pago")["Monto"] == amount


def test_an_invoice_paid_wholly_in_advance_is_pue_until_its_cheque_bounces(sur):
    certify(sur), tax_data(sur), pay(sur, "L1", "2024-01-02", "100")
    cheque = pay(sur, "L1", "2024-01-03", "90000000", method="cheque")
    run(sur, "bill", "2023-02")

    (invoice,) = stamped(sur)

    assert [sound(invoice.xml).get(name) for name in ("MetodoPago", "FormaPago")] == ["PUE", "02"]
    disposition.return_unpaid(cheque, reason="No funds", **on("2024-01-22"))
    old, new, payment = stamped(sur)
    assert (old.state, sound(new.xml).get("MetodoPago"), payment.payment.amount) == ("cancelled", "PPD", 100)


def instalment(xml, number, owed, paid):
    """The tax that the complement of one payment states."""
    heading = builder.Heading(PARTY, PARTY, "R-1", datetime.fromisoformat("2026-01-05 10:00"), {})
    part = {"instalment": number, "owed": owed, "paid": paid}
    payment = Payment(date=heading.made_at.date(), method="cash")
    root = sound(builder.sealed(builder.of_a_payment(heading, payment, [(part, xml)]), signer()))
    assert summed(every(root, "TrasladoP"), "ImporteP") == summed(every(root, "TrasladoDR"), "ImporteDR")
    return [(Decimal(each.get("BaseDR")), Decimal(each.get("ImporteDR"))) for each in every(root, "TrasladoDR")]


def stamped_invoice(base):
    xml = xml_of([Charge("Energía", base)], rounded(base * RATE))
    return Rehearsal().stamp_once(builder.parsed(xml), in_doubt=False).decode()


def test_a_fifth_instalment_keeps_its_tax_within_the_sats_limits():
    assert instalment(stamped_invoice(Decimal("3850.92")), 5, "1491.07", "744.00") == [
        (Decimal("641.37"), Decimal("102.62"))
    ]


@given(st.integers(100, 10**7), st.lists(st.integers(1, 100), min_size=2, max_size=6))
def test_any_instalments_meet_crp20261(cents, weights):
    base = Decimal(cents) / 100
    xml = stamped_invoice(base)
    owed = base + rounded(base * RATE)

    for number, paid in enumerate(filter(None, split(owed, weights)), 1):
        for stated, tax in instalment(xml, number, str(owed), str(paid)):
            # In cents: the base less half of one, rounded down, and plus just under half, rounded up.
            least = (Fraction(stated) * 100 - Fraction(1, 2)) * Fraction(RATE)
            assert math.floor(least) <= tax * 100 <= math.ceil(least + Fraction(RATE))
        owed -= paid


@pytest.mark.parametrize(
    ("postcode", "january", "july"),
    [
        ("06000", 12, 12),
        ("22000", 10, 11),
        ("83000", 11, 11),
        ("23000", 11, 11),
        ("77500", 13, 13),
        ("32000", 11, 12),
        ("87300", 12, 13),
    ],
)
def test_the_date_is_the_local_time_at_the_place_of_issue(sur, time_machine, postcode, january, july):
    time_machine.move_to(datetime(2027, 1, 15, 18, tzinfo=UTC))
    certify(sur, postcode=postcode, generate=True), tax_data(sur), run(sur, "bill", "2023-02")

    assert sound(stamped(sur)[0].xml).get("Fecha").startswith(f"2027-01-15T{january}:")
    assert clocks.time_at(postcode, datetime(2027, 7, 15, 18, tzinfo=UTC)).hour == july


@pytest.mark.parametrize(
    "kind",
    [
        *(", S.A. de C.V.", " SA DE CV", " S. de R.L. de C.V.", " S.A.P.I. de C.V.", ", A.C.", " AC", " I.A.P."),
        *(" S.P.R. de R.L.", ", S.C. de R.L. de C.V.", ", S.A. de C.V., SOFOM, E.N.R.", " SOFOM ER", " S. C."),
    ],
)
def test_the_default_name_has_no_kind_of_company(kind):
    assert catalogue.fiscal_name(f"Hielos de la Sierra{kind}") == "HIELOS DE LA SIERRA"


@pytest.mark.parametrize("name", ["ISAAC SALAS", "GRUPO SAC", "ROSA ARIAS", "AC INGENIEROS", "MOLINO SAN ER"])
def test_other_names_stay_whole(name):
    assert catalogue.fiscal_name(name) == name
