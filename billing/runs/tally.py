"""What a chunk, or a whole run, did."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any

from billing.documents.drafts import Draft
from billing.values.billing_period import BillingPeriod
from billing.values.problems import Held
from core.values.messages import Message
from core.values.money import ZERO
from core.values.periods import month_name
from tariffs.timeline import Wanted

MOST_LISTED = 100


@dataclass
class Tally:
    # Issued, or that a preview would issue, or that a verification checked.
    documents: int = 0
    # Already billed, or rated again with no difference.
    unchanged: int = 0
    held: int = 0
    warned: int = 0
    faults: int = 0
    totals: dict[str, Decimal] = field(default_factory=dict)
    # The first few of each, for showing.
    bills: list[dict[str, Any]] = field(default_factory=list)
    holds: list[dict[str, Any]] = field(default_factory=list)
    warnings: list[dict[str, Any]] = field(default_factory=list)
    findings: list[dict[str, Any]] = field(default_factory=list)
    # The SHA-256 of what a chunk printed.
    file: str = ""
    # A chunk's `billing.what_if.outcome.Outcome`.
    what_if: dict[str, Any] | None = None
    # All the values for lack of which bills were held, each as a `Wanted`.
    missing: list[list[str]] = field(default_factory=list)

    @property
    def total(self) -> Decimal:
        return sum(self.totals.values(), ZERO)

    def count_drafts(self, drafts: Sequence[Draft]) -> None:
        self.documents += len(drafts)
        for draft in drafts:
            for line in draft.lines:
                self.totals[line.concept] = self.totals.get(line.concept, ZERO) + line.amount
        warned = [draft for draft in drafts if draft.rating.notices]
        self.warned += len(warned)
        self.bills += [{**_place(each.subject), "total": str(each.total)} for each in drafts[:MOST_LISTED]]
        self.warnings += [
            {**_place(each.subject), "notices": [notice.to_json() for notice in each.rating.notices]}
            for each in warned[:MOST_LISTED]
        ]

    def count_warning(self, subject: BillingPeriod, notice: Message, *, is_counted: bool = False) -> None:
        """One that no document carries. `is_counted` if the bill has others."""
        self.warned += not is_counted
        self.warnings = [*self.warnings, {**_place(subject), "notices": [notice.to_json()]}][:MOST_LISTED]

    def count_held(self, held: Sequence[tuple[BillingPeriod, Held]]) -> None:
        self.held += len(held)
        self.holds += [
            {**_place(subject), "problems": [problem.to_json() for problem in hold.problems]}
            for subject, hold in held[:MOST_LISTED]
        ]

    def count_missing(self, wanted: Iterable[Wanted]) -> None:
        self.missing = [[*each[:3], str(each.day)] for each in sorted({*self.wanted, *wanted})]

    @property
    def wanted(self) -> list[Wanted]:
        return _wanted(self.missing)

    def count_faults(self, findings: Sequence[Message]) -> None:
        self.faults += len(findings)
        self.findings += [finding.to_json() for finding in findings[:MOST_LISTED]]

    def to_json(self) -> dict[str, Any]:
        return vars(self) | {"totals": {concept: str(amount) for concept, amount in self.totals.items()}}

    @classmethod
    def sum_of(cls, stored: Iterable[dict[str, Any]]) -> "Tally":
        whole = cls()
        for part in stored:
            for name in ("documents", "unchanged", "held", "warned", "faults"):
                setattr(whole, name, getattr(whole, name) + part[name])
            for name in ("bills", "holds", "warnings", "findings"):
                setattr(whole, name, (getattr(whole, name) + part[name])[:MOST_LISTED])
            whole.count_missing(_wanted(part.get("missing", ())))
            for concept, amount in part["totals"].items():
                whole.totals[concept] = whole.totals.get(concept, ZERO) + Decimal(amount)
        return whole


def _place(subject: BillingPeriod) -> dict[str, Any]:
    return {"contract_id": subject.contract.id, "contract": subject.contract.code, "period": month_name(subject.month)}


def _wanted(stored: Iterable[Sequence[str]]) -> list[Wanted]:
    return [Wanted(part, name, scope, date.fromisoformat(day)) for part, name, scope, day in stored]
