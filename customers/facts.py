"""A contract as rating sees it. Pure Python. A document stores this copy, so it replays whatever is edited later."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from core.values.periods import Period
from core.values.value_class import value_class

# How many turns of the month may pass before a reading is overdue.
CYCLE_MONTHS = {"fortnightly": 1, "monthly": 1, "bimonthly": 2}


@value_class
class TermsFacts:
    valid_from: date | None
    tariff: str
    contracted_kw: Decimal | None
    cycle: str
    attributes: Mapping[str, str]
    # `register`, `interval` or `unmetered`; empty where the regime has no meters.
    metering: str = ""


@value_class
class MeterFacts:
    id: int
    serial: str
    digits: int | None
    multiplier: Decimal
    installed: date | None
    removed: date | None
    closes_period: bool

    def is_read_on(self, day: date) -> bool:
        return (self.installed or day) <= day <= (self.removed or day)


@value_class
class ContractFacts:
    id: int
    code: str
    start: date
    end: date | None
    attributes: Mapping[str, str]
    # In order of date; the first has none.
    terms: tuple[TermsFacts, ...]
    # In order of installation.
    meters: tuple[MeterFacts, ...] = ()
    # The day of each cut-off and that of its reconnection, in order.
    cuts: tuple[tuple[date, date | None], ...] = ()

    def terms_on(self, day: date) -> TermsFacts:
        for terms in reversed(self.terms):
            if terms.valid_from and terms.valid_from <= day:
                return terms
        return self.terms[0]

    def served(self, period: Period) -> Period | None:
        return period.clip(self.start, self.end)

    def supplied(self, period: Period) -> list[Period]:
        """The parts of the period in which supply was not cut off."""
        if not self.cuts:
            return [period]
        parts = []
        start = period.start
        for cut, restored in self.cuts:
            if start < min(cut, period.end):
                parts.append(Period(start, min(cut, period.end)))
            start = max(start, restored or date.max)
        return [*parts, Period(start, period.end)] if start < period.end else parts

    def is_interrupted(self, period: Period) -> bool:
        """Whether a cut-off shortens the period: it falls inside it, ends it, or is lifted on its first day."""
        return any(cut <= period.end and period.start <= (restored or date.max) for cut, restored in self.cuts)

    def to_json(self) -> dict[str, Any]:
        return {
            "code": self.code,
            "start": str(self.start),
            "end": _text(self.end),
            "attributes": self.attributes,
            "terms": [
                [_text(t.valid_from), t.tariff, _text(t.contracted_kw), t.cycle, t.attributes, t.metering]
                for t in self.terms
            ],
            "meters": [
                [m.id, m.serial, m.digits, str(m.multiplier), _text(m.installed), _text(m.removed), m.closes_period]
                for m in self.meters
            ],
            "cuts": [[str(cut), _text(restored)] for cut, restored in self.cuts],
        }

    @classmethod
    def from_json(cls, contract_id: int, stored: Mapping[str, Any]) -> "ContractFacts":
        terms = tuple(
            TermsFacts(_day(since), tariff, None if kw is None else Decimal(kw), *rest)
            for since, tariff, kw, *rest in stored["terms"]
        )
        meters = tuple(
            MeterFacts(pk, serial, digits, Decimal(multiplier), _day(installed), _day(removed), closes)
            for pk, serial, digits, multiplier, installed, removed, closes in stored["meters"]
        )
        start = date.fromisoformat(stored["start"])
        cuts = tuple((date.fromisoformat(cut), _day(restored)) for cut, restored in stored["cuts"])
        return cls(contract_id, stored["code"], start, _day(stored["end"]), stored["attributes"], terms, meters, cuts)


def _text(value: date | Decimal | None) -> str | None:
    return None if value is None else str(value)


def _day(text: str | None) -> date | None:
    return date.fromisoformat(text) if text else None
