"""FEL, as the queue of vouchers sees it."""

import re
from collections.abc import Mapping
from datetime import datetime
from typing import Any
from urllib.parse import urlencode

from django.utils import timezone
from lxml import etree

from regime_kit.app import Authority, Pending, Rejected, Sealed, Stamp, Unanswered, Utility, Voucher, qr_code
from regime_kit.rules import Message, Problem
from regimes.gt_cnee.fel import builder, contingency, dte, making, phrases, sat_rules
from regimes.gt_cnee.fel.certifiers import certifier_of
from regimes.gt_cnee.fel.dte import Dte
from regimes.gt_cnee.models import FelIssuer

VERIFIER = "https://felpub.c.sat.gob.gt/verificador-web/publico/vistas/verificacionDte.jsf"
AUTHORISATION = re.compile("[0-9A-F]{8}(-[0-9A-F]{4}){3}-[0-9A-F]{12}")
IN_DOUBT = Problem(
    Message("It was sent and no answer came. Sending it again could certify it twice."),
    Message("Look for it in the certifier's portal, and say on its page what you found."),
)


class Fel(Authority):
    name = "FEL"
    time_to_stamp = sat_rules.DAYS_TO_CERTIFY
    reasons = {
        "data": Message("Issued with wrong data, and replaced by another"),
        "void": Message("The invoice was cancelled"),
    }
    mistaken, never_happened = reasons
    # One DTE never names another as the one that it replaces.
    replaced = ""
    settings_route = "gt_cnee:fel"
    pdf_template = "gt_cnee/fel_pdf.html"
    folio_name = Message("Authorisation number")
    state_names = {
        Voucher.State.WAITING: Message("Waiting to be made"),
        Voucher.State.SEALED: Message("Made, not yet certified"),
        Voucher.State.STAMPED: Message("Certified"),
        Voucher.State.CANCELLED: Message("Annulled"),
    }
    has_payment_vouchers = False
    keeps_the_issue_date = True
    builds_drafts = True

    def is_set_up(self, utility: Utility) -> bool:
        return FelIssuer.objects.filter(utility=utility).exists()

    def can_stamp(self, utility: Utility) -> bool:
        return FelIssuer.objects.filter(utility=utility).exclude(certifier="").exists()

    def stamps_for_real(self, utility: Utility) -> bool:
        issuer = FelIssuer.objects.filter(utility=utility).exclude(certifier="").first()
        return issuer is not None and not issuer.is_test

    def documents_named(self, voucher: Voucher) -> list[int]:
        named = voucher.document and making.invoice_to_name(voucher.document)
        return [named] if named else []

    def seal(self, voucher: Voucher, related: Mapping[int, Voucher], now: datetime) -> Sealed:
        made = making.make(_issuer(voucher), voucher, related, now)
        if number := contingency.number_of(voucher):
            return made._replace(xml=builder.with_access_number(made.xml, number))
        return made

    def check(self, voucher: Voucher, now: datetime) -> None:
        document = Dte(voucher.xml)
        today = now.astimezone(making.GUATEMALA).date()
        problems = list(sat_rules.of_its_content(document, voucher))
        # A rehearsal may be of any month.
        is_real = certifier_of(_issuer(voucher)).is_real
        if is_real:
            problems += sat_rules.of_its_date(document, today)
        if problems:
            raise Rejected(*problems)
        if is_real and sat_rules.is_too_early(document, today):
            raise Pending(Message("SAT's rule 2.2.1: it is dated in a later month, and is sent when that begins."))

    def in_contingency(self, voucher: Voucher, now: datetime) -> str:
        return builder.with_access_number(voucher.xml, contingency.give_number(voucher, now))

    def stamp(self, voucher: Voucher) -> Stamp:
        certifier = certifier_of(_issuer(voucher))
        if voucher.in_doubt and not certifier.knows_repeats:
            raise Rejected(IN_DOUBT)
        stamp = self.stamp_in(voucher, certifier.certify(voucher.xml, identifier_of(voucher)))
        contingency.end(voucher.utility, timezone.now())
        return stamp

    def stamp_in(self, voucher: Voucher, xml: bytes) -> Stamp:
        try:
            back = Dte(xml)
            is_its_own = back.identity == Dte(voucher.xml).identity
            text = xml.decode("utf-8-sig")
        except (etree.XMLSyntaxError, ArithmeticError, AttributeError, KeyError, ValueError) as error:
            raise Unanswered("Its answer holds no DTE") from error
        if not (is_its_own and AUTHORISATION.fullmatch(back.authorisation)):
            raise Unanswered("Its answer is not this DTE, certified")
        return Stamp(back.authorisation, text)

    def cancel(self, voucher: Voucher, replacement: Voucher | None, now: datetime) -> str:
        certifier = certifier_of(_issuer(voucher))
        local = now.astimezone(making.GUATEMALA)
        if problems := list(sat_rules.of_an_annulment(voucher, local.date())):
            raise Rejected(*problems)
        cause = "Factura anulada" if voucher.reason == self.never_happened else "Documento emitido con datos erróneos"
        return certifier.annul(
            builder.annulment(Dte(voucher.xml), cause=cause, now=local), f"{identifier_of(voucher)}-A"
        )

    def shown(self, voucher: Voucher) -> dict[str, Any]:
        document = Dte(voucher.xml)
        series, number = dte.series_and_number(voucher.folio)
        return _shown(voucher, document, "autorizacion", voucher.folio) | {
            "series": series,
            "number": str(number),
            "certifier": document.text("NombreCertificador"),
            "certifier_id": document.text("NITCertificador"),
            "certified_at": document.text("FechaHoraCertificacion")[:19].replace("T", " "),
        }

    def shown_in_contingency(self, voucher: Voucher) -> dict[str, Any] | None:
        if not (voucher.xml and (document := Dte(voucher.xml)).access_number):
            return None
        return _shown(voucher, document, "contingencia", document.access_number)


def identifier_of(voucher: Voucher) -> str:
    return f"{voucher}-{voucher.pk}"


def _issuer(voucher: Voucher) -> FelIssuer:
    return FelIssuer.objects.select_related("utility").get(utility=voucher.utility_id)


def _shown(voucher: Voucher, document: Dte, found_by: str, number: str) -> dict[str, Any]:
    """5.6 gives the address in the QR code."""
    query = {"tipo": found_by, "numero": number, "emisor": document.issuer_id, "receptor": document.receiver_id}
    return {
        "voucher": voucher,
        "dte": document,
        "kind": dte.KINDS[document.kind],
        "issuer": document.attributes("Emisor"),
        "address": ", ".join(map(document.text, ("Direccion", "Municipio", "Departamento"))),
        "receiver": document.attributes("Receptor"),
        "vat": document.tax(dte.VAT),
        "levy": document.tax(dte.LEVY),
        "reference": document.attributes("ReferenciasNota"),
        "phrases": phrases.words_of(document, _issuer(voucher)),
        "qr": qr_code(f"{VERIFIER}?{urlencode(query | {'monto': document.total})}", title="SAT"),
    }
