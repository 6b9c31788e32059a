"""INFILE on a local port, as its public clients show it. Like another certifier, it certifies a repeat twice."""

import base64
import json
import threading
import uuid
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from django.utils import timezone
from lxml import etree

from tests.regimes.gt_cnee.fel.checks import SIGNATURE, every, number, one, sound

KEYS = {"UsuarioFirma": "user", "LlaveFirma": "signing-secret", "UsuarioApi": "user", "LlaveApi": "api-secret"}
CERTIFICATION = """<Certificacion xmlns="http://www.sat.gob.gt/dte/fel/0.2.0"><NITCertificador>12521337</NITCertificador>
<NombreCertificador>CERTIFICADOR DE PRUEBA</NombreCertificador>
<NumeroAutorizacion Serie="{series}" Numero="{number}">{uuid}</NumeroAutorizacion>
<FechaHoraCertificacion>{now}</FechaHoraCertificacion></Certificacion>"""


class Refusal(Exception):
    pass


class StandIn(ThreadingHTTPServer):
    """`mood` is `down`, `slow` (it certifies, and the answer comes too late), or the text of a refusal."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.mood = None
        self.knows_repeats = False
        self.calls = 0
        self.certified = {}
        self.by_identifier = {}
        self.annulments = {}
        self.closing = threading.Event()

    def certify(self, xml, identifier):
        if self.knows_repeats and identifier in self.by_identifier:
            return self.by_identifier[identifier]
        root = sound(xml)
        receiver = one(root, "Receptor")["IDReceptor"]
        if one(root, "DatosGenerales")["Tipo"] != "FACT":
            origin = one(root, "ReferenciasNota")["NumeroAutorizacionDocumentoOrigen"]
            if origin not in self.standing() or f'IDReceptor="{receiver}"' not in self.certified[origin]:
                raise Refusal("3.7.1", "El número de Autorización del Documento Origen no coincide.")
        elif receiver == "CF" and number(root, "GranTotal") >= 2500:
            raise Refusal("2.2.4", "El monto total en Q del documento excede el límite permitido para receptor CF.")
        given = str(uuid.uuid4()).upper()
        stated = {"series": given[:8], "number": int(given[9:18].replace("-", ""), 16), "uuid": given}
        every(root, "DTE")[0].append(
            etree.fromstring(CERTIFICATION.format(**stated, now=f"{timezone.now():%Y-%m-%dT%H:%M:%S}-06:00"))
        )
        root.extend(etree.fromstring(SIGNATURE) for _ in range(2))
        self.certified[given] = etree.tostring(root, encoding="UTF-8").decode()
        self.by_identifier[identifier] = given, self.certified[given]
        return given, self.certified[given]

    def standing(self):
        return [each for each in self.certified if each not in self.annulments]

    def annul(self, xml):
        target = one(etree.fromstring(xml.encode()), "DatosGenerales")["NumeroDocumentoAAnular"]
        if target in self.annulments:
            raise Refusal("3.16.2", "El documento ya ha sido anulado.")
        if any(target in self.certified[each] for each in self.standing() if each != target):
            raise Refusal("3.16.2", "El DTE a anular, tiene asociada alguna Nota de Débito o Crédito.")
        self.annulments[target] = xml
        return target, xml


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        xml = self.rfile.read(int(self.headers["Content-Length"])).decode()
        infile = self.server
        infile.calls += 1
        if self.path != "/fel/procesounificado/transaccion/v2/xml":
            return self.send_error(404)
        if infile.mood == "down":
            return self.send_error(503)
        try:
            given, back = self.work(xml)
            answer = {"resultado": True, "uuid": given, "xml_certificado": base64.b64encode(back.encode()).decode()}
        except Refusal as refusal:
            errors = [dict(zip(("numeral", "mensaje_error"), refusal.args, strict=True))]
            answer = {"resultado": False, "uuid": "", "xml_certificado": "", "descripcion_errores": errors}
        if infile.mood == "slow":
            return infile.closing.wait(5)
        self.send_response(200)
        self.end_headers()
        return self.wfile.write(json.dumps(answer).encode())

    def work(self, xml):
        if any(self.headers[name] != value for name, value in KEYS.items()):
            raise Refusal("", "Credenciales inválidas.")
        if self.server.mood not in (None, "slow"):
            raise Refusal("2.2.4", self.server.mood)
        if "GTAnulacionDocumento" in xml:
            return self.server.annul(xml)
        return self.server.certify(xml, self.headers["Identificador"])

    def log_message(self, *_):
        pass
