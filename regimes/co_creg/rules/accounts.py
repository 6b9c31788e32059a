"""Arrears. Neither CREG text speaks of them, so the terms and amounts are the retailer's own."""

from regime_kit.rules import RECONNECTION, AccountRules, CutOffRule, Pliego, Sourced


class RetailAccounts(AccountRules):
    fees = frozenset({RECONNECTION})
    cut_off = CutOffRule("Contrato de condiciones uniformes", bills=1)

    def fee(self, concept: str, tariff: str, pliego: Pliego) -> Sourced | None:
        """Charged only where the price list has it."""
        return pliego.published.at(concept, tariff, pliego.day) if concept in self.fees else None
