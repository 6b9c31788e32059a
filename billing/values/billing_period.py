"""One contract's period, as rating takes it. Pure Python."""

from collections.abc import Mapping, Sequence
from dataclasses import field
from datetime import date

from core.values.periods import Period
from core.values.rule_versions import DAYS_SERVED, LATEST, RulesVersion
from core.values.value_class import value_class
from customers.facts import ContractFacts


@value_class
class BillingPeriod:
    """One bill to rate. `key` tells it from the contract's other bills; `month` is its period's first day."""

    contract: ContractFacts
    key: date
    month: date
    issue_date: date
    # Where a period between readings opens. Once billed it stays there, whatever readings turn up later.
    start: date | None = None
    # The measures of the document replayed, or of the invoice rated again: for what is settled once, as an estimate is.
    kept: Mapping[str, str] = field(default_factory=dict)
    is_replay: bool = False
    # False once it is too late for a debit note.
    may_rise: bool = True
    # For an audit: a mistake to make on purpose, by the name that the regime's `Auditor` gave it.
    slip: str = ""
    # A replay has its document's.
    rules: RulesVersion = LATEST
    # Earlier periods whose readings this one rests on. While one of those is held, so is this.
    rests_on: Sequence["BillingPeriod"] = ()

    def between_readings(self) -> Period | None:
        """Its days in service. The contract's dates may have been corrected since it was first billed."""
        if self.start is None:
            return None
        span = Period(self.start, self.key)
        return self.contract.served(span) if self.rules.includes(DAYS_SERVED) else span
