"""Queueing and cancelling vouchers. Nothing here seals one or calls a provider, so none of it can hold up a run."""

from collections.abc import Iterable, Sequence

from django.db import transaction
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils import timezone

from billing.fiscal.authority import AUTHORITIES, Stamp, authority_of
from billing.models import Document, Email, Hold, Voucher
from core.models import User, Utility
from core.storage.database import copy_rows
from core.values.messages import Message, Refused
from customers.selection import lock_contracts

State = Voucher.State
UNSTAMPED = (State.WAITING, State.SEALED)
# As a reason: it had only a test's stamp, of which the authority knows nothing.
TEST = "test"


def live() -> QuerySet[Voucher]:
    return Voucher.objects.filter(reason="")


def stamped_for(documents: Iterable[Document]) -> list[Voucher]:
    found = live().filter(document__any=[each.pk for each in documents], state=State.STAMPED)
    return list(found.select_related("document").order_by("document"))


def lacking_a_stamp(utility: Utility, documents: Sequence[Document]) -> list[Document]:
    """Those with no real stamp, if the utility is set up to get them. A cancelled invoice and its notes need none."""
    authority = AUTHORITIES.get(utility.regime)
    if not (documents and authority and authority.stamps_for_real(utility)):
        return []
    real = live().filter(document__any=[each.pk for each in documents], state=State.STAMPED, is_test=False)
    stamped = set(real.values_list("document", flat=True))
    cancelled = {each.corrects_id for each in documents if each.is_cancellation}
    return [each for each in documents if each.pk not in stamped and (each.corrects_id or each.pk) not in cancelled]


def queue_new(utility: Utility, documents: Iterable[tuple[int, int, int]]) -> bool:
    """Each is a document's id, contract and customer. Says whether the utility issues vouchers."""
    if authority_of(utility) is None:
        return False
    columns = ("utility_id", "document_id", "contract_id", "customer_id", "created_at", "due_at")
    now = timezone.now()
    copy_rows(Voucher, columns, [(utility.pk, *each, now, now) for each in documents])
    return True


@transaction.atomic
def queue_earlier(utility: Utility, documents: QuerySet[Document]) -> int:
    """For documents issued before the utility was set up. Those that ever had a real voucher are left alone."""
    if authority_of(utility) is None:
        raise Refused(Message("This utility has not set up its electronic invoicing. Do that first."))
    real = Voucher.objects.filter(document=OuterRef("pk")).exclude(reason=TEST)
    lacking = documents.filter(~Exists(real), utility=utility).order_by("pk")
    lock_contracts(set(lacking.values_list("contract", flat=True)))
    rows = list(lacking.values_list("pk", "contract", "customer"))
    queue_new(utility, rows)
    return len(rows)


def resting_on(voucher: Voucher) -> QuerySet[Voucher]:
    """Those of the notes and payments that name its document."""
    if voucher.document_id is None:
        return Voucher.objects.none()
    naming = Q(document__corrects=voucher.document_id) | Q(parts__contains=[{"document": voucher.document_id}])
    return Voucher.objects.filter(naming, contract=voucher.contract_id).order_by("pk")


@transaction.atomic
def cancel(voucher: Voucher, reason: str, *, author: User | None) -> None:
    """Whatever names it is cancelled first. Unless the sale never happened, each gets a new voucher."""
    lock_contracts([voucher.contract_id])
    voucher, authority = take(voucher), AUTHORITIES[voucher.utility.regime]
    if voucher.reason or voucher.state != State.STAMPED:
        raise Refused(Message("Only a stamped voucher that still stands can be cancelled."))
    if reason == authority.never_happened:
        if not Document.objects.filter(
            contract=voucher.contract_id, corrects=voucher.document_id or 0, is_cancellation=True
        ).exists():
            raise Refused(
                Message(
                    "That reason is for an invoice that was cancelled here. Cancel it, or return the payment, first."
                )
            )
        for each in [*resting_on(voucher).filter(reason=""), voucher]:
            # A payment did happen. It is reported again, against whatever it settles now.
            withdraw(each, authority.mistaken if each.payment_id else reason, author=author)
    else:
        issue_again(voucher, reason, author)


