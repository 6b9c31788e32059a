import csv
import re
from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal

import openpyxl
import pytest
from django.test import Client
from django.utils import timezone
from hypothesis import given, strategies as st

from core.exports import EXPORTS, Selection
from core.files.dates import MONTHS
from core.imports.approval import decide
from core.imports.revisions import latest_revision
from core.models import Batch
from core.values.messages import Refused
from core.values.money import rounded
from core.values.periods import Period, add_months
from core.values.provenance import Origin
from core.values.wording import say
from regimes.co_creg import stored
from regimes.co_creg.costs import worksheets
from regimes.co_creg.rules.costs import Cost, Level, Schedule
from regimes.co_creg.rules.strata import Tariffs
from tests.acts import SHARED_DATA, amounts, held, load, needs_shared_data, person, refusal, refused, text_of, words
from tests.regimes.co_creg.example import bill, cost_file, costs, enter, read, retailer, used, user

FEBRUARY = date(2025, 2, 1)
MARCH = date(2025, 3, 1)
NOTHING = dict.fromkeys(("G", "T", "D", "Cv", "PR", "R", "COT", "discount"))


def tariffs(utility):
    return stored.tariffs(utility, latest_revision())


def warned(batch):
    return " ".join(map(say, batch.warnings))


def test_the_circulars_table_and_its_two_bills(db):
    utility = retailer(first=False)
    costs(
        utility,
        *(("1998-01", 1000, "1998-01-20"), ("1998-02", 1017, ""), ("1998-03", 1033, "1998-03-16")),
        *(
            ("1998-04", Decimal("1048.495"), ""),
            ("1998-05", Decimal("1062.4405"), ""),
            ("1998-06", Decimal("1065.023"), "1998-06-10"),
        ),
    )
    level = tariffs(utility).schedule["1"]
    assert [str(rounded(level.variation(each) * 100)) for each in level.costs[1:]] == [
        "1.70",
        "3.30",
        "1.50",
        "2.85",
        "3.10",
    ]
    assert [row[3] for row in EXPORTS["unit_costs"].rows(Selection(utility=utility))] == [1, 0, 1, 0, 0, 1]
    assert [level.days_in_force(each) for each in level.costs] == [55, None, 86, None, None, None]
    user(utility)
    read(utility, {"1998-01-21": 0, "1998-02-21": 100, "1998-03-21": 200, "1998-04-21": 300})
    for period in ("1998-02", "1998-03", "1998-04"):
        bill(utility, period)
    assert [amounts(issue_date=date(1998, month, 22))["energy"] for month in (2, 3, 4)] == [
        "100000.00",
        "100000.00",
        "103300.00",
    ]


@pytest.mark.parametrize(
    ("cu", "option", "due"), [(824, 0, True), (823, 0, False), (776, 0, True), (777, 0, False), (900, -90, False)]
)
def test_publishing_is_due_at_three_per_cent_of_the_applied_cost_either_way(co, cu, option, due):
    batch = costs(co, ("2025-02", cu, "2025-02-10"), COT=option)
    level = tariffs(co).schedule["1"]
    assert (level.is_due(level.of(FEBRUARY)), "no update under 3 %" in warned(batch)) == (due, not due)
    assert (level.of(FEBRUARY).computed, level.of(FEBRUARY).applied) == (cu, cu + option)


@given(st.dictionaries(st.integers(0, 120), st.integers(1, 9), max_size=6), st.integers(-20, 120), st.integers(1, 70))
def test_the_prevailing_tariff_is_that_of_a_count_day_by_day(published, start, length):
    def day(number):
        return FEBRUARY + timedelta(number)

    rows = [
        Cost("1", add_months(FEBRUARY, n), {"G": Decimal(published[at])}, Origin(0), published=day(at))
        for n, at in enumerate(sorted(published))
    ]
    each_day = [max((at for at in published if at <= number), default=None) for number in range(start, start + length)]
    counts = {at: each_day.count(at) for at in published}
    span = Period(day(start), day(start + length))
    most = max(counts.values(), default=0)
    if each_day.count(None) > most:
        with pytest.raises(Refused):
            Level("1", rows).prevailing(span)
    else:
        assert Level("1", rows).prevailing(span).applied == min(published[at] for at in published if counts[at] == most)


def test_a_subsidised_tariff_follows_the_ipc_between_its_floor_and_the_cost(co):
    costs(co, ("2025-02", 700, "2025-02-10"), ("2025-03", 900, "2025-03-10"))
    costs(co, ("2025-04", 800, "2025-04-10"), COT=-400)
    found = tariffs(co)
    paid = {each: [found.subsidised(cost, each).value for cost in found.schedule.costs] for each in ("E1", "E2", "E3")}
    # 320 × 102 ÷ 100; then the floor of 0.4 × 900; then 360 × 105 ÷ 104.
    assert paid["E1"] == [320, Decimal("326.4"), 360, Decimal("363.4615")]
    assert paid["E2"] == [400, 408, 450, 400]
    assert paid["E3"] == [680, 595, 765, 340]


