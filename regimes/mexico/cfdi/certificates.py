"""Reading a Certificado de Sello Digital, and generating one for tests."""

import base64
import secrets
from datetime import datetime, timedelta
from functools import lru_cache

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import rsa
from cryptography.x509.oid import NameOID
from OpenSSL import crypto
from satcfdi.exceptions import CFDIError
from satcfdi.models import Signer

from regime_kit.app import vault
from regime_kit.rules import Message, Refused
from regimes.mexico.models import Signatory

DER = serialization.Encoding.DER
TEST_ISSUER = "CERTIFICADO DE PRUEBA, SIN VALIDEZ FISCAL"


def read(certificate: bytes, key: bytes, password: str, *, tax_id: str, now: datetime) -> Signer:
    try:
        public = x509.load_der_x509_certificate(certificate)
    except ValueError:
        raise Refused(Message("That is not a certificate. Choose the .cer file that the SAT gave.")) from None
    try:
        signer = Signer.load(certificate, key, password or None)
    except CFDIError:
        raise Refused(Message("The key does not belong to that certificate.")) from None
    except (ValueError, TypeError):
        raise Refused(Message("The key cannot be opened. Check its password, and that it is the .key file.")) from None
    named = public.subject.get_attributes_for_oid(NameOID.X500_UNIQUE_IDENTIFIER)
    if (holder := str(named[0].value).split("/")[0].strip() if named else "?") != tax_id:
        raise Refused(Message("The certificate is of %(holder)s, and the utility is %(id)s.", holder=holder, id=tax_id))
    if any(isinstance(each.value, x509.ExtendedKeyUsage) for each in public.extensions):
        raise Refused(Message("That is an e.firma. A CFDI is sealed with a Certificado de Sello Digital."))
    if not (signer.certificate_number.isdecimal() and len(signer.certificate_number) == 20):
        raise Refused(Message("The certificate's number is not one of the SAT's, which have 20 digits."))
    if not public.not_valid_before_utc <= now < public.not_valid_after_utc:
        first = public.not_valid_before_utc.date()
        last = public.not_valid_after_utc.date()
        raise Refused(Message("The certificate is valid only from %(first)s to %(last)s.", first=first, last=last))
    return signer


def generate(*, tax_id: str, name: str, now: datetime, unit: str = "PRUEBA", days: int = 1461) -> Signer:
    """Signed by itself, so no PAC takes it."""
    key = rsa.generate_private_key(65537, 2048)
    short = name.encode()[:64].decode(errors="ignore")
    subject = [
        x509.NameAttribute(NameOID.COMMON_NAME, TEST_ISSUER),
        x509.NameAttribute(NameOID.ORGANIZATION_NAME, short),
        x509.NameAttribute(NameOID.ORGANIZATIONAL_UNIT_NAME, unit),
        x509.NameAttribute(NameOID.X500_UNIQUE_IDENTIFIER, tax_id, x509.name._ASN1Type.UTF8String),
    ]
    # The SAT's serial numbers are the ASCII of their twenty digits.
    serial = int.from_bytes(f"9{secrets.randbelow(10**19):019}".encode())
    made = x509.CertificateBuilder(
        x509.Name(subject), x509.Name(subject), key.public_key(), serial, now - timedelta(days=2), now + timedelta(days)
    )
    return Signer(crypto.X509.from_cryptography(made.sign(key, hashes.SHA256())), key)


def keep(signatory: Signatory, signer: Signer) -> None:
    public = signer.certificate.to_cryptography()
    private = signer.key.private_bytes(DER, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    signatory.certificate = signer.certificate_base64()
    signatory.key = vault.encrypt(private)
    signatory.number = signer.certificate_number
    signatory.expires_at = public.not_valid_after_utc
    signatory.is_generated = TEST_ISSUER in [each.value for each in public.issuer]


def signer_of(signatory: Signatory) -> Signer:
    return _signer(signatory.certificate, vault.decrypt(signatory.key))


@lru_cache(maxsize=8)
def _signer(certificate: str, key: bytes) -> Signer:
    return Signer.load(base64.b64decode(certificate), key)
