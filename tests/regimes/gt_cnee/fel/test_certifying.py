"""The queue of FEL documents, against a certifier on a local port. It is 20 February 2014."""

import io
import socket
import threading
from datetime import UTC, date, datetime, timedelta

import pypdfium2
import pytest
import zxingcpp
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command

from billing.delivery import outbox
from billing.documents.presentation import pdf_of
from billing.fiscal import agenda, vouchers
from billing.models import Document, Hold, Voucher
from billing.runs import cancellation
from core.models import Alert
from core.values.wording import say
from customers.amendments import correct_holder
from customers.models import Contract, PortalAccess
from regimes.gt_cnee.fel import pages
from regimes.gt_cnee.models import Contingency, FelIssuer
from tests.acts import held, load, needs_shared_data, pay, person, refused, run, text_of, words
from tests.regimes.gt_cnee.example import bill, read, user
from tests.regimes.gt_cnee.fel.checks import every, fits_the_schemas, one, signed_total, sound, tax
from tests.regimes.gt_cnee.fel.example import ISSUER, enrol
from tests.regimes.gt_cnee.fel.stand_in import StandIn
from tests.regimes.mexico.example import stamped

NIT = "3000000-9"
CUI = "1234567890101"


@pytest.fixture
def later(time_machine):
    time_machine.move_to(datetime(2014, 2, 20, 18, tzinfo=UTC))
    return lambda **wait: time_machine.shift(timedelta(**wait))


@pytest.fixture
def infile(gt, settings, later):
    with StandIn() as server:
        threading.Thread(target=server.serve_forever, args=[0.02]).start()
        settings.PLIEGO_CERTIFIER_URL = server.url
        enrol(gt)
        load("municipalities", "name,sat_code\nMixco,0108", gt)
        yield server
        server.closing.set()
        server.shutdown()


def supplied(gt, code="U", kwh=1000, **changes):
    """1,000 kWh are 1,817.13, with 218.06 of VAT and a levy of 181.71."""
    user(gt, code, **{"municipality": "Mixco", "email": f"{code}@example.com"} | changes)
    read(gt, {"2014-01-05": 0, "2014-02-05": kwh}, f"M{code}")


def states(gt):
    return [each.state for each in stamped(gt)]


def time_out(gt, infile, settings):
    infile.mood, settings.PLIEGO_PAC_TIMEOUT = "slow", 0.3
    stamped(gt)
    infile.mood, settings.PLIEGO_PAC_TIMEOUT = None, 30


@pytest.mark.parametrize(
    ("tax_id", "written", "special"), [("CF", "CF", None), (NIT, "30000009", None), (CUI, CUI, "CUI")]
)
def test_an_invoice_is_certified_with_its_levy_and_a_payment_needs_nothing(gt, infile, tax_id, written, special):
    supplied(gt, tax_id=tax_id), bill(gt), pay(gt, "U", "2014-02-20", "100")

    (voucher,) = stamped(gt)

    root = sound(voucher.xml)
    assert infile.certified == {voucher.folio: voucher.xml}
    assert [str(each) for each in (signed_total(root), tax(root, "IVA"), tax(root, "TASA MUNICIPAL"))] == [
        "2216.90",
        "218.06",
        "181.71",
    ]
    assert (one(root, "Receptor")["IDReceptor"], one(root, "Receptor").get("TipoEspecial")) == (written, special)
    assert one(root, "DatosGenerales")["FechaHoraEmision"].startswith("2014-02-20T12:00")
    assert "NumeroAcceso" not in voucher.xml


