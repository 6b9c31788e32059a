"""The utility's certificate, and its customers' tax data."""

import base64
from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.utils import timezone

from core.storage import vault
from core.values.wording import say
from regimes.mexico.cfdi import certificates
from regimes.mexico.models import Signatory, Taxpayer
from regimes.mexico.plugins import certificate
from tests.acts import load, person, refusal, refused, run, words
from tests.regimes.mexico.example import certify, files_of, signer, stamped, tax_data


def test_a_manager_uploads_a_certificate_and_no_secret_is_stored_in_the_clear(sur, english, settings):
    run(sur, "bill", "2023-02"), tax_data(sur)
    sent = {name: SimpleUploadedFile(name, content) for name, content in files_of(signer()).items()}
    sent |= {"name": "Suministradora", "tax_regime": "601", "postcode": "44100", "password": "key-secret"}
    assert english(person("analyst", sur, "analyst")).get("/mexico/cfdi/").status_code == 403
    page = english(person("manager", sur, "manager")).post("/mexico/cfdi/", sent | {"since": "2023-02"}, follow=True)
    assert signer().certificate_number in words(page)
    assert [(each.state, each.file_name) for each in stamped(sur)] == [("sealed", "F-000001-sin-timbrar.xml")]

    own = certify(sur, provider="sw", secret="pac-secret")
    stored = repr([*Signatory.objects.values(), *Signatory.history.values()])
    key = vault.decrypt(own.key)
    assert not any(each in stored for each in ("key-secret", "pac-secret", base64.b64encode(key).decode()[100:140]))
    settings.SECRET_KEY_FALLBACKS = [settings.SECRET_KEY]
    settings.SECRET_KEY = "another"
    assert vault.decrypt(own.key) == key
    settings.SECRET_KEY_FALLBACKS = []
    with refused("under another PLIEGO_SECRET_KEY"):
        vault.decrypt(own.key)


def test_the_command_does_the_same(sur, tmp_path, monkeypatch):
    monkeypatch.setenv("PLIEGO_KEY_PASSWORD", "key-secret")
    for name, content in files_of(signer()).items():
        (tmp_path / name).write_bytes(content)
    files = ("--certificate", tmp_path / "certificate", "--key", tmp_path / "key")
    call_command("set_up_cfdi", "--utility", "SUR", "--tax-regime", "601", "--postcode", "6000", *files)
    assert list(Signatory.objects.values_list("number", "postcode")) == [(signer().certificate_number, "06000")]


def test_a_wrong_certificate_is_refused_with_its_cause(sur):
    other = files_of(signer("GMU100101AB1"))
    expired = certificates.generate(tax_id=sur.tax_id, name="X", now=timezone.now() - timedelta(days=9), days=5)
    for changes, cause in (
        ({"certificate": b"text"}, "not a certificate"),
        ({"password": "wrong"}, "Check its password"),
        ({"key": other["key"]}, "does not belong"),
        (other, "is of GMU100101AB1"),
        (files_of(expired), "valid only from"),
        ({"key": b""}, "both the certificate and its key"),
        ({"provider": "finkok"}, "needs a user"),
        ({"tax_regime": "605"}, "is for persons"),
    ):
        with refused(cause):
            certify(sur, **changes)
    assert not Signatory.objects.exists()


def test_the_home_page_warns_of_a_missing_or_expiring_certificate(sur):
    assert "With no certificate" in say(next(certificate(sur, sur.today())).text)
    last = sur.day_of(certify(sur).expires_at)
    tones = [[item.tone for item in certificate(sur, last - timedelta(days))] for days in (61, 60, -1)]
    assert tones == [[], ["warn"], ["bad"]]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("HMU100101AB1,605,06000,S01", "is for persons"),
        ("HMU100101AB1,999,06000,S01", "999"),
        ("HMU100101AB1,610,06000,G03", "does not allow use G03"),
        ("HMU100101AB1,601,00001,G03", "catalogue of postcodes"),
        ("XAXX010101000,616,06000,S01", "a generic RFC takes no tax data"),
        ("OTR100101AB1,601,06000,G03", "no customer has"),
    ],
)
def test_tax_data_is_checked_as_it_is_entered(sur, row, cause):
    said = refusal("tax_data", f"tax_id,tax_regime,postcode,use\n{row}", sur)
    assert cause in said, said
    assert "row 2" in said, said


def test_a_postcode_gets_back_its_zero_and_the_same_data_again_changes_nothing(sur):
    load("tax_data", "tax_id,tax_regime,postcode,use\nhmu-100101-ab1,601,6000,g03", sur), tax_data(sur)
    assert list(Taxpayer.objects.values_list("name", "postcode", "use")) == [("HOTELES MUÑOZ", "06000", "G03")]
