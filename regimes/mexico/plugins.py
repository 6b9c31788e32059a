from collections.abc import Iterator
from datetime import date

from django.urls import reverse

from regime_kit.app import CUSTOMERS, MANAGERS, ORGANISATION, Plugin, StaffPage, Utility, agenda, register
from regime_kit.rules import Message
from regimes.mexico.imports import TaxData, is_mexican
from regimes.mexico.models import Signatory

NOTICE_DAYS = 60


def certificate(utility: Utility, today: date) -> Iterator[agenda.Item]:
    title = Message("CFDI settings")
    url = f"{reverse('mexico:settings')}?utility={utility.code}"
    if (own := Signatory.objects.filter(utility=utility).first()) is None:
        yield agenda.Item("warn", title, Message("With no certificate, invoices are issued without their CFDI."), url)
    elif (last := utility.day_of(own.expires_at)) < today:
        yield agenda.Item("bad", title, Message("The certificate expired on %(day)s.", day=last), url)
    elif (last - today).days <= NOTICE_DAYS:
        yield agenda.Item("warn", title, Message("The certificate expires on %(day)s. Renew it.", day=last), url)
    elif not own.provider:
        yield agenda.Item("warn", title, Message("With no PAC, invoices are sealed and not stamped."), url)


@register
class ElectronicInvoicing(Plugin):
    import_kinds = (TaxData(),)
    staff_pages = (
        StaffPage(Message("Tax data"), "id_card", "admin:mexico_taxpayer_changelist", CUSTOMERS),
        StaffPage(Message("CFDI settings"), "verified", "mexico:settings", ORGANISATION, MANAGERS),
    )
    agenda_items = staticmethod(certificate)

    def serves(self, regime: str) -> bool:
        return is_mexican(regime)
