"""satcfdi's clients of two PACs, given time-outs and a way to find a stamp whose answer was lost."""

import hashlib
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from functools import cache
from typing import Any, Protocol
from zoneinfo import ZoneInfo

import requests
from django.conf import settings
from django.utils import timezone
from lxml import etree
from satcfdi.cfdi import CFDI
from satcfdi.create.cancela.cancelacion import Cancelacion
from satcfdi.create.cfd.tfd11 import TimbreFiscalDigital
from satcfdi.exceptions import ResponseError
from satcfdi.models import Signer
from satcfdi.pacs import Environment
from satcfdi.pacs.finkok import Finkok
from satcfdi.pacs.swsapien import SWSapien

from regime_kit.app import Rejected, Unanswered, vault
from regime_kit.rules import Message, Problem
from regimes.mexico.cfdi import certificates
from regimes.mexico.models import Signatory

CENTRAL = ZoneInfo("America/Mexico_City")
ALREADY_STAMPED = "307"
NEVER_STAMPED = "603"
SAT_IS_DOWN = "708"
# The SAT has the request, or had it already.
FILED = ("201", "202")


class Provider(Protocol):
    def stamp_once(self, cfdi: CFDI, *, in_doubt: bool) -> bytes: ...

    def file(self, request: Cancelacion, folio: str) -> str: ...


def refusal(text: str, *, is_unstamped: bool = False) -> Exception:
    if text.startswith((ALREADY_STAMPED, SAT_IS_DOWN)):
        return Unanswered(text)
    cause = Message("The PAC refused it: %(error)s", error=text[:500])
    return Rejected(Problem(cause, Message("Mend it, and try again.")), is_unstamped=is_unstamped)


@contextmanager
def _call() -> Iterator[None]:
    """An answer that cannot be read counts as none."""
    try:
        yield
    except (requests.RequestException, etree.XMLSyntaxError, AttributeError, KeyError, TypeError, ValueError) as error:
        raise Unanswered(type(error).__name__) from error


def _acknowledged(code: object, text: bytes | str | None) -> str:
    if str(code) not in FILED:
        raise refusal(str(code))
    return text.decode() if isinstance(text, bytes) else text or ""


class FinkokProvider(Finkok):
    @property
    def host(self) -> str:
        return str(settings.PLIEGO_PAC_URL or super().host)

    def _perform_request(self, url: str, envelope: Any) -> Any:
        response = requests.post(url, etree.tostring(envelope), timeout=settings.PLIEGO_PAC_TIMEOUT)
        response.raise_for_status()
        return etree.fromstring(response.content, etree.XMLParser(resolve_entities=False))

    def _validate_stamp_response(self, root: Any) -> None:
        # With an earlier stamp it may send both that XML and an incident.
        if not root.findtext(".//apps:xml", namespaces=self.namespaces):
            super()._validate_stamp_response(root)

    def stamp_once(self, cfdi: CFDI, *, in_doubt: bool) -> bytes:
        with _call():
            try:
                if in_doubt:
                    return bytes(self.stamped(cfdi).xml)
            except ResponseError as error:
                if not str(error.response).startswith(NEVER_STAMPED):
                    raise refusal(str(error.response)) from error
            try:
                return bytes(self.stamp(cfdi).xml)
            except ResponseError as error:
                raise refusal(str(error.response), is_unstamped=True) from error

    def file(self, request: Cancelacion, folio: str) -> str:
        with _call():
            try:
                answer = self.cancel_comprobante(request)
            except ResponseError as error:
                raise refusal(str(error.response)) from error
            return _acknowledged(answer.code, answer.acuse)


class SwProvider(SWSapien):
    def _request(self, path: str, headers: Any = None, files: Any = None, **more: Any) -> Any:
        response = requests.post(
            f"{settings.PLIEGO_PAC_URL or self._host()}/{path}",
            headers={"Authorization": self.token_fn(), **(headers or {})},
            files=files,
            timeout=settings.PLIEGO_PAC_TIMEOUT,
        )
        if response.status_code >= 500 or response.status_code == 429:
            response.raise_for_status()
        answer = response.json()
        # Sent the same XML again, it reports an error and returns the first stamp.
        if answer["status"] == "success" or (answer["message"].startswith(ALREADY_STAMPED) and answer["data"]):
            return answer
        raise refusal(f"{answer['message']} {answer.get('messageDetail') or ''}".strip())

    def stamp_once(self, cfdi: CFDI, *, in_doubt: bool) -> bytes:
        with _call():
            return bytes(self.stamp(cfdi).xml)

    def file(self, request: Cancelacion, folio: str) -> str:
        with _call():
            answer = self.cancel_comprobante(request)
            return _acknowledged({name.upper(): code for name, code in answer.code.items()}[folio], answer.acuse)


class Rehearsal:
    """Stamps with a certificate of its own, and says so in the stamp. The SAT never hears of it."""

    def stamp_once(self, cfdi: CFDI, *, in_doubt: bool) -> bytes:
        folio = uuid.UUID(bytes=hashlib.sha256(cfdi["Sello"].encode()).digest()[:16], version=4)
        now = datetime.now(CENTRAL).replace(tzinfo=None, microsecond=0)
        stamp = TimbreFiscalDigital(_own_signer(), str(folio).upper(), now, cfdi["Sello"], "PRUEBA SIN VALIDEZ FISCAL")
        root = etree.fromstring(cfdi.xml_bytes())
        tag = f"{{{etree.QName(root).namespace}}}Complemento"
        (etree.SubElement(root, tag) if root.find(tag) is None else root.find(tag)).append(stamp.to_xml())
        return bytes(etree.tostring(root, xml_declaration=True, encoding="UTF-8"))

    def file(self, request: Cancelacion, folio: str) -> str:
        return str(request.xml_bytes().decode())


@cache
def _own_signer() -> Signer:
    return certificates.generate(tax_id="SAT970701NN3", name="PRUEBA", now=timezone.now(), unit="PACAAA010101AAA")


def provider_of(signatory: Signatory) -> Provider:
    if signatory.provider == Signatory.Provider.REHEARSAL:
        return Rehearsal()
    secret = vault.decrypt(signatory.secret).decode()
    where = Environment["TEST" if signatory.is_sandbox else "PRODUCTION"]
    if signatory.provider == Signatory.Provider.FINKOK:
        return FinkokProvider(signatory.account, secret, where)
    return SwProvider(token=secret, environment=where)
