"""Corrections to these rules since their first release. See `core.values.rule_versions`."""

from regime_kit.rules import Message, RuleChange

LOSSES = RuleChange(
    version=2, summary=Message("Real-time energy and other costs go by the settled energy, network losses included.")
)
FOLIOS = RuleChange(
    version=2,
    summary=Message("A cost under the folio of energy or a regulated tariff is not billed again as another cost."),
)
SHARE_OVER_THE_WHOLE = RuleChange(
    version=2, summary=Message("A load whose energy on a day exceeds the supplier's total is held.")
)
CHANGES = (LOSSES, FOLIOS, SHARE_OVER_THE_WHOLE)
