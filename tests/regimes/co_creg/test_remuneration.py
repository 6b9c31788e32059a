import io
import zipfile
from datetime import date
from fractions import Fraction

import openpyxl
import pytest

from core.values.money import rounded
from core.values.wording import say
from regimes.co_creg.imports.records import recognised
from regimes.co_creg.remuneration.records import study_of
from regimes.co_creg.rules.outliers import Fences
from reports import filing
from reports.board import filing_status_of
from reports.framework import REPORTS
from tariffs.formulas import Name
from tests.acts import load, person, refusal, refused, text_of, words
from tests.regimes.co_creg.example import bill, costs, enter, read, user

FEBRUARY = date(2025, 2, 1)
RISK = {
    "Ncut__E1": 100,
    "PFT__E1": 50000,
    "Ncut__COM": 10,
    "PFT__COM": 500000,
    "VTF": 10**9,
    "FTR": 1000,
    "FTAE": 100,
    "RCAE": "0.05",
}
FINANCE = {
    "CFF": "0.002",
    "surplus": 0,
    "Sub1": 1000,
    "Sub2": 500,
    "N": 12,
    "M": 6,
    "EA1": "0.12",
    "EA2": "0.0816",
    "billing": 10000,
}


def value(utility, name, market="", month=FEBRUARY):
    return study_of(utility).market(market, month).value(Name(name))


def source(utility, name, market=""):
    return say(study_of(utility).market(market, FEBRUARY).given(Name(name)).source)


def spend(utility, year=2023, **markets):
    """Each market spends that much on each of 100 invoices, at an efficiency of 1. `own` is the utility's."""
    names = {"" if name == "own" else name: each for name, each in markets.items()}
    load(
        "icr_costs",
        "\n".join(
            ["market,year,concept,amount", *(f"{name},{year},1010100,{100 * each}" for name, each in names.items())]
        ),
        utility,
    )
    enter(utility, **{f"{key}__{name}": each for name in names for key, each in (("Fact", 100), ("eta", 1))})


def test_epms_five_base_costs_under_the_method_in_force(co):
    enter(co, "2016-01-01", Cf0="4891.15", IPC0="79.56", X="0.00725")
    enter(co, "2017-01-01", X="0.0145")
    months = [date(2016, 11, 1), date(2016, 12, 1), *(date(2017, month, 1) for month in range(1, 5))]
    # DANE's index, December 2018 = 100.
    for month, index in zip(months, ("92.73", "93.11", "94.07", "95.01", "95.46"), strict=False):
        enter(co, month, ipc=index)
    for month, published in zip(months[1:], (5660, 5642, 5699, 5757, 5784), strict=True):
        assert abs(value(co, "Cf", month=month) - published) <= 1


def test_the_base_cost_counts_tabla_1_and_reading_until_meters_are_advanced(co):
    assert len(recognised()) == 50
    rows = [f"2023,{code},10" for code in recognised()] + ["2023,2150300,100", "2023,09990000,7777"]
    batch = load("icr_costs", "\n".join(["year,concept,amount", *rows]), co).batch
    assert "not counted: 09990000" in say(batch.warnings[0])
    enter(co, Fact=4, eta__Norte="0.7", eta__Sur="0.9")
    assert (value(co, "Cf0"), value(co, "Cf"), source(co, "eta")) == (120, 153, "The mean of the other markets")
    enter(co, AMI=1)
    assert value(co, "Cf0") == 100


@pytest.mark.parametrize(
    ("values", "fourths"),
    [([1, 2, 3, 4, 50], (2, 4)), ([6, 1, 2, 3, 4, 50], (2, 6)), ([1, 2, 4, 8], (1.5, 6)), ([7], (7, 7))],
)
def test_the_fourths_are_the_medians_of_the_halves(values, fourths):
    fences = Fences.of(map(Fraction, values))
    assert (fences.lower_fourth, fences.upper_fourth) == fourths


@pytest.mark.parametrize(("own", "expected"), [(190, 190), (191, 90), (60, 60), (39, 90)])
def test_an_outlier_takes_nine_tenths_of_the_lowest_sound_base_cost(co, own, expected):
    # Above, the fourths are 110 and 130; below, 100 and 120.
    spend(co, own=own, A=100, B=110, C=120, D=130)
    assert value(co, "Cf0") == expected


def test_a_market_with_no_data_or_out_of_line_with_its_own_history_falls_back_too(co):
    with refused("no ICR costs for 2023"):
        value(co, "Cf0")
    spend(co, A=100, B=200)
    assert (value(co, "Cf0"), source(co, "Cf0")) == (90, "Its own lacks data: 0.9 × the lowest base cost")
    for year in range(2019, 2023):
        enter(co, f"{year}-12-01", ipc=40)
        spend(co, year, B=year - 2000)
    assert (value(co, "Cf0", "B"), value(co, "Cf0", "A")) == (90, 100)


