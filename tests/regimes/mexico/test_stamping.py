"""The queue of vouchers, against a PAC on a local port."""

import io
import zipfile
from datetime import date

import pytest
from django.core.management import call_command

from billing.delivery import outbox
from billing.documents.presentation import pdf_of
from billing.fiscal import agenda, stamping, vouchers
from billing.models import Document, Hold, Voucher
from billing.payments import disposition
from billing.runs import cancellation
from core.values.wording import say
from customers.amendments import correct_holder
from customers.models import Contract, Customer, PortalAccess
from tests.acts import at_once, held, on, pay, person, refused, run, text_of, words
from tests.regimes.mexico.checks import one, sound
from tests.regimes.mexico.example import stamped, tax_data
from tests.regimes.mx_sur import example

both = pytest.mark.parametrize("pac", ["finkok", "sw"], indirect=True)


def warnings(utility):
    return [say(item.text) for item in agenda.warnings(utility, utility.today())]


@both
def test_a_stamp_whose_answer_is_lost_is_found_and_not_made_again(sur, pac, later, settings):
    run(sur, "bill", "2023-02")
    pac.mood = "slow"
    settings.PLIEGO_PAC_TIMEOUT = 0.3
    (voucher,) = stamped(sur)
    assert voucher.state == "sealed"
    assert voucher.in_doubt
    assert voucher.error == "ReadTimeout"
    pac.mood = None
    settings.PLIEGO_PAC_TIMEOUT = 30
    # Neither new data nor the end of the 72 hours may change what was sent.
    tax_data(sur, "64000"), vouchers.try_again(Voucher.objects.all()), later(hours=80)
    (voucher,) = stamped(sur)
    assert (voucher.state, [voucher.xml]) == ("stamped", list(pac.stamps.values()))


def test_the_daily_work_stamps_what_is_waiting(sur, pac):
    run(sur, "bill", "2023-02")
    assert Voucher.objects.get().state == "waiting"
    call_command("daily_work", stderr=io.StringIO())
    assert Voucher.objects.get().state == "stamped"


def test_without_the_doubt_it_would_be_stamped_twice(sur, pac, later, settings):
    run(sur, "bill", "2023-02")
    pac.mood = "slow"
    settings.PLIEGO_PAC_TIMEOUT = 0.5
    stamped(sur), Voucher.objects.update(in_doubt=False), later(hours=80)
    pac.mood = None
    settings.PLIEGO_PAC_TIMEOUT = 30
    stamped(sur)
    assert len(pac.stamps) == 2


@pytest.mark.django_db(transaction=True)
def test_two_workers_at_once_send_it_once(sur, pac):
    run(sur, "bill", "2023-02")
    assert at_once(lambda: stamping.drain(sur), lambda: stamping.drain(sur)) == [None, None]
    assert (pac.calls, Voucher.objects.get().state) == (1, "stamped")


@both
def test_a_pac_that_is_down_stops_no_run_and_is_tried_again(sur, pac, later):
    example.serve(sur, example.DAYS, code="L2")
    pac.mood = "down"
    run(sur, "bill", "2023-02")
    assert (Document.objects.count(), pac.calls) == (2, 0)
    assert ([each.state for each in stamped(sur)], pac.calls) == (["sealed", "sealed"], 1)
    assert "no es un comprobante fiscal" in text_of(pdf_of(Document.objects.first()))
    later(hours=47)
    assert warnings(sur) == []
    later(hours=2)
    assert warnings(sur) == ["2 vouchers have under a day left of their 72 hours to be stamped."]
    pac.mood = None
    assert ([each.state for each in stamped(sur)], warnings(sur)) == (["stamped", "stamped"], [])


@both
def test_a_refusal_is_an_exception_until_the_data_is_mended(sur, pac):
    run(sur, "bill", "2023-02")
    pac.mood = "CFDI40147 - El código postal no es el del receptor"
    stamped(sur)
    assert (held(sur), warnings(sur)) == (
        {"L1": f"The PAC refused it: {pac.mood}"},
        ["One voucher cannot be stamped as it is."],
    )
    pac.mood = None
    tax_data(sur, "64000")
    assert (one(sound(stamped(sur)[0].xml), "Receptor")["DomicilioFiscalReceptor"], held(sur)) == ("64000", {})


def test_a_customer_with_no_tax_data_is_held_and_the_others_go_on(sur, pac):
    example.serve(sur, example.DAYS, code="L2", customer="Otra", tax_id="OTR100101AB1")
    run(sur, "bill", "2023-02")
    with pytest.raises(SystemExit, match="3"):
        call_command("stamp", "--utility", "SUR", stderr=(said := io.StringIO()))
    assert "Otra, OTR100101AB1, has no tax regime" in said.getvalue()
    assert [each.state for each in stamped(sur)] == ["stamped", "waiting"]


