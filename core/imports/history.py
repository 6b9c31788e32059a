"""Writing editable rows in bulk, with the history that a form's save would leave, and undoing that."""

from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import Any

from django.db.models import ProtectedError, Q, QuerySet
from simple_history.utils import bulk_create_with_history, bulk_update_with_history

from core.imports.kinds import Load
from core.models import Batch
from core.values.messages import Message, Refused

ROWS_AT_A_TIME = 2000


def _trace(batch: Batch) -> dict[str, Any]:
    return {"default_user": batch.author, "default_change_reason": f"{batch} {batch.comment}".strip()[:100]}


def save_with_history(load: Load, model: type[Any], rows: Iterable[Any], fields: Sequence[str]) -> None:
    rows = list(rows)
    new = [row for row in rows if row.pk is None]
    changed = [row for row in rows if row.pk is not None]
    bulk_create_with_history(new, model, **_trace(load.batch))
    if changed:
        bulk_update_with_history(changed, model, fields, **_trace(load.batch))


def written_by(batch: Batch, model: type[Any]) -> QuerySet[Any]:
    """The versions that a batch made."""
    own = Q(history_change_reason=f"#{batch.pk}") | Q(history_change_reason__startswith=f"#{batch.pk} ")
    return model.history.filter(own, history_date__gte=batch.created_at)


def undo(batch: Batch, order: Batch, models: Sequence[type[Any]]) -> None:
    """Restores the rows that it changed, then deletes those that it made, model by model."""
    made = {model: _restore(batch, order, model) for model in models}
    for model, ids in made.items():
        for first in range(0, len(ids), ROWS_AT_A_TIME):
            try:
                model.objects.filter(pk__any=ids[first : first + ROWS_AT_A_TIME]).delete()
            except ProtectedError as error:
                other = next(iter(error.protected_objects))
                raise Refused(
                    Message(
                        "Other records rest on what it brought, such as %(what)s «%(record)s».",
                        what=str(other._meta.verbose_name),
                        record=str(other),
                    )
                ) from None


def _restore(batch: Batch, order: Batch, model: type[Any]) -> list[int]:
    """Returns the ids of the rows that had no earlier version."""
    own = dict(written_by(batch, model).values_list("history_id", "id"))
    ids = sorted(set(own.values()))
    made = []
    fields = [each.name for each in model._meta.concrete_fields if not each.primary_key]
    for first in range(0, len(ids), ROWS_AT_A_TIME):
        versions = model.history.filter(id__any=ids[first : first + ROWS_AT_A_TIME]).order_by("id", "history_id")
        restored = []
        for pk, group in groupby(versions, lambda each: each.id):
            history = list(group)
            start = next(place for place, each in enumerate(history) if each.history_id in own)
            last = [each for each in history if each.history_id in own][-1]
            if history[-1].history_type == "-" or history[-1].diff_against(last).changes:
                cause = Message("«%(record)s» has changed since. Correct it instead.", record=str(last.instance))
                raise Refused(cause)
            if start:
                restored.append(history[start - 1].instance)
            else:
                made.append(pk)
        if restored:
            bulk_update_with_history(restored, model, fields, **_trace(order))
    return made
