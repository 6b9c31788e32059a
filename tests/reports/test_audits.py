import io
import random
from collections import Counter
from decimal import Decimal
from pathlib import Path

import openpyxl
import pytest
from django.apps import apps
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command

from billing.models import Document
from core.files.instructions import Instructions
from core.models import AccessRecord
from core.values.wording import say
from reports.audits import procedure
from reports.models import Audit
from tests.acceptance import playing as cases
from tests.acts import load, pay, person, text_of, words
from tests.regimes.co_creg import example as retail
from tests.regimes.gt_cnee import example as distribution
from tests.regimes.mx_gas import example as gas_example
from tests.regimes.mx_sur import example as last_resort

HEADER = "contract,period,issue_date,concept,amount\n"
# 400 kWh under BTS, by hand.
HOUSEHOLD = {"fixed": "15.07", "energy": "720.82", "vat": "88.31"}


def bill(amounts, code="U", period="2014-02", day="2014-02-20"):
    return "".join(f"{code},{period},{day},{concept},{amount}\n" for concept, amount in amounts.items())


def audit(utility, text, **others):
    files = [(kind, f"{kind}.csv", own.encode()) for kind, own in {"bills": HEADER + text, **others}.items()]
    made = procedure.request(utility, files, stated=Instructions())
    procedure.carry_out(made.pk)
    made.refresh_from_db()
    assert made.status == "done", list(map(say, made.notes))
    return {each.concept: (str(each.excess), say(each.cause or "")) for each in made.differences.all()}


@pytest.fixture
def household(gt):
    distribution.user(gt)
    distribution.read(gt, {"2014-01-05": 0, "2014-02-05": 400})
    return gt


@pytest.mark.parametrize("has_billed", [False, True], ids=["alone", "beside"])
@pytest.mark.parametrize(
    "case", [each for each in cases.CASES if "run_billing" in each.read_text()], ids=lambda each: each.parent.name
)
@pytest.mark.exhaustive
def test_a_cases_expected_lines_have_no_difference_but_those_planted(db, case, has_billed, tmp_path, capsysbinary):
    days = {}
    chance = random.Random(1)
    audited = 0

    def found(rows):
        (path := tmp_path / "bills.csv").write_text(HEADER + "".join(",".join(map(str, row)) + "\n" for row in rows))
        capsysbinary.readouterr()
        call_command("audit_bills", path, f"--utility={utility}", stderr=io.StringIO())
        printed = cases.rows_of(capsysbinary.readouterr().out.decode())
        assert all(Decimal(row["billed"]) - Decimal(row["allowed"]) == Decimal(row["excess"]) for row in printed)
        return {(row["contract"], row["period"], row["concept"]): Decimal(row["excess"]) for row in printed}

    for sign, step in cases.steps_of(case):
        options = dict(zip(step, step[1:], strict=False))  # noqa: RUF007
        if sign == "$" and step[0] == "run_billing":
            days.setdefault((utility := options["--utility"], options["--period"]), options["--issue-date"])
        if sign == "$" and step[0] in ("import_data", *["run_billing", "rebill"] * has_billed):
            cases.carry_out(step)
        elif sign == "=" and Path(step[0]).name.startswith("lines"):
            expected = cases.rows_of((case.parent / step[0]).read_text())
            rows = [
                [r["contract"], r["period"], days[utility, r["period"]], r["concept"], r["amount"]] for r in expected
            ]
            issued = Document.objects.count()
            planted = Counter()
            assert found(rows) == {}
            for row, error in zip(chance.sample(rows, 4), ("0.01", "-0.01", "123.45", "-7"), strict=True):
                row[-1] = Decimal(row[-1]) + Decimal(error)
                planted[row[0], row[1], row[3]] += Decimal(error)
            assert (found(rows), Document.objects.count()) == (dict(planted), issued)
            audited += 1
    assert audited