def test_a_missing_ipc_holds_subsidised_bills_until_the_published_tariff_is_entered(co):
    assert "ipc of 2025-04 has not been entered" in warned(costs(co, ("2025-05", 900, "2025-05-01")))
    user(co, tariff="E1")
    read(co, {"2025-05-21": 0, "2025-06-21": 100})
    bill(co, "2025-06")
    assert "ipc of 2025-04" in held(co)["U"]
    costs(co, ("2025-05", 900, "2025-05-01"), E1="371.25")
    bill(co, "2025-06")
    assert amounts() == {"energy": "90000.00", "subsidy": "-52875.00"}


@needs_shared_data
def test_the_rule_gives_epms_stratum_1_from_the_month_before(db):
    with (SHARED_DATA / "co/epm_tarifas_2016_2021.csv").open(encoding="utf-8-sig") as file:
        rows = [row for row in csv.DictReader(file) if row["Tipo de Dato"] in ("Estrato 1", "Estrato 4")]
    published = {}
    for row in rows:
        if row["Rango de Consumo"] in ("0-CS", "Rango 0 - CS", "Todo el consumo"):
            month = f"{row['Año']}-{MONTHS[row['Mes'].strip().lower()]:02}"
            published.setdefault(month, {})[row["Tipo de Dato"]] = row["Propiedad Epm"]
    utility = retailer(first=False)
    years, *months = list(openpyxl.load_workbook(SHARED_DATA / "indices/dane_ipc_2003_2026.xlsx").active.values)[8:21]
    index = [f"ipc,{y}-{n:02}-01,{row[years.index(y)]}" for y in range(2016, 2022) for n, row in enumerate(months, 1)]
    load("parameters", "\n".join(["name,valid_from,value", *index]), utility)
    lines = [f"1,{m},{each['Estrato 4']},0,0,0,0,0,{m}-15,{each['Estrato 1']}" for m, each in published.items()]
    load("unit_costs", "\n".join(["level,month,G,T,D,Cv,PR,R,published_date,E1", *lines]), utility)
    known = tariffs(utility)
    missed = {}
    for cost in known.schedule.costs[1:]:
        blind = replace(cost, entered={})
        ours = Tariffs(Schedule([*known.schedule.costs, blind]), known.parameters).known_price(blind, "E1")
        if ours is None or abs(ours - cost.entered["E1"]) > Decimal("0.04"):
            missed[f"{cost.month:%Y-%m}"] = ours and str(ours - cost.entered["E1"])
    assert len(known.schedule.costs) == 61
    assert len(missed) <= 8, missed


def test_a_publication_prices_nothing_and_is_not_public_until_a_second_person_approves(co, english, time_machine):
    time_machine.move_to("2025-02-02T18:00:00Z")
    analyst = person("analyst", co, "analyst")
    manager = person("manager", co, "manager")
    assert costs(co, ("2025-02", 900, ""), author=analyst).status == "in_force"
    client = english(analyst)
    assert "Publishing is due for level 1, 2025-02. Its CU has moved by 12,5 %" in words(client.get("/admin/"))
    client.post("/co_creg/costs/publish/?month=2025-02&day=2025-02-02")
    draft = Batch.objects.get(status="draft")
    assert "Borrador sin aprobar" in text_of(client.get(f"/co_creg/costs/sheets/{draft.pk}/").getvalue())

    def public():
        pages = [words(Client().get(path)) for path in ("/tariffs/CO/", "/co_creg/public/CO/costs/")]
        return [
            bool(re.search(r"\b900\b", each))
            for each in (*pages, text_of(client.get("/co_creg/public/CO/sheet/").getvalue()))
        ]

    assert public() == [False] * 3
    with refused("other than its author"):
        decide(batch=draft, user=analyst, approve=True, now=timezone.now())
    decide(batch=draft, user=manager, approve=True, now=timezone.now())
    assert public() == [True] * 3
    sheet = text_of(client.get("/co_creg/public/CO/sheet/").getvalue())
    assert "Estrato 1, consumo de subsistencia 360" in sheet
    assert "Comercial, con contribución 1.080" in sheet
    assert costs(co, ("2025-02", 901, ""), author=analyst).status == "draft"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (cost_file(("2025-02", 900, "2024-12-20")), "out of order with the cost of 2025-01"),
        (cost_file(("2025-02", 900, ""), COT=-900), "must be above zero"),
        (cost_file(("2025-02", 900, ""), E1=901), "cannot be above the applied CU"),
        (cost_file(("2025-02", 900, ""), withdraw="yes"), "no such row"),
        (cost_file(("2025-02", 900, ""), discount="5%"), "is a percentage"),
        (cost_file(("2025-02", 900, ""), CU=901), "add up to 900"),
        (cost_file(("2025-02", 900, ""), ("2025-02", 901, "")), "repeats row 2"),
        (cost_file(("2025-01", 700, "2025-01-01"), level=2, discount=10), "the same for all users"),
    ],
)
def test_a_cost_that_cannot_be_is_refused(co, text, cause):
    assert cause in refusal("unit_costs", text, co)


