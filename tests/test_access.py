"""Nobody sees another utility's or another customer's rows, on any page."""

import html
import re
from datetime import date

import pytest
from django.contrib import admin
from django.urls import reverse

from billing.models import Document
from core.access import visible
from core.backoffice.base import UtilityFilter
from core.models import Batch, Calendar, Membership, User
from customers.models import Contract, Customer, PortalAccess
from regimes.mx_sur.models import PriceFetch
from reports import filing
from reports.board import standing_of
from reports.framework import REPORTS
from tests.acts import PASSWORD, load, person, run
from tests.regimes.gt_cnee import example as distribution
from tests.regimes.mx_sur import example


def furnished(code):
    """A utility with a row in every table that belongs to one. Its code is in all of its names."""
    utility = example.supplier(code, customer=f"Cliente {code}")
    load(
        "contracts",
        example.contract(contract=f"{code}-2", service=code, customer=f"Otro {code}", tax_id="OTR100101AB1"),
        utility,
    )
    load("charges", f"tariff,concept,valid_from,value,source\nDIT,fixed,2023-01-01,1,{code}", utility)
    load("demands", f"contract,period,kw,source\nL1,2023-02,900,{code}", utility)
    load("capacity_costs", f"contract,year,amount,source\nL1,2023,2000,{code}", utility)
    run(utility, "bill", "2023-02")
    manager = person(f"manager-{code}", utility, "manager")
    load("parameters", f"name,valid_from,value,source\numa,2024-01-01,1,{code}", utility, author=manager)
    PortalAccess.objects.create(user=person(f"customer-{code}"), customer=Customer.objects.get(name=f"Cliente {code}"))
    Calendar.objects.filter(utility=utility)[0].days.create(date=date(2023, 1, 2), reason=code)
    PriceFetch.objects.create(utility=utility, first_date=date(2023, 1, 1), last_date=date(2023, 1, 2), author=manager)
    distribution.furnish(f"{code}-GT", manager)
    return utility


@pytest.fixture
def two(db):
    return furnished("OURS"), furnished("THEIRS")


def route(model, view, *args):
    return reverse(f"admin:{model._meta.app_label}_{model._meta.model_name}_{view}", args=args)


def test_every_admin_list_export_and_page_works_and_shows_only_the_managers_utility(two, english):
    manager, other = User.objects.get(username="manager-OURS"), User.objects.get(username="manager-THEIRS")
    client = english(manager)
    for model, model_admin in admin.site._registry.items():
        if model is User:
            assert client.get(route(model, "changelist")).status_code == 403
            continue
        by_utility = {"utility": two[0].pk} if UtilityFilter in model_admin.list_filter else {}
        pages = [client.get(route(model, "changelist"), query) for query in ({}, {"q": "x"}, by_utility)]
        pages += (
            [client.post(route(model, "export"), {"format": 1, "resource": 0})] if model_admin.export_columns else []
        )
        own = visible(manager, model.objects.all())
        for view in ("change", "history") if own.exists() else ():
            pages.append(client.get(route(model, view, own.last().pk), follow=True))
        for page in pages:
            assert page.status_code == 200, page.request["PATH_INFO"]
            assert "THEIRS" not in page.text, page.request["PATH_INFO"]
        foreign = visible(other, model.objects.exclude(pk__in=own)).last()
        assert foreign or model.scope.utility is None, model
        for view in ("change", "history", "delete") if foreign else ():
            for method in (client.get, client.post):
                response = method(route(model, view, foreign.pk), follow=True)
                assert response.status_code in (403, 404) or response.redirect_chain[-1][0] == "/admin/", (model, view)
                assert "THEIRS" not in response.text


def test_every_link_of_the_sidebar_and_every_add_page_opens(two, english):
    for user in (User.objects.get(username="manager-OURS"), User.objects.create_superuser("root")):
        client = english(user)
        links = set(re.findall(r'href="(/(?!static)[^"#]*)"', client.get("/admin/").text))
        adds = {route(model, "add") for model, each in admin.site._registry.items() if each.typed_entry}
        adds |= {"/admin/core/membership/add/", "/admin/customers/portalaccess/add/", "/admin/core/calendarday/add/"}
        assert len(links) > 25
        for url in links | (adds if user.is_superuser else adds - {"/admin/core/utility/add/"}):
            page = client.get(html.unescape(url), follow=True)
            assert page.status_code == 200, url
            assert user.is_superuser or "THEIRS" not in page.text, url


