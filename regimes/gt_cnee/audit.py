"""The mistakes that an audit tries on a wrong bill."""

from collections.abc import Iterable
from dataclasses import replace

from regime_kit.app import Auditor, SuspectedError, Suspects, Utility, misclassed
from regime_kit.rules import BillingPeriod, Rating
from regimes.gt_cnee.rules import classes


class DistributionAuditor(Auditor):
    def suspected_errors(self, *, utility: Utility, revision: int) -> Suspects:
        usual = super().suspected_errors(utility=utility, revision=revision)

        def guess(subject: BillingPeriod, rating: Rating) -> Iterable[SuspectedError]:
            # A household's use decides between these two, whatever its contract says.
            is_the_pliegos = rating.detail is not None
            for tariff in (each for each in classes.HOUSEHOLD if is_the_pliegos and each != rating.measures["tariff"]):
                yield SuspectedError(misclassed(subject, tariff).cause, replace(subject, slip=tariff))
            # Lamps have no registers for another class to read.
            is_metered = subject.contract.terms_on(rating.span.start).metering != "unmetered"
            yield from (each for each in usual(subject, rating) if is_metered or each.supposition)

        return guess
