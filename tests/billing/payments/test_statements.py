"""Banks' files as they are downloaded. `shop` has FLAT-1 to FLAT-3, each owing 1,100.00 since 1 February 2023."""

from datetime import date
from decimal import Decimal

import pytest
from django.db import transaction
from hypothesis import HealthCheck, given, settings, strategies as st

from billing.accounts.references import numeric_reference_of
from billing.models import BankStatement, Payment
from billing.payments import disposition, receipts
from billing.payments.banks.totals import totals_of
from billing.payments.incoming import Incoming
from core.imports.kinds import IMPORT_KINDS
from core.models import Utility
from core.values.wording import say
from tests.acts import PROJECT, SHARED_DATA, account, load, needs_shared_data, on, pay, refusal, run

pytestmark = pytest.mark.usefixtures("english")
ASOBANCARIA = (PROJECT / "tests/acceptance/cases/co_collection_file/recaudo.txt").read_text()


def loaded(text, utility, **more):
    return " ".join(map(say, load("payments", text, utility, **more).batch.warnings))


def counted():
    rows = Payment.objects.filter(state__in=("applied", "unmatched")).order_by("pk")
    return [(each.contract and each.contract.code, str(each.amount)) for each in rows]


def utility_in(country, currency):
    row = f"U,Cooperativa,SRF090514EC9,custom,{country},{currency},UTC"
    load("utilities", f"code,name,tax_id,regime,country,currency,time_zone\n{row}")
    return Utility.objects.get(code="U")


@pytest.mark.parametrize(
    ("heading", "good", "bad", "cause"),
    [
        ("Cargo/Abono", "+", "-", "Money out"),
        ("Tipo", "Abono", "Cargo", "Money out"),
        ("C/A", "A", "C", "Money out"),
        ("D/C", "C", "D", "Money out"),
        ("Naturaleza", "CRÉDITO", "DÉBITO", "Money out"),
        ("Estatus", "Aplicado", "Rechazado", "Rejected, pending or reversed"),
        ("Respuesta del banco", "Aprobada", "Pendiente", "Rejected, pending or reversed"),
        ("Moneda", "M.N.", "USD", "In another currency"),
        ("Divisa", "", "Dólares", "In another currency"),
    ],
)
def test_a_sign_a_status_or_a_currency_is_read_under_any_heading(shop, heading, good, bad, cause):
    rows = f"FLAT-1,15/03/2023,500.00,1,{good}\nFLAT-2,15/03/2023,450.00,2,{bad}"

    said = loaded(f"Contrato,Fecha,Importe,Referencia,{heading}\n{rows}", shop)

    assert counted() == [("FLAT-1", "500.00")]
    assert f"{cause}, so no payment: 1 of the rows, for 450,00 in all. Rows 3." in said


@pytest.mark.parametrize(("heading", "text"), [("Estado", "Cancelado"), ("Naturaleza", "C"), ("Signo", "?")])
def test_one_that_may_mean_either_is_a_question(shop, heading, text):
    said = refusal("payments", f"Contrato,Fecha,Importe,Referencia,{heading}\nFLAT-1,15/03/2023,5,1,{text}", shop)

    assert f"row 2, column «{heading}»: «{text}» does not say whether" in said


@pytest.mark.parametrize(
    ("kind", "header", "row"),
    [
        ("one_offs", "contract,amount,reason", "FLAT-1,100,Visita técnica"),
        ("opening_balances", "contract,date,amount", "FLAT-1,2023-01-01,100"),
        ("charges", "tariff,concept,valid_from,value", "A,fixed,2024-01-01,1001"),
    ],
)
@pytest.mark.parametrize(("heading", "text"), [("Moneda", "USD"), ("Tipo", "Cargo"), ("Estado", "Anulado")])
def test_no_kind_leaves_such_a_column_unread_unless_told_to(shop, kind, header, row, heading, text):
    content = f"{header},{heading}\n{row},{text}"

    assert f"row 2: «{heading}» says «{text}»" in refusal(kind, content, shop)
    assert load(kind, content, shop, columns={heading: ""}).batch.added == 1


def test_a_statement_of_an_account_in_dollars_brings_nothing(shop):
    said = loaded("Moneda: USD\nFecha,Descripción,Abono\n15/03/2023,PAGO FLAT-1,60.00", shop)

    assert (counted(), "In another currency" in said) == ([], True)


def test_the_account_is_found_in_the_text_only_where_it_is_plain(shop):
    second = account("FLAT-2")
    texts = [
        "SPEI RECIBIDO flat-1 AGUA",
        f"PAGO {second.reference[:4]} {second.reference[4:8]} {second.reference[8:12]} {second.reference[12:]}",
        f"REF:000{numeric_reference_of(second.holding)}",
        "FLAT-1 Y FLAT-3",
        "DEPOSITO EN EFECTIVO",
    ]
    rows = "".join(f"15/03/2023,{text},{n}\n" for n, text in enumerate(texts, 1))

    loaded(f"Fecha,Concepto,Abono\n{rows}", shop)

    assert [contract for contract, _ in counted()] == ["FLAT-1", "FLAT-2", "FLAT-2", None, None]


