"""Schedule rows, on a utility with no regime. Each expected amount is worked by hand beside it."""

from datetime import date
from decimal import Decimal

import pytest
from django.core.management import call_command
from hypothesis import given, settings, strategies as st

from billing.documents.presentation import pdf_of
from billing.models import Document, Hold
from billing.rating import quotes
from billing.runs import cancellation
from billing.runs.command import carry_out
from core.values.periods import Period
from tests.acts import amounts, held, load, person, refusal, run, text_of, words
from tests.billing.what_if.test_what_if import what_if
from tests.regimes.custom.example import SOLAR, bill, cooperative, exported, line, member, read, schedule, table, write


def verified(utility):
    tally = run(utility, "verify")
    return tally.documents > 0 and tally.findings == []


def month(number):
    return amounts(period=date(2024, number, 1))


@pytest.mark.parametrize(
    ("priced_on", "expected"),
    [
        ("first_day", {"a": "100.00", "vat": "10.00"}),
        ("last_day", {"a": "200.00", "b": "31.00", "vat": "46.20"}),
        ("issue_date", {"a": "400.00", "b": "31.00", "vat": "86.20"}),
        # 22 days at 1 and 9 at 2: 4000 ÷ 31. VAT is 138.03 × (22 × 0.1 + 9 × 0.2) ÷ 31.
        ("by_day", {"a": "129.03", "b": "9.00", "vat": "17.81"}),
    ],
)
def test_the_utility_says_which_days_rows_and_prices_apply(db, priced_on, expected):
    coop = cooperative(priced_on, vat="0.1")
    write(coop, line("a", "kwh", ""))
    write(coop, line("b", "31"), since="2024-02-01")
    load("charges", "tariff,concept,valid_from,value\nT,a,2024-01-01,1\nT,a,2024-02-01,2\nT,a,2024-02-12,4", coop)
    load("parameters", "name,valid_from,value\nvat,2024-02-01,0.2", coop)
    member(coop)
    read(coop, kwh=(0, 100))
    bill(coop, 2)
    assert month(2) == expected
    load("utilities", "code,name,tax_id,regime,priced_on\nCOOP,Cooperativa,20000000001,custom,last_day")
    assert verified(coop)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (line("a", "kwh", ""), "a (T) has no value"),
        (line("a", "share"), "share has no value"),
        (line("a", "field[rooms]"), "the contract's rooms, which is empty"),
        (line("a", "contracted_kw"), "contracted_kw, which is empty"),
        (line("a", "kwh_export"), "no kwh_export reading on 2024-01-10"),
        (line("a", "if(kwh > 0, kw_max, 0)"), "reads kw_max"),
        (line("a", "1 / (kwh - 100)"), "T · a: it divides by zero"),
        (line("a", "1", valid_until="2024-01-05"), "Tariff T has no lines on 2024-01-10"),
    ],
)
def test_whatever_a_formula_lacks_holds_the_bill(coop, row, cause):
    write(coop, row)
    member(coop)
    read(coop, kwh=(0, 100))
    bill(coop, 2)
    assert cause in held(coop)["U"]


def test_a_branch_not_taken_and_a_line_that_does_not_apply_need_nothing(coop):
    unused = {"concept": "x", "kind": "working", "quantity": "1 / 0"}
    write(coop, line("a", "if(field[solar], kwh_export + x, kwh)"), line("b", "m3", "", when="field[solar]"), unused)
    member(coop, solar="no")
    read(coop, kwh=(0, 100))
    bill(coop, 2)
    assert month(2) == {"a": "100.00"}


def test_a_tariffs_own_row_wins_and_rows_for_all_never_bill_an_unknown_tariff(coop):
    write(coop, line("fee", "5"), line("levy", "above", "0.1"), tariff="*")
    write(coop, line("a", "kwh"), line("fee", "7"))
    for code, tariff in (("U", "t"), ("V", "TT")):
        member(coop, code, tariff=tariff)
        read(coop, f"M{code}", kwh=(0, 100))
    bill(coop, 2)
    assert list(month(2).items()) == [("a", "100.00"), ("fee", "7.00"), ("levy", "10.70")]
    assert "Tariff TT has no lines" in held(coop)["V"]


def test_with_only_bands_kwh_is_their_sum_and_a_forgotten_one_holds_the_bill(coop):
    write(coop, line("all", "kwh"), line("night", "kwh[Noche]"))
    member(coop)
    read(coop, kwh_dia=(0, 70, None), kwh_noche=(0, 30, 60))
    bill(coop, 2, 3)
    assert month(2) == {"all": "100.00", "night": "30.00"}
    assert "no kwh_dia reading on 2024-03-10" in held(coop)["U"]