@pytest.mark.parametrize(
    ("billed", "found"),
    [
        (HOUSEHOLD, {}),
        ({"Cargo por consumidor": "15.07", "ENERGÍA": "720.82", "IVA": "88.31", "Total": "824.20"}, {}),
        ({"total": "824.21"}, {"total": ("0.01", "Another way of rounding.")}),
        (
            {"fixed": "14.00", "energy": "600.00", "vat": "73.68"},
            {
                name: (gap, "The wrong class: BTSS.")
                for name, gap in (("fixed", "-1.07"), ("energy", "-120.82"), ("vat", "-14.63"))
            },
        ),
        (
            HOUSEHOLD | {"energy": "738.84", "vat": "90.47"},
            {
                "energy": ("18.02", "Another quantity: 410 kWh."),
                "vat": ("2.16", "It follows from the other differences in its base."),
            },
        ),
        (
            HOUSEHOLD | {"Gastos de envío": "3"},
            {"Gastos de envío": ("3.00", "The regulation has no charge of this name.")},
        ),
        (HOUSEHOLD | {"Subtotal": "735.89", "Total": "824.20"}, {}),
        (HOUSEHOLD | {"total": "834.20"}, {"unitemised": ("10.00", "The bill's total is not the sum of its lines.")}),
        (HOUSEHOLD | {"lighting_levy": "9"}, {"lighting_levy": ("9.00", "It does not apply here.")}),
        (HOUSEHOLD | {"vat": "0"}, {"vat": ("-88.31", "It was left off the bill.")}),
        (HOUSEHOLD | {"fixed": "30.14"}, {"fixed": ("15.07", "It was billed twice.")}),
        (HOUSEHOLD | {"energy": "731.11"}, {"energy": ("10.29", "")}),
    ],
)
def test_each_difference_has_its_likely_cause_or_none(household, billed, found):
    assert audit(household, bill(billed)) == found


def test_the_previous_tariff_is_named_under_each_regime_that_has_one(household, gas, co):
    load("charges", "tariff,concept,valid_from,value\nBTS,energy,2014-03-01,2", household)
    stale = "The tariff of an earlier period."
    assert audit(household, bill(HOUSEHOLD, day="2014-03-10")) == {"energy": ("-79.18", stale), "vat": ("-9.50", stale)}

    retail.user(co)
    retail.costs(co, ("2025-02", 900, "2025-02-01"))
    retail.used(co, 100)
    assert audit(co, bill({"energy": 80_000}, period="2025-02", day="2025-02-22")) == {"energy": ("-10000.00", stale)}

    # 1,000 m³ are 32 GJ.
    gas_example.user(gas)
    gas_example.read(gas, {"2024-03-05": 0, "2024-04-05": 1000})
    load("charges", "tariff,concept,valid_from,value\nRES,distribution,2024-03-01,110", gas)
    old = {"gas_acquisition": 1920, "gas_transport": 640, "distribution": 3200, "service": 50, "vat": "929.60"}
    assert audit(gas, bill(old, period="2024-04", day="2024-04-20"))["distribution"] == ("-320.00", stale)


def test_the_wrong_fir_month_is_named(sur):
    billed = last_resort.BILL | {"service_fee": "12048.00", "vat": "9795.57"}
    cause = "The wrong FIR month: that of month 2, 0.4."
    found = audit(sur, bill(billed, "L1", "2023-02", "2023-03-05"))
    assert found == {"service_fee": ("6024.00", cause), "vat": ("963.84", cause)}


def test_interest_is_allowed_on_what_should_have_been_billed_and_the_payments_given(flat):
    flat.late_interest = True
    flat.save()
    load("parameters", "name,valid_from,value\nlate_interest_rate,2023-01-01,0.3", flat)
    month = {"fixed": 10, "power": "2.50", "tax": "1.25"}
    bills = bill(month, "FLAT-1", "2023-01", "2023-02-01") + bill(month, "FLAT-1", "2023-03", "2023-04-01")
    load("charges", "tariff,concept,valid_from,value\nA,collection,2023-01-01,0", flat)
    # Due on 3 March: ten days at 1% of 13.75.
    paid = "contract,date,amount,reference\nFLAT-1,2023-03-13,13.75,A"
    assert audit(flat, bills, payments=paid)["late_interest"][0] == "-1.38"
    pay(flat, "FLAT-1", "2023-03-03", "13.75")
    assert audit(flat, bills) == {}


def test_a_bill_that_cannot_be_rated_is_listed_apart_and_is_exit_status_3(household, tmp_path, capsysbinary):
    rows = bill(HOUSEHOLD, "X") + bill(HOUSEHOLD, period="2014-03", day="2014-03-20") + bill(HOUSEHOLD, day="")
    (path := tmp_path / "bills.csv").write_text(HEADER + rows)
    with pytest.raises(SystemExit, match="3"):
        call_command("audit_bills", path, "--utility=GT", f"--report={tmp_path}/a.pdf", stderr=(said := io.StringIO()))
    assert capsysbinary.readouterr().out == b"contract,period,concept,billed,allowed,excess\n"
    for text in ("no contract «X»", "No reading closes a period", "gives no issue date", "Not rated: 3"):
        assert text in said.getvalue()
    assert "Facturas sin calcular 3" in text_of((tmp_path / "a.pdf").read_bytes())