def test_a_short_code_is_not_taken_from_a_banks_own_words(shop):
    load("contracts", "contract,customer,tax_id,tariff,start\nA,Ana,X1,A,2023-01-01\n2023,Eva,X2,A,2023-01-01", shop)

    loaded("Fecha,Concepto,Abono\n15/03/2023,PAGO A CUENTA MARZO 2023,1\n15/03/2023,CONTRATO No. 2023,2", shop)

    assert counted() == [(None, "1.00"), ("2023", "2.00")]


def test_twins_count_apart_and_a_repeat_is_named(shop):
    row = "FLAT-1,15/03/2023,200.00,77"

    said = loaded(f"Contrato,Fecha,Importe,Referencia,Secuencia\n{row},41\n{row},42\n{row},42", shop)

    assert counted() == [("FLAT-1", "200.00")] * 2
    assert "Repeats an earlier row, so no payment: 1 of the rows, for 200,00 in all. Rows 4." in said


@settings(max_examples=25, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(st.sampled_from([200, 200, 50, -200, -4]), min_size=2, max_size=8), st.data())
def test_overlapping_statements_count_each_row_once(shop, amounts, data):
    """The second starts on a day that the first has whole, as a bank's download does."""
    days = sorted(data.draw(st.lists(st.integers(13, 15), min_size=len(amounts), max_size=len(amounts))))
    has_balance, is_newest_first = data.draw(st.booleans()), data.draw(st.booleans())
    rows = [
        (day, f"{day}/03/2023,DEPOSITO,{amount}" + f",{1000 + sum(amounts[:n])}" * has_balance)
        for n, (day, amount) in enumerate(zip(days, amounts, strict=True), 1)
    ]
    with transaction.atomic():
        for part in ([row for day, row in rows if day <= 14], [row for day, row in rows if day >= 14]):
            header = "Fecha,Descripción,Importe" + ",Saldo" * has_balance
            loaded("\n".join([header, *(reversed(part) if is_newest_first else part)]), shop)
        assert sorted(Decimal(amount) for _, amount in counted()) == sorted(each for each in amounts if each > 0)
        transaction.set_rollback(True)


@pytest.mark.parametrize(
    ("again", "is_new"),
    [
        ("FLAT-2,2024-03-15,80,7001,transfer,Banco Uno", True),
        ("FLAT-2,2023-03-20,80,7001,transfer,Banco Dos", True),
        ("FLAT-2,2023-03-20,80,7001,cheque,Banco Uno", True),
        ("FLAT-1,2023-03-20,80,7001,cheque,Banco Uno", False),
        ("FLAT-2,2023-05-14,80,7001,transfer,Banco Uno", False),
        ("FLAT-2,2023-03-20,80,7001,transfer,", False),
    ],
)
def test_a_reference_used_again(shop, again, is_new):
    header = "contract,date,amount,reference,method,bank"
    loaded(f"{header}\nFLAT-1,2023-03-15,200,7001,transfer,Banco Uno", shop)

    if is_new:
        loaded(f"{header}\n{again}", shop)
    else:
        assert "was already counted" in refusal("payments", f"{header}\n{again}", shop)
    assert len(counted()) == 1 + is_new


def test_a_voided_payment_that_comes_again_is_said_to_be_voided_and_can_be_restored(shop):
    payment = pay(shop, "FLAT-1", "2023-03-01", 1100, "7001")
    disposition.return_unpaid(payment, reason="", **on("2023-03-10"))

    batch = load("payments", "Contrato,Fecha,Importe,Referencia\nFLAT-1,2023-03-01,1100,7001", shop).batch
    same_file = IMPORT_KINDS["payments"].since_loaded(payment.batch)
    disposition.restore(payment, reason="", **on("2023-03-20"))

    assert batch.unchanged == batch.added == 0
    assert "was voided or returned" in say(batch.warnings[0])
    assert "restore receipt R-000001" in say(same_file[0])
    position = account("FLAT-1").position(date(2023, 4, 1))
    assert (position.balance, position.lateness) == (0, [])
    assert run(shop, "verify").faults == 0


def test_a_time_with_an_offset_is_of_the_local_day(shop):
    shop.time_zone = "America/Mexico_City"

    loaded("contract,date,amount,reference\nFLAT-1,2024-03-16T02:10:00Z,5,1\nFLAT-1,2024-03-16T00:00:00Z,5,2", shop)

    assert [each.date.day for each in Payment.objects.order_by("pk")] == [15, 16]