def test_history_is_of_the_periods_that_exist_billed_here_or_not(coop):
    rows = ("highest(kw_max, 2)", "mean(kwh, 12)", "median(kwh, 3)", "highest(kvarh, 3)")
    write(coop, *(line(f"h{n}", formula) for n, formula in enumerate(rows)))
    member(coop)
    read(coop, kwh=(0, 100, 210, 300, 420, 500), kw_max=(None, 90, 50, 30, 40, 99))
    # A check, which closes no period.
    load("readings", "meter,date,register,value\nMU,2024-03-12,kwh,215", coop)
    bill(coop, 6)
    assert month(6) == {"h0": "40.00", "h1": "105.00", "h2": "110.00", "h3": "0.00"}
    assert verified(coop)


def test_a_ratchet_on_a_working_rests_on_what_earlier_bills_kept(coop):
    billed = {"concept": "billed", "kind": "working", "quantity": "max(kw_max, 0.5 * highest(billed, 1))"}
    write(coop, billed, line("demand", "billed"))
    member(coop)
    read(coop, kwh=(0, 1, 2, 3), kw_max=(None, 80, 10, 10))
    bill(coop, 2, 3, 4)
    assert [month(n)["demand"] for n in (2, 3, 4)] == ["80.00", "40.00", "20.00"]
    read(coop, kw_max=(None, 60))
    run(coop, "rebill", "2024-02", on="2024-05-01")
    assert [month(n)["demand"] for n in (2, 3, 4)] == ["60.00", "30.00", "15.00"]
    assert verified(coop)


@pytest.fixture
def solar(coop):
    """Each month takes 100 kWh, and exports 150, 120 and then nothing."""
    write(coop, *SOLAR)
    member(coop)
    read(coop, kwh=(0, 100, 200, 300), kwh_export=(100, 250, 370, 370))
    return coop


def credit(utility):
    return [row[2] for row in exported("credits", utility)]


def test_a_balance_passes_from_bill_to_bill_and_the_invoice_shows_it(solar):
    load("credits", "contract,name,date,value\nU,credit,2024-01-10,5", solar)
    assert credit(solar) == ["5"]
    bill(solar, 2, 3)
    assert credit(solar) == ["75"]
    assert "credit 55 kWh 75 kWh" in text_of(pdf_of(Document.objects.latest("pk")))
    bill(solar, 4)
    assert (month(4), credit(solar)) == ({"energy": "50.00"}, ["0"])


def test_a_correction_that_changes_only_the_balance_reaches_the_next_bill(solar):
    bill(solar, 2, 3)
    read(solar, kwh_export=(90,))
    run(solar, "rebill", "2024-02", on="2024-03-20")
    assert list(Document.objects.exclude(kind="invoice").values_list("period__month", "total")) == [(2, 0), (3, 0)]
    assert run(solar, "rebill", on="2024-03-20").documents == 0
    bill(solar, 4)
    assert month(4) == {"energy": "40.00"}
    assert verified(solar)


@pytest.mark.parametrize("billed", [(2,), ()])
def test_a_bill_waits_for_the_period_that_it_takes_its_balance_from(solar, billed):
    load("credits", "contract,name,date,value\nU,credit,2024-01-10,0", solar)
    bill(solar, *billed, 4)
    assert "held or not yet billed" in Hold.objects.get(period="2024-04-01").reason
    bill(solar, 2, 3, 4)
    assert (held(solar), month(4)) == ({}, {"energy": "60.00"})


def test_a_cancelled_bill_leaves_no_balance(solar):
    bill(solar, 2, 3)
    list(carry_out(cancellation.plan(Document.objects.latest("pk"), reason="Slip", author=None)))
    assert credit(solar) == ["50"]
    bill(solar, 4)
    assert "held or not yet billed" in held(solar)["U"]


def test_a_credit_names_a_balance(solar):
    assert "is not one of: credit" in refusal("credits", "contract,name,date,value\nU,credti,2024-01-10,5", solar)


def test_rounding_takes_in_tax_interest_and_one_offs_and_so_do_its_notes(db):
    coop = cooperative(vat="0.1", late_interest="yes")
    load("parameters", "name,valid_from,value\nlate_interest_rate,2024-01-01,0.03", coop)
    write(coop, line("rounding", "round(total, -1) - total", taxed="no"), line("a", "kwh"))
    member(coop)
    read(coop, kwh=(0, 103, 206, 309))
    bill(coop, 2, 3)
    load("one_offs", "contract,amount,reason\nU,4,Sello", coop)
    bill(coop, 4)
    # February's 110 is 30 days late, and March's 110 one day: 31 × 0.11. VAT is on 103 + 3.41 + 4.
    april = {"a": "103.00", "late_interest": "3.41", "other_charges": "4.00", "vat": "11.04", "rounding": "-1.45"}
    assert list(month(4).items()) == list(april.items())
    read(coop, first=4, kwh=(316,))
    run(coop, "rebill", on="2024-04-20")
    assert [each.total for each in Document.objects.filter(period="2024-04-01").order_by("pk")] == [120, 10]
    assert verified(coop)


