"""What a PAC answers besides yes: slow cancellations, refusals of the account, and stamps that were only tests."""

import io

import pytest
from django.core.management import call_command

from billing.fiscal import vouchers
from billing.models import Hold, Voucher
from core.models import Alert
from core.values.wording import say
from core.web.agenda import agenda_of
from regimes.mexico import plugins
from regimes.mexico.cfdi import certificates
from regimes.mexico.models import Signatory
from tests.acts import held, pay, person, run, words
from tests.regimes.mexico.checks import one, sound
from tests.regimes.mexico.example import certify, stamped
from tests.regimes.mexico.test_stamping import both
from tests.regimes.mx_sur import example

FINKOK = {"provider": "finkok", "account": "user", "secret": "pac-secret"}


@pytest.fixture
def invoice(sur, pac, later):
    run(sur, "bill", "2023-02")
    (voucher,) = stamped(sur)
    # A replacement that is sealed in the same second would be the same XML.
    later(minutes=1)
    return voucher


@pytest.fixture
def real_certificate(monkeypatch):
    """The generated one passes for the SAT's."""
    keep = certificates.keep
    monkeypatch.setattr(
        certificates, "keep", lambda own, signer: (keep(own, signer), setattr(own, "is_generated", False))
    )


@pytest.fixture
def after(sur, later):
    """The invoice's voucher, once the queue has been worked each hour for so many."""

    def work(hours):
        for _ in range(hours):
            stamped(sur), later(hours=1, minutes=1)
        return stamped(sur)[0]

    return work


@both
def test_a_cancellation_is_not_done_until_the_recipient_accepts(pac, invoice, after):
    pac.needs_acceptance = True
    vouchers.cancel(invoice, "02", author=None)

    waiting = after(hours=30)

    assert (waiting.state, pac.requests[invoice.folio]) == ("stamped", 1)
    assert "three business days" in say(waiting.progress)
    pac.answer(accepts=True)
    assert (after(hours=1).state, after(hours=0).acknowledgement) == ("cancelled", "<Acuse/>")


@both
def test_a_recipients_refusal_is_an_exception_and_only_a_person_asks_again(sur, pac, invoice, after, english):
    pac.needs_acceptance = True
    vouchers.cancel(invoice, "02", author=None), after(hours=1), pac.answer(accepts=False), after(hours=2)
    call_command("stamp", "--utility", "SUR", stderr=io.StringIO())
    assert (held(sur), pac.requests[invoice.folio]) == (
        {"L1": "The customer refused the cancellation, so the CFDI still stands."},
        1,
    )

    english(person("ana", sur, "analyst")).post(f"/vouchers/{invoice.pk}/")
    after(hours=1), pac.answer(accepts=True)

    assert (after(hours=1).state, pac.requests[invoice.folio]) == ("cancelled", 2)


def test_giving_up_a_cancellation_cancels_the_replacement_and_reports_the_payment_again(
    sur, pac, invoice, after, english
):
    pay(sur, "L1", "2024-01-20", "100"), stamped(sur)
    vouchers.cancel(invoice, "02", author=None)
    pac.needs_acceptance = True
    after(hours=1), pac.answer(accepts=True), after(hours=2), pac.answer(accepts=False), after(hours=2)
    pac.needs_acceptance = False

    english(person("eva", sur, "manager")).post(f"/vouchers/{invoice.pk}/", {"keep": ""})
    after(hours=2)

    kept, payment = Voucher.objects.filter(state="stamped").order_by("pk")
    assert (kept, kept.reason, held(sur)) == (invoice, "", {})
    assert one(sound(payment.xml), "DoctoRelacionado")["IdDocumento"] == invoice.folio


@pytest.mark.parametrize(("hours", "state", "exceptions"), [(20, "cancelled", 0), (75, "stamped", 1)])
def test_no_request_is_spent_on_a_cfdi_that_the_sat_does_not_have_yet(pac, invoice, after, hours, state, exceptions):
    pac.has_reached_the_sat = False
    vouchers.cancel(invoice, "02", author=None), after(hours)
    assert not pac.requests

    pac.has_reached_the_sat = True

    assert (after(hours=1).state, Hold.objects.count()) == (state, exceptions)