def test_a_statements_totals_against_what_was_posted(shop):
    pay(shop, "FLAT-3", "2023-03-14", 30, "9")
    rows = "14/03/2023,FLAT-3,9,,30,130\n15/03/2023,FLAT-1,,,100,230\n15/03/2023,COMISION,,4,-,226\n"
    rows += "16/03/2023,INTERESES,,,7,233\n17/03/2023,DEPOSITO,,,50,999"

    said = loaded(f"Fecha,Concepto,Folio,Cargo,Abono,Saldo\n{rows}", shop)
    disposition.set_aside(Payment.objects.get(amount=7), reason="", **on("2023-03-20"))

    totals = totals_of(BankStatement.objects.latest("pk"))
    assert (totals.statement.credited, totals.posted, totals.counted_before, totals.difference) == (187, 150, 30, 7)
    assert [(each.row, say(each.cause)) for each in totals.left_out] == [(2, "Counted before"), (4, "Money out")]
    assert "The running balance does not follow at row 6" in said


def test_a_file_warns_of_an_implausible_sum(shop):
    said = loaded("contract,date,amount,reference\nFLAT-1,2023-03-01,900000,1\nFLAT-2,2023-03-01,3300,2", shop)

    assert said.count("is far more than is owed") == 1
    assert said.startswith("Row 2:")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("00000018000000", "00000018000100", "line 8 states 5 payments for 537324.00, but there are 5 for 537325.00"),
        ("09000000005", "09000000004", "line 9 states 4 payments"),
        (ASOBANCARIA.splitlines()[-1], "", "lacks its closing record"),
        ("\n08", "\n07", "line 8 is not the Asobancaria 2001 record"),
    ],
)
def test_a_collection_file_must_add_up(db, old, new, cause):
    assert cause in refusal("payments", ASOBANCARIA.replace(old, new).encode(), utility_in("CO", "COP"))


MT940 = """:20:1
:25:0012345678
:28C:1/1
:60F:C230314MXN1000,00
:61:2303150315C500,10NTRFNONREF//B1
:86:PAGO CONTRATO 400117
:61:2303150315D40,00NCHGNONREF//B2
:61:2303160316RD40,00NCHGNONREF//B3
:62F:C230316MXN1500,10
-"""
OFX = """<?xml version="1.0"?><?OFX OFXHEADER="200" VERSION="211"?><OFX><BANKMSGSRSV1><STMTTRNRS><STMTRS>
<CURDEF>MXN</CURDEF><BANKACCTFROM><ACCTID>12345678</ACCTID></BANKACCTFROM><BANKTRANLIST>
<STMTTRN><TRNTYPE>CREDIT</TRNTYPE><DTPOSTED>20230314210000[-6:CST]</DTPOSTED><TRNAMT>500,10</TRNAMT><FITID>B1</FITID>
<NAME></NAME><MEMO>P&amp;G CONTRATO 400117</MEMO></STMTTRN>
<STMTTRN><TRNTYPE>DEBIT</TRNTYPE><DTPOSTED>20230315</DTPOSTED><TRNAMT>40.00</TRNAMT><FITID>B2</FITID></STMTTRN>
</BANKTRANLIST></STMTRS></STMTTRNRS></BANKMSGSRSV1></OFX>"""
ENTRY = """<Ntry><Amt Ccy="MXN">{}</Amt><CdtDbtInd>CRDT</CdtDbtInd><Sts><Cd>{}</Cd></Sts>
<BookgDt><Dt>2023-03-15</Dt></BookgDt><AcctSvcrRef>{}</AcctSvcrRef><NtryDtls>{}</NtryDtls></Ntry>"""
PART = '<TxDtls><Amt Ccy="{}">{}</Amt><RmtInf><Ustrd>{}</Ustrd></RmtInf></TxDtls>'


def camt(*entries):
    own = "<Acct><Id><Othr><Id>12345678</Id></Othr></Id></Acct>"
    body = f"<BkToCstmrStmt><Stmt>{own}{''.join(entries)}</Stmt></BkToCstmrStmt>"
    return f'<?xml version="1.0"?><Document xmlns="urn:iso:std:iso:20022:tech:xsd:camt.053.001.08">{body}</Document>'


def test_a_heading_in_another_currency_is_refused(shop):
    text = "Fecha,Descripción,Importe (USD)\n15/03/2023,PAGO FLAT-1,60.00"

    assert "«Importe (USD)» is in USD" in refusal("payments", text, shop)