def test_a_bands_energy_and_demand_come_from_intervals(coop):
    write(coop, line("punta", "kwh[punta]"), line("peak", "kw_max[punta]"), line("rest", "kwh[base]"))
    bands = ("all,00:00,base", "weekday,18:00,punta", "weekday,19:00,base")
    load("bands", "tariff,valid_from,days,start,band\n" + "\n".join(f"T,2024-01-01,{row}" for row in bands), coop)
    load("holidays", "date,name\n2024-02-28,Fiesta", coop)
    member(coop, metering="interval", start="2024-02-27")
    days = Period(date(2024, 2, 27), date(2024, 3, 1))
    stamps = [f"{day} {n // 4:02}:{n % 4 * 15:02}" for day in days for n in range(96)]
    odd = {"2024-02-29 18:45": 2, "2024-02-28 18:00": 3}
    load("intervals", table(*({"meter": "MU", "start": each, "kwh": odd.get(each, 1)} for each in stamps)), coop)
    run(coop, "bill", "2024-02", on="2024-03-01")
    assert month(2) == {"punta": "9.00", "peak": "8.00", "rest": "282.00"}


@pytest.fixture
def levied(db):
    coop = cooperative(vat="0.1")
    net = {"concept": "net", "kind": "working", "label": "Neto", "quantity": "kwh - 10"}
    write(
        coop,
        net,
        line("a", "net", "", label="Energía", unit="kWh"),
        line("levy", "above", "0.5", taxed="no", payee="@town"),
    )
    load("charges", "tariff,concept,valid_from,value,source\nT,a,2024-01-01,2,Acta 7/2024", coop)
    member(coop, town="Norte")
    read(coop, kwh=(0, 110))
    bill(coop, 2)
    return coop


def test_a_line_cites_its_prices_source_and_opens_into_its_workings(levied, english):
    invoice = Document.objects.get()
    assert [(each.concept, each.clause) for each in invoice.lines.all()] == [
        ("a", "Acta 7/2024"),
        ("vat", "IVA"),
        ("levy", "Tarifa T"),
    ]
    client = english(person("ana", levied, "analyst"))
    page = words(client.get(f"/documents/{invoice.pk}/lines/1/"))
    assert "A × B = 100 × 2 = 200" in page
    assert "Neto 110 − 10 100" in page
    assert "collected for Norte" in words(client.get(f"/documents/{invoice.pk}/lines/3/"))
    assert "Energía" in words(client.get(f"/documents/{invoice.pk}/why/"))


def test_a_document_keeps_its_labels_whatever_the_rows_become(levied):
    write(levied, line("a", "net", "", label="Otro nombre", unit="kWh"))
    assert "Energía Acta 7/2024" in text_of(pdf_of(Document.objects.get()))
    assert run(levied, "rebill", on="2024-03-01").documents == 0


def test_a_corrected_payee_moves_the_levy_by_a_note(levied):
    member(levied, town="Sur")
    run(levied, "rebill", on="2024-03-01")
    assert [row[:2] for row in exported("payees", levied)] == [("Norte", "0.00"), ("Sur", "100.00")]
    assert verified(levied)


def test_a_what_if_brings_a_later_drafts_rows_forward_and_counts_no_levy_as_revenue(levied):
    draft = write(levied, line("fee", "30", position="2"), since="2025-01-01", author=person("ana"))
    outcome = what_if(levied, "2024-02", draft=draft)
    # The fee, its VAT, and half of it as levy.
    assert (outcome.total.amount, outcome.all_revenue.amount) == (48, 30)


def test_an_audit_finds_a_wrong_cent_in_a_rows_line(levied, tmp_path, capsysbinary):
    theirs = tmp_path / "bills.csv"
    rows = ("Energía,200.01", "vat,20", "levy,100")
    theirs.write_text(
        "contract,period,issue_date,concept,amount\n" + "".join(f"U,2024-02,2024-02-15,{row}\n" for row in rows)
    )
    call_command("audit_bills", str(theirs), "--utility", "COOP")
    assert capsysbinary.readouterr().out.decode().split()[1:] == ["U,2024-02,a,200.01,200.00,0.01"]


