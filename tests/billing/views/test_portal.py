import re
from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from billing.models import Document
from customers.models import Contract, PortalAccess, Reading, ServiceRequest
from regimes.gt_cnee import tariff_review
from tests.acts import account, load, person, run, words
from tests.regimes.gt_cnee.example import bill, read, user


def portal(english, code="U"):
    owner = person(f"owner-{PortalAccess.objects.count()}")
    PortalAccess.objects.create(user=owner, customer=Contract.objects.get(code=code).customer)
    return english(owner)


@pytest.fixture
def household(gt):
    user(gt)
    read(gt, {"2014-01-05": 0, "2014-02-05": 310, "2014-03-05": 646})
    for period in ("2014-02", "2014-03"):
        bill(gt, period)
    return Contract.objects.get()


def test_why_a_bill_rose_is_said_in_words(household, english):
    page = words(portal(english).get(f"/documents/{Document.objects.latest('pk').pk}/why/"))
    # From Tarifa Social, 14 + 310 × 1.5, to BTS, 15.07 + 336 × 1.80206. Three days fewer at 15 a day; 2 kWh more a day.
    assert "That is Q158.55 more than the last one." in page
    assert "You used 12 kWh a day; before, 10. +Q84.00" in page
    assert "You were billed on tariff BTS; before, on BTSS. +Q102.56" in page
    assert "This bill covers 28 days; the last one, 31. −Q45.00" in page


def test_why_counts_each_bill_with_its_notes_and_sets_a_stray_cent_apart(household, gt, english):
    read(gt, {"2014-02-05": 404, "2014-03-05": 1616})
    run(gt, "rebill", on="2014-03-25")
    page = words(portal(english).get(f"/documents/{Document.objects.get(number='F-000002').pk}/why/"))
    # Both are now BTS, at 1.80206: 404 kWh are 728.03, and three times as many are 2,184.10.
    assert (
        "it comes to Q2,463.07. That is Q1,630.80 more than the last one. The last one is counted with its notes"
        in page
    )
    assert "You used 43.3 kWh a day; before, 13." in page
    assert "Prices did not change. Q0.00" in page
    assert "rounded to the cent. +Q0.01" in page


