"""Registering with an invoice, a customer's own details, and the utility's brand."""

import io
from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone
from hypothesis import given, strategies as st
from pypdf import PdfReader

from billing.delivery import outbox
from billing.documents.presentation import html_of, pdf_of
from billing.models import Document, Email
from billing.runs import print_files
from core.output.pictures import redrawn
from core.storage import file_store
from core.values import colours
from customers.models import Attempt, Contact, Customer, PortalAccess
from tests.acts import PASSWORD, person, picture, refused, run, words

RIGHT = {"utility": "FLAT", "contract": "flat 1", "number": "F-000001", "amount": "13.75", "email": "me@example.com"}


@pytest.fixture
def billed(flat, client, settings):
    client.cookies[settings.LANGUAGE_COOKIE_NAME] = "en"
    run(flat, "bill", "2023-01", on=str(flat.today() - timedelta(days=5)))
    return Document.objects.get(number="F-000001").customer


def sent_to():
    return list(Email.objects.exclude(invitation=None).values_list("address", flat=True))


@pytest.mark.parametrize("amount", ["13.75", "13,75", "$ 13.75"])
def test_the_right_data_bring_a_link(client, billed, amount):
    client.post("/register/", RIGHT | {"amount": amount})
    assert sent_to() == ["me@example.com"]
    assert "F-000001" in Contact.objects.get(customer=billed).text
    assert not PortalAccess.objects.exists()


@pytest.mark.parametrize(
    "wrong", [{"contract": "FLAT-2"}, {"contract": "NONE"}, {"number": "F-9"}, {"amount": "13.7"}, {"amount": "x"}]
)
def test_wrong_data_get_the_same_answer_and_no_link(client, billed, wrong):
    answer = client.post("/register/", RIGHT | wrong)
    assert sent_to() == []
    right = client.post("/register/", RIGHT)
    assert (answer.status_code, words(answer)) == (right.status_code, words(right))


def test_an_old_invoice_opens_nothing(client, flat):
    run(flat, "bill", "2023-01", on="2023-02-01")
    client.post("/register/", RIGHT)
    assert sent_to() == []


def test_the_link_goes_to_the_address_that_the_utility_knows(client, billed):
    holder = person("holder")
    PortalAccess.objects.create(user=holder, customer=billed)
    client.post("/register/", RIGHT)
    assert sent_to() == []
    Customer.objects.filter(pk=billed.pk).update(email="known@example.com")
    assert "known@" not in words(client.post("/register/", RIGHT))
    assert sent_to() == ["known@example.com"]


@pytest.mark.parametrize("contract", ["FLAT-1", "NONE"])
def test_tries_on_a_contract_are_limited_whether_or_not_it_exists(client, billed, contract):
    for number in range(5):
        guess = RIGHT | {"contract": contract, "amount": str(number)}
        assert client.post("/register/", guess, REMOTE_ADDR=f"192.0.2.{number}").status_code == 200
    assert client.post("/register/", RIGHT | {"contract": contract.lower()}).status_code == 429
    assert sent_to() == []
    Attempt.objects.update(created_at=timezone.now() - timedelta(hours=25))
    assert client.post("/register/", RIGHT | {"contract": contract}).status_code == 200


def test_tries_from_one_address_are_limited(client, billed):
    answers = [client.post("/register/", RIGHT | {"contract": f"C{number}"}).status_code for number in range(31)]
    assert answers == [200] * 30 + [429]


def test_a_customer_changes_only_their_own_details_and_email_needs_the_password(english, billed):
    PortalAccess.objects.create(user=(holder := person("holder")), customer=billed)
    other = Customer.objects.exclude(pk=billed.pk).first()

    def change(customer, **typed):
        sent = {f"{customer.pk}-{name}": value for name, value in typed.items()}
        return words(english(holder).post("/my/details/", {"customer": customer.pk, **sent}, follow=True))

    change(other, phone="1234567")
    assert "Type your password" in change(billed, email="new@example.com", password="wrong")
    assert "need an email address" in change(billed, is_paperless="on")
    assert not Customer.objects.exclude(email="", phone="", is_paperless=False).exists()
    assert "Saved." in change(billed, email="new@example.com", password=PASSWORD, is_paperless="on")
    assert "new@example.com" in Contact.objects.get().text


def test_a_paperless_customers_invoice_is_not_printed_unless_it_could_not_be_emailed(billed, flat):
    Customer.objects.update(is_paperless=True)
    Customer.objects.filter(pk=billed.pk).update(email="a@example.com")
    (chunk,) = print_files.plan(utility=flat, period=Document.objects.first().period).chunks.all()
    assert set(Document.objects.exclude(customer=billed).values_list("pk", flat=True)) == set(chunk.documents)


def test_invoices_and_email_wear_the_logo_and_colour(billed, flat, mailoutbox, settings):
    settings.PLIEGO_SITE_URL = "https://luz.example.com"
    flat.name, flat.colour, flat.logo = "Luz <b>", "#880000", file_store.keep(picture())
    flat.save()
    Customer.objects.update(email="a@example.com")
    invoice = Document.objects.get(number="F-000001")
    assert "#880000" in html_of(invoice)
    assert [each.image.size for each in PdfReader(io.BytesIO(pdf_of(invoice))).pages[0].images] == [(300, 100)]
    outbox.queue(invoice)
    outbox.send_next(flat.pk, now=timezone.now())
    page = mailoutbox[0].alternatives[0].content
    assert all(each in page for each in ("#880000", "https://luz.example.com/brand/FLAT/logo.png", "Luz &lt;b&gt;"))


@pytest.mark.parametrize("content", [b"", b"<svg onload='alert(1)'/>", picture()[:20], picture(file_format="GIF")])
def test_only_a_png_or_jpeg_is_a_picture(content):
    with refused("Choose a PNG or JPEG"):
        redrawn(content, fits=(10, 10), file_format="PNG")


def test_an_analyst_sees_the_utility_but_cannot_change_its_logo(flat, english):
    office = english(person("analyst", flat, "analyst"))
    address = f"/admin/core/utility/{flat.pk}/change/"
    assert office.get(address).status_code == 200
    assert office.post(address, {"new_logo": SimpleUploadedFile("a.png", picture())}).status_code == 403


@given(st.binary(min_size=3, max_size=3))
def test_any_colour_is_made_legible(channels):
    shares = [each / 255 for each in bytes.fromhex(colours.legible(f"#{channels.hex()}")[1:])]
    linear = [each / 12.92 if each <= 0.03928 else ((each + 0.055) / 1.055) ** 2.4 for each in shares]
    assert 1.05 / (0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2] + 0.05) >= 4.5


def test_a_dark_colour_stays_as_it_is():
    assert colours.legible("#880000") == "#880000"
