"""Working the queue of vouchers: sealing, stamping and cancelling.

A voucher is marked as in doubt before it is sent, and its XML cannot change until an answer clears that. So whatever
dies or times out, the provider only ever sees one XML for it.
"""

import logging
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.db import OperationalError, transaction
from django.db.models import F, Q, QuerySet
from django.utils import timezone

from billing.fiscal import pauses, payments, recovery, vouchers
from billing.fiscal.authority import AUTHORITIES, Authority, NotTaken, Pending, Rejected, Suspended, Unanswered
from billing.models import Document, Hold, Voucher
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
    is_paused: bool = False

    @property
    def authority(self) -> Authority:
        return AUTHORITIES[self.utility.regime]

    def step(self) -> bool:
        """False at the end of the queue."""
        waiting = due(timezone.now()).filter(utility=self.utility, pk__gt=self.after).order_by("pk")
        self.is_paused = pauses.pause_of(self.utility) is not None
        if self.is_paused:
            waiting = waiting.filter(state=State.WAITING)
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
        needs_sealing = voucher.state == State.WAITING or (can_stamp and self._is_stale(voucher, now))
        if needs_sealing and (recovery.drop_if_moot(voucher) or not self._seal(voucher, now)):
            return None
        if not can_stamp:
            vouchers.release_email(voucher)
        elif voucher.state == State.SEALED and not voucher.in_doubt and not self._passes_the_check(voucher, now):
            return None
        is_blocked = voucher.state == State.STAMPED and _must_wait(voucher)
        if self.is_down or self.is_paused or not can_stamp or is_blocked:
            _postpone(voucher, now)
            return None
        voucher.due_at = now + WAITS[min(voucher.attempts, len(WAITS) - 1)]
        voucher.attempts = voucher.attempts + 1
        voucher.error = ""
        voucher.progress = None
        voucher.save()
        if voucher.state == State.SEALED:
            Voucher.objects.filter(pk=voucher.pk).update(in_doubt=True)
        return voucher

    def _seal(self, voucher: Voucher, now: datetime) -> bool:
        """False if it must wait for a voucher that it names."""
        related = self._related(voucher)
        if any(each.is_test and each.folio for each in related.values()) and self.authority.stamps_for_real(
            self.utility
        ):
            recovery.leave_tests(self.utility, contract=voucher.contract_id)
            self.moved += 1
            return False
        stamped = {pk: each for pk, each in related.items() if each.state == State.STAMPED}
        if len(stamped) < len(related):
            if self.authority.builds_drafts and not voucher.xml:
                voucher.xml, voucher.is_test, _ = self.authority.seal(voucher, stamped, now)
            voucher.progress = Message("It waits for the voucher of the document that it names.").to_json()
            _postpone(voucher, now)
            return False
        if self.authority.has_payment_vouchers:
            voucher.prepaid_by_id = payments.prepaid_by(voucher)
        voucher.xml, voucher.is_test, remark = self.authority.seal(voucher, related, now)
        voucher.state = State.SEALED
        voucher.sealed_at = now
        voucher.remark = remark and remark.to_json()
        voucher.progress = None
        voucher.save()
        if voucher.document_id:
            payments.reconcile(self.utility, [voucher.contract_id])
        self.moved += 1
        return True

    def _related(self, voucher: Voucher) -> dict[int, Voucher]:
        found = vouchers.live().filter(document__in=self.authority.documents_named(voucher))
        return {each.document_id: each for each in found.select_related("document") if each.document_id}

    def _passes_the_check(self, voucher: Voucher, now: datetime) -> bool:
        try:
            self.authority.check(voucher, now)
        except Rejected as rejection:
            self._hold(rejection)
            return False
        except Pending as pending:
            voucher.progress = pending.progress.to_json()
            _postpone(voucher, now)
            return False
        if self.is_down:
            self._issue_in_contingency(voucher, now)
        return True

    def _issue_in_contingency(self, voucher: Voucher, now: datetime) -> None:
        if (xml := self.authority.in_contingency(voucher, now)) is not None:
            voucher.xml = xml
            Voucher.objects.filter(pk=voucher.pk).update(xml=xml)
            vouchers.release_email(voucher)

    def _is_stale(self, voucher: Voucher, now: datetime) -> bool:
        is_unsent = voucher.state == State.SEALED and not voucher.in_doubt
        return is_unsent and now - (voucher.sealed_at or now) > self.authority.time_to_stamp - MARGIN

    def _send(self, voucher: Voucher) -> None:
        """`voucher.in_doubt` still says whether an earlier try went unanswered."""
        own = Voucher.objects.filter(pk=voucher.pk)
        try:
            if voucher.state == State.SEALED:
                vouchers.record(voucher, self.authority.stamp(voucher))
            else:
                self._cancel(voucher, timezone.now())
            self.moved += 1
        except Pending as pending:
            own.update(progress=pending.progress.to_json())
            if pending.acknowledgement is not None:
                own.update(requested_at=timezone.now(), acknowledgement=pending.acknowledgement or F("acknowledgement"))
        except Suspended as refusal:
            own.update(in_doubt=voucher.in_doubt)
            pauses.pause(self.utility, str(refusal))
        except Unanswered as error:
            logger.warning("Voucher %s got no answer", voucher.pk)
            own.update(error=str(error)[:300])
            self.is_down = True
            if isinstance(error, NotTaken) and voucher.state == State.SEALED and not voucher.in_doubt:
                with transaction.atomic():
                    own.update(in_doubt=False)
                    self._issue_in_contingency(voucher, timezone.now())
        except Rejected as rejection:
            if rejection.is_unstamped or not voucher.in_doubt:
                own.update(in_doubt=False)
            raise

    def _cancel(self, voucher: Voucher, now: datetime) -> None:
        answer = self.authority.cancel(voucher, _replacement(voucher), now)
        Voucher.objects.filter(pk=voucher.pk).update(
            state=State.CANCELLED, acknowledgement=answer, requested_at=voucher.requested_at or now, due_at=None
        )
        vouchers.wake(voucher)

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
            problems = [each.to_json() for each in rejection.problems]
            Hold.objects.update_or_create(voucher=voucher, defaults={**about, "problems": problems})


def drain(utility: Utility) -> None:
    """All that can be done now, in this process."""
    while True:
        each = Pass(utility)
        while each.step():
            pass
        if each.is_down or not each.moved:
            return


def _replacement(voucher: Voucher) -> Voucher | None:
    return voucher.replacements.exclude(state=State.DROPPED).order_by("pk").last()


def _must_wait(voucher: Voucher) -> bool:
    """A voucher is cancelled after those that name it, and once the one that replaces it is stamped."""
    naming = vouchers.resting_on(voucher).exclude(reason="").filter(Q(state=State.STAMPED) | Q(in_doubt=True))
    return naming.exists() or voucher.replacements.filter(state__in=vouchers.UNSTAMPED).exists()


def _postpone(voucher: Voucher, now: datetime) -> None:
    voucher.due_at = now + WAITS[2]
    voucher.save()