def issue_again(voucher: Voucher, reason: str, author: User | None) -> None:
    authority = AUTHORITIES[voucher.utility.regime]
    naming = list(resting_on(voucher).filter(reason=""))
    withdraw(voucher, reason, author=author)
    queue_another(voucher, replaces=voucher if reason == authority.replaced else None)
    for each in naming:
        if not take(each).reason:
            issue_again(each, authority.mistaken, author)


def queue_another(voucher: Voucher, *, replaces: Voucher | None = None) -> None:
    """For the same document or payment."""
    same = ("utility_id", "contract_id", "customer_id", "document_id", "payment_id", "parts")
    Voucher.objects.create(**{name: getattr(voucher, name) for name in same}, replaces=replaces)


def withdraw(voucher: Voucher, reason: str, *, author: User | None = None) -> None:
    """One that is in doubt stays in the queue until that is settled, and is then cancelled."""
    voucher = take(voucher)
    voucher.reason = reason
    voucher.cancelled_by = author
    if voucher.state in UNSTAMPED and not voucher.in_doubt:
        voucher.state = State.DROPPED
        voucher.due_at = None
    else:
        voucher.due_at = voucher.due_at or timezone.now()
    voucher.save()
    Hold.objects.filter(voucher=voucher).delete()


@transaction.atomic
def try_again(vouchers: QuerySet[Voucher], *, is_unstamped: bool = False) -> int:
    """An unstamped one is sealed anew, with today's data; one in doubt only if staff vouch that it `is_unstamped`."""
    pending = vouchers.filter(Q(state__in=UNSTAMPED) | Q(state=State.STAMPED, reason__gt=""))
    ids: Sequence[int] = list(pending.select_for_update(of=["self"], no_key=True).values_list("pk", flat=True))
    own = Voucher.objects.filter(pk__any=ids)
    if is_unstamped:
        # Not while a call to the provider may be under way.
        own.filter(due_at=None).update(in_doubt=False)
    unsent = own.filter(state__in=UNSTAMPED, in_doubt=False)
    unsent.update(state=State.WAITING, xml="", sealed_at=None)
    own.filter(Q(due_at=None) | Q(in_doubt=False) | Q(error__gt="")).update(due_at=timezone.now(), attempts=0)
    unsent.exclude(reason="").update(state=State.DROPPED, due_at=None)
    Hold.objects.filter(voucher__in=ids).delete()
    return len(ids)


@transaction.atomic
def record(sent: Voucher, stamp: Stamp) -> None:
    lock_contracts([sent.contract_id])
    voucher = take(sent)
    if voucher.folio:
        return
    voucher.state = State.STAMPED
    voucher.folio = stamp.folio
    voucher.xml = stamp.xml
    voucher.in_doubt = False
    voucher.attempts = 0
    voucher.error = ""
    voucher.due_at = timezone.now() if voucher.reason else None
    voucher.save()
    wake(voucher)
    if not voucher.reason and not release_email(voucher) and (address := voucher.contract.email_of(voucher.customer)):
        about = {"document": voucher.document} if voucher.document else {"voucher": voucher}
        Email.objects.create(utility=voucher.utility, customer=voucher.customer, address=address, **about)


def release_email(voucher: Voucher) -> bool:
    """A document's email waits a while for the stamp. Says whether it was still waiting."""
    queued = Email.objects.filter(document=voucher.document_id or 0, state=Email.State.QUEUED)
    return bool(queued.update(retry_at=None))


def wake(voucher: Voucher) -> None:
    """The contract's other vouchers may have been waiting for this one."""
    others = Voucher.objects.filter(contract=voucher.contract_id, due_at__isnull=False, in_doubt=False, attempts=0)
    others.update(due_at=timezone.now())


def take(voucher: Voucher) -> Voucher:
    return Voucher.objects.select_for_update(no_key=True).get(pk=voucher.pk)
