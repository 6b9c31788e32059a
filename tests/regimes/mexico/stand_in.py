"""A PAC on a local port, that answers as Finkok and SW sapien do, and the SAT behind it."""

import base64
import collections
import json
import re
import threading
import uuid
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from xml.sax.saxutils import escape

from lxml import etree
from satcfdi.cfdi import CFDI

from regimes.mexico.cfdi.providers import Rehearsal
from tests.regimes.mexico.checks import every, one, sound

BAD_PASSWORD = "Invalid Username or Password"


def tagged(**texts):
    return "".join(f"<{name}>{text}</{name}>" for name, text in texts.items())


class StandIn(ThreadingHTTPServer):
    """`mood` is `down`, `slow` (it stamps, and the answer comes too late), or the text of a refusal."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.mood = None
        self.calls = 0
        self.stamps = {}
        self.cancelled = []
        # Whether the SAT has the stamps yet, and whether a recipient must accept a cancellation.
        self.has_reached_the_sat = True
        self.needs_acceptance = False
        self.requests = collections.Counter()
        self.in_process = {}
        self.refused = set()
        # What each request to cancel is answered with, whatever else holds.
        self.code = None
        self.closing = threading.Event()

    def stamp(self, xml, *, only_look=False):
        """An error or none, and the stamped XML or none."""
        seal = sound(xml).get("Sello")
        if seal in self.stamps:
            return None if only_look else "307 - El comprobante contiene un timbre previo", self.stamps[seal]
        if only_look:
            return "603 - El CFDI no contiene un timbre previo", None
        if self.mood not in (None, "slow"):
            return self.mood, None
        stamped = Rehearsal().stamp_once(CFDI.from_string(xml.encode()), in_doubt=False).decode()
        self.stamps[seal] = stamped.replace(one(sound(stamped), "TimbreFiscalDigital")["UUID"], str(uuid.uuid4()))
        return None, self.stamps[seal]

    def cancel(self, xml):
        """The folio, its code, and its EstatusCancelacion."""
        asked = one(etree.fromstring(xml.encode()), "Folio")
        folio = asked["UUID"]
        self.requests[folio] += 1
        if self.requests[folio] > 5:
            return folio, "799", ""
        if self.code or not self.has_reached_the_sat:
            return folio, self.code or "205", ""
        if self.is_cancelled(folio):
            return folio, "202", ""
        if folio in self.in_process:
            return folio, "798", "En proceso"
        if self.naming(folio) - {asked.get("FolioSustitucion")}:
            return folio, "no_cancelable", ""
        self.refused.discard(folio)
        self.in_process[folio] = folio, asked["Motivo"], asked.get("FolioSustitucion") or None
        if not self.needs_acceptance:
            self.answer(accepts=True)
        return folio, "201", "En proceso" if self.needs_acceptance else "Petición de cancelación realizada exitosamente"

    def answer(self, *, accepts):
        """The recipients do, to all that they have been asked."""
        self.cancelled += self.in_process.values() if accepts else ()
        self.refused |= set() if accepts else set(self.in_process)
        self.in_process = {}

    def is_cancelled(self, folio):
        return any(each[0] == folio for each in self.cancelled)

    def naming(self, folio):
        roots = (etree.fromstring(each.encode()) for each in self.stamps.values() if folio in each.upper())
        folios = {every(root, "TimbreFiscalDigital")[0].get("UUID").upper() for root in roots}
        return {each for each in folios - {folio} if not self.is_cancelled(each)}

    def status(self, issuer, recipient, folio, total):
        stated = (f'Rfc="{issuer}"', f'Rfc="{recipient}"', f'UUID="{folio.lower()}"', f' Total="{total}"')
        if not (
            self.has_reached_the_sat and any(all(part in each for part in stated) for each in self.stamps.values())
        ):
            return "<Estado>No Encontrado</Estado><EsCancelable/><EstatusCancelacion/>"
        if self.is_cancelled(folio):
            return "<Estado>Cancelado</Estado><EstatusCancelacion>Cancelado sin aceptación</EstatusCancelacion>"
        how = "No cancelable" if self.naming(folio) else "Cancelable con aceptación"
        request = "En proceso" if folio in self.in_process else "Solicitud rechazada" if folio in self.refused else ""
        return tagged(Estado="Vigente", EsCancelable=how, EstatusCancelacion=request)


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        pac = self.server
        pac.calls += 1
        if pac.mood == "down":
            return self.send_error(503)
        service = self.finkok if "/soap/" in self.path else self.sat if self.path.endswith(".svc") else self.sw
        if service == self.sw and self.headers["Authorization"] != "Bearer pac-secret":
            return self.send_error(401)
        answer = service(body).encode()
        if pac.mood == "slow":
            return pac.closing.wait(5)
        self.send_response(200)
        self.end_headers()
        return self.wfile.write(answer)

    def finkok(self, body):
        (asked,) = etree.fromstring(body).find("{*}Body")
        is_known = (asked.findtext("{*}username"), asked.findtext("{*}password")) == ("user", "pac-secret")
        xml = base64.b64decode(asked.findtext("{*}xml", "")).decode()
        operation = etree.QName(asked).localname
        if operation == "get_sat_status":
            stated = (asked.findtext(f"{{*}}{name}") for name in ("taxpayer_id", "rtaxpayer_id", "uuid", "total"))
            text = f"<sat>{self.server.status(*stated)}</sat>" if is_known else f"<error>{BAD_PASSWORD}</error>"
        elif operation == "cancel_signature" and not is_known:
            text = f"<CodEstatus>{BAD_PASSWORD}</CodEstatus>"
        elif operation == "cancel_signature":
            folio, code, progress = self.server.cancel(xml)
            text = tagged(UUID=folio, EstatusUUID=code, EstatusCancelacion=progress)
            text = f"<Folios><Folio>{text}</Folio></Folios><Acuse>{'&lt;Acuse/&gt;' * (code == '201')}</Acuse>"
        else:
            refused = "300 - El usuario o contraseña son inválidos", None
            error, stamped = self.server.stamp(xml, only_look=operation == "stamped") if is_known else refused
            code, _, cause = (error or "").partition(" - ")
            issue = f"<CodigoError>{code}</CodigoError><MensajeIncidencia>{cause}</MensajeIncidencia>"
            issue = f"<Incidencia>{issue}</Incidencia>"
            text = f"<xml>{escape(stamped or '')}</xml><UUID/><Incidencias>{issue if error else ''}</Incidencias>"
        return f'<Result xmlns="apps.services.soap.core.views">{text}</Result>'

    def sat(self, body):
        assert self.headers["SOAPAction"] == "http://tempuri.org/IConsultaCFDIService/Consulta"
        asked = re.fullmatch(
            r"\?re=(.+)&rr=(.+)&tt=(.+)&id=(.+)", etree.fromstring(body).findtext(".//{*}expresionImpresa")
        )
        return f"<ConsultaResult>{self.server.status(asked[1], asked[2], asked[4], asked[3])}</ConsultaResult>"

    def sw(self, body):
        xml = body.decode().partition("\r\n\r\n")[2].rpartition("\r\n--")[0]
        if "cancel" in self.path:
            folio, code, _ = self.server.cancel(xml)
            return json.dumps({"status": "success", "data": {"uuid": {folio: code}, "acuse": "<Acuse/>"}})
        error, stamped = self.server.stamp(xml)
        data = stamped and {"cfdi": stamped, "uuid": ""}
        return json.dumps({"status": "error" if error else "success", "message": error, "data": data})

    def log_message(self, *_):
        pass
