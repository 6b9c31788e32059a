"""What each role may do with its own utility's rows, and that forms take no other's."""

import html
import re
from datetime import date

import pytest
from django.contrib import admin
from django.urls import reverse

from billing.models import Document
from core.models import Batch, Membership, User
from customers.models import Customer, PortalAccess
from reports import filing
from reports.board import filing_status_of
from reports.framework import REPORTS
from tests.acts import PASSWORD, load, person, run
from tests.core.access.world import furnished, supplier
from tests.regimes.mx_sur import example


@pytest.fixture
def two(db):
    return supplier("OURS"), supplier("THEIRS")


def route(model, view, *args):
    return reverse(f"admin:{model._meta.app_label}_{model._meta.model_name}_{view}", args=args)


@pytest.mark.exhaustive
def test_every_link_of_the_sidebar_every_add_page_and_every_history_opens(db, english):
    furnished("OURS")
    client = english(User.objects.create_superuser("root"))

    def links_of(url):
        return set(re.findall(r'href="(/(?!static)[^"#]*)"', client.get(url).text))

    links = links_of("/admin/")
    links |= {link for menu in links if menu.startswith("/menu/") for link in links_of(menu)}
    assert len(links) > 40
    for model, each in admin.site._registry.items():
        links |= (
            {route(model, "add")}
            if each.typed_entry or (each.editors and model._meta.model_name not in ("series", "savedmapping"))
            else set()
        )
        links |= {route(model, "history", row.pk) for row in model.objects.all()[:1] if hasattr(row, "history")}
    for url in links:
        assert client.get(html.unescape(url), follow=True).status_code == 200, url


def test_forms_and_autocomplete_refuse_another_utility(two, english):
    client = english(User.objects.get(username="manager-OURS"))
    theirs = two[1]
    before = Membership.objects.count(), Batch.objects.count()
    grant = {"utility": theirs.pk, "role": "manager", "username": "intruder", "password": PASSWORD}
    assert "Select a valid choice" in client.post("/admin/core/membership/add/", grant).text
    started = client.post("/admin/billing/run/add/", {"utility": theirs.pk, "kind": "verify"})
    assert "Select a valid choice" in started.text
    assert client.get("/exports/", {"utility": theirs.pk, "kind": "lines", "format": "csv"})["Content-Type"].startswith(
        "text/html"
    )
    client.post(
        "/admin/core/batch/enter/parameters/?utility=THEIRS",
        {"name": "uma", "valid_from": "2025-01-01", "value": "100"},
    )
    assert client.get("/admin/core/batch/enter/utilities/").status_code == 404
    assert (Membership.objects.count(), Batch.objects.count()) == before
    found = client.get("/admin/autocomplete/?app_label=customers&model_name=portalaccess&field_name=customer").json()
    assert [each["text"] for each in found["results"]] == ["Cliente OURS", "Otro OURS"]


def test_a_customer_gets_their_own_documents_and_404_for_any_other(two, english):
    load("settlements", example.settlements(code="OURS-2"), two[0])
    run(two[0], "bill", "2023-02")
    client = english(User.objects.get(username="customer-OURS"))
    for document in Document.objects.filter(utility__regime="mx_sur"):
        expected = 200 if document.recipient["name"] == "Cliente OURS" else 404
        for ending in ("", "pdf/", "lines/1/", "lines/1/tables/1/"):
            assert client.get(f"/documents/{document.pk}/{ending}").status_code == expected
    listing = client.get("/documents/").text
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


def test_a_regulator_reads_only_what_was_filed_with_it(two, english):
    standing = filing_status_of(utility=two[0], report=REPORTS["cuarto"], subject="S1", today=date(2023, 3, 1))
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
