"""What an invoice, a notice and the portal say of where and how to pay."""

import math
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from billing.accounts.references import as_printed, numeric_reference_of
from billing.models import Gateway
from billing.values.account_id import AccountId
from core.models import Utility
from core.output.barcode import gs1_128


@dataclass(frozen=True)
class WaysToPay:
    reference: str
    # The utility's own words, and its offices.
    places: str
    offices: str
    is_online: bool
    # The GS1 code, as people read it. Empty where there is none.
    code: str = ""

    @property
    def barcode(self) -> str:
        return gs1_128(self.code)


def takes_online_payments(utility: Utility) -> bool:
    return Gateway.objects.filter(utility=utility, is_on=True).exists()


def ways_to_pay(
    utility: Utility, holding: AccountId, amount: Decimal, due_date: date, *, is_online: bool | None = None
) -> WaysToPay:
    """A caller that has already asked `takes_online_payments` passes the answer."""
    has_code = utility.collection_number and amount > 0
    return WaysToPay(
        reference=as_printed(utility, holding),
        places=utility.how_to_pay,
        offices=utility.service_centres or utility.address,
        is_online=takes_online_payments(utility) if is_online is None else is_online,
        code=_gs1_code(utility, holding, amount, due_date) if has_code else "",
    )


def _gs1_code(utility: Utility, holding: AccountId, amount: Decimal, due_date: date) -> str:
    # It holds no cents. Rounding up leaves them as a credit, where rounding down would leave the bill unpaid.
    whole = str(math.ceil(amount))
    # Code 128 packs digits in pairs.
    whole = whole.zfill(max(8, len(whole) + len(whole) % 2))
    return f"(415){utility.collection_number}(8020){numeric_reference_of(holding)}(3900){whole}(96){due_date:%Y%m%d}"
