"""The ways out for a voucher that cannot go on as it is."""

from datetime import date

from django.db import transaction
from django.db.models import QuerySet

from billing.fiscal import payments, vouchers
from billing.fiscal.authority import AUTHORITIES, Unanswered
from billing.models import Document, Hold, Voucher
from core.models import User, Utility
from core.values.messages import Message, Refused
from customers.selection import lock_contracts

State = Voucher.State


@transaction.atomic
def leave_tests(utility: Utility, *, contract: int | None = None, stamps_again: bool = True) -> None:
    """Drops the stamps that a test service gave. Real vouchers that name one are issued again."""
    tests = Voucher.objects.filter(utility=utility, is_test=True, state=State.STAMPED)
    if contract is not None:
        tests = tests.filter(contract=contract)
    contracts = set(tests.values_list("contract", flat=True))
    lock_contracts(contracts)
    standing = list(tests.filter(reason="").exclude(document=None).defer("xml").order_by("pk"))
    Hold.objects.filter(voucher__in=tests).delete()
    tests.update(reason=vouchers.TEST, state=State.DROPPED, due_at=None, progress=None)
    mistaken = AUTHORITIES[utility.regime].mistaken
    for voucher in standing:
        naming = list(vouchers.resting_on(voucher).filter(reason=""))
        if stamps_again:
            vouchers.queue_another(voucher)
        for each in naming:
            if each.payment_id:
                # Its new voucher comes from `reconcile`, once the document's is sealed.
                vouchers.withdraw(each, mistaken)
            elif each.xml:
                vouchers.issue_again(each, mistaken, None)
    # A replacement must not name the folio of a test.
    unsent = Voucher.objects.filter(utility=utility, state__in=vouchers.UNSTAMPED, in_doubt=False)
    unsent.filter(replaces__reason=vouchers.TEST).update(replaces=None, state=State.WAITING, xml="")


def drop_if_moot(voucher: Voucher) -> bool:
    """An invoice that was cancelled while its voucher was an exception needs none, and nor do its notes."""
    if not (voucher.document and voucher.document.is_cancellation):
        return False
    held = vouchers.live().filter(state__in=vouchers.UNSTAMPED, in_doubt=False, due_at=None)
    if (invoice := held.filter(document=voucher.document.corrects_id).first()) is None:
        return False
    for each in (*vouchers.resting_on(invoice).filter(reason=""), invoice):
        vouchers.withdraw(each, AUTHORITIES[voucher.utility.regime].never_happened)
    return True


@transaction.atomic
def adopt(voucher: Voucher, xml: bytes) -> None:
    """For a voucher in doubt, whose stamped file staff have found in the provider's portal."""
    lock_contracts([voucher.contract_id])
    voucher = vouchers.take(voucher)
    if not voucher.in_doubt:
        raise Refused(Message("This voucher is no longer in doubt."))
    try:
        stamp = AUTHORITIES[voucher.utility.regime].stamp_in(voucher, xml)
    except Unanswered:
        raise Refused(Message("That file is not this voucher as the provider returned it.")) from None
    vouchers.record(voucher, stamp)
    Hold.objects.filter(voucher=voucher).delete()


@transaction.atomic
def redate(chosen: QuerySet[Voucher], today: date) -> int:
    """Gives today's date to those that are exceptions, were never sent, and bear an earlier one."""
    held = chosen.filter(state__in=vouchers.UNSTAMPED, in_doubt=False, due_at=None, document__issue_date__lt=today)
    own = Voucher.objects.filter(pk__any=list(held.values_list("pk", flat=True)))
    own.update(redated_to=today)
    return vouchers.try_again(own)


@transaction.atomic
def ask_again(voucher: Voucher) -> None:
    """A request to cancel that was turned down is made anew only when a person says so."""
    Voucher.objects.filter(pk=voucher.pk, state=State.STAMPED, due_at=None).update(requested_at=None)


def can_be_kept(voucher: Voucher) -> bool:
    """Whether it is a document's, and its cancellation has come to a stop."""
    return bool(voucher.document_id and voucher.reason and voucher.state == State.STAMPED and not voucher.due_at)


@transaction.atomic
def keep(voucher: Voucher, *, author: User | None) -> None:
    """Gives up cancelling it. What took its place is cancelled, and its notes and payments are reported against it."""
    lock_contracts([voucher.contract_id])
    voucher = vouchers.take(voucher)
    if not can_be_kept(voucher):
        raise Refused(Message("Only a voucher whose cancellation was refused can be kept."))
    mistaken = AUTHORITIES[voucher.utility.regime].mistaken
    for substitute in vouchers.live().filter(document=voucher.document_id):
        for each in (*vouchers.resting_on(substitute).filter(reason=""), substitute):
            vouchers.withdraw(each, mistaken, author=author)
    Voucher.objects.filter(pk=voucher.pk).update(
        reason="", cancelled_by=None, requested_at=None, acknowledgement="", progress=None, attempts=0, error=""
    )
    Hold.objects.filter(voucher=voucher).delete()
    notes = Document.objects.filter(contract=voucher.contract_id, corrects=voucher.document_id)
    lacking = notes.exclude(pk__in=vouchers.live().filter(document__in=notes).values("document"))
    vouchers.queue_new(voucher.utility, lacking.order_by("pk").values_list("pk", "contract", "customer"))
    payments.reconcile(voucher.utility, [voucher.contract_id])
