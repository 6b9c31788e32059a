"""Working the queue of vouchers: sealing, stamping and cancelling.

A voucher is marked as in doubt before it is sent, and its XML cannot change until an answer clears that. So whatever
dies or times out, the provider only ever sees one XML for it, and knows it again.
"""

import logging
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.db import OperationalError, transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from billing.fiscal import payments, vouchers
from billing.fiscal.authority import AUTHORITIES, Authority, Rejected, Stamp, Unanswered
from billing.models import Document, Email, Hold, Voucher
from billing.values.problems import Problem
from core.models import Utility
from core.values.messages import Message, Refused
from customers.selection import lock_contracts

logger = logging.getLogger(__name__)
State = Voucher.State
# The first is longer than a call can last, so no other worker takes the voucher meanwhile. The last repeats.
WAITS = tuple(timedelta(minutes=each) for each in (3, 5, 15, 30, 60))
# Of the time to stamp, what is kept for the way to the provider.
MARGIN = timedelta(hours=1)


def due(now: datetime) -> QuerySet[Voucher]:
    return Voucher.objects.filter(due_at__lte=now)


@dataclass
class Pass:
    """One go through a utility's queue, in order. Once the provider fails to answer, it only seals."""

    utility: Utility
    after: int = 0
    is_down: bool = False
    moved: int = 0

    @property
    def authority(self) -> Authority:
        return AUTHORITIES[self.utility.regime]

    def step(self) -> bool:
        """False at the end of the queue."""
        waiting = due(timezone.now()).filter(utility=self.utility, pk__gt=self.after).order_by("pk")
        if (found := waiting.values_list("pk", "contract").first()) is None:
            return False
        self.after, contract = found
        try:
            if voucher := self._prepare(contract, timezone.now()):
                self._send(voucher)
        except Rejected as rejection:
            self._hold(rejection)
        except Refused as refusal:
            self._hold(Rejected(Problem(refusal.messages[0], Message("Mend it, and try again."))))
        except OperationalError:
            raise
        except Exception as error:
            logger.exception("Voucher %s failed", self.after)
            cause = Message("The voucher could not be made: %(error)s.", error=repr(error)[:200])
            self._hold(Rejected(Problem(cause, Message("Tell whoever runs Pliego."))))
        return True

    @transaction.atomic
    def _prepare(self, contract: int, now: datetime) -> Voucher | None:
        """Seals it if need be, and returns it if it is to be sent now."""
        lock_contracts([contract])
        if (voucher := due(now).filter(pk=self.after).select_for_update(no_key=True).first()) is None:
            return None
        can_stamp = self.authority.can_stamp(self.utility)
        voucher.utility = self.utility
        if voucher.state == State.WAITING or (can_stamp and self._is_stale(voucher, now)):
            related = _related(voucher)
            if any(each.state != State.STAMPED for each in related.values()):
                _postpone(voucher, now)
                return None
            voucher.xml, voucher.is_test, remark = self.authority.seal(voucher, related, now)
            voucher.state = State.SEALED
            voucher.sealed_at = now
            voucher.remark = remark and remark.to_json()
            if voucher.document_id:
                payments.reconcile(self.utility, [contract])
            self.moved += 1
        if not can_stamp:
            _release_email(voucher)
        if self.is_down or not can_stamp or (voucher.state == State.STAMPED and _must_wait(voucher)):
            _postpone(voucher, now)
            return None
        voucher.due_at = now + WAITS[min(voucher.attempts, len(WAITS) - 1)]
        voucher.attempts = voucher.attempts + 1
        voucher.error = ""
        voucher.save()
        if voucher.state == State.SEALED:
            Voucher.objects.filter(pk=voucher.pk).update(in_doubt=True)
        return voucher

    def _is_stale(self, voucher: Voucher, now: datetime) -> bool:
        is_unsent = voucher.state == State.SEALED and not voucher.in_doubt
        return is_unsent and now - (voucher.sealed_at or now) > self.authority.time_to_stamp - MARGIN

    def _send(self, voucher: Voucher) -> None:
        """`voucher.in_doubt` still says whether an earlier try went unanswered."""
        own = Voucher.objects.filter(pk=voucher.pk)
        try:
            if voucher.state == State.SEALED:
                _record(voucher, self.authority.stamp(voucher))
            else:
                answer = self.authority.cancel(voucher, _replacement(voucher), timezone.now())
                own.update(state=State.CANCELLED, acknowledgement=answer, due_at=None)
                _wake(voucher)
            self.moved += 1
        except Unanswered as error:
            logger.warning("Voucher %s got no answer", voucher.pk)
            own.update(error=str(error)[:300])
            self.is_down = True
        except Rejected as rejection:
            if rejection.is_unstamped or not voucher.in_doubt:
                own.update(in_doubt=False)
            raise

    @transaction.atomic
    def _hold(self, rejection: Rejected) -> None:
        voucher = Voucher.objects.select_for_update(no_key=True).get(pk=self.after)
        is_moot = voucher.reason and voucher.state != State.STAMPED and not voucher.in_doubt
        voucher.state = State.DROPPED if is_moot else voucher.state
        voucher.due_at = None
        voucher.save()
        if not is_moot:
            document = voucher.document or Document.objects.get(pk=voucher.parts[0]["document"])
            about = {"period": document.period, "period_key": document.period_key, "stage": Hold.STAMP}
            about |= {"utility": self.utility, "contract_id": voucher.contract_id}
            Hold.objects.update_or_create(
                voucher=voucher, defaults={**about, "problems": [rejection.problem.to_json()]}
            )