@both
def test_a_voucher_with_errors_is_cancelled_after_its_payment_and_once_it_is_replaced(sur, pac, english):
    run(sur, "bill", "2023-02"), pay(sur, "L1", "2024-01-20", "100")
    invoice, payment = stamped(sur)
    client = english(person("manager", sur, "manager"))
    assert "cancelled here" in words(client.post(f"/vouchers/{invoice.pk}/cancel/", {"reason": "03"}))
    client.post(f"/vouchers/{invoice.pk}/cancel/", {"reason": "01"})
    *_, fresh, paid = found = stamped(sur)
    assert [each.state for each in found] == ["cancelled", "cancelled", "stamped", "stamped"]
    assert pac.cancelled == [(payment.folio, "02", None), (invoice.folio, "01", fresh.folio)]
    assert (
        one(root := sound(fresh.xml), "CfdiRelacionados")["TipoRelacion"],
        one(root, "CfdiRelacionado")["UUID"],
    ) == ("04", invoice.folio)
    assert one(sound(paid.xml), "DoctoRelacionado")["IdDocumento"] == fresh.folio
    assert client.get(f"/vouchers/{invoice.pk}/xml/?acknowledgement").getvalue() == b"<Acuse/>"
    with refused("still stands"):
        vouchers.cancel(invoice, "02", author=None)


def test_an_invoice_that_was_issued_again_can_be_cancelled_as_never_having_happened(sur, pac):
    run(sur, "bill", "2023-02")
    correct_holder(Contract.objects.get(), name="Hoteles Muñoz y Ruiz", tax_id="HMU100101AB1")
    cancellation.reissue(Document.objects.get(), reason="Wrong", day=date(2024, 1, 16), author=None)
    invoice, note, _ = stamped(sur)
    vouchers.cancel(invoice, "03", author=None)
    assert [each.state for each in stamped(sur)] == ["cancelled", "cancelled", "stamped"]
    assert pac.cancelled == [(note.folio, "03", None), (invoice.folio, "03", None)]


def test_a_returned_payment_is_cancelled(sur, pac):
    run(sur, "bill", "2023-02")
    payment = pay(sur, "L1", "2024-01-20", "100")
    folio = stamped(sur)[1].folio
    disposition.return_unpaid(payment, reason="No funds", **on("2024-01-22"))
    assert (stamped(sur)[1].state, pac.cancelled) == ("cancelled", [(folio, "03", None)])


def test_the_xml_is_in_the_email_the_portal_and_the_package_and_the_stamp_on_the_pdf(
    sur, pac, mailoutbox, english, tmp_path
):
    Customer.objects.update(email="pagos@example.com")
    run(sur, "bill", "2023-02"), list(outbox.send_all(sur, sur.today()))
    assert mailoutbox == []
    (voucher,) = stamped(sur)
    list(outbox.send_all(sur, sur.today()))
    ((_, (name, content, _)),) = [each.attachments for each in mailoutbox]
    assert (name, content) == (f"{voucher.document}.xml", voucher.xml.encode())

    root = sound(voucher.xml)
    printed = text_of(pdf_of(voucher.document)).replace(" ", "")
    assert all(
        each in printed for each in (voucher.folio, root.get("Sello"), one(root, "TimbreFiscalDigital")["SelloSAT"])
    )
    assert "sinvalidezfiscal" in printed
    assert "sutimbreesdeprueba" in printed
    assert "notienetimbre" not in printed

    PortalAccess.objects.create(user=(owner := person("owner")), customer=voucher.customer)
    address = f"/vouchers/{voucher.pk}/xml/"
    assert address in english(owner).get(f"/documents/{voucher.document_id}/").text
    assert english(owner).get(address).getvalue() == content
    assert english(person("other")).get(address).status_code == 404

    call_command("make_report", "cuarto", "--utility", "SUR", "--service", "S1", "--out", tmp_path / "c.zip")
    package = zipfile.ZipFile(tmp_path / "c.zip")
    assert [package.read(each) for each in package.namelist() if each.endswith(name)] == [content]


def test_an_email_waits_only_six_hours_for_the_stamp(sur, pac, later, mailoutbox):
    Customer.objects.update(email="pagos@example.com")
    pac.mood = "down"
    run(sur, "bill", "2023-02"), stamped(sur), later(hours=7), list(outbox.send_all(sur, sur.today()))
    pac.mood = None
    stamped(sur), list(outbox.send_all(sur, sur.today()))
    assert [len(each.attachments) for each in mailoutbox] == [1, 2]


def test_an_expired_certificate_seals_nothing(sur, pac, later):
    run(sur, "bill", "2023-02"), later(days=1500), stamped(sur)
    assert Hold.objects.get().reason.startswith("The certificate expired on")
    assert pac.calls == 0


def test_a_reissue_is_stamped_at_once_and_each_paper_says_what_it_is_worth(
    sur, pac, english, django_capture_on_commit_callbacks
):
    run(sur, "bill", "2023-02")
    (first,) = stamped(sur)
    assert "ANULADA" not in text_of(pdf_of(first.document))
    correct_holder(first.contract, name="Otro Nombre, S.A.", tax_id=first.customer.tax_id)
    with django_capture_on_commit_callbacks(execute=True):
        fresh = cancellation.reissue(first.document, reason="", day=sur.today(), author=None)
    assert fresh.vouchers.get().state == "stamped"
    assert "ANULADA por NC-000001" in text_of(pdf_of(first.document))
    assert ["ANULADA" in text_of(pdf_of(each)) for each in Document.objects.exclude(pk=first.document_id)] == [
        False
    ] * 2

    pay(sur, first.contract.code, str(sur.today()), 100), stamped(sur)
    paid = Voucher.objects.exclude(payment=None).get()
    client = english(person("ana", sur, "analyst"))
    assert paid.folio in text_of(client.get(f"/payments/{paid.payment_id}/pdf/").getvalue())
    assert "?utility=SUR&amp;tax_id=" in client.get(f"/vouchers/{paid.pk}/").text
