"""Arrears. Neither CREG text speaks of them, so the amounts are the retailer's own, within Ley 142."""

from datetime import date
from fractions import Fraction

from regime_kit.rules import MONTHLY_RATE, RECONNECTION, AccountRules, CutOffRule, Pliego, Sourced, ValueBook
from regimes.co_creg.rules.terms import HOMES

# A scope of the late-interest rate that stands for the six strata.
RESIDENTIAL = "residential"
# Ley 689 de 2001: supply is to be suspended by then.
MOST_UNPAID_PERIODS = 2
# Ley 142, art. 154, second-hand: the time in which to ask for a decision to be reconsidered.
DAYS_TO_CONTEST = 5
# The order to give effect to a positive silence.
EFFECT = "silence_effect"


class RetailAccounts(AccountRules):
    fees = frozenset({RECONNECTION})
    cut_off = CutOffRule(
        "Contrato de condiciones uniformes",
        bills=1,
        spares_disputes="Ley 142 de 1994, art. 155",
        days_to_contest=DAYS_TO_CONTEST,
        spared_by_orders=frozenset({EFFECT}),
    )

    def fee(self, concept: str, tariff: str, pliego: Pliego) -> Sourced | None:
        """Charged only where the price list has it."""
        return pliego.published.at(concept, tariff, pliego.day) if concept in self.fees else None

    def daily_rate_for(self, parameters: ValueBook, tariff: str, day: date) -> tuple[Fraction, Sourced]:
        """Homes bear the Civil Code's rate, and others the commercial one (C-389/2002, second-hand)."""
        for scope in (tariff, *([RESIDENTIAL] if tariff in HOMES else ())):
            if found := parameters.at(MONTHLY_RATE.name, scope, day):
                return Fraction(found.value) / 30, found
        return self.daily_rate(parameters, day)