def test_one_payment_in_three_formats_counts_once(db):
    utility = utility_in("MX", "MXN")
    load(
        "contracts",
        "contract,customer,tax_id,tariff,start,meter\n400117,Ana,XAXX010101000,T,2023-01-01,M1",
        utility,
        is_confirmed=True,
    )
    # It was sent in dollars, and booked in pesos.
    booked = ENTRY.format("500.10", "BOOK", "B1", PART.format("USD", "27.00", "CONTRATO 400117"))

    for text in (MT940, OFX, camt(booked, ENTRY.format("9.00", "PDNG", "B9", ""))):
        loaded(text, utility)

    assert counted() == [("400117", "500.10")]
    assert Payment.objects.get().date == date(2023, 3, 15)


def test_a_batch_in_camt_is_its_payments(db):
    parts = PART.format("MXN", "60.00", "UNO") + PART.format("MXN", "40.00", "DOS")

    loaded(camt(ENTRY.format("100.00", "BOOK", "B1", parts)), utility_in("MX", "MXN"))

    assert counted() == [(None, "60.00"), (None, "40.00")]


@pytest.mark.parametrize("text", [MT940[:150], MT940.replace("C500,10", "X500"), OFX[:-30], camt("<Ntry/>"), camt("<")])
def test_a_damaged_statement_is_refused_whole(db, text):
    assert "file.csv: " in refusal("payments", text, utility_in("MX", "MXN"))


@needs_shared_data
@pytest.mark.parametrize(
    ("name", "country", "currency", "amounts"),
    [
        ("mt940.sta", "DE", "EUR", "50990.05 154551.93 154551.93 335.33 15000.00 15000.05 125004.88 915311.55"),
        ("camt053.xml", "NL", "EUR", "1405.31"),
        ("checking.ofx", "US", "USD", "0.01"),
        ("checking.ofx", "MX", "MXN", ""),
    ],
)
def test_real_statements(db, name, country, currency, amounts):
    said = loaded((SHARED_DATA / "banks" / name).read_bytes(), utility_in(country, currency))

    assert [amount for _, amount in counted()] == amounts.split()
    assert "Money out, so no payment" in said


@pytest.mark.parametrize("other", ["Comisión", "Depósito especial"])
def test_a_column_with_words_for_both_directions_is_the_sign_whatever_else_it_holds(shop, other):
    text = (
        f"Fecha,Descripción,Clase,Importe\n15/03/2023,A,Abono,1.00\n15/03/2023,B,Cargo,2.00\n15/03/2023,C,{other},3.00"
    )

    if other == "Comisión":
        loaded(text, shop)
        assert counted() == [(None, "1.00")]
    else:
        assert "row 4, column «Clase»" in refusal("payments", text, shop)


@pytest.mark.parametrize("title", ["Banco Maestra Dólares", "Producto: Cheques USD", "Cuenta: 0041 - MONETARIOS US$"])
def test_an_account_named_as_in_dollars_brings_no_pesos(shop, title):
    said = loaded(f"{title}\nFecha,Descripción,Abono\n15/03/2023,PAGO FLAT-1,60.00", shop)

    assert ("In another currency" in said, counted()) == (True, [])


def test_payers_who_choose_the_same_reference_each_count_once(shop):
    header = "Fecha,Descripción,Referencia,Abono,Ordenante\n"
    rows = [
        "15/03/2023,SPEI,150323,500.00,JUAN",
        "15/03/2023,SPEI,150323,500.00,MARIA",
        "16/03/2023,SPEI B,150323,7.00,",
    ]

    for some in (rows[:1], rows[1:], rows[::-1]):
        loaded(header + "\n".join(some), shop)

    assert sorted(Payment.objects.values_list("payer", flat=True)) == ["", "JUAN", "MARIA"]


def test_a_dated_total_is_no_payment_and_a_banks_compact_forms_are_read(shop):
    rows = "'15032023',TOTAL PLAY SA,60.00+\n2032023,B,1.00+\n15032023,TOTAL DE ABONOS,61.00+"

    loaded(f"Fecha de Sistema,Descripción,Abono\n{rows}", shop)

    assert sorted(Payment.objects.values_list("date", "amount")) == [(date(2023, 3, 2), 1), (date(2023, 3, 15), 60)]


def test_references_that_name_accounts_need_no_other_column(shop):
    assert "Missing: contract" in refusal("payments", "Fecha;Referencia;Valor\n15/03/2023;77;60", shop)

    loaded(f"Fecha;Referencia;Valor\n15/03/2023;{account('FLAT-1').reference};60", shop)

    assert counted() == [("FLAT-1", "60.00")]


def test_a_transfer_that_staff_typed_in_is_pointed_out(shop):
    incoming = Incoming("FLAT-1", date(2023, 3, 15), Decimal(60), "C-1")
    typed = receipts.receive_one(shop, incoming, channel="counter", today=shop.today(), author=None).payment

    assert typed.number in loaded("Fecha,Descripción,Abono\n15/03/2023,PAGO FLAT-1,60.00", shop)
