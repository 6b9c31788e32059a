"""Searching and paging the lists that grow with a utility."""

import re

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from core.backoffice import lists
from core.web import search
from customers.models import Customer, PortalAccess
from tests.acts import flat_utility, load, pay, person, run, words

PEOPLE = """contract,customer,tax_id,tariff,start,contracted_kw,email
K-0045,María Ñúñez López,123456-7,A,2023-01-01,1,mn@example.com
K-0450,Mario López,99,A,2023-01-01,1,
"""


@pytest.mark.parametrize(
    ("address", "sought", "found"),
    [
        ("customers/contract", "NUNEZ mar", "K-0045"),
        ("customers/contract", "lópez", "K-0045 K-0450"),
        ("customers/contract", "k0045", "K-0045"),
        ("customers/contract", "450", "K-0450"),
        ("customers/contract", "1234567", "K-0045"),
        ("customers/contract", "'& !:* \\", ""),
        ("billing/document", "f-000005", "K-0450"),
        ("billing/document", "NC-5", ""),
        ("billing/document", "mario", "K-0450"),
        ("billing/ledgerentry", "K-0045", "K-0045"),
        ("billing/payment", "dep-77", "K-0450"),
    ],
)
def test_a_search_finds_by_the_starts_of_words(flat, english, address, sought, found):
    load("contracts", PEOPLE, flat)
    run(flat, "bill", "2023-01")
    pay(flat, "K-0450", "2024-01-20", 1, "DEP-771")
    page = words(english(person("ana", flat, "analyst")).get(f"/admin/{address}/", {"q": sought}))
    assert " ".join(sorted(set(re.findall(r"K-\d{4}", page)))) == found


def test_a_search_or_a_count_that_is_cut_short_says_so(flat, english, monkeypatch):
    monkeypatch.setattr(search, "MOST_FOUND", 3)
    monkeypatch.setattr(lists, "COUNTED_AHEAD", 60)
    large = flat_utility("LARGE", 101)
    client = english(person("ana", large, "analyst"))
    assert "only some are shown" in words(client.get("/admin/customers/contract/?q=customer"))
    assert "At least 60 contracts" in words(client.get("/admin/customers/contract/"))
    assert "101 contracts" in words(client.get("/admin/customers/contract/?p=2"))
    # Another utility's matches use up none of the allowance.
    assert "only some" not in words(
        english(person("eva", flat, "analyst")).get("/admin/customers/contract/?q=customer")
    )


def test_pages_take_as_many_queries_for_many_contracts_as_for_few(db, english):
    counts = []
    for utility in (flat_utility("FEW", 2), flat_utility("MANY", 40)):
        run(utility, "bill", "2023-01")
        for contract in utility.contract_set.all():
            pay(utility, contract.code, "2024-01-20", 1)
        customer = person(f"c{utility.pk}")
        manager = person(f"m{utility.pk}", utility, "manager")
        PortalAccess.objects.bulk_create(
            PortalAccess(user=customer, customer=each) for each in Customer.objects.filter(utility=utility)[:1]
        )
        names = (
            "customers/contract",
            "customers/customer",
            "billing/document",
            "billing/ledgerentry",
            "billing/payment",
        )
        staff = ["/admin/", "/documents/", *(f"/admin/{name}/{q}" for name in names for q in ("", "?q=customer"))]
        counts.append({})
        for user, paths in ((manager, [*staff, "/counter/?q=customer"]), (customer, ["/my/", "/documents/?page=1"])):
            client = english(user)
            for path in paths:
                with CaptureQueriesContext(connection) as queries:
                    assert client.get(path).status_code == 200
                    counts[-1][path] = len(queries)
    assert counts[0] == counts[1]
