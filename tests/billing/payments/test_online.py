"""Paying online, against a stand-in. FLAT-1 owes 1,100.00."""

import io
from datetime import date

import pypdfium2
import pytest
import zxingcpp
from django.test import Client
from django.urls import reverse

from billing.accounts.references import accounts_named, numeric_reference_of
from billing.documents.presentation import pdf_of
from billing.models import Checkout, Document, Gateway, Payment
from billing.payments.online import charges
from core.models import Alert
from core.storage import vault
from customers.models import PortalAccess
from tests.acts import account, person, run, text_of, words
from tests.billing.payments import mercado_pago
from tests.billing.payments.mercado_pago import SECRET, TOKEN, notify
from tests.regimes.co_creg import example as retail


@pytest.fixture
def provider(shop, client):
    """With a checkout started for the whole debt."""
    secrets = {"token": vault.encrypt(TOKEN.encode()), "signing_secret": vault.encrypt(SECRET.encode())}
    Gateway.objects.create(utility=shop, provider="mercado_pago", **secrets)
    own = account("FLAT-1")
    client.force_login(PortalAccess.objects.create(user=person("ana"), customer=own.customer).user)
    client.cookies["django_language"] = "en"
    with mercado_pago.serving() as stand_in:
        stand_in.sent_to = client.post(reverse("pay_online", args=own.holding), {"amount": "1100.00"})
        url = reverse("payment_notification", args=[shop.code])
        stand_in.notify = lambda charge, **more: notify(Client(enforce_csrf_checks=True), url, charge, **more)
        yield stand_in


def balance():
    return account("FLAT-1").position(date(2100, 1, 1)).balance


def test_a_payment_counts_once_the_provider_confirms_it_whatever_the_browser_says(provider, client):
    back = f"{provider.preferences[0]['back_urls']['success']}?status=approved&payment_id=1"
    assert provider.sent_to["Refresh"].startswith(f"0; url={provider.url}/checkout/")

    assert "has not confirmed" in words(client.get(back))
    provider.pay("rejected")
    assert "was declined" in words(client.get(back))
    charge = provider.pay("in_process")
    assert (provider.notify(charge), balance()) == (200, 1100)
    provider.change(charge, "approved")

    assert "We have received your payment" in words(client.get(back))
    assert (balance(), Payment.objects.get().channel) == (0, "online")


def test_repeated_late_and_out_of_order_notifications_change_nothing(provider):
    declined = provider.pay("rejected")
    paid = provider.pay()

    assert [provider.notify(each) for each in (paid, paid, declined, "404", paid)] == [200] * 5

    assert (balance(), Payment.objects.count(), Checkout.objects.get().standing) == (0, 1, "paid")


@pytest.mark.parametrize("secret", ["another", ""])
def test_a_badly_signed_one_is_refused(provider, shop, secret):
    charge = provider.pay()

    assert provider.notify(charge, secret=secret) == 401
    assert Client().post(reverse("payment_notification", args=[shop.code]) + f"?data.id={charge}").status_code == 401
    assert balance() == 1100


def test_while_the_provider_is_down_it_is_told_to_try_again_and_the_daily_work_catches_up(provider, shop, client):
    charge = provider.pay()
    provider.is_down = True

    assert provider.notify(charge) == 503
    assert "Nothing was charged" in words(
        client.post(reverse("pay_online", args=account("FLAT-1").holding), {"amount": 5})
    )
    provider.is_down = False
    list(charges.follow_all(shop, shop.today()))
    assert balance() == 0


def test_refunds_in_part_and_in_whole(provider, shop):
    charge = provider.pay()
    balances = []

    for status, refunded in (("approved", 100.1), ("approved", 100.1), ("approved", 300), ("refunded", 1100)):
        provider.change(charge, status, transaction_amount_refunded=refunded)
        provider.notify(charge)
        balances.append(str(balance()))

    assert balances == ["100.10", "100.10", "300.00", "1100.00"]
    assert run(shop, "verify").faults == 0


def test_a_chargeback_heard_of_before_its_payment_and_then_won(provider, shop):
    charge = provider.pay()
    provider.change(charge, "charged_back", "in_process")

    provider.notify(charge, topic="topic_chargebacks_wh"), provider.notify(charge)
    assert (balance(), Payment.objects.get().state) == (1100, "returned")
    provider.change(charge, "charged_back", "reimbursed")
    provider.notify(charge, topic="topic_chargebacks_wh")

    assert balance() == 0
    assert run(shop, "verify").faults == 0


@pytest.mark.parametrize("odd", [{"live_mode": False}, {"currency_id": "BRL"}])
def test_test_money_and_another_currency_are_not_counted_and_managers_hear_of_it(provider, odd):
    charge = provider.pay(**odd)

    provider.notify(charge), provider.notify(charge)

    assert (balance(), Alert.objects.count()) == (1100, 1)


def test_the_pretend_checkout_is_only_for_a_sample_utility(provider, shop, client):
    Gateway.objects.update(provider="pretend")
    url = reverse("pretend_checkout", args=[Checkout.objects.get().key])

    assert client.post(url, {"pay": ""}).status_code == 404
    shop.is_sample = True
    shop.save()
    assert "no money moves" in words(client.get(url))
    client.post(url, {"pay": ""}), client.post(url, {"pay": ""})
    assert balance() == 0


def test_a_colombian_invoice_has_a_barcode_that_a_decoder_reads(db):
    utility = retail.retailer()
    retail.user(utility), retail.used(utility, 217)
    retail.bill(utility)
    utility.collection_number = "7700000000002"
    utility.how_to_pay = "En el Banco de Muestra."
    utility.save()
    invoice = Document.objects.filter(kind="invoice").first()
    own = account(invoice.contract.code)
    reference = numeric_reference_of(own.holding)
    pdf = pdf_of(invoice)

    pages = [page.render(scale=300 / 72).to_pil() for page in pypdfium2.PdfDocument(io.BytesIO(pdf))]
    (code,) = [each for page in pages for each in zxingcpp.read_barcodes(page, zxingcpp.BarcodeFormat.Code128)]

    pesos = -int(-invoice.total // 1)
    assert code.symbology_identifier == "]C1"
    assert code.text == f"(415)7700000000002(8020){reference}(3900){pesos:08}(96){invoice.due_date:%Y%m%d}"
    assert "En el Banco de Muestra. En nuestras oficinas" in text_of(pdf)
    names = [reference, code.text, code.bytes.decode(), own.reference]
    assert accounts_named(utility, [*names, f"{reference[:-1]}{(int(reference[-1]) + 1) % 10}"]) == dict.fromkeys(
        names, own.holding
    )
