"""satcfdi's clients of two PACs, given time-outs, a way to find a lost stamp, and a way to ask how a CFDI stands."""

import hashlib
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from functools import cache
from typing import Any, NamedTuple, Protocol
from xml.sax.saxutils import escape
from zoneinfo import ZoneInfo

import requests
from django.conf import settings
from django.utils import timezone
from lxml import etree
from lxml.builder import ElementMaker
from satcfdi.cfdi import CFDI
from satcfdi.create.cancela.cancelacion import Cancelacion
from satcfdi.create.cfd.tfd11 import TimbreFiscalDigital
from satcfdi.exceptions import ResponseError
from satcfdi.models import Signer
from satcfdi.pacs import Environment
from satcfdi.pacs.finkok import Finkok
from satcfdi.pacs.swsapien import SWSapien

from regime_kit.app import Rejected, Suspended, Unanswered, vault
from regime_kit.rules import Message, Problem, fold
from regimes.mexico.cfdi import certificates
from regimes.mexico.models import Signatory

CENTRAL = ZoneInfo("America/Mexico_City")
ALREADY_STAMPED = "307"
NEVER_STAMPED = "603"
SAT_IS_DOWN = "708"
# The SAT has the request, or had it already.
FILED = ("201", "202")
TRY_LATER = (ALREADY_STAMPED, SAT_IS_DOWN, "709")
# About the account or its certificate, and so true of every CFDI. Finkok's are a bad password, a revoked certificate, a
# suspended or unknown issuer, a suspended account, no stamps left, an unlisted certificate and an unsigned consent.
OF_THE_ACCOUNT = ("300", "304", "701", "702", "703", "718", "720", "740", "Invalid Username or Password", "AU2000")
SAT_STATUS = "https://consultaqr.facturaelectronica.sat.gob.mx"
SW_TEST_STATUS = "https://api.test.sw.com.mx"


class Standing(NamedTuple):
    """A CFDI, in the SAT's words: its Estado, EsCancelable and EstatusCancelacion."""

    state: str = ""
    cancellable: str = ""
    request: str = ""

    @classmethod
    def read(cls, answer: Any) -> "Standing":
        words = cls(
            *(answer.findtext(f".//{{*}}{name}", "") for name in ("Estado", "EsCancelable", "EstatusCancelacion"))
        )
        if not words.state:
            raise Unanswered("The SAT did not say how the CFDI stands")
        return words

    @property
    def is_cancelled(self) -> bool:
        return fold(self.state or self.request).startswith(("cancelado", "plazo vencido"))

    @property
    def is_unknown(self) -> bool:
        return fold(self.state) == "no encontrado"

    @property
    def is_tied(self) -> bool:
        return fold(self.cancellable) == "no cancelable"

    @property
    def is_in_process(self) -> bool:
        return fold(self.request) == "en proceso"

    @property
    def is_refused(self) -> bool:
        return fold(self.request) == "solicitud rechazada"


class Answer(NamedTuple):
    """To a request to cancel."""

    code: str
    acknowledgement: str = ""
    progress: str = ""


class Provider(Protocol):
    def stamp_once(self, cfdi: CFDI, *, in_doubt: bool) -> bytes: ...

    def request(self, request: Cancelacion, folio: str) -> Answer: ...

    def standing(self, cfdi: CFDI) -> Standing: ...

    def file(self, request: Cancelacion, folio: str) -> str:
        """Only makes the request, and returns its acknowledgement."""
        answer = self.request(request, folio)
        if answer.code not in FILED:
            raise refusal(answer.code)
        return answer.acknowledgement


def refusal(text: str, *, is_unstamped: bool = False) -> Exception:
    if text.startswith(TRY_LATER):
        return Unanswered(text)
    if text.startswith(OF_THE_ACCOUNT):
        return Suspended(text)
    cause = Message("The PAC refused it: %(error)s", error=text[:500])
    return Rejected(Problem(cause, Message("Mend it, and try again.")), is_unstamped=is_unstamped)


@contextmanager
def _call() -> Iterator[None]:
    """An answer that cannot be read counts as none."""
    try:
        yield
    except (requests.RequestException, etree.XMLSyntaxError, AttributeError, KeyError, TypeError, ValueError) as error:
        raise Unanswered(type(error).__name__) from error


def _parsed(response: requests.Response) -> Any:
    response.raise_for_status()
    return etree.fromstring(response.content, etree.XMLParser(resolve_entities=False))


def _identity(cfdi: CFDI) -> tuple[str, str, str, str]:
    """What the SAT finds it by: its issuer, recipient, folio and total."""
    folio = str(cfdi["Complemento"]["TimbreFiscalDigital"]["UUID"]).upper()
    return cfdi["Emisor"]["Rfc"], cfdi["Receptor"]["Rfc"], folio, str(cfdi["Total"])


