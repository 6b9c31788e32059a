"""A document's or a payment's vouchers, as pages and PDFs show them."""

from collections.abc import Iterable
from typing import Any

from billing.fiscal import vouchers
from billing.fiscal.authority import AUTHORITIES
from billing.models import Document, Payment, Voucher
from core.values.messages import Message
from core.values.wording import say


def fiscal_of(about: Document | Payment, read: Iterable[Voucher] | None = None) -> dict[str, Any] | None:
    """None where the regime has no vouchers. `read` are all of its own, if the caller has them."""
    if (authority := AUTHORITIES.get(about.utility.regime)) is None:
        return None
    if isinstance(about, Payment) and not authority.has_payment_vouchers:
        return None
    latest_first = sorted(about.vouchers.all() if read is None else read, key=lambda each: -each.pk)
    own = [each for each in latest_first if each.state != vouchers.State.DROPPED]
    for each in own:
        each.utility = about.utility
    current = next((each for each in own if each.folio and not each.reason), None)
    unstamped = next((each for each in own if not each.folio and not each.reason), None)
    return {
        "authority": authority,
        "vouchers": own,
        "statuses": [(each, status_of(each)) for each in own],
        "stamp": current and authority.shown(current),
        "contingency": unstamped and authority.shown_in_contingency(unstamped),
    }


def status_of(voucher: Voucher) -> str:
    if voucher.reason and voucher.state not in (Voucher.State.CANCELLED, Voucher.State.DROPPED):
        return say(Message("Being cancelled"))
    own_word = AUTHORITIES[voucher.utility.regime].state_names.get(voucher.state)
    return say(own_word) if own_word else voucher.get_state_display()