@pytest.mark.parametrize("code", ["205", "708"])
def test_after_five_requests_it_stops_and_sees_a_cancellation_made_in_the_sats_portal(sur, pac, invoice, after, code):
    pac.code = code
    vouchers.cancel(invoice, "02", author=None), after(hours=12)
    assert ("(799)" in held(sur)["L1"], pac.requests[invoice.folio]) == (True, 6)

    pac.cancelled.append((invoice.folio, "02", None)), vouchers.try_again(Voucher.objects.all())

    assert (after(hours=0).state, pac.requests[invoice.folio]) == ("cancelled", 6)


def test_a_request_that_was_made_before_is_followed_and_not_repeated(pac, invoice, after):
    pac.code = "798"
    vouchers.cancel(invoice, "02", author=None)

    assert (after(hours=12).state, pac.requests[invoice.folio], Hold.objects.count()) == ("stamped", 1, 0)


def test_it_is_not_cancellable_while_another_systems_cfdi_names_it(sur, pac, invoice, after):
    pac.stamps["other"] = f'<a b="{invoice.folio}"><TimbreFiscalDigital UUID="other"/></a>'
    vouchers.cancel(invoice, "02", author=None), after(hours=8)

    assert (held(sur), pac.requests) == ({"L1": "It cannot be cancelled while a CFDI that names it stands."}, {})


@both
def test_a_bad_password_is_one_alert_and_pauses_the_queue(sur, pac, later, english):
    provider = Signatory.objects.get().provider
    certify(sur, **FINKOK | {"provider": provider, "secret": "wrong"})
    example.serve(sur, example.DAYS, code="L2")
    manager = person("eva", sur, "manager")
    run(sur, "bill", "2023-02"), stamped(sur), later(hours=3)

    assert [(each.state, each.in_doubt) for each in stamped(sur)] == [("sealed", False)] * 2
    assert (pac.calls, held(sur), Alert.objects.count()) == (1, {}, 1)
    assert sum("refused the whole account" in say(each.text) for each in agenda_of(manager)["boards"][0][1]) == 1
    assert "refused the whole account" in words(english(manager).get("/mexico/cfdi/?utility=SUR"))
    certify(sur, **FINKOK | {"provider": provider})
    assert [each.state for each in stamped(sur)] == ["stamped"] * 2


@pytest.mark.parametrize("how", ["the settings", "an earlier release"])
def test_a_real_complement_never_names_a_test_stamp(sur, pac, real_certificate, how):
    certify(sur, **FINKOK, is_sandbox=True)
    run(sur, "bill", "2023-02"), pay(sur, "L1", "2024-01-19", "50")
    tests = stamped(sur)
    certify(sur, **FINKOK) if how == "the settings" else Signatory.objects.update(is_sandbox=False)
    pay(sur, "L1", "2024-01-20", "100")

    invoice, *payments = (each for each in stamped(sur) if each.state != "dropped")

    assert [each.is_test for each in (*tests, invoice, *payments)] == [True, True, False, False, False]
    named = [one(sound(each.xml), "DoctoRelacionado") for each in payments]
    assert [(each["IdDocumento"], each["NumParcialidad"]) for each in named] == [(invoice.folio, n) for n in "12"]
    assert not pac.requests


def test_the_documents_of_a_trial_may_be_left_without_a_cfdi(sur, pac, real_certificate):
    certify(sur, **FINKOK, is_sandbox=True)
    run(sur, "bill", "2023-02"), stamped(sur)

    certify(sur, **FINKOK, forgets_tests=True), pay(sur, "L1", "2024-01-20", "100")

    assert [each.state for each in stamped(sur)] == ["dropped"]


def test_the_home_page_gives_a_complements_deadline(sur, pac, invoice):
    pac.mood = "down"
    pay(sur, "L1", "2024-01-20", "100"), stamped(sur)

    (item,) = plugins.complements(sur, sur.today())

    assert str(item.text.to_json()).count("2024-02-05") == 1
    assert list(plugins.complements(sur, invoice.document.issue_date)) == []
