import pytest
from django.utils import timezone
from lxml import html

from billing.tariff_editor.templates import templates_of
from core.imports import approval
from core.models import Batch, User
from tariffs.catalogue import CATALOGUES
from tests.acts import amounts, load, person, words
from tests.regimes.custom.example import bill, exported, line, member, read, write


class Editor:
    """Sends the page's form back as a browser would."""

    def __init__(self, client, utility, **query):
        self.client = client
        self.utility = utility
        self.url = f"/own-tariffs/{utility.code}/"
        self.page = client.get(self.url, {"tariff": "T", "day": "2024-01-01", **query})

    def press(self, button="refresh", value="", /, **typed):
        (form,) = html.fromstring(self.page.text).find_class("pl-editor")
        fields = {name: text or "" for name, text in form.form_values()}
        typed = {name.replace("__", "-").replace("_D_", "."): text for name, text in typed.items()}
        self.page = self.client.post(self.url, {**fields, **typed, button: value})
        return self

    def add(self, shape, **typed):
        return self.press("add", shape, **{f"{shape}__{name}": text for name, text in typed.items()})

    def set(self, **typed):
        return self.press(**typed)

    @property
    def sample(self):
        return " ".join(" ".join(html.fromstring(self.page.text).get_element_by_id("sample").itertext()).split())

    def approve(self):
        assert self.press("save").page.status_code == 302, self.sample
        manager = person(f"manager{Batch.objects.count()}", self.utility, "manager")
        return approval.decide(batch=Batch.objects.latest("pk"), user=manager, approve=True, now=timezone.now())


@pytest.fixture
def editor(english):
    def open_it(utility, **query):
        return Editor(english(person(f"ana{User.objects.count()}", utility, "analyst")), utility, **query)

    return open_it


@pytest.mark.parametrize(
    ("shapes", "use", "total"),
    [
        ({"fixed": {"price": "7"}}, {"cycle": "bimonthly"}, "14.00"),
        ({"per_unit": {"use": "m3", "price": "1.5"}}, {"m3": "9"}, "13.50"),
        (
            {"blocks": {"price1": "1", "top1": "100", "price2": "2", "top2": "150", "price3": "4"}},
            {"kwh": "160"},
            "240.00",
        ),
        (
            {
                "bands": {
                    "band1": "Día",
                    "start1": "6:00",
                    "price1": "2",
                    "band2": "noche",
                    "start2": "22:00",
                    "price2": "1",
                }
            },
            {"kwh_dia": "10", "kwh_noche": "5"},
            "25.00",
        ),
        ({"demand": {"price": "3", "ratchet": "80"}}, {"kw_max": "10"}, "30.00"),
        ({"fixed": {"price": "7"}, "minimum": {"price": "9"}}, {}, "9.00"),
        ({"fixed": {"price": "50"}, "percentage": {"percent": "12.5"}}, {}, "56.25"),
        ({"net_metering": {"price": "2"}}, {"kwh": "100", "kwh_export": "70", "previous_credit_kwh": "10"}, "40.00"),
        ({"fixed": {"price": "145"}, "rounding": {"to": "10"}}, {}, "150.00"),
    ],
    ids=lambda value: "+".join(value) if isinstance(value, dict) else "",
)
def test_each_shape_writes_its_formulas(coop, editor, shapes, use, total):
    page = editor(coop)
    for shape, typed in shapes.items():
        page.add(shape, **typed)
    assert f"Total S/{total}" in page.set(**{f"use__{name}": text for name, text in use.items()}).sample
    assert Batch.objects.filter(kind="tariff").count() == 0
    assert page.approve().added > 0


def test_a_shape_with_a_gap_adds_nothing(coop, editor):
    page = editor(coop).add("blocks", price1="1", top1="100", price2="2", top2="50", price3="3")
    assert "must be above the one before" in words(page.page)
    assert "Add a line, and its bill" in page.sample


