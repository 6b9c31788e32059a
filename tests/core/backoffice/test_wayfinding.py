import re
from decimal import Decimal

import pytest
from django.contrib import admin
from django.utils import timezone

from billing.models import Document, Email, Run
from core.backoffice.navigation import LINKS
from core.imports import approval
from core.models import Batch, Membership, User, Utility
from core.output import charts
from core.values.figures import NumberStyle
from customers.models import Customer, ServiceRequest
from tests.acts import PASSWORD, flat_utility, load, person, refused, request, run, text_of, words


@pytest.fixture
def office(flat, english):
    """A manager of two utilities, six hours apart."""
    other = flat_utility("OTHER")
    Utility.objects.filter(pk=flat.pk).update(time_zone="America/Guatemala")
    Utility.objects.filter(pk=other.pk).update(time_zone="UTC")
    Membership.objects.create(user=(boss := person("boss", flat, "manager")), utility=other, role="manager")
    return english(boss)


def test_lists_show_the_current_utility_until_it_is_switched(office):
    def listed(query=""):
        return set(re.findall(r"(\w+)-1\b", words(office.get(f"/admin/customers/contract/{query}"))))

    assert listed() == {"FLAT"}
    office.post("/utility/", {"utility": "OTHER"})
    assert listed() == {"OTHER"}
    assert listed("?utility=all") == {"FLAT", "OTHER"}
    customer = Customer.objects.get(name="FLAT customer 1")
    assert listed(f"?customer={customer.pk}") == {"FLAT"}
    office.get(f"/customers/{customer.pk}/")
    assert listed() == {"FLAT"}


def test_nobody_switches_to_a_utility_that_is_not_theirs(office):
    flat_utility("THIRD")
    assert office.post("/utility/", {"utility": "THIRD"}).status_code == 404
    assert "THIRD" not in words(office.get("/admin/?utility=THIRD"))


def test_a_form_names_its_utility_so_that_another_tab_cannot_move_it(office):
    assert office.get("/requests/new/?type=information")["Location"] == "/requests/new/?type=information&utility=FLAT"
    assert "For which utility?" in words(office.post("/requests/new/", {"type": "information"}))


def test_a_run_has_one_time_in_its_list_and_on_its_page(office):
    run(Utility.objects.get(code="OTHER"), "bill", "2023-01")
    Run.objects.update(started_at=timezone.now().replace(hour=17, minute=43))
    office.post("/utility/", {"utility": "OTHER"})
    pages = ("/admin/billing/run/", f"/admin/billing/run/{Run.objects.get().pk}/change/")
    assert [re.findall(r"(\d+):43", words(office.get(each))) for each in pages] == [["17"], ["17"]]


@pytest.mark.parametrize("regime", ["gt", "co", "gas", "sur", "coop"])
def test_the_sidebar_is_short_and_leads_to_every_page(request, english, regime):
    utility = request.getfixturevalue(regime)
    office = english(User.objects.create_superuser("root", password=PASSWORD))
    entries = [item["link"] for group in office.get("/admin/").context["sidebar_navigation"] for item in group["items"]]
    assert len(entries) <= 30
    further = [link.url for each in entries if each.startswith("/menu/") for link in office.get(each).context["links"]]
    assert {*entries, *further} >= {link.url for link in LINKS if link.serves is None or link.serves(utility.regime)}


def test_the_search_finds_pages_too(office):
    assert "/tables/trial_balance/" in office.get("/counter/?q=trial bal").text


def test_the_home_page_groups_alike_items_with_the_urgent_first(office, flat):
    for year in range(2024, 2029):
        load("parameters", f"name,valid_from,value\ntax,{year}-01-01,0.11", flat, author=User.objects.get())
    request(flat, "information", "FLAT-1", "2023-01-01", promised=flat.today().replace(year=2023))
    home = words(office.get("/admin/"))
    assert home.index("One request, order or claim is past its deadline.") < home.index("And 3 more like these")
    request(flat, "information", "FLAT-2", "2023-01-01", promised=flat.today().replace(year=2023))
    assert "2 requests, orders or claims are past their deadline." in words(office.get("/admin/"))


