"""A document's or a payment's vouchers, as pages and PDFs show them."""

from typing import Any

from billing.fiscal import vouchers
from billing.fiscal.authority import AUTHORITIES
from billing.models import Document, Payment


def fiscal_of(about: Document | Payment) -> dict[str, Any] | None:
    """None where the regime has no vouchers."""
    if (authority := AUTHORITIES.get(about.utility.regime)) is None:
        return None
    own = list(about.vouchers.exclude(state=vouchers.State.DROPPED).order_by("-pk"))
    current = next((each for each in own if each.folio and not each.reason), None)
    return {"authority": authority, "vouchers": own, "stamp": current and authority.shown(current)}
