"""What accounts and collections put on the home page."""

from collections.abc import Iterator
from datetime import date

from django.db.models import Count, Exists, F, OuterRef, Q, Sum
from django.urls import reverse

from billing.accounts.one_offs import waiting
from billing.models import Arrears, Email, Payment, Proposal, Till
from core.models import Utility
from core.values.messages import Message, counted
from core.web.agenda import Item


def money_matters(utility: Utility, today: date) -> Iterator[Item]:
    def listed(model: str, query: str = "") -> str:
        return f"{reverse(f'admin:billing_{model}_changelist')}?utility={utility.pk}{query}"

    if count := Payment.objects.filter(utility=utility, state=Payment.State.UNMATCHED).count():
        text = counted(
            count,
            Message("One payment matches no contract."),
            Message("%(count)s payments match no contract.", count=count),
        )
        yield Item("warn", Message("Payments"), text, f"{reverse('matching')}?utility={utility.code}")
    if count := Proposal.objects.filter(utility=utility, status=Proposal.Status.WAITING).count():
        text = counted(
            count,
            Message("One refund, void, write-off or plan awaits approval."),
            Message("%(count)s refunds, voids, write-offs or plans await approval.", count=count),
        )
        yield Item("warn", Message("Approvals"), text, reverse("approvals"))
    for till in Till.objects.filter(utility=utility, closed_at=None).select_related("cashier"):
        if (day := utility.day_of(till.opened_at)) < today:
            text = Message("The till of %(cashier)s has been open since %(day)s.", cashier=str(till.cashier), day=day)
            yield Item("warn", Message("Till"), text, reverse("till", args=[till.pk]))
    arrears = Arrears.objects.filter(utility=utility)
    topic = Message("Collections")
    if (debt := arrears.filter(overdue__gt=0).aggregate(count=Count("pk"), amount=Sum("overdue")))["count"]:
        amount = utility.style.money(debt["amount"])
        text = counted(
            debt["count"],
            Message("One account is in arrears, for %(amount)s.", amount=amount),
            Message("%(count)s accounts are in arrears, for %(amount)s.", count=debt["count"], amount=amount),
        )
        yield Item("info", topic, text, listed("arrears"))
    if count := arrears.filter(stage=Arrears.Stage.UNDELIVERED).count():
        text = counted(
            count,
            Message("One notice of cut-off has yet to be delivered."),
            Message("%(count)s notices of cut-off have yet to be delivered.", count=count),
        )
        yield Item("warn", topic, text, listed("arrears", "&stage__exact=undelivered"))
    if count := arrears.filter(stage=Arrears.Stage.MAY_CUT).count():
        text = counted(
            count,
            Message("One account may now be cut off."),
            Message("%(count)s accounts may now be cut off.", count=count),
        )
        yield Item("info", topic, text, listed("arrears", "&stage__exact=may_cut"))
    if count := _stranded(utility, today):
        text = counted(
            count,
            Message("One charge or credit is on a closed account, and no next bill will carry it."),
            Message(
                "%(count)s charges or credits are on closed accounts, and no next bill will carry them.", count=count
            ),
        )
        yield Item("warn", Message("Billing"), text, listed("oneoff", "&waiting=yes"))
    later = Email.objects.filter(customer=OuterRef("customer"), pk__gt=OuterRef("pk"))
    if count := Email.objects.filter(~Exists(later), utility=utility, state=Email.State.FAILED).count():
        text = counted(
            count,
            Message("The last email to one customer could not be sent."),
            Message("The last email to %(count)s customers could not be sent.", count=count),
        )
        yield Item("warn", Message("Email"), text, listed("email", "&state__exact=failed"))


def _stranded(utility: Utility, today: date) -> int:
    closed = Q(contract__end_date__lt=today) | ~Q(contract__customer=F("customer"))
    return waiting(contract__utility=utility).filter(closed).count()
