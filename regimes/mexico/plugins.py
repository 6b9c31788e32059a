from collections.abc import Iterator
from datetime import date

from django.urls import reverse

from regime_kit.app import (
    CUSTOMERS,
    MANAGERS,
    ORGANISATION,
    Plugin,
    StaffPage,
    Utility,
    Voucher,
    agenda,
    register,
    vouchers,
)
from regime_kit.rules import Message, add_months, counted
from regimes.mexico.imports import TaxData, is_mexican
from regimes.mexico.models import Signatory

NOTICE_DAYS = 60
# RMF 2.7.1.32: a payment's complement is due by this day of the next month.
COMPLEMENT_DAY = 5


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


def complements(utility: Utility, today: date) -> Iterator[agenda.Item]:
    unstamped = Voucher.objects.filter(utility=utility, state__in=vouchers.UNSTAMPED, reason="")
    late = unstamped.filter(payment__date__lt=today.replace(day=1))
    if oldest := late.order_by("payment__date").values_list("payment__date", flat=True).first():
        day = add_months(oldest.replace(day=COMPLEMENT_DAY), 1)
        text = counted(
            count := late.count(),
            Message("One payment of an earlier month has no stamped complement. It is due by %(day)s.", day=day),
            Message(
                "%(count)s payments of earlier months have no stamped complement. The first is due by %(day)s.",
                count=count,
                day=day,
            ),
        )
        url = f"{reverse('admin:billing_voucher_changelist')}?utility={utility.pk}&state__in=waiting,sealed"
        yield agenda.Item("bad", Message("Tax vouchers"), text, url)


def duties(utility: Utility, today: date) -> Iterator[agenda.Item]:
    yield from certificate(utility, today)
    yield from complements(utility, today)


@register
class ElectronicInvoicing(Plugin):
    import_kinds = (TaxData(),)
    staff_pages = (
        StaffPage(Message("Tax data"), "id_card", "admin:mexico_taxpayer_changelist", CUSTOMERS),
        StaffPage(Message("CFDI settings"), "verified", "mexico:settings", ORGANISATION, MANAGERS),
    )
    agenda_items = staticmethod(duties)

    def serves(self, regime: str) -> bool:
        return is_mexican(regime)