def test_the_variable_cost_is_margin_bad_debt_and_finance(co):
    enter(co, CUC=600, **RISK, **FINANCE)
    # B = 700. RCT = 10,000,000 ÷ 5 × 1.5 ÷ 10⁹ = 0.003. CFS = (1,000 × 0.12 − 500 × 0.04) ÷ 10,000 = 0.01.
    expected = {"MO": "24.327", "RC": "5.39", "CF": "8.4", "Cstar": "38.117", "r1_day": "0.00031054"}
    assert {name: Fraction(rounded(value(co, name), 8)) for name in expected} == {
        name: Fraction(each) for name, each in expected.items()
    }
    enter(co, surplus=1)
    assert value(co, "CF") == Fraction("1.4")


def test_bad_debt_is_zero_where_its_data_is_missing_or_outlying(co):
    assert (value(co, "RC"), source(co, "FRC")) == (0, "Its own lacks data")
    enter(co, **RISK)
    for n in range(1, 5):
        enter(
            co,
            **{f"Ncut__M{n}___E1": n, f"PFT__M{n}___E1": 100, f"VTF__M{n}": 10**6, f"FTR__M{n}": 5, f"FTAE__M{n}": 0},
        )
    assert (value(co, "RC"), source(co, "FRC"), value(co, "FRC", "M2")) == (
        0,
        "Its own is an outlier",
        Fraction("0.00006"),
    )


def test_its_own_costs_and_bills_give_what_was_not_entered(co):
    months = [date(year, month, 1) for year in range(2019, 2024) for month in range(1, 13)]
    load(
        "parameters",
        "\n".join(["name,valid_from,value", *(f"ipc,{each},{40 if each.year < 2021 else 80}" for each in months)]),
        co,
    )
    costs(co, *((f"{each:%Y-%m}", 600, each if each == months[0] else "") for each in months))
    user(co, subnormal="yes")
    read(co, {each.replace(day=21): 10 * n for n, each in enumerate(months[-13:])})
    for month in months[-12:]:
        bill(co, f"{month:%Y-%m}")
    enter(co, base_year=2023, Ncut__E4=1)
    january = date(2024, 1, 1)
    found = {name: value(co, name, month=january) for name in ("CUC", "Fact", "VTF", "FTR", "FTAE")}
    assert found == {"CUC": (24 * 1000 + 36 * 500) // 60, "Fact": 12, "VTF": 72000, "FTR": 6000, "FTAE": 6000}
    assert study_of(co).market("", january).value(Name("PFT", "E4")) == 6000


def test_what_could_not_be_recovered_needs_a_source_and_the_margin_has_its_cap(co):
    assert "say where it is from" in refusal("parameters", "name,valid_from,value\nCFF,2025-01-01,0.01", co)
    assert "maximum, 0.0318" in refusal("parameters", "name,valid_from,value\nmo,2025-01-01,0.04", co)


def test_formulas_are_editable_and_every_output_says_which_are_reconstructed(co, english):
    spend(co, own=100)
    load("formulas", "name,valid_from,formula,source\nCf,2025-01-01,Cf0 * 2,Circular 9", co)
    assert value(co, "Cf") == 200
    analyst = person("analyst", co, "analyst")
    page = words(english(analyst).get("/co_creg/remuneration/?month=2025-02"))
    assert (page.count("Reconstructed, §"), page.count("The utility's own: Circular 9")) == (14, 1)
    standing = filing_status_of(
        utility=co, report=REPORTS["remuneration"], subject=str(co.today().year), today=co.today()
    )
    package = zipfile.ZipFile(
        io.BytesIO(
            english(analyst)
            .get(f"/filings/packages/{filing.make_package(standing=standing, author=analyst).pk}/")
            .getvalue()
        )
    )
    assert "se reconstruyeron" in text_of(package.read("remuneracion.pdf"))
    book = openpyxl.load_workbook(io.BytesIO(package.read("remuneracion.xlsx")))
    assert list(book.worksheets[0].values)[1][:4] == ("CO", 100, 100, 200)
    load("formulas", "name,valid_from,formula\nCf_own,2025-01-01,Cf0 + 1", co)
    with refused("circle"):
        value(co, "Cf")


def test_where_level_1_is_split_the_utility_names_the_operators(co):
    costs(co, ("2025-01", 900, "2025-01-01"), level="1-OR")
    with refused("Name the one whose assets"):
        value(co, "G")
    load("parameters", "name,scope,valid_from,value\nremuneration_level,1-OR,2025-01-01,1", co)
    assert value(co, "G") == 400
