"""CFDI 4.0. satcfdi is slow to import, so it comes in only when a voucher is worked on."""

from collections.abc import Mapping
from datetime import datetime, timedelta
from typing import Any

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
        return self.stamp_in(voucher, provider.stamp_once(builder.parsed(voucher.xml), in_doubt=voucher.in_doubt))

    def stamp_in(self, voucher: Voucher, xml: bytes) -> Stamp:
        from regimes.mexico.cfdi import builder

        sent = builder.parsed(voucher.xml)
        try:
            back = builder.parsed(xml.decode("utf-8-sig"))
            stamp = back["Complemento"]["TimbreFiscalDigital"]
        except Exception as error:
            raise Unanswered("Its answer holds no stamp") from error
        if stamp["SelloCFD"] != sent["Sello"] or back.cadena_original() != sent.cadena_original():
            raise Unanswered("Its answer is about another CFDI")
        return Stamp(str(stamp["UUID"]).upper(), xml.decode("utf-8-sig"))

    def cancel(self, voucher: Voucher, replacement: Voucher | None, now: datetime) -> str:
        from regimes.mexico.cfdi import cancelling

        reason = self.mistaken if voucher.reason == self.replaced and not replacement else voucher.reason
        return cancelling.follow(Signatory.objects.get(utility=voucher.utility), voucher, reason, replacement, now)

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
