"""Whatever a page calls a column or a choice, in either language, a file may call it too."""

from collections.abc import Sequence
from dataclasses import replace

from django.conf import settings
from django.utils import translation

from core.files.columns import Choice, Column
from core.values.messages import Message
from core.values.text import squash
from core.values.wording import say


def with_labels(columns: Sequence[Column]) -> list[Column]:
    return [replace(each, labels=_in_each_language(each.label), synonyms=_synonyms(each)) for each in columns]


def _in_each_language(label: Message) -> tuple[str, ...]:
    found = []
    for code, _ in settings.LANGUAGES:
        with translation.override(code):
            found.append(say(label))
    return tuple(found)


def _synonyms(column: Column) -> dict[str, str]:
    """A label that two choices share, or that is a choice's own spelling, names nothing."""
    if not isinstance(choice := column.type, Choice):
        return {}
    named: dict[str, set[str]] = {}
    for value in (each for each in choice.values if each in choice.labels):
        for label in _in_each_language(choice.labels[value]):
            # With or without the unit in brackets that ends it.
            for written in (label, label.partition(" (")[0]):
                named.setdefault(squash(written), set()).add(value)
    own = {*map(squash, choice.values), *choice.spellings, ""}
    return {label: values.pop() for label, values in named.items() if len(values) == 1 and label not in own}


def choices_of(column: Column) -> list[str]:
    """As a file may write them: by its label, where that names just one. A code such as BTS stays as it is."""
    if not isinstance(choice := column.type, Choice):
        return []
    synonyms = {**choice.spellings, **_synonyms(column)}
    labels = {value: say(choice.labels.get(value, value)) for value in choice.values}
    return [
        label if value.islower() and synonyms.get(squash(label)) == value else value for value, label in labels.items()
    ]
