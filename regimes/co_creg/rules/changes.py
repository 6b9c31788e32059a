"""The corrections to this regime's rules since Pliego 1.0.0."""

from regime_kit.rules import Message, RuleChange

NO_USE_NO_CHARGE = RuleChange(version=2, summary=Message("A period with no use bears no fixed charge."))
ANY_CLASS_EXEMPT = RuleChange(version=2, summary=Message("Any class of user may be exempt from the contribution."))
AVERAGED_ONCE = RuleChange(version=2, summary=Message("A second period in a row with no real reading is held."))
REMEDIES_SHOWN = RuleChange(version=2, summary=Message("An invoice gives its cut-off date and the user's remedies."))
CHANGES = (NO_USE_NO_CHARGE, ANY_CLASS_EXEMPT, AVERAGED_ONCE, REMEDIES_SHOWN)
