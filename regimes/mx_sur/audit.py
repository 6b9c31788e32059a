"""The mistakes that an audit tries on a wrong bill."""

from collections.abc import Iterable
from dataclasses import replace

from regime_kit.app import Auditor, SuspectedError, Suspects, Utility
from regime_kit.rules import BillingPeriod, Message, Rating, add_months
from regimes.mx_sur.rules.service_fee import FIR


class LastResortAuditor(Auditor):
    def suspected_errors(self, *, utility: Utility, revision: int) -> Suspects:
        usual = super().suspected_errors(utility=utility, revision=revision)

        def guess(subject: BillingPeriod, rating: Rating) -> Iterable[SuspectedError]:
            for earlier in range(len(FIR)):
                moved = {**subject.contract.attributes, "service_start": str(add_months(subject.month, -earlier))}
                cause = Message(
                    "The wrong FIR month: that of month %(n)s, %(factor)s.", n=earlier + 1, factor=FIR[earlier]
                )
                yield SuspectedError(cause, replace(subject, contract=replace(subject.contract, attributes=moved)))
            yield from usual(subject, rating)

        return guess
