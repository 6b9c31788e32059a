"""An index of the words in some of a row's columns, for tables too large to scan. It needs no extension."""

import re
from typing import Any

from django.contrib.postgres.indexes import GinIndex
from django.contrib.postgres.search import SearchVectorField
from django.db.models import BooleanField, Func, TextField
from django.db.models.functions import Cast

from core.values.text import fold

ACCENTED = "áàâäãéèêëíìîïóòôöõúùûüñç"
BARE = "aaaaaeeeeiiiiooooouuuunc"


class Words(Func):
    """Each counts also without its hyphens, and without the letters and zeros before its number."""

    output_field = SearchVectorField()

    def __init__(self, *fields: str) -> None:
        super().__init__(*(Cast(name, TextField()) for name in fields))
        self.names = fields

    def as_sql(self, compiler: Any, connection: Any, *args: Any, **kwargs: Any) -> Any:
        joined = " || ' ' || ".join(compiler.compile(each)[0] for each in self.source_expressions)
        text = f"lower(translate({joined}, '{ACCENTED}{ACCENTED.upper()}', '{BARE * 2}'))"
        numbers = f"regexp_replace({text}, '\\m[a-z]*0*(?=[0-9])', '', 'g')"
        ways = f"{text} || ' ' || replace({text}, '-', '') || ' ' || {numbers}"
        return f"array_to_tsvector(array_remove(regexp_split_to_array({ways}, '[^a-z0-9]+'), ''))", []


class HasWords(Func):
    """Each word of the text begins one of the row's. A lone letter or digit must be the whole of one."""

    output_field = BooleanField()

    def __init__(self, words: Words, text: str) -> None:
        super().__init__(words)
        self.query = " & ".join(map(_either_way, re.findall("[a-z0-9]+(?:-+[a-z0-9]+)*", fold(text))))

    def as_sql(self, compiler: Any, connection: Any, *args: Any, **kwargs: Any) -> Any:
        return f"{compiler.compile(self.source_expressions[0])[0]} @@ %s::tsquery", [self.query]


def _either_way(typed: str) -> str:
    """What has hyphens may have been stored with them, without them, or with spaces."""
    parts = re.findall("[a-z0-9]+", typed)
    joined = "".join(parts)
    whole = f"{joined}:*" if len(joined) > 1 else joined
    return f"({whole} | {' & '.join(parts)})" if len(parts) > 1 else whole


def word_index(*fields: str, name: str) -> GinIndex:
    # A short list of pending entries, as every search reads all of it.
    return GinIndex(Words(*fields), name=name, gin_pending_list_limit=512)