def test_the_pdf_shows_the_certification_and_the_xml_is_in_the_email_and_the_portal(gt, infile, mailoutbox, english):
    enrol(gt, income_tax=3, resolution="77-2013", resolution_date=date(2013, 5, 2), withholds_vat=True)
    supplied(gt, tax_id=NIT), bill(gt), list(outbox.send_all(gt, gt.today()))
    assert mailoutbox == []
    assert "no tiene certificación vigente" in text_of(pdf_of(Document.objects.get()))

    (voucher,) = stamped(gt)
    list(outbox.send_all(gt, gt.today()))

    (((_, pdf, _), (_, xml, _)),) = [each.attachments for each in mailoutbox]
    given = one(sound(xml.decode()), "NumeroAutorizacion")
    printed = text_of(pdf)
    assert f"Serie {given['Serie']} · Número {given['Numero']} · Número de autorización {voucher.folio}" in printed
    assert "Sujeto a pago directo ISR (77-2013 – 2013-05-02) · Agente de Retención del IVA" in printed
    assert "no es una factura" not in printed
    pictures = [page.render(scale=4).to_pil() for page in pypdfium2.PdfDocument(io.BytesIO(pdf))]
    assert (
        "https://felpub.c.sat.gob.gt/verificador-web/publico/vistas/verificacionDte.jsf"
        f"?tipo=autorizacion&numero={voucher.folio}&emisor=10000003&receptor=30000009&monto=2216.90"
    ) in [code.text for each in pictures for code in zxingcpp.read_barcodes(each)]
    PortalAccess.objects.create(user=(owner := person("owner")), customer=voucher.customer)
    assert f"/vouchers/{voucher.pk}/xml/" in english(owner).get(f"/documents/{voucher.document_id}/").text
    assert english(owner).get(f"/vouchers/{voucher.pk}/xml/").getvalue() == xml


@pytest.mark.parametrize(("kwh", "kind"), [(900, "NCRE"), (1100, "NDEB")])
def test_a_note_names_its_invoice_and_its_receiver(gt, infile, kwh, kind):
    supplied(gt), bill(gt), stamped(gt)
    correct_holder(Contract.objects.get(), name="Otro nombre", tax_id=NIT)
    read(gt, {"2014-02-05": kwh}), run(gt, "rebill", on="2014-02-20")

    invoice, note = stamped(gt)

    root = sound(note.xml)
    assert (note.state, one(root, "DatosGenerales")["Tipo"], signed_total(root)) == (
        "stamped",
        kind,
        note.document.total,
    )
    assert one(root, "ReferenciasNota")["NumeroAutorizacionDocumentoOrigen"] == invoice.folio
    assert one(root, "Receptor")["IDReceptor"] == "CF"


def test_a_bill_below_zero_is_a_credit_note_on_an_earlier_invoice_that_covers_it(gt, infile, later):
    supplied(gt), supplied(gt, "V", kwh=1), bill(gt)
    invoice, _ = stamped(gt)
    later(days=28), read(gt, {"2014-03-05": 1001}), read(gt, {"2014-03-05": 2}, "MV")
    load("one_offs", "contract,amount,reason\nU,-100,Abono\nV,-100,Abono", gt)
    bill(gt, "2014-03")

    *_, covered, uncovered = stamped(gt)

    assert signed_total(root := sound(covered.xml)) == covered.document.total < 0
    assert (covered.state, one(root, "ReferenciasNota")["NumeroAutorizacionDocumentoOrigen"]) == (
        "stamped",
        invoice.folio,
    )
    assert signed_total(sound(uncovered.xml)) == uncovered.document.total
    assert held(gt)["V"].startswith("SAT's rule 3.7.1")


def test_the_limit_for_cf_stops_only_the_certification_until_the_customer_is_named(gt, infile, english):
    supplied(gt, kwh=2000), bill(gt)
    read(gt, {"2014-02-05": 2100}), run(gt, "rebill", on="2014-02-20")

    invoice, note = stamped(gt)

    assert (held(gt), infile.calls) == ({"U": "SAT's rule 2.2.4: an invoice to CF may not be over Q2,499.99."}, 0)
    assert [signed_total(sound(each.xml)) for each in (invoice, note)] == [invoice.document.total, note.document.total]
    correct_holder(Contract.objects.get(), name="Usuario", tax_id=NIT)
    english(person("ana", gt, "analyst")).post(f"/vouchers/{invoice.pk}/")
    assert (states(gt), held(gt)) == (["stamped", "stamped"], {})


def test_an_invoice_that_is_reissued_while_held_is_never_certified(gt, infile):
    supplied(gt, kwh=2000), bill(gt), stamped(gt)
    correct_holder(Contract.objects.get(), name="Usuario", tax_id=NIT)

    cancellation.reissue(Document.objects.get(), reason="NIT", day=gt.today(), author=None)

    assert (states(gt), held(gt), infile.calls) == (["dropped", "dropped", "stamped"], {}, 1)


