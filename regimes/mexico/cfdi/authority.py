"""CFDI 4.0. satcfdi is slow to import, so it comes in only when a voucher is worked on."""

from collections.abc import Mapping
from datetime import datetime, timedelta
from typing import Any
from zoneinfo import ZoneInfo

from django.db.models import Exists, OuterRef

from regime_kit.app import Authority, Customer, Sealed, Stamp, Unanswered, Utility, Voucher, qr_code
from regime_kit.rules import Message
from regimes.mexico.models import Signatory, Taxpayer

ELECTRICITY = "83101800"
GAS = "83101601"


class Cfdi(Authority):
    name = "CFDI"
    time_to_stamp = timedelta(hours=72)
    # The SAT's fourth reason is about global invoices, which Pliego does not issue.
    reasons = {
        "01": Message("01 · Issued with errors, and replaced by one that names it"),
        "02": Message("02 · Issued with errors, and replaced by one that does not"),
        "03": Message("03 · The operation did not take place"),
    }
    replaced, mistaken, never_happened = reasons
    settings_route = "mexico:settings"
    customers_kind = "tax_data"
    pdf_template = "mexico/stamp_pdf.html"

    def __init__(self, product: str) -> None:
        self.product = product

    def is_set_up(self, utility: Utility) -> bool:
        return Signatory.objects.filter(utility=utility).exists()

    def can_stamp(self, utility: Utility) -> bool:
        return Signatory.objects.filter(utility=utility).exclude(provider="").exists()

    def stamps_for_real(self, utility: Utility) -> bool:
        signatory = Signatory.objects.filter(utility=utility).exclude(provider="").first()
        return signatory is not None and not signatory.is_test

    def customers_lacking_data(self, utility: Utility) -> int:
        known = Taxpayer.objects.in_force().filter(customer=OuterRef("pk"))
        return Customer.objects.filter(~Exists(known), utility=utility, has_generic_id=False).count()

    def seal(self, voucher: Voucher, related: Mapping[int, Voucher], now: datetime) -> Sealed:
        from regimes.mexico.cfdi.sealing import seal

        return seal(Signatory.objects.get(utility=voucher.utility), voucher, related, product=self.product, now=now)

    def stamp(self, voucher: Voucher) -> Stamp:
        from regimes.mexico.cfdi import builder, providers

        provider = providers.provider_of(Signatory.objects.get(utility=voucher.utility))
        sent = builder.parsed(voucher.xml)
        answer = provider.stamp_once(sent, in_doubt=voucher.in_doubt)
        try:
            back = builder.parsed(answer.decode())
            stamp = back["Complemento"]["TimbreFiscalDigital"]
        except Exception as error:
            raise Unanswered("Its answer holds no stamp") from error
        if stamp["SelloCFD"] != sent["Sello"] or back.cadena_original() != sent.cadena_original():
            raise Unanswered("Its answer is about another CFDI")
        return Stamp(str(stamp["UUID"]).upper(), answer.decode())

    def cancel(self, voucher: Voucher, replacement: Voucher | None, now: datetime) -> str:
        from satcfdi.create.cancela.cancelacion import Cancelacion, Folio

        from regimes.mexico.cfdi import certificates, providers

        signatory = Signatory.objects.get(utility=voucher.utility)
        reason = self.mistaken if voucher.reason == self.replaced and not replacement else voucher.reason
        request = Cancelacion(
            certificates.signer_of(signatory),
            Folio(voucher.folio, reason, replacement.folio if replacement else None),
            now.astimezone(ZoneInfo(voucher.utility.time_zone)).replace(tzinfo=None, microsecond=0),
        )
        return providers.provider_of(signatory).file(request, voucher.folio)

    def shown(self, voucher: Voucher) -> dict[str, Any]:
        from satcfdi.cfdi import CFDI

        cfdi = CFDI.from_string(voucher.xml.encode())
        stamp = cfdi["Complemento"]["TimbreFiscalDigital"]
        return {
            "voucher": voucher,
            "cfdi": cfdi,
            "stamp": stamp,
            "chain": stamp.cadena_original(),
            "qr": qr_code(cfdi.verifica_url, title="SAT"),
        }
