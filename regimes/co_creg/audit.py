"""The mistakes that an audit tries on a wrong bill."""

from collections.abc import Iterable
from dataclasses import replace

from regime_kit.app import STALE, Auditor, SuspectedError, Suspects, Utility, misclassed
from regime_kit.rules import BillingPeriod, Message, Rating
from regimes.co_creg import stored
from regimes.co_creg.rules.terms import TARIFFS


class RetailAuditor(Auditor):
    def suspected_errors(self, *, utility: Utility, revision: int) -> Suspects:
        schedule = stored.schedule(utility, revision)

        def guess(subject: BillingPeriod, rating: Rating) -> Iterable[SuspectedError]:
            if rating.detail is None:
                return
            cost = rating.detail.cost
            level = schedule[rating.detail.cost.level]
            later = next((each for each in level.publications if each.month > cost.month), None)
            for other, cause in ((level.before(cost), STALE), (later, Message("A tariff that did not yet prevail."))):
                if other:
                    yield SuspectedError(cause, replace(subject, slip=str(other.month)))
            yield from (misclassed(subject, tariff) for tariff in TARIFFS)

        return guess
