"""Finding a phone number however it was written: by its last seven digits, which no prefix or area code changes."""

import re
from typing import Any

from django.contrib.postgres.fields import ArrayField
from django.contrib.postgres.indexes import GinIndex
from django.db.models import F, Func, Q, TextField
from django.db.models.lookups import Lookup

DIGITS = 7


class PhoneEnds(Func):
    """The last digits of each number in a column. A slash, a comma or a word comes between two numbers."""

    output_field = ArrayField(TextField())

    def as_sql(self, compiler: Any, connection: Any, *args: Any, **kwargs: Any) -> Any:
        column = compiler.compile(self.source_expressions[0])[0]
        joined = f"regexp_replace({column}, '[ ().+-]', '', 'g')"
        ends = f"regexp_replace({joined}, '[0-9]*([0-9]{{{DIGITS}}})', '\\1', 'g')"
        return f"regexp_split_to_array({ends}, '[^0-9]+')", []


class _Holds(Lookup[Any]):
    prepare_rhs = False

    def as_sql(self, compiler: Any, connection: Any) -> Any:
        return f"{self.process_lhs(compiler, connection)[0]} @> ARRAY[%s]::text[]", [self.rhs]


def phone_index(field: str, *, name: str) -> GinIndex:
    return GinIndex(PhoneEnds(F(field)), name=name, condition=~Q(**{field: ""}))


def has_phone(field: str, text: str) -> Q:
    digits = re.sub(r"[ ().+-]", "", text)
    if not re.fullmatch(f"[0-9]{{{DIGITS},}}", digits):
        return Q(pk__in=[])
    return Q(_Holds(PhoneEnds(F(field)), digits[-DIGITS:])) & ~Q(**{field: ""})