def test_an_error_names_its_line_and_character_and_nothing_typed_is_lost(coop, editor):
    page = editor(coop).add("fixed", label="Cuota", price="7").press("save", row_D_0_D_quantity="months * * 2")
    assert "Cuota. Quantity: at character 10, «*»" in page.sample
    assert "Total S/14.00" in page.set(row_D_0_D_quantity="months * 2").sample


def test_a_change_restates_only_what_differs_and_ends_what_was_removed(coop, editor):
    write(coop, line("a", "kwh", ""), line("b", "5"), line("c", "1"))
    load("charges", "tariff,concept,valid_from,value\nT,a,2024-01-01,1", coop)
    assert "Nothing changed" in words(editor(coop, day="2024-02-01").press("save").page)
    batch = editor(coop, day="2024-02-01").press("remove", "1").set(row_D_0_D_price="2", source="Acta 9").approve()
    assert batch.added + batch.changed == 2
    member(coop)
    read(coop, kwh=(0, 10, 20))
    bill(coop, 2, 3)
    assert amounts(period="2024-02-01") == {"a": "10.00", "b": "5.00", "c": "1.00"}
    assert amounts(period="2024-03-01") == {"a": "20.00", "c": "1.00"}


def test_a_real_contract_is_tried_on_a_copy_that_starts_later(coop, editor):
    write(coop, line("a", "kwh", ""))
    load("charges", "tariff,concept,valid_from,value\nT,a,2024-01-01,1", coop)
    member(coop)
    read(coop, kwh=(0, 123))
    page = editor(coop, tariff="NUEVA", day="2025-01-01", start="copy:T")
    assert "Total S/369.00" in page.set(contract="u", row_D_0_D_price="3").sample


def test_a_new_parameter_gets_its_fields_and_goes_in_the_same_change(coop, editor):
    page = editor(coop).add("formula", label="Tasa").set(row_D_0_D_rate="share[@district]")
    page.set(parameter_D_1_D_scope="Centro", parameter_D_1_D_value="4")
    assert "Total S/4.00" in page.set(use__district="Centro").sample
    page.approve()
    assert exported("parameters", coop)[0][:4] == ("share", "Centro", "2024-01-01", "4")


@pytest.mark.parametrize("name", ["net_metering", "stepped_levy", "blocks"])
def test_a_common_template_bills_at_once_and_says_that_it_is_a_sample(coop, editor, name):
    page = editor(coop, start=f"template:{name}")
    assert "Total S/" in page.sample
    page.approve()
    assert {row[15] for row in exported("schedule", coop)} == {"sample"}


def test_indes_template_gives_the_contribution_on_tarifa_social(gt, editor):
    page = editor(gt, tariff="BTSS", day="2014-03-01", start="template:inde")
    # 50 kWh at 0.50 and not 1.50.
    assert "Aporte del INDE 50 kWh × −1.00 −Q50.00" in page.set(use__kwh="50").sample
    assert templates_of(CATALOGUES["gt_cnee"].schedules, "gt_cnee")["inde"].standing == "second_hand"


def test_the_gdmth_template_reproduces_the_real_bill(coop, editor):
    page = editor(coop, start="template:gdmth")
    # The bill's price for each band, less the 0.1977 of transmission, CENACE and ancillary services.
    prices = {
        0: "372.38",
        2: "167.07",
        3: "0.1809",
        4: "0.0106",
        5: "0.8391",
        6: "1.6540",
        7: "1.8860",
        8: "401.23",
        9: "0.0062",
    }
    use = {"kwh_base": 7720, "kwh_intermedia": 20767, "kwh_punta": 2983, "kw_max": 72, "kw_max_punta": 67, "kvarh": 445}
    page.set(
        **{f"row_D_{n}_D_price": text for n, text in prices.items()},
        **{f"use__{name}": value for name, value in use.items()},
    )
    # That of the case real_gdmth, before VAT.
    assert "Total S/91,452.08" in page.sample