def test_a_regulators_audit_with_its_own_contracts_changes_nothing_and_is_theirs_alone(gt, english):
    def stored():
        unconcerned = ("Audit", "Difference", "AccessRecord", "Session", "AccessLog", "User")
        return {
            each: list(each._base_manager.values()) for each in apps.get_models() if each.__name__ not in unconcerned
        }

    def sent(**texts):
        return {kind: SimpleUploadedFile(f"{kind}.csv", text.encode()) for kind, text in texts.items()}

    regulator = person("cnee", gt, "regulator")
    officer = person("olga", gt, "compliance")
    client = english(regulator)
    before = stored()
    later = bill(HOUSEHOLD | {"energy": "730.82"}, period="2014-03", day="2014-03-20")
    readings = "meter,date,register,value\n" + "".join(f"MU,2014-0{n}-05,kwh,{n * 400}\n" for n in (1, 2, 3))
    files = {"bills": HEADER + bill(HOUSEHOLD | {"vat": "88.30"}) + later, "contracts": distribution.contract()}
    page = client.post("/audits/new/GT/", sent(**files, readings=readings), follow=True)
    for text in ("Above the legal maximum Q10.00 Below the legal maximum Q0.01", "CNEE-43-2014 §35", "400 × 1.80206"):
        assert text in words(page)
    address = page.redirect_chain[-1][0]
    book = openpyxl.load_workbook(io.BytesIO(client.get(f"{address}?export=xlsx").getvalue()))
    assert [row[:6] for row in book["Diferencias"].values][2] == ("U", "2014-03", "Energía", 730.82, 720.82, 10)
    assert "Por encima del máximo legal 10.00" in text_of(client.get(f"{address}?export=pdf").getvalue())
    refused = client.post("/audits/new/GT/", sent(**files, readings=readings.replace("800", "x")), follow=True)
    assert "readings.csv, row 3, column «value»" in words(refused)
    assert stored() == before
    assert (english(officer).get(address).status_code, Audit.objects.count()) == (404, 2)
    client = english(regulator)
    assert "Auditó: cnee" in text_of(client.get(f"{address}?export=pdf").getvalue())
    client.get("/audits/"), client.get("/audits/new/GT/"), client.get("/documents/")
    log = english(person("max", gt, "manager")).get("/admin/core/accessrecord/?q=cnee").context["cl"].result_list
    assert [each.path for each in log] == ["/documents/"]
    assert AccessRecord.objects.filter(user=regulator, path=address).exists()
    assert english(regulator).get(f"{address}progress/").json() == {"running": False, "done": 2, "total": 2}
    assert not AccessRecord.objects.filter(path__contains="progress").exists()


def test_the_other_systems_names_are_told_on_the_page_or_the_command_line(household, english, tmp_path, capsysbinary):
    text = HEADER + bill({"fixed": "15.07", "Consumo del mes": "720.82", "vat": "88.31", "Envío": "3"})
    client = english(person("olga", household, "compliance"))
    page = client.post("/audits/new/GT/", {"bills": SimpleUploadedFile("b.csv", text.encode())}, follow=True)
    assert "Above the legal maximum Q723.82" in words(page)
    assert page.context["unknown_names"] == ["Consumo del mes", "Envío"]
    address = page.redirect_chain[-1][0]
    assert "is not one of" in words(client.post(address, {"concept": ["nothing", ""]}))
    again = words(client.post(address, {"concept": ["energy", ""]}, follow=True))
    assert "Above the legal maximum Q3.00 Below the legal maximum Q0.00" in again

    (path := tmp_path / "b.csv").write_text(text)
    call_command("audit_bills", path, "--utility", "GT", "--concept", "consumo del mes=energy")
    assert capsysbinary.readouterr().out.decode().splitlines()[1:] == ["U,2014-02,Envío,3.00,0.00,3.00"]


def test_a_file_with_no_bills_is_refused(household, english):
    sent = {"bills": SimpleUploadedFile("b.csv", HEADER.encode())}
    assert "b.csv has no bills" in words(
        english(person("o", household, "compliance")).post("/audits/new/GT/", sent, follow=True)
    )