def test_forms_and_autocomplete_refuse_another_utility(two, english):
    client, theirs = english(User.objects.get(username="manager-OURS")), two[1]
    before = Membership.objects.count(), Batch.objects.count()
    grant = {"utility": theirs.pk, "role": "manager", "username": "intruder", "password": PASSWORD}
    assert "Select a valid choice" in client.post("/admin/core/membership/add/", grant).text
    started = client.post("/admin/billing/run/add/", {"utility": theirs.pk, "kind": "verify"})
    assert "Select a valid choice" in started.text
    assert client.get("/exports/", {"utility": theirs.pk, "kind": "lines", "format": "csv"})["Content-Type"].startswith(
        "text/html"
    )
    client.post(
        "/admin/core/batch/enter/parameters/?utility=THEIRS", {"name": "uma", "valid_from": "2025-01-01", "value": "1"}
    )
    their_user = Contract.objects.filter(utility__code="THEIRS-GT").first()
    for url in (
        "/pliegos/THEIRS-GT/",
        "/pliegos/THEIRS-GT/edit/",
        "/pliegos/THEIRS-GT/compare/",
        f"/use/{their_user.pk}/",
    ):
        assert client.get(url).status_code == 404
    assert client.get("/admin/core/batch/enter/utilities/").status_code == 404
    assert (Membership.objects.count(), Batch.objects.count()) == before
    found = client.get("/admin/autocomplete/?app_label=customers&model_name=portalaccess&field_name=customer").json()
    assert [each["text"] for each in found["results"]] == ["Cliente OURS", "Otro OURS", *["Usuario OURS-GT"] * 3]


def test_a_customer_gets_their_own_documents_and_404_for_any_other(two, english):
    load("settlements", example.settlements(code="OURS-2"), two[0])
    run(two[0], "bill", "2023-02")
    client = english(User.objects.get(username="customer-OURS"))
    for document in Document.objects.filter(utility__regime="mx_sur"):
        expected = 200 if document.recipient["name"] == "Cliente OURS" else 404
        for ending in ("", "pdf/", "lines/1/", "lines/1/tables/1/"):
            assert client.get(f"/documents/{document.pk}/{ending}").status_code == expected
    listing = client.get("/", follow=True).text
    assert "F-000001" in listing
    assert "F-000002" not in listing
    for url in ("/admin/", "/admin/billing/document/", "/filings/", "/exports/", "/mx_sur/services/", "/pliegos/"):
        assert client.get(url, follow=True).status_code == 403


def test_a_customer_with_no_bills_sees_only_their_own_details(two, english):
    user = person("newcomer")
    PortalAccess.objects.create(user=user, customer=Customer.objects.get(name="Otro OURS"))
    page = english(user).get("/documents/").text
    assert "Otro OURS" in page
    assert "There are no invoices yet" in page
    assert "Cliente" not in page


def test_a_stranger_is_sent_to_sign_in(two, client):
    for url in ("/", "/admin/", "/documents/1/pdf/", "/filings/", "/filings/packages/1/", "/exports/"):
        assert client.get(url, follow=True).redirect_chain[-1][0].startswith("/login/"), url


def test_a_regulator_reads_only_what_was_filed_with_it(two, english):
    standing = standing_of(utility=two[0], report=REPORTS["cuarto"], subject="S1", today=date(2023, 3, 1))
    package = filing.make_package(standing=standing, author=None)
    url = f"/filings/packages/{package.pk}/"
    regulator = person("regulator", two[0], "regulator")
    assert english(person("foreign", two[1], "compliance")).get(url).status_code == 404
    assert english(User.objects.get(username="foreign")).get(standing.url).status_code == 404
    assert english(regulator).get(url).status_code == 404
    assert english(regulator).post(standing.url, {"make": ""}).status_code == 403
    filing.mark_filed(package=package, filed_date=standing.today, receipt="", user=None, today=standing.today)
    assert english(regulator).get(url)["Content-Disposition"].startswith("attachment")


def test_a_role_in_one_utility_gives_no_more_than_its_own_in_another(two, english):
    user = person("both", two[0], "manager")
    Membership.objects.create(user=user, utility=two[1], role="analyst")
    client = english(user)
    assert client.post(f"/admin/core/utility/{two[1].pk}/change/", {"name": "x"}).status_code == 403
    draft = Batch.objects.get(utility=two[1], status="draft")
    client.post(f"/admin/core/batch/{draft.pk}/change/", {"approve": ""})
    assert Batch.objects.get(pk=draft.pk).status == "draft"