def test_a_customer_sees_what_is_due_and_24_months_of_use(gt, english):
    user(gt, start="2011-01-01")
    read(gt, {date(2011 + n // 12, n % 12 + 1, 5): 400 * n for n in range(38)})
    bill(gt)
    client = portal(english)
    contract = Contract.objects.get()
    assert "Q824.20 is overdue, since 2014-03-22" in words(client.get("/", follow=True))
    rows = client.get(f"/accounts/{contract.pk}/{contract.customer_id}/use/?export").getvalue().decode().splitlines()
    assert (len(rows), rows[-1]) == (25, "2014-01-05,2014-02-04,400,")
    assert rows[0].endswith("Start,Last day,Use (kWh),Maximum demand (kW)")


def test_a_later_holder_does_not_see_an_earlier_ones_use_nor_the_reverse(household, gt, english):
    earlier = portal(english).get(f"/accounts/{household.pk}/{household.customer_id}/use/")
    user(gt, customer="Nueva", tax_id="1000000-3")
    read(gt, {"2014-04-05": 1000})
    again = earlier.client.get(earlier.request["PATH_INFO"])
    later = portal(english).get(f"/accounts/{household.pk}/{Contract.objects.get().customer_id}/use/")
    assert [[each.total for each, _ in page.context["rows"]] for page in (again, later)] == [[336, 310], [354]]


def test_a_last_resort_customer_sees_each_months_settled_energy_and_peak(sur, english):
    run(sur, "bill", "2023-02")
    client = portal(english, "L1")
    contract = Contract.objects.get()
    ((used, _),) = client.get(f"/accounts/{contract.pk}/{contract.customer_id}/use/").context["rows"]
    assert (used.total, used.peak) == (29100, 900)
    assert "It is your first" in words(client.get(f"/documents/{Document.objects.get().pk}/why/"))


def test_a_customers_reading_counts_only_once_staff_accept_it(household, english):
    client = portal(english)
    url = f"/my/readings/{household.pk}/"
    assert "is less than the last reading, 646" in client.post(url, {"date": "2014-04-05", "dial_kwh": "600"}).text
    assert "Give a later date" in client.post(url, {"date": "2014-03-05", "dial_kwh": "700"}).text
    client.post(url, {"date": "2014-04-05", "dial_kwh": "1000", "files": SimpleUploadedFile("dial.jpg", b"photo")})
    sent = ServiceRequest.objects.get()
    assert (sent.channel, sent.notes.get().file_name, Reading.objects.count()) == ("portal", "dial.jpg", 3)
    staff = english(person("analyst", household.utility, "analyst"))
    url = f"/requests/{sent.pk}/conclude/"
    staff.post(url, {**staff.get(url).context["form"].initial, "resolution": "Thanks"})
    assert Reading.objects.get(date="2014-04-05").value == 1000


def test_the_counter_finds_an_invoice_or_a_tax_id_and_takes_no_ancient_payment(household, gt, english):
    user(gt, "V", tax_id="1000000-3")
    staff = english(person("analyst", gt, "analyst"))
    url = account("U").url
    found = [staff.get(reverse("counter"), {"q": each}).url for each in ("f-000002", "10000003", "1000-000-3")]
    assert found == [url, account("V").url, account("V").url]
    form = {"amount": "5", "method": "cash", "reference": "A", "date": "2011-12-31"}
    assert "is too long ago" in staff.post(reverse("account_action", args=[*account("U").holding, "pay"]), form).text


def test_a_customer_cannot_file_an_order(household, english):
    page = portal(english).post(f"/my/requests/new/{household.pk}/", {"type": "cut_off_for_misuse", "description": "x"})
    assert "Select a valid choice" in page.text
    assert ServiceRequest.objects.count() == 0


def test_the_best_tariff_advice_is_on_the_customers_home_page(gt, english):
    user(gt, tariff="BTDP", contracted_kw="20")
    read(gt, {f"2014-0{n}-05": {"kwh": 900 * n, "kw_max": 15} for n in (1, 2)})
    bill(gt)
    tariff_review.review(gt, date(2014, 3, 1))
    assert "less under BTDFP than under BTDP" in words(portal(english).get("/my/"))


def test_the_public_sees_past_tariffs_but_no_draft_and_the_calculator_gives_the_real_bill(household, gt, client):
    client.cookies["django_language"] = "en"
    load(
        "charges",
        "tariff,concept,valid_from,value\nBTS,energy,2014-02-01,9.87",
        gt,
        author=person("analyst", gt, "analyst"),
    )
    page = words(client.get("/tariffs/GT/"))
    assert "not today's" in page
    assert "1.80206" in page
    assert "9.87" not in page
    asked = {"date": "2014-03-20", "tariff": "BTS", "kwh": "336", "calculate": ""}
    assert client.get("/tariffs/GT/calculator/", asked).context["rating"].total == Document.objects.latest("pk").total
    assert "leaves out its public lighting levy" in client.get("/tariffs/GT/calculator/", asked).text
    assert re.search("make them zero.*Energy.*BTS", words(client.get("/tariffs/GT/", {"date": "2026-01-01"})))
    assert "also needs: Maximum demand" in client.get("/tariffs/GT/calculator/", asked | {"tariff": "BTDP"}).text
    lapsed = client.get("/tariffs/GT/calculator/", asked | {"date": "2026-01-01"}).text
    assert "is not published for" in lapsed
    assert "The parameter" not in lapsed
    gt.publishes_tariffs = False
    gt.save()
    assert [client.get(url).status_code for url in ("/tariffs/GT/", "/api/v1/public/utilities/GT/tariffs/")] == [
        404,
        404,
    ]


def test_the_last_resort_calculator_applies_the_months_service_fee(sur, client):
    form = client.get("/tariffs/SUR/calculator/", {"date": "2023-02-01"}).context["form"]
    asked = {
        "date": "2023-02-01",
        "tariff": "GDMTH",
        "system": "SIN",
        "division": form.fields["division"].choices[1][0],
        "calculate": "",
    }
    asked |= {"voltage_kv": "13.8", "contracted_kw": "1000", "kwh": "100000", "price": "1000", "month": "3"}
    client.cookies["django_language"] = "en"
    assert "also needs: Maximum demand" in client.get("/tariffs/SUR/calculator/", asked).text
    asked["kw_max"] = "200"
    for small in ("kw_max", "contracted_kw"):
        assert "10 kW give at most 6,720 kWh" in client.get("/tariffs/SUR/calculator/", asked | {small: "10"}).text
    lines = client.get("/tariffs/SUR/calculator/", asked).context["rating"].lines
    assert [each.quantity for each in lines if each.concept == "distribution"] == [200]
    held, lapsed = (words(client.get("/tariffs/SUR/", {"date": day})) for day in ("2023-02-01", "2040-01-01"))
    assert "under 220 kV" in held
    assert re.search("lt220|supplier_charge", held) is None
    assert re.search("make them zero.*Load factor", lapsed)
    amounts = {
        each.concept: each.amount for each in client.get("/tariffs/SUR/calculator/", asked).context["rating"].lines
    }
    assert [amounts[name] for name in ("energy_mda", "energy_mtr", "service_fee", "transmission")] == [
        100_000,
        0,
        80_000,
        20_000,
    ]
