"""Withdrawing an import that no bill has used.

A withdrawal is a batch too, with its author, its reason and its revision. The import's rows stay on record, and count
only at the revisions between the two.
"""

from collections.abc import Callable, Iterable

from django.db import transaction
from django.db.models import Q

from core.imports.kinds import IMPORT_KINDS, Approval
from core.imports.revisions import put_in_force, wait_for_turn
from core.models import Batch, User
from core.values.messages import Message, Refused

# Each says why a batch cannot be withdrawn.
OBJECTORS: list[Callable[[Batch], Iterable[Message]]] = []


def is_withdrawable(batch: Batch) -> bool:
    """A typed change is undone by typing another."""
    is_import = batch.channel != Batch.Channel.SHIPPED and bool(batch.sha256 or batch.channel == Batch.Channel.API)
    return (
        is_import
        and batch.status == Batch.Status.IN_FORCE
        and not batch.withdraws_id
        and not IMPORT_KINDS[batch.kind].restricted
    )


@transaction.atomic
def withdraw(batch: Batch, *, reason: str, channel: Batch.Channel, author: User | None = None) -> Batch:
    """Returns the withdrawal, which is a draft where the import itself would need a second person."""
    kind = IMPORT_KINDS[batch.kind]
    wait_for_turn(kind, batch.utility)
    order = Batch.objects.create(
        **{name: getattr(batch, name) for name in ("utility", "regime", "kind")},
        withdraws=batch,
        channel=channel,
        author=author,
        comment=reason[:200],
    )
    needs_approval = kind.approval is not Approval.NEVER or batch.decided_by_id or kind.is_weighty(batch)
    if channel not in Batch.REVIEWED or not needs_approval:
        carry_out(order)
        return order
    if waiting := Batch.objects.filter(withdraws=batch, status=Batch.Status.DRAFT).first():
        raise Refused(Message("Its withdrawal, #%(number)s, already awaits approval.", number=waiting.pk))
    _check(batch)
    order.status = Batch.Status.DRAFT
    order.save()
    return order


def carry_out(order: Batch) -> None:
    batch = Batch.objects.get(pk=order.withdraws_id or 0)
    wait_for_turn(IMPORT_KINDS[batch.kind], batch.utility)
    _check(batch)
    IMPORT_KINDS[batch.kind].take_back(batch, order)
    put_in_force(order)
    Batch.objects.filter(pk=batch.pk).update(status=Batch.Status.WITHDRAWN, until_revision=order.revision)


def _check(batch: Batch) -> None:
    batch.refresh_from_db()
    if not is_withdrawable(batch):
        raise Refused(Message("Only an import that is in force can be withdrawn, and not one of utilities."))
    kind = IMPORT_KINDS[batch.kind]
    # One that found rows there already did not store them again, so it would lose them.
    family = {name: each for name, each in IMPORT_KINDS.items() if each.family == kind.family}
    later = Batch.objects.filter(
        Q(unchanged__gt=0) & (~Q(sha256="") | Q(channel=Batch.Channel.API))
        | Q(changed__gt=0, kind__in=[name for name, each in family.items() if each.merges_rows]),
        Q(revision__gt=batch.revision) | Q(status=Batch.Status.DRAFT, pk__gt=batch.pk),
        kind__in=family,
        until_revision=None,
        **({"utility": batch.utility} if kind.needs_utility else {}),
    )
    if following := later.first():
        raise Refused(
            Message(
                "#%(number)s came later, and may rest on this one's rows. Withdraw it first, or correct the rows.",
                number=following.pk,
            )
        )
    if objections := [cause for objector in OBJECTORS for cause in objector(batch)]:
        raise Refused(*objections)
