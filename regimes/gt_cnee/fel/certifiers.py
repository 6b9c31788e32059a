"""Those who certify a DTE. Another is a subclass of `Certifier`, added to `CERTIFIERS`."""

import base64
import hashlib
import re
import uuid
from abc import ABC, abstractmethod
from typing import Any

import requests
from django.conf import settings
from django.utils import timezone
from lxml.builder import ElementMaker
from urllib3.exceptions import MaxRetryError

from regime_kit.app import NotTaken, Rejected, Suspended, Unanswered, vault
from regime_kit.rules import Message, Problem, fold
from regimes.gt_cnee.fel import builder, dte
from regimes.gt_cnee.fel.dte import Dte
from regimes.gt_cnee.fel.making import GUATEMALA
from regimes.gt_cnee.models import FelIssuer

SIGNATURES = "http://www.w3.org/2000/09/xmldsig#"


class Certifier(ABC):
    """Its methods raise what an `Authority`'s do. `identifier` is the same each time that one thing is sent."""

    title: Message
    # Whether SAT hears of what it certifies.
    is_real = True

    def __init__(self, issuer: FelIssuer) -> None:
        self.issuer = issuer

    @property
    def knows_repeats(self) -> bool:
        """Whether an identifier that it has certified gets the first answer again, and no second DTE."""
        return self.issuer.knows_repeats

    @abstractmethod
    def certify(self, xml: str, identifier: str) -> bytes:
        """Returns the DTE, signed and certified."""

    @abstractmethod
    def annul(self, xml: str, identifier: str) -> str:
        """Returns the certified annulment."""


class Infile(Certifier):
    """Its «proceso unificado», which signs and certifies in one call. It is known from public clients."""

    title = Message("%(label)s", label="INFILE")
    HOST = "https://certificador.feel.com.gt"
    PATH = "/fel/procesounificado/transaccion/v2/xml"
    # It has no published codes, so its words must tell an error of the whole account.
    OF_THE_ACCOUNT = re.compile(
        r"credencial|llave|token|usuario (no|inv|inc)|sin saldo|creditos? (agotad|insuficiente)"
    )
    ALREADY_ANNULLED = re.compile(r"ya (ha sido|fue|esta|se encuentra) anulado")

    def certify(self, xml: str, identifier: str) -> bytes:
        return self._send(xml, identifier)

    def annul(self, xml: str, identifier: str) -> str:
        try:
            return self._send(xml, identifier).decode(errors="replace")
        except Rejected as refusal:
            # The answer to an earlier try was lost.
            if self.ALREADY_ANNULLED.search(fold(repr(refusal.problem.cause))):
                return ""
            raise

    def _send(self, xml: str, identifier: str) -> bytes:
        response = self._post(xml, identifier)
        if response.status_code in (401, 403):
            raise Suspended(f"{response.status_code} {response.reason}")
        if response.status_code in (429, 503):
            raise NotTaken(f"{response.status_code} {response.reason}")
        try:
            answer = response.json()
            if answer["resultado"]:
                return base64.b64decode(answer["xml_certificado"])
            if response.status_code < 500:
                raise self._refusal(answer)
        except (KeyError, TypeError, ValueError, AttributeError) as error:
            raise Unanswered(f"{response.status_code} {type(error).__name__}") from error
        raise Unanswered(f"{response.status_code} {response.reason}")

    def _post(self, xml: str, identifier: str) -> requests.Response:
        issuer = self.issuer
        headers = {
            "UsuarioFirma": issuer.signing_user or issuer.user,
            "LlaveFirma": vault.decrypt(issuer.signing_key).decode(),
            "UsuarioApi": issuer.user,
            "LlaveApi": vault.decrypt(issuer.api_key).decode(),
            "Identificador": identifier,
            "Content-Type": "application/xml; charset=utf-8",
        }
        url = (settings.PLIEGO_CERTIFIER_URL or self.HOST) + self.PATH
        try:
            # A redirect would take the keys to another host.
            return requests.post(
                url, xml.encode(), headers=headers, timeout=settings.PLIEGO_PAC_TIMEOUT, allow_redirects=False
            )
        except requests.RequestException as error:
            raise (NotTaken if _never_connected(error) else Unanswered)(type(error).__name__) from error

    def _refusal(self, answer: dict[str, Any]) -> Exception:
        errors = answer.get("descripcion_errores") or []
        said = [f"{each.get('numeral') or ''} {each['mensaje_error']}".strip() for each in errors]
        text = "; ".join(said) or str(answer.get("descripcion", ""))
        if self.OF_THE_ACCOUNT.search(fold(text)):
            return Suspended(text)
        cause = Message("The certifier refused it: %(error)s", error=text[:500])
        return Rejected(Problem(cause, Message("Mend it, and try again.")))


def _never_connected(error: requests.RequestException) -> bool:
    """urllib3 wraps a failure to connect in this way, and one after it in others."""
    cause = error.args[0] if error.args else None
    if isinstance(error, requests.exceptions.SSLError):
        return "CERTIFICATE_VERIFY_FAILED" in str(error)
    return isinstance(cause, MaxRetryError)


class Rehearsal(Certifier):
    """Makes up an authorisation, and says so in the DTE. SAT never hears of it."""

    title = Message("Test certifications, made here")
    is_real = False
    knows_repeats = True

    def certify(self, xml: str, identifier: str) -> bytes:
        digest = hashlib.sha256(f"{identifier}{xml}".encode()).digest()
        authorisation = str(uuid.UUID(bytes=digest[:16], version=4)).upper()
        series, number = dte.series_and_number(authorisation)
        made = Dte(xml)
        made.every("DTE")[0].append(
            builder.E.Certificacion(
                builder.E.NITCertificador(made.issuer_id),
                builder.E.NombreCertificador("PRUEBA SIN VALIDEZ FISCAL"),
                builder.E.NumeroAutorizacion(authorisation, Serie=series, Numero=str(number)),
                builder.E.FechaHoraCertificacion(builder.moment(timezone.now().astimezone(GUATEMALA))),
            )
        )
        made.root.extend([_blank_signature(), _blank_signature()])
        return builder.written(made.root).encode()

    def annul(self, xml: str, identifier: str) -> str:
        return xml


def _blank_signature() -> Any:
    """SAT's schema wants the issuer's and the certifier's. These sign nothing."""
    ds = ElementMaker(namespace=SIGNATURES, nsmap={"ds": SIGNATURES})
    none = {"Algorithm": "urn:prueba:sin-firma"}
    reference = ds.Reference(ds.DigestMethod(none), ds.DigestValue())
    return ds.Signature(
        ds.SignedInfo(ds.CanonicalizationMethod(none), ds.SignatureMethod(none), reference), ds.SignatureValue()
    )


CERTIFIERS: dict[str, type[Certifier]] = {"infile": Infile, FelIssuer.REHEARSAL: Rehearsal}


def certifier_of(issuer: FelIssuer) -> Certifier:
    return CERTIFIERS[issuer.certifier](issuer)
