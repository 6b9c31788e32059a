"""Reading what a document's page or PDF needs, in one query for all the documents that are printed with it."""

import functools
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

from billing.models import Document

T = TypeVar("T")


class _Sheaf:
    def __init__(self, documents: Sequence[Document]) -> None:
        self.documents = documents
        self.read: dict[Any, Any] = {}


def bind(documents: Sequence[Document]) -> None:
    """They are of one utility, and are about to be printed. What is read for them is kept, so nothing may change it."""
    sheaf = _Sheaf(documents)
    for document in documents:
        vars(document)["sheaf"] = sheaf


def read_together(read: Callable[[Sequence[Document]], Mapping[int, T]]) -> Callable[[Document], T]:
    """Turns a function that answers for many documents, by their ids, into one that is asked about one."""

    @functools.wraps(read)
    def of(document: Document) -> T:
        sheaf = vars(document).get("sheaf") or _Sheaf([document])
        if read not in sheaf.read:
            sheaf.read[read] = read(sheaf.documents)
        answer: T = sheaf.read[read][document.pk]
        return answer

    return of
