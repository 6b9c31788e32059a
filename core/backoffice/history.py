"""A row's history, as its page shows it."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from django.core.exceptions import ObjectDoesNotExist
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from core.values.wording import spelled_out

MOST_VERSIONS = 200
# Fields whose choices come from a registry.
CODED = ("regime", "type")


def versions_of(row: Any) -> Iterator[tuple[Any, list[tuple[str, Any, Any]]]]:
    """Each version, newest first, with each field that it changed, before and after."""
    records = list(row.history.select_related("history_user")[: MOST_VERSIONS + 1])
    for record, earlier in list(pairwise([*records, None]))[:MOST_VERSIONS]:
        after = _values(record)
        before = _values(earlier) if earlier else {}
        names = [name for name in {**after, **before} if before.get(name, "") != after.get(name, "")]
        yield record, [(name, before.get(name, ""), after.get(name, "")) for name in names]


def _values(record: Any) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for field in record.tracked_fields:
        try:
            value = getattr(record, field.name)
        except ObjectDoesNotExist:
            value = None
        if isinstance(value, dict):
            values |= value
        elif value is not None and not field.primary_key:
            shown = (
                (_("Yes") if value else _("No"))
                if isinstance(value, bool)
                else dict(field.flatchoices).get(value, value)
            )
            values[capfirst(field.verbose_name)] = spelled_out(value) if field.name in CODED else shown
    return values
