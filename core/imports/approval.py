"""A second person's decision on a draft."""

from datetime import datetime

from django.db import transaction
from django.urls import reverse

from core.access.second_person import flag_if_appointed, may_second
from core.imports import withdrawal
from core.imports.kinds import IMPORT_KINDS
from core.imports.revisions import put_in_force
from core.models import Batch, User
from core.storage.database import lock
from core.values.messages import Message, Refused


def may_approve(user: User, batch: Batch) -> bool:
    return batch.status == Batch.Status.DRAFT and may_second(user, batch.author, batch.utility_id)


def may_reject(user: User, batch: Batch) -> bool:
    return batch.status == Batch.Status.DRAFT and (user == batch.author or may_approve(user, batch))


@transaction.atomic
def decide(*, batch: Batch, user: User, approve: bool, now: datetime, comment: str = "") -> Batch:
    batch = Batch.objects.select_for_update().get(pk=batch.pk)
    if batch.status != Batch.Status.DRAFT:
        raise Refused(Message("This change has already been decided."))
    if not (may_approve if approve else may_reject)(user, batch):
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
    if approve:
        path = reverse("admin:core_batch_change", args=[batch.pk])
        flag_if_appointed(
            approver=user, author=batch.author, utility=batch.utility, subject=f"#{batch.pk}", path=path, now=now
        )
    return batch