def test_a_discount_lowers_every_users_price_and_a_withdrawn_cost_prices_nothing(co):
    costs(co, ("2025-02", 800, "2025-02-01"), discount=40)
    user(co, tariff="E6")
    used(co, 10)
    bill(co)
    assert amounts() == {"energy": "7600.00", "contribution": "1520.00"}
    costs(co, ("2025-02", 800, "2025-02-01"), withdraw="yes")
    assert [each.month.month for each in tariffs(co).schedule.costs] == [1]


def test_a_month_takes_rebillings_where_they_are_presented_and_the_latest_ipp(co):
    load(
        "wholesale",
        """month,reference,kwh,amount,corrects
        2025-01,A,1000,300000,
        2025-02,B,1000,310000,
        2025-02,C,-200,-46000,2025-01""".replace(" ", ""),
        co,
    )
    enter(co, T0=40, D0__1=200, ipp_base__T=100, ipp_base__D=80)
    enter(co, "2025-01-01", ipp=120)
    assert worksheets.compute(co, "1", FEBRUARY, NOTHING).costs[0].parts["G"] == 300
    assert worksheets.compute(co, "1", MARCH, NOTHING | {"R": Decimal(7)}).costs[0].parts == {
        "G": 330,
        "T": 48,
        "D": 300,
        "Cv": 100,
        "PR": 70,
        "R": 7,
    }
    enter(co, "2025-03-01", ipp=130)
    enter(co, "2025-04-01", ipp=200)
    assert [worksheets.compute(co, "1", MARCH, NOTHING).costs[0].parts[each] for each in "TD"] == [52, 325]
    with refused("already published"):
        worksheets.compute(co, "1", date(2025, 1, 1), NOTHING)
    assert "corrects a month before" in refusal(
        "wholesale", "month,reference,kwh,amount,corrects\n2025-01,A,1,1,2025-01", co
    )


def test_alpha_is_the_tariff_in_force_over_the_computed_cost_of_the_month_before(co):
    costs(co, ("2025-02", 1000, ""), COT=-190)
    ratios = [row[-1] for row in worksheets.alpha(co, MARCH)[0].rows]
    assert ratios == [
        Decimal(each) for each in ("0.32", "0.4", "0.68", "0.8", "0.96", "0.96", "0.96", "0.96", "0.8", "0.96", "0.8")
    ]


def test_a_draft_is_of_what_was_shown_and_cannot_undo_a_later_correction(co, english):
    costs(co, ("2025-02", 900, ""))
    client = english(person("analyst", co, "analyst"))
    address = "/co_creg/costs/publish/?month=2025-02&day=2025-02-02"
    assert "day=2025-02-09" in client.post(address, {"month": "2025-02", "day": "2025-02-09", "level": ""}).url
    assert not Batch.objects.filter(status="draft")
    client.post(address, {"month": "2025-02", "day": "2025-02-02", "level": ""})
    costs(co, ("2025-02", 950, ""))
    with refused("has changed since this draft"):
        decide(
            batch=Batch.objects.get(status="draft"),
            user=person("manager", co, "manager"),
            approve=True,
            now=timezone.now(),
        )


def test_a_publication_dated_before_issued_bills_says_how_many(co):
    user(co)
    used(co, 10)
    bill(co)
    assert "days from 2025-02-01: 1." in warned(costs(co, ("2025-02", 900, "2025-02-01")))


def test_a_form_does_not_guess_at_thousands(co, client):
    page = words(client.get("/tariffs/CO/calculator/?calculate&date=2025-02-01&tariff=E4&kwh=1.200"))
    assert "«1.200» puede estar en miles" in page


def test_monthly_values_that_may_be_month_first_are_refused(co):
    text = "name,valid_from,value\ncontribution,7/1/2025,0.1\ncontribution,8/1/2025,0.2"
    assert "month first" in refusal("parameters", text, co)
    assert load("parameters", text, co, dates="month-first").batch.changes[1]["subject"].endswith("2025-08-01")
