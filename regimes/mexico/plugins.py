from collections.abc import Iterator
from datetime import date

from django.urls import reverse

from core import agenda
from core.backoffice.navigation import CUSTOMERS, LINKS, ORGANISATION, Link
from core.imports.kinds import register_kinds
from core.messages import Message
from core.models import Utility
from core.roles import MANAGERS
from regimes.mexico.imports import TaxData, is_mexican
from regimes.mexico.models import Signatory

NOTICE_DAYS = 60


def certificate(utility: Utility, today: date) -> Iterator[agenda.Item]:
    if not is_mexican(utility.regime):
        return
    title, url = Message("CFDI settings"), f"{reverse('mexico:settings')}?utility={utility.code}"
    if (own := Signatory.objects.filter(utility=utility).first()) is None:
        yield agenda.Item("warn", title, Message("With no certificate, invoices are issued without their CFDI."), url)
    elif (last := utility.day_of(own.expires_at)) < today:
        yield agenda.Item("bad", title, Message("The certificate expired on %(day)s.", day=last), url)
    elif (last - today).days <= NOTICE_DAYS:
        yield agenda.Item("warn", title, Message("The certificate expires on %(day)s. Renew it.", day=last), url)
    elif not own.provider:
        yield agenda.Item("warn", title, Message("With no PAC, invoices are sealed and not stamped."), url)


register_kinds(TaxData())
agenda.PROVIDERS.append(certificate)
LINKS += [
    Link(CUSTOMERS, Message("Tax data"), "id_card", "admin:mexico_taxpayer_changelist", serves=is_mexican),
    Link(ORGANISATION, Message("CFDI settings"), "verified", "mexico:settings", MANAGERS, serves=is_mexican),
]
