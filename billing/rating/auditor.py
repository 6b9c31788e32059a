"""The mistakes that an audit tries, to explain a bill that another system got wrong."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import NamedTuple

from billing.values.billing_period import BillingPeriod
from billing.values.lines import Rating
from core.models import Utility
from core.values.messages import Message
from tariffs import books
from tariffs.schedules.names import EVERY_TARIFF
from tariffs.schedules.vocabulary import vocabulary_of
from tariffs.suppositions import Supposition


class SuspectedError(NamedTuple):
    """A mistake that another system may have made, and how to rate a bill with it."""

    cause: Message
    subject: BillingPeriod
    supposition: Supposition | None = None


Suspects = Callable[[BillingPeriod, Rating], Iterable[SuspectedError]]
STALE = Message("The tariff of an earlier period.")


def misclassed(subject: BillingPeriod, tariff: str) -> SuspectedError:
    terms = tuple(replace(each, tariff=tariff) for each in subject.contract.terms)
    cause = Message("The wrong class: %(tariff)s.", tariff=tariff)
    return SuspectedError(cause, replace(subject, contract=replace(subject.contract, terms=terms)))


class Auditor:
    # Those that are no part of a tariff, and so do not go stale with it.
    measured_parameters: tuple[str, ...] = ()

    def suspected_errors(self, *, utility: Utility, revision: int) -> Suspects:
        """What an audit tries on a wrong bill, the likeliest first."""
        listed = {tariff for _, tariff in books.price_list(utility, revision).named()}
        tariffs = [*(utility.rules.tariffs or sorted(listed - {EVERY_TARIFF})), *vocabulary_of(utility.rules).tariffs]
        lags = [
            Supposition(lagging=part, months=months, spared=self.measured_parameters)
            for months in (1, 2, 3, 6, 12)
            for part in ("charge", "parameter")
        ]

        def guess(subject: BillingPeriod, rating: Rating) -> Iterable[SuspectedError]:
            own = subject.contract.terms_on(rating.span.start).tariff
            yield from (SuspectedError(STALE, subject, each) for each in lags)
            yield from (misclassed(subject, each) for each in dict.fromkeys(tariffs) if each != own)

        return guess
