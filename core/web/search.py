"""Searching a list, by the fields that it names, in a time that does not grow with its tables.

A field that is in a `word_index` is found through it, by the starts of its words. The words typed must then all be in
one record: the customer, say, or the contract. Any other field is scanned, and may hold a word anywhere.
"""

import functools
import operator
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from django.core.exceptions import EmptyResultSet
from django.db.models import Q, QuerySet

from core.models.words import HasWords, Words
from core.storage.database import fetch
from core.values.text import fold

ACCENTED = {letters[0]: f"[{letters}{letters.upper()}]" for letters in ("aáà", "eéè", "ií", "oóò", "uúü", "nñ")}
LONGEST = 100
MOST_FOUND = 1000


@dataclass(frozen=True)
class Found:
    rows: QuerySet[Any]
    # So many matched that only some were taken.
    is_cut_short: bool = False


def matching(word: str, fields: Sequence[str]) -> Q:
    """The rows in which one of the fields holds the word, whatever its case and accents, or a tax id's hyphens."""
    pattern = "".join(ACCENTED.get(letter) or re.escape(letter) for letter in fold(word))
    bare = "-?".join(ACCENTED.get(letter) or re.escape(letter) for letter in fold(word).replace("-", "")) or pattern
    found = (Q(**{f"{name}__iregex": bare if name.endswith("tax_id") else pattern}) for name in fields)
    return functools.reduce(operator.or_, found, Q(pk=None))


def search(
    rows: QuerySet[Any],
    text: str,
    fields: Sequence[str],
    *,
    utilities: Sequence[int],
    scan: Callable[[str, Sequence[str]], Q] = matching,
) -> Found:
    """`utilities` are all that the rows may belong to."""
    if not (text := text.replace("\0", "").strip()[:LONGEST]):
        return Found(rows)
    model = rows.model
    lookups = {}
    scanned = []
    for field in fields:
        *path, name = field.split("__")
        target = functools.reduce(lambda own, step: own._meta.get_field(step).related_model, path, model)
        if found := next(_lookups(target, name, text, utilities), None):
            lookups["__".join(path), found[0]] = found[1]
        else:
            scanned.append(field)
    by_scan = model._default_manager.all()
    for word in text.split():
        by_scan = by_scan.filter(pk__in=model._default_manager.filter(scan(word, scanned)).values("pk"))
    if not lookups:
        return Found(rows.filter(pk__in=by_scan.values("pk")))
    ids = set()
    is_cut_short = False
    for (path_text, _), wanted in [*lookups.items(), *([(("", ""), rows & by_scan)] if scanned else [])]:
        own = _first_ids(wanted)
        is_cut_short = is_cut_short or len(own) > MOST_FOUND
        if path_text:
            own = set(
                model._default_manager.filter(**{f"{path_text}__id__any": own}).order_by().values_list("pk", flat=True)
            )
        ids |= own
    return Found(rows.filter(id__any=ids), is_cut_short)


def _lookups(model: Any, field: str, text: str, utilities: Sequence[int]) -> Iterator[tuple[str, QuerySet[Any]]]:
    """By a name that tells it from the model's others."""
    own = model._default_manager.all()
    if lookup := getattr(getattr(model, "scope", None), "utility", None):
        own = own.filter(**{f"{lookup}__in": utilities})
    if find := getattr(model, f"with_{field}", None):
        yield field, own.filter(find(text))
    for index in model._meta.indexes:
        for words in (each for each in index.expressions if isinstance(each, Words) and field in each.names):
            condition = HasWords(words, text)
            yield index.name, own.filter(condition) if condition.query else own.none()


def _first_ids(rows: QuerySet[Any]) -> set[int]:
    with suppress(EmptyResultSet):
        statement, parameters = rows.order_by().values("pk").query.sql_with_params()
        # Given the limit, the planner would scan the table in the hope of soon finding enough.
        fenced = f"WITH found AS MATERIALIZED ({statement}) SELECT * FROM found LIMIT {MOST_FOUND + 1}"
        return {pk for (pk,) in fetch(fenced, *parameters)}
    return set()