def test_a_levy_needs_its_municipalitys_code(gt, infile):
    supplied(gt, municipality="Sololá"), bill(gt), stamped(gt)
    assert held(gt) == {"U": "SAT's rule 2.13.2: the levy needs SAT's code of Sololá."}

    load("municipalities", "name,sat_code\nSololá,0701", gt)
    call_command("stamp", "--utility", "GT", stderr=io.StringIO())

    assert ">0701000<" in Voucher.objects.get(state="stamped").xml


def test_a_document_over_five_days_old_waits_for_a_manager_to_date_it(gt, infile, later, english):
    supplied(gt), bill(gt), later(days=6)
    (voucher,) = stamped(gt)
    assert held(gt)["U"].startswith("SAT's rule 2.2.1")

    english(person("ana", gt, "analyst")).post(f"/vouchers/{voucher.pk}/", {"redate": ""})
    assert states(gt) == ["sealed"]
    manager = english(person("eva", gt, "manager"))
    assert "Send it with today" in words(manager.get(f"/vouchers/{voucher.pk}/"))
    manager.post("/admin/billing/voucher/", {"action": "redate", "_selected_action": voucher.pk})

    assert one(sound(stamped(gt)[0].xml), "DatosGenerales")["FechaHoraEmision"].startswith("2014-02-26")
    assert states(gt) == ["stamped"]


def test_a_document_dated_next_month_waits_for_it(gt, infile, later):
    supplied(gt), run(gt, "bill", "2014-02", on="2014-03-01")
    assert (states(gt), held(gt)) == (["sealed"], {})

    later(days=9)

    assert states(gt) == ["stamped"]


def test_after_a_time_out_it_is_not_sent_again_and_staff_bring_the_certified_file(gt, infile, later, settings, english):
    supplied(gt), supplied(gt, "V", kwh=900), bill(gt)
    time_out(gt, infile, settings)
    later(hours=1), vouchers.try_again(Voucher.objects.all())

    doubted, other = stamped(gt)

    assert (len(infile.certified), "could certify it twice" in held(gt)["U"]) == (2, True)
    manager = english(person("eva", gt, "manager"))
    page = f"/vouchers/{doubted.pk}/"
    for wrong in (other.xml, doubted.xml, "<a/>", "\x00"):
        answer = manager.post(page, {"found": SimpleUploadedFile("a.xml", wrong.encode())}, follow=True)
        assert "That file is not this voucher" in words(answer)
    folio, xml = next(iter(infile.certified.items()))
    manager.post(page, {"found": SimpleUploadedFile("a.xml", xml.encode())})
    assert (stamped(gt)[0].folio, len(infile.certified), held(gt)) == (folio, 2, {})


@pytest.mark.parametrize(("is_true", "count"), [(True, 1), (False, 2)])
def test_it_is_sent_again_by_itself_only_on_the_word_that_repeats_are_known(
    gt, infile, later, settings, is_true, count
):
    enrol(gt, knows_repeats=True)
    infile.knows_repeats = is_true
    supplied(gt), bill(gt), time_out(gt, infile, settings), later(hours=1)

    assert (states(gt), len(infile.certified)) == (["stamped"], count)


@pytest.mark.parametrize("how", ["answers 503", "refuses connections"])
def test_while_the_certifier_is_down_documents_go_out_in_contingency(
    gt, infile, later, settings, mailoutbox, english, how
):
    supplied(gt), supplied(gt, "V"), supplied(gt, "W", kwh=2000), bill(gt)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        infile.mood = "down"
        if how == "refuses connections":
            settings.PLIEGO_CERTIFIER_URL = f"http://127.0.0.1:{closed.getsockname()[1]}"
        made = stamped(gt)
    numbers = [one(sound(each.xml), "DatosGenerales").get("NumeroAcceso") for each in made]
    list(outbox.send_all(gt, gt.today()))

    assert [len(each or "") for each in numbers] == [9, 9, 0]
    assert len(mailoutbox) == 2
    printed = text_of(mailoutbox[0].attachments[0][1])
    assert all(each in printed for each in ("Documento en contingencia", numbers[0], "obtenga su DTE certificado"))

    infile.mood, settings.PLIEGO_CERTIFIER_URL = None, infile.url
    later(hours=2), enrol(gt)
    assert [one(sound(each.xml), "DatosGenerales")["NumeroAcceso"] for each in stamped(gt) if each.folio] == numbers[:2]
    assert say(next(pages.duties(gt, gt.today())).text).startswith("Tell SAT of the contingency")
    manager = english(person("eva", gt, "manager"))
    assert "2 documents" in words(manager.get("/gt_cnee/fel/?utility=GT"))
    manager.post("/gt_cnee/fel/?utility=GT", {"reported": Contingency.objects.get().pk})
    assert list(pages.duties(gt, gt.today())) == []


