"""What a regime says about its utilities' schedules. Pure Python."""

import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from pathlib import Path
from typing import Any, NamedTuple

from core.values.messages import Message

FIRST_DAY = "first_day"
LAST_DAY = "last_day"
ISSUE_DATE = "issue_date"
BY_DAY = "by_day"
# Concepts that every bill may have, and so no row. Billing, which is a layer above, fills it.
ACCOUNT_CONCEPTS: set[str] = set()


class Base(Enum):
    """Which of a schedule's lines one of the regime's taxes falls on."""

    TAXED = auto()
    # Those of them that have no payee.
    REVENUE = auto()

    def takes(self, *, is_taxed: bool, payee: str) -> bool:
        return is_taxed and (self is Base.TAXED or not payee)


class Offered(NamedTuple):
    """A value that the regime works out, for rows to read by its name."""

    label: Message
    unit: str
    # Whether the regime's own lines take a `working` of that name in its place.
    is_replaceable: bool = False


@dataclass(frozen=True)
class Template:
    """A shipped tariff to start from. Its file states its standing."""

    title: Message
    note: Message
    path: Path

    def read(self) -> dict[str, Any]:
        return tomllib.loads(self.path.read_text(encoding="utf-8"))

    @property
    def standing(self) -> str:
        return str(self.read()["standing"])


@dataclass(frozen=True, kw_only=True)
class ScheduleRules:
    # Which day's rows, prices and parameters a bill takes. If empty, the utility says.
    priced_on: str = ""
    # Whether the regime bills any tariff to which the price list gives its charges. Else, only its own codes.
    bills_listed_tariffs: bool = False
    # Whether its own tariffs have time bands that it defines.
    has_bands: bool = False
    # The concepts that it bills on its own tariffs.
    lines: Sequence[str] = ()
    # Those that it adds on any tariff.
    taxes: Mapping[str, Base] = field(default_factory=dict)
    # Of both.
    labels: Mapping[str, Message] = field(default_factory=dict)
    workings: Mapping[str, Offered] = field(default_factory=dict)
    # The registers that it needs for those.
    worked_from: Sequence[str] = ()
    # The calculator's columns that bear on its taxes and workings, and so on a utility's own tariffs too.
    asked_of_any_tariff: Sequence[str] = ()
    templates: Mapping[str, Template] = field(default_factory=dict)
