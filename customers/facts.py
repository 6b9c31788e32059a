"""A contract as rating sees it. Pure Python. A document stores this copy, so it replays whatever is edited later."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from core.periods import Period


@dataclass(frozen=True, slots=True)
class TermsFacts:
    valid_from: date | None
    tariff: str
    contracted_kw: Decimal | None
    cycle: str
    attributes: Mapping[str, str]


@dataclass(frozen=True, slots=True)
class ContractFacts:
    id: int
    code: str
    start: date
    end: date | None
    attributes: Mapping[str, str]
    # In order of date; the first has none.
    terms: tuple[TermsFacts, ...]

    def terms_on(self, day: date) -> TermsFacts:
        return next(terms for terms in reversed(self.terms) if terms.valid_from is None or terms.valid_from <= day)

    def served(self, period: Period) -> Period | None:
        return period.clip(self.start, self.end)

    def to_json(self) -> dict[str, Any]:
        return {
            "code": self.code,
            "start": str(self.start),
            "end": _text(self.end),
            "attributes": self.attributes,
            "terms": [
                [_text(t.valid_from), t.tariff, _text(t.contracted_kw), t.cycle, t.attributes] for t in self.terms
            ],
        }

    @classmethod
    def from_json(cls, contract_id: int, stored: Mapping[str, Any]) -> "ContractFacts":
        terms = tuple(
            TermsFacts(_day(since), tariff, None if kw is None else Decimal(kw), cycle, attributes)
            for since, tariff, kw, cycle, attributes in stored["terms"]
        )
        start = date.fromisoformat(stored["start"])
        return cls(contract_id, stored["code"], start, _day(stored["end"]), stored["attributes"], terms)


def _text(value: date | Decimal | None) -> str | None:
    return None if value is None else str(value)


def _day(text: str | None) -> date | None:
    return date.fromisoformat(text) if text else None
