"""A PAC on a local port, that answers as satcfdi's clients of Finkok and SW sapien expect."""

import base64
import json
import threading
import uuid
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from xml.sax.saxutils import escape

from lxml import etree
from satcfdi.cfdi import CFDI

from regimes.mexico.cfdi.providers import Rehearsal
from tests.regimes.mexico.checks import one, sound


class StandIn(ThreadingHTTPServer):
    """`mood` is `down`, `slow` (it stamps, and the answer comes too late), or the text of a refusal."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.mood = None
        self.calls = 0
        self.stamps = {}
        self.cancelled = []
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
        folio = one(etree.fromstring(xml.encode()), "Folio")
        self.cancelled.append((folio["UUID"], folio["Motivo"], folio.get("FolioSustitucion") or None))
        return folio["UUID"]


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        pac = self.server
        pac.calls += 1
        if pac.mood == "down":
            return self.send_error(503)
        answer = (self.finkok if "/soap/" in self.path else self.sw)(body).encode()
        if pac.mood == "slow":
            return pac.closing.wait(5)
        self.send_response(200)
        self.end_headers()
        return self.wfile.write(answer)

    def finkok(self, body):
        (asked,) = etree.fromstring(body).find("{*}Body")
        assert (asked.findtext("{*}username"), asked.findtext("{*}password")) == ("user", "pac-secret")
        xml = base64.b64decode(asked.findtext("{*}xml")).decode()
        operation = etree.QName(asked).localname
        if operation == "cancel_signature":
            folio = f"<UUID>{self.server.cancel(xml)}</UUID><EstatusUUID>201</EstatusUUID>"
            text = f"<Folios><Folio>{folio}</Folio></Folios><Acuse>&lt;Acuse/&gt;</Acuse>"
        else:
            error, stamped = self.server.stamp(xml, only_look=operation == "stamped")
            code, _, cause = (error or "").partition(" - ")
            issue = f"<CodigoError>{code}</CodigoError><MensajeIncidencia>{cause}</MensajeIncidencia>"
            issue = f"<Incidencia>{issue}</Incidencia>"
            text = f"<xml>{escape(stamped or '')}</xml><UUID/><Incidencias>{issue if error else ''}</Incidencias>"
        return f'<Result xmlns="apps.services.soap.core.views">{text}</Result>'

    def sw(self, body):
        assert self.headers["Authorization"] == "Bearer pac-secret"
        xml = body.decode().partition("\r\n\r\n")[2].rpartition("\r\n--")[0]
        if "cancel" in self.path:
            return json.dumps(
                {"status": "success", "data": {"uuid": {self.server.cancel(xml): "201"}, "acuse": "<Acuse/>"}}
            )
        error, stamped = self.server.stamp(xml)
        data = stamped and {"cfdi": stamped, "uuid": ""}
        return json.dumps({"status": "error" if error else "success", "message": error, "data": data})

    def log_message(self, *_):
        pass
