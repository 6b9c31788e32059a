"""Writing editable rows in bulk, with the history that a form's save would leave."""

from collections.abc import Iterable, Sequence
from typing import Any

from simple_history.utils import bulk_create_with_history, bulk_update_with_history

from core.imports.kinds import Load


def save_with_history(load: Load, model: type[Any], rows: Iterable[Any], fields: Sequence[str]) -> None:
    rows, batch = list(rows), load.batch
    new, changed = [row for row in rows if row.pk is None], [row for row in rows if row.pk is not None]
    trace = {"default_user": batch.author, "default_change_reason": f"{batch} {batch.comment}".strip()[:100]}
    bulk_create_with_history(new, model, **trace)
    if changed:
        bulk_update_with_history(changed, model, fields, **trace)
