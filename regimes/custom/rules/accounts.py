"""With no regulation to go by, each fee is charged only where the utility has given it a price."""

from regime_kit.rules import RECONNECTION, AccountRules, CutOffRule, Pliego, Sourced, account_rules

FEES = (account_rules.COLLECTION, RECONNECTION, account_rules.RETURNED_CHEQUE)


class OwnAccounts(AccountRules):
    fees = frozenset(FEES)
    # Staff still decide each cut-off, after a notice.
    cut_off = CutOffRule("Condiciones del servicio", bills=1)

    def fee(self, concept: str, tariff: str, pliego: Pliego) -> Sourced | None:
        return pliego.published.at(concept, tariff, pliego.day) or pliego.published.at(concept, "*", pliego.day)