class FinkokProvider(Finkok, Provider):
    @property
    def host(self) -> str:
        return str(settings.PLIEGO_PAC_URL or super().host)

    def _perform_request(self, url: str, envelope: Any) -> Any:
        return _parsed(requests.post(url, etree.tostring(envelope), timeout=settings.PLIEGO_PAC_TIMEOUT))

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

    def request(self, request: Cancelacion, folio: str) -> Answer:
        with _call():
            root = self._perform_request(self.get_service_url("cancel"), self._build_xml_envelope(request, "cancel"))
            code, general, acknowledgement, progress = (
                root.findtext(f".//{{*}}{name}", "")
                for name in ("EstatusUUID", "CodEstatus", "Acuse", "EstatusCancelacion")
            )
            if not (code or general):
                raise Unanswered("Its answer has no code")
            # Where it does not know the folio, it says so in words and gives no code.
            return Answer(code or ("205" if general.endswith("No Encontrado") else general), acknowledgement, progress)

    def standing(self, cfdi: CFDI) -> Standing:
        namespace = self.namespaces["cancel"]
        query = self._add_auth(etree.Element(etree.QName(namespace, "get_sat_status")), namespace)
        for name, value in zip(("taxpayer_id", "rtaxpayer_id", "uuid", "total"), _identity(cfdi), strict=True):
            etree.SubElement(query, etree.QName(namespace, name)).text = value
        with _call():
            root = self._perform_request(self.get_service_url("cancel"), self._build_envelope(query))
            if (error := root.findtext(".//{*}error", "")).startswith(OF_THE_ACCOUNT):
                raise Suspended(error)
            return Standing.read(root)


class SwProvider(SWSapien, Provider):
    def _request(self, path: str, headers: Any = None, files: Any = None, **more: Any) -> Any:
        response = requests.post(
            f"{settings.PLIEGO_PAC_URL or self._host()}/{path}",
            headers={"Authorization": self.token_fn(), **(headers or {})},
            files=files,
            timeout=settings.PLIEGO_PAC_TIMEOUT,
        )
        if response.status_code >= 500 or response.status_code == 429:
            response.raise_for_status()
        if response.status_code in (401, 403):
            raise Suspended(f"{response.status_code} {response.reason}")
        answer = response.json()
        # Sent the same XML again, it reports an error and returns the first stamp.
        if answer["status"] == "success" or (answer["message"].startswith(ALREADY_STAMPED) and answer["data"]):
            return answer
        raise refusal(f"{answer['message']} {answer.get('messageDetail') or ''}".strip())

    def stamp_once(self, cfdi: CFDI, *, in_doubt: bool) -> bytes:
        with _call():
            return bytes(self.stamp(cfdi).xml)

    def request(self, request: Cancelacion, folio: str) -> Answer:
        with _call():
            answer = self.cancel_comprobante(request)
            return Answer({name.upper(): str(code) for name, code in answer.code.items()}[folio], answer.acuse or "")

    def standing(self, cfdi: CFDI) -> Standing:
        """SW sapien leaves this to the SAT's public service, of which it has a copy for its tests."""
        host = settings.PLIEGO_PAC_URL or (SW_TEST_STATUS if self.environment == Environment.TEST else SAT_STATUS)
        # An RFC may hold an ampersand, which the service wants escaped inside the expression too.
        issuer, recipient, folio, total = map(escape, _identity(cfdi))
        soap = ElementMaker(namespace="http://schemas.xmlsoap.org/soap/envelope/")
        sat = ElementMaker(namespace="http://tempuri.org/")
        query = sat.Consulta(sat.expresionImpresa(f"?re={issuer}&rr={recipient}&tt={total}&id={folio}"))
        with _call():
            response = requests.post(
                f"{host}/ConsultaCFDIService.svc",
                etree.tostring(soap.Envelope(soap.Body(query))),
                headers={"Content-Type": "text/xml", "SOAPAction": "http://tempuri.org/IConsultaCFDIService/Consulta"},
                timeout=settings.PLIEGO_PAC_TIMEOUT,
            )
            return Standing.read(_parsed(response))


class Rehearsal(Provider):
    """Stamps with a certificate of its own, and says so in the stamp. The SAT never hears of it."""

    def stamp_once(self, cfdi: CFDI, *, in_doubt: bool) -> bytes:
        folio = uuid.UUID(bytes=hashlib.sha256(cfdi["Sello"].encode()).digest()[:16], version=4)
        now = datetime.now(CENTRAL).replace(tzinfo=None, microsecond=0)
        stamp = TimbreFiscalDigital(_own_signer(), str(folio).upper(), now, cfdi["Sello"], "PRUEBA SIN VALIDEZ FISCAL")
        root = etree.fromstring(cfdi.xml_bytes())
        tag = f"{{{etree.QName(root).namespace}}}Complemento"
        (etree.SubElement(root, tag) if root.find(tag) is None else root.find(tag)).append(stamp.to_xml())
        return bytes(etree.tostring(root, xml_declaration=True, encoding="UTF-8"))

    def request(self, request: Cancelacion, folio: str) -> Answer:
        return Answer(FILED[0], request.xml_bytes().decode(), "Cancelado sin aceptación")

    def standing(self, cfdi: CFDI) -> Standing:
        return Standing("Vigente", "Cancelable sin aceptación")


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
