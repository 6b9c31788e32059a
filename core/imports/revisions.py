"""Putting batches in force, in order."""

from django.db.models import Max

from core.imports.kinds import ImportKind
from core.models import Batch, Utility
from core.storage.database import lock


def latest_revision() -> int:
    return Batch.objects.aggregate(latest=Max("revision"))["latest"] or 0


def wait_for_turn(kind: ImportKind, utility: Utility | None) -> None:
    """Kinds that write the same tables load one at a time for each utility."""
    lock(f"import {kind.family} {utility.pk if utility and kind.needs_utility else ''}")


def put_in_force(batch: Batch) -> None:
    # The lock lasts until commit, so revisions appear in order: whoever sees one can see all before it.
    lock("revision")
    batch.status = Batch.Status.IN_FORCE
    batch.revision = latest_revision() + 1
    batch.save()