def test_a_refusal_is_an_exception_in_the_certifiers_words(gt, infile):
    supplied(gt, tax_id=NIT), bill(gt)
    infile.mood = "El NIT del Receptor es inválido."

    assert not stamped(gt)[0].in_doubt
    assert held(gt) == {"U": "The certifier refused it: 2.2.4 El NIT del Receptor es inválido."}


def test_a_bad_key_is_one_alert_and_pauses_the_queue(gt, infile, later):
    enrol(gt, api_key="wrong")
    supplied(gt), supplied(gt, "V"), bill(gt), stamped(gt), later(hours=2)

    assert (states(gt), infile.calls, held(gt), Alert.objects.count()) == (["sealed", "sealed"], 1, {}, 1)
    assert "Credenciales inválidas" in say(next(agenda.warnings(gt, gt.today())).text)
    enrol(gt)
    assert states(gt) == ["stamped", "stamped"]


@needs_shared_data
def test_a_cancelled_invoice_is_annulled_after_its_note(gt, infile):
    supplied(gt), bill(gt), stamped(gt)
    correct_holder(Contract.objects.get(), name="Otra", tax_id=NIT)
    cancellation.reissue(Document.objects.get(), reason="Wrong", day=gt.today(), author=None)
    invoice, note, _ = stamped(gt)
    assert (signed_total(root := sound(note.xml)), tax(root, "IVA")) == (
        -invoice.document.total,
        tax(sound(invoice.xml), "IVA"),
    )

    vouchers.cancel(invoice, "void", author=None)

    assert states(gt) == ["cancelled", "cancelled", "stamped"]
    assert list(infile.annulments) == [note.folio, invoice.folio]
    assert all(map(fits_the_schemas, [*infile.annulments.values(), *infile.certified.values()]))


def test_an_annulment_whose_answer_is_lost_ends_all_the_same(gt, infile, later, settings):
    supplied(gt), bill(gt)
    vouchers.cancel(stamped(gt)[0], "data", author=None)
    time_out(gt, infile, settings), later(hours=1)

    assert (states(gt), len(infile.standing())) == (["cancelled", "stamped"], 1)


def test_an_annulment_after_the_vat_return_is_refused_and_can_be_given_up(gt, infile, later, english):
    supplied(gt), bill(gt)
    (voucher,) = stamped(gt)
    later(days=41), vouchers.cancel(voucher, "data", author=None), stamped(gt)
    assert Hold.objects.get(voucher=voucher).reason.startswith("SAT's rule 3.16.7")

    english(person("eva", gt, "manager")).post(f"/vouchers/{voucher.pk}/", {"keep": ""})

    assert (states(gt), vouchers.live().get(), held(gt)) == (["stamped", "dropped"], voucher, {})


def test_a_test_certification_does_not_pass_into_production(gt, infile):
    enrol(gt, is_sandbox=True)
    supplied(gt), bill(gt), stamped(gt)
    assert "su certificación es de prueba" in text_of(pdf_of(Document.objects.get()))

    enrol(gt, is_sandbox=False)

    assert [(each.state, each.is_test) for each in stamped(gt)] == [("dropped", True), ("stamped", False)]
    with refused("cannot go back to tests"):
        enrol(gt, certifier="rehearsal")


def test_a_manager_sets_it_up_and_no_key_is_stored_in_the_clear(gt, english, later):
    supplied(gt), bill(gt)
    page = "/gt_cnee/fel/?utility=GT"
    form = ISSUER | {"establishment": 1, "income_tax": 1, "certifier": "infile", "user": "user"}
    assert english(person("ana", gt, "analyst")).get(page).status_code == 403
    manager = english(person("eva", gt, "manager"))
    assert "needs a user, its API key" in words(manager.post(page, form))
    assert "only plain letters" in words(manager.post(page, form | {"new_api_key": "llave“", "new_signing_key": "b"}))

    manager.post(page, form | {"certifier": "", "new_api_key": "api-secret", "since": "2014-02"})

    assert "api-secret" not in str(list(FelIssuer.objects.values())) + manager.get(page).text
    assert len(every(sound(stamped(gt)[0].xml), "Item")) == 2