def test_the_public_calculator_asks_for_what_the_rows_read(levied, client):
    url = "/api/v1/public/utilities/COOP/calculator/"
    assert [each["name"] for each in client.get(url).json()] == ["tariff", "kwh", "town", "cycle"]
    asked = {"date": "2024-02-10", "values": {"tariff": "T", "kwh": "110", "town": "Norte"}}
    assert client.post(url, asked, content_type="application/json").json()["total"] == "320.00"
    assert "necesita" in words(client.get("/tariffs/COOP/calculator/?date=2024-02-10&tariff=T&calculate"))
    assert "Energía" in words(client.get("/tariffs/COOP/"))


def test_net_metering_never_loses_a_kwh(solar):
    @given(st.lists(st.tuples(st.integers(0, 999), st.integers(0, 999)), min_size=1, max_size=3))
    @settings(max_examples=25)
    def holds(months):
        balance = paid = Decimal(0)
        for taken, given_back in months:
            stated = {"tariff": "T", "kwh": taken, "kwh_export": given_back, "previous_credit": balance}
            rating = quotes.quote(solar, date(2024, 3, 1), stated)
            paid += rating.total
            balance = rating.scheduled.balances[0].after
        assert paid / 2 - balance == sum(taken - given_back for taken, given_back in months)

    holds()


@pytest.mark.parametrize(
    "dials",
    [
        {"kwh_punta": (0, 10, 20, 30), "kwh_base": (0, 100, None, None)},
        {"kwh_punta": (0, 10, 20, 30), "kwh": (0, 110, None, None)},
    ],
)
def test_one_band_is_never_taken_for_the_whole(coop, dials):
    write(coop, line("all", "kwh"))
    member(coop)
    read(coop, **dials)
    bill(coop, 2, 3, 4)
    assert [month(n) for n in (2, 3, 4)] == [{"all": "110.00"}, {}, {}]


def test_the_highest_of_the_bands_demands_is_the_days(coop):
    write(coop, line("demand", "kw_max"))
    member(coop)
    read(coop, kwh_dia=(0, 70), kwh_noche=(0, 30), kw_max_dia=(None, 8), kw_max_noche=(None, 9))
    bill(coop, 2)
    assert month(2) == {"demand": "9.00"}


def test_by_day_each_day_keeps_its_own_payee_and_tax_and_the_rounding_is_whole(db):
    coop = cooperative("by_day", vat="0.1")
    write(coop, line("a", "310"), line("levy", "31", payee="Norte", taxed="no"))
    rounding = line("rounding", "round(total, -1) - total", taxed="no")
    write(coop, line("a", "310", taxed="no"), line("levy", "31", payee="Sur", taxed="no"), rounding, since="2024-02-09")
    member(coop)
    read(coop, kwh=(0, 1))
    bill(coop, 2)
    # 30 of the 31 days bear VAT: 341 + 30 = 371.
    assert month(2) == {"a": "310.00", "levy": "31.00", "vat": "30.00", "rounding": "-1.00"}
    assert [row[:2] for row in exported("payees", coop)] == [("Norte", "30.00"), ("Sur", "1.00")]
    assert run(coop, "rebill", on="2024-05-01").documents == 0
    assert verified(coop)


@pytest.mark.parametrize(
    "formula", ["max(0,kwh-1,000)", "max(kwh*0,8,10)", "round(kwh*0,5)", "min(9,kwh*1,5)", "1,125"]
)
def test_a_comma_that_may_be_within_a_number_is_refused(coop, formula):
    assert "decimals" in refusal("schedule", schedule(line("a", formula)), coop)


def test_commas_with_one_reading_need_no_space(coop):
    formulas = ("max(0,kwh-100)", "round(kwh/3,2)", "if(kwh>100,5,0)", "min(kwh*2,100)", "block(kwh,100,200)")
    assert write(coop, *(line(f"a{n}", each) for n, each in enumerate(formulas))).added == 5


def test_a_point_in_a_file_with_semicolons_may_mark_thousands(coop):
    assert "Write 1.5000 or 1500" in refusal(
        "schedule", "tariff;concept;valid_from;quantity\nT;a;2024-01-01;1.500", coop
    )


def test_each_tariff_keeps_its_own_name_and_unit_for_a_concept(coop, client):
    write(coop, line("block_1", "m3", "", label="Agua", unit="m³"), tariff="A")
    write(coop, line("block_1", "kwh", "", label="Luz", unit="kWh"), tariff="L")
    load("charges", "tariff,concept,valid_from,value\nA,block_1,2024-01-01,3\nL,block_1,2024-01-01,5", coop)
    shown = words(client.get("/tariffs/COOP/"))
    assert all(each in shown for each in ("Agua", "PEN/m³", "Luz", "PEN/kWh"))