def test_each_empty_list_says_its_own_thing(office):
    admin.autodiscover()
    texts = [str(each.empty_text) for each in admin.site._registry.values()]
    assert "" not in texts
    assert len(set(texts)) == len(texts)
    assert "No bill is held." in words(office.get("/admin/billing/hold/"))
    assert "Nothing in this list matches «zz»" in words(office.get("/admin/customers/contract/?q=zz"))


def test_a_bulk_action_goes_on_past_a_refusal_and_reaches_only_ones_own_rows(office, flat):
    run(flat, "bill", "2023-01")
    run(third := flat_utility("THIRD"), "bill", "2023-01")
    Customer.objects.exclude(name="FLAT customer 2").update(email="a@example.com")
    chosen = {"_selected_action": list(Document.objects.values_list("pk", flat=True))}
    said = words(office.post("/admin/billing/document/", {"action": "email_them", **chosen}, follow=True))
    assert "F-000002: This customer has no email address." in said
    assert "Done for 2 rows." in said
    assert not Email.objects.filter(utility=third).exists()
    printed = text_of(office.post("/admin/billing/document/", {"action": "print_them", **chosen}).getvalue())
    assert set(re.findall(r"\w+ customer \d", printed)) == {f"FLAT customer {number}" for number in (1, 2, 3)}


def test_a_claim_is_not_given_to_a_meter_reader(office, flat):
    person("reader", flat, "reader")
    opened = [request(flat, kind, "FLAT-1", "2023-01-01").pk for kind in ("other_claim", "connection")]
    asked = {"action": "give_them", "_selected_action": opened, "answered": "1", "person": "reader"}
    office.post("/admin/customers/servicerequest/", asked)
    assert list(ServiceRequest.objects.filter(assignee__username="reader").values_list("type", flat=True)) == [
        "connection"
    ]


@pytest.mark.parametrize("high", [160, 16_000_000, 16_000_000_000])
def test_an_axis_has_room_for_its_longest_tick(high):
    plot = charts.Plot("x", [Decimal(high)])
    drawn = charts.bars_and_line(labels=["a"], bars=plot, line=plot, style=NumberStyle(), size=charts.NARROW)
    ticks = re.findall(r'<text x="(\d+)" y="[\d.]+" dy="3" (text-anchor="end" )?fill="#\w+">([\d,]+)<', drawn)
    assert len(ticks) == 10
    for x, ends_there, text in ticks:
        # Inter's digits are 0.62 em wide, and its comma 0.29.
        width = 9.5 * sum(0.29 if each == "," else 0.62 for each in text)
        assert int(x) - width >= 0 if ends_there else int(x) + width <= charts.NARROW


def draft_by(author, utility):
    return load("parameters", "name,valid_from,value\ntax,2025-01-01,0.11", utility, author=author).batch


def test_the_only_manager_approves_alone_only_knowingly(flat):
    batch = draft_by(boss := person("boss", flat, "manager"), flat)
    with refused("A manager other than its author"):
        approval.decide(batch=batch, user=boss, approve=True, now=timezone.now())
    approval.decide(batch=batch, user=boss, approve=True, now=timezone.now(), alone=True)
    assert Batch.objects.get(is_self_approved=True).status == "in_force"


@pytest.mark.parametrize("obstacle", ["another manager", "an invoice", "an analyst"])
def test_nobody_else_does(flat, obstacle):
    batch = draft_by(author := person("boss", flat, "analyst" if obstacle == "an analyst" else "manager"), flat)
    if obstacle == "another manager":
        person("second", flat, "manager")
    if obstacle == "an invoice":
        run(flat, "bill", "2023-01")
    with refused("A manager other than its author"):
        approval.decide(batch=batch, user=author, approve=True, now=timezone.now(), alone=True)
