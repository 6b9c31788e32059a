"""What every layer needs to know about a regulation. `regime_kit.plugin` adds what only the higher ones do."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any, Self

from core.files.columns import CellType, Choice, Text
from core.values.figures import NumberStyle
from core.values.messages import Message
from core.values.registry import Registry
from core.values.rule_versions import COMMON_CHANGES, RuleChange, RulesVersion


@dataclass(frozen=True)
class CalendarRule:
    """The holidays that a calendar starts from, by year, before staff edit it."""

    title: Message
    holidays: Callable[[int], Mapping[date, str]]


# Every regime has this calendar, on which the utility's own deadlines count.
OFFICES = "offices"


@dataclass(frozen=True)
class Deadline:
    days: int
    clause: str
    # The calendar whose business days count. With none, every day does.
    calendar: str = ""
    # With no answer by then, the answer is yes.
    silence_grants: bool = False


def public_holidays(country: str, year: int) -> dict[date, str]:
    """A country's statutory holidays, by its ISO code."""
    import holidays

    return dict(holidays.country_holidays(country, years=year, language="es"))


def is_a_country(code: str) -> bool:
    import holidays

    return len(code) == 2 and code in holidays.list_supported_countries()


class Regime(ABC):
    code: str
    title: Message
    currency: str
    style: NumberStyle
    time_zone: str
    tax_id_name: str
    # Empty where each utility names its own.
    tariffs: tuple[str, ...] = ()
    # For forms, where its catalogue names none.
    tariff_labels: Mapping[str, Message] = {}
    # Ids that many people share. They are valid as they are, and never merge two customers.
    generic_tax_ids: frozenset[str] = frozenset()
    calendars: Mapping[str, CalendarRule] = {OFFICES: CalendarRule(Message("Offices"), lambda year: {})}
    # Those of `Utility.CONTACTS` that the regulation has every invoice show.
    required_contacts: tuple[str, ...] = ()
    # See `reports.clauses`.
    clause_map: Path | None = None
    # By type of request.
    deadlines: Mapping[str, Deadline] = {}
    # Every correction to its own rules since their first release. See `core.values.rule_versions`.
    rule_changes: Sequence[RuleChange] = ()
    # Whether its country's banks take only digits as a payment reference.
    has_numeric_references = False
    # Whether each utility states its own country, currency and day of pricing.
    is_set_by_the_utility = False
    # Set on the copy that `of` makes.
    utility: Any = None

    def serves(self, regime: str) -> bool:
        return regime == self.code

    def of(self, utility: Any) -> Self:
        """As that utility has it: import kinds then offer the tariffs and columns of its own schedules."""
        own = copy.copy(self)
        own.utility = utility
        return own

    @property
    def rules_version(self) -> RulesVersion:
        """That of the documents which it issues now."""
        return RulesVersion.after([*COMMON_CHANGES, *self.rule_changes])

    def changes_since(self, version: RulesVersion) -> list[RuleChange]:
        return [change for change in (*COMMON_CHANGES, *self.rule_changes) if not version.includes(change)]

    @abstractmethod
    def clean_tax_id(self, text: str) -> str:
        """The id in its standard form. Raises `Refused` if it is not valid."""

    def name_of_tax_id(self, tax_id: str) -> str:
        """For a country with more than one kind."""
        return self.tax_id_name

    def tariff_type(self) -> CellType:
        return Choice(self.tariffs, self.tariff_labels) if self.tariffs else Text(40)

    def install(self) -> None:  # noqa: B027
        """Load the regulatory data that ships with the regime. Must be safe to repeat."""

    def load_demo(self, *, today: date, samples: Path) -> list[str]:
        """Create and bill sample utilities unless they exist, write sample files, and return the utilities' codes."""
        return []


REGIMES = Registry[Regime]()
