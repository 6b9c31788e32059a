"""A second person's decision on a draft."""

from collections.abc import Callable
from datetime import datetime

from django.db import transaction
from django.urls import reverse

from core.access.second_person import flag, flag_if_appointed, may_second
from core.access.visibility import has_role
from core.imports import withdrawal
from core.imports.kinds import IMPORT_KINDS
from core.imports.revisions import put_in_force
from core.models import Batch, Membership, User, Utility
from core.storage.database import lock
from core.values.messages import Message, Refused
from core.values.roles import MANAGERS

# Billing, which is a layer above, puts here what says whether a utility has issued an invoice.
HAS_INVOICED: list[Callable[[Utility], bool]] = []


def may_approve(user: User, batch: Batch) -> bool:
    return batch.status == Batch.Status.DRAFT and may_second(user, batch.author, batch.utility_id)


def may_reject(user: User, batch: Batch) -> bool:
    return batch.status == Batch.Status.DRAFT and (user == batch.author or may_approve(user, batch))


def may_approve_alone(user: User, batch: Batch) -> bool:
    """A utility's only manager may, until its first invoice: nothing has been charged to anyone yet."""
    if batch.status != Batch.Status.DRAFT or batch.utility is None or user != batch.author:
        return False
    others = Membership.objects.filter(utility=batch.utility, role__in=MANAGERS, user__is_active=True).exclude(
        user=user
    )
    is_alone = has_role(user, MANAGERS, batch.utility_id) and not others.exists()
    return is_alone and not any(has_invoiced(batch.utility) for has_invoiced in HAS_INVOICED)


@transaction.atomic
def decide(*, batch: Batch, user: User, approve: bool, now: datetime, comment: str = "", alone: bool = False) -> Batch:
    """With `alone`, its author knowingly approves it with no second person."""
    batch = Batch.objects.select_for_update().get(pk=batch.pk)
    if batch.status != Batch.Status.DRAFT:
        raise Refused(Message("This change has already been decided."))
    batch.is_self_approved = approve and alone and may_approve_alone(user, batch)
    if not (batch.is_self_approved or (may_approve if approve else may_reject)(user, batch)):
        raise Refused(Message("A manager other than its author must decide on this change."))
    batch.decided_by = user
    batch.decided_at = now
    batch.comment = " · ".join(filter(None, [batch.comment, comment]))[:500]
    if not approve:
        batch.status = Batch.Status.REJECTED
        batch.save()
    elif batch.withdraws_id:
        withdrawal.carry_out(batch)
    else:
        lock("revision")
        if objections := IMPORT_KINDS[batch.kind].objections(batch):
            raise Refused(*objections)
        put_in_force(batch)
    path = reverse("admin:core_batch_change", args=[batch.pk])
    if batch.is_self_approved and batch.utility:
        text = Message(
            "%(approver)s approved their own change %(subject)s, as the only manager, before the first invoice.",
            approver=user.username,
            subject=f"#{batch.pk}",
        )
        flag(user, batch.utility, text, path)
    elif approve:
        flag_if_appointed(
            approver=user, author=batch.author, utility=batch.utility, subject=f"#{batch.pk}", path=path, now=now
        )
    return batch
