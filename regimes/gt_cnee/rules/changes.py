"""The corrections to this regime's rules since Pliego 1.0.0."""

from regime_kit.rules import Message, RuleChange

NO_FACTOR_WITHOUT_ENERGY = RuleChange(
    version=2, summary=Message("A period with no active energy has no power factor, and so no surcharge.")
)
CHANGES = (NO_FACTOR_WITHOUT_ENERGY,)
