from functools import cache

from cryptography.hazmat.primitives import serialization
from django.utils import timezone

from billing.fiscal import stamping
from billing.models import Voucher
from regimes.mexico.cfdi import certificates
from regimes.mexico.cfdi.setup import Settings, set_up
from tests.acts import load


@cache
def signer(tax_id="SUP100101AB1"):
    return certificates.generate(tax_id=tax_id, name="Muestra", now=timezone.now())


def files_of(made, password="key-secret"):
    """As the SAT gives them."""
    der = serialization.Encoding.DER
    lock = serialization.BestAvailableEncryption(password.encode())
    return {
        "certificate": made.certificate.to_cryptography().public_bytes(der),
        "key": made.key.private_bytes(der, serialization.PrivateFormat.PKCS8, lock),
    }


def certify(utility, **changes):
    given = {"tax_regime": "601", "postcode": "44100", "provider": "rehearsal", "password": "key-secret"}
    return set_up(utility, Settings(**given | files_of(signer(utility.tax_id)) | changes), now=timezone.now())


def tax_data(utility, postcode="06000"):
    load("tax_data", f"RFC,Régimen fiscal,Código postal,Uso CFDI\nHMU100101AB1,601,{postcode},G03", utility)


def stamped(utility):
    """Works the queue, and gives every voucher in order."""
    stamping.drain(utility)
    return list(Voucher.objects.filter(utility=utility).order_by("pk"))