def drain(utility: Utility) -> None:
    """All that can be done now, in this process."""
    while True:
        each = Pass(utility)
        while each.step():
            pass
        if each.is_down or not each.moved:
            return


def _related(voucher: Voucher) -> dict[int, Voucher]:
    named = [part["document"] for part in voucher.parts or ()]
    if voucher.document and voucher.document.corrects_id:
        named.append(voucher.document.corrects_id)
    found = vouchers.live().filter(document__in=named).select_related("document")
    return {each.document_id: each for each in found if each.document_id}


def _replacement(voucher: Voucher) -> Voucher | None:
    return voucher.replacements.exclude(state=State.DROPPED).order_by("pk").last()


def _must_wait(voucher: Voucher) -> bool:
    """A voucher is cancelled after those that name it, and once the one that replaces it is stamped."""
    naming = vouchers.resting_on(voucher).exclude(reason="").filter(Q(state=State.STAMPED) | Q(in_doubt=True))
    return naming.exists() or voucher.replacements.filter(state__in=vouchers.UNSTAMPED).exists()


def _postpone(voucher: Voucher, now: datetime) -> None:
    voucher.due_at = now + WAITS[2]
    voucher.save()


def _wake(voucher: Voucher) -> None:
    """The contract's other vouchers may have been waiting for this one."""
    others = Voucher.objects.filter(contract=voucher.contract_id, due_at__isnull=False, in_doubt=False, attempts=0)
    others.update(due_at=timezone.now())


@transaction.atomic
def _record(sent: Voucher, stamp: Stamp) -> None:
    lock_contracts([sent.contract_id])
    voucher = Voucher.objects.select_for_update(no_key=True).get(pk=sent.pk)
    if voucher.folio:
        return
    voucher.state = State.STAMPED
    voucher.folio = stamp.folio
    voucher.xml = stamp.xml
    voucher.in_doubt = False
    voucher.attempts = 0
    voucher.due_at = timezone.now() if voucher.reason else None
    voucher.save()
    _wake(voucher)
    if not voucher.reason and not _release_email(voucher) and (address := voucher.contract.email_of(voucher.customer)):
        about = {"document": voucher.document} if voucher.document else {"voucher": voucher}
        Email.objects.create(utility=voucher.utility, customer=voucher.customer, address=address, **about)


def _release_email(voucher: Voucher) -> bool:
    """A document's email waits a while for the stamp. Says whether it was still waiting."""
    queued = Email.objects.filter(document=voucher.document_id or 0, state=Email.State.QUEUED)
    return bool(queued.update(retry_at=None))
