"""An account's payment reference: an ISO 11649 creditor reference, whose check digits catch a slip in typing."""

from collections.abc import Collection

from stdnum import iso11649
from stdnum.iso7064 import mod_97_10

from billing.models import Document
from billing.values.account_id import AccountId
from core.models import Utility
from customers.models import Contract

FEWEST_DIGITS = 6


def reference_of(holding: AccountId) -> str:
    width = max(FEWEST_DIGITS, len(str(max(holding))))
    body = f"{holding.contract:0{width}}{holding.customer:0{width}}"
    return f"RF{mod_97_10.calc_check_digits(body + 'RF')}{body}"


def spaced(reference: str) -> str:
    return str(iso11649.format(reference))


def accounts_named(utility: Utility, names: Collection[str]) -> dict[str, AccountId]:
    """A contract's code names its present holder's account. A payment reference names its own, whoever holds it now."""
    contracts = Contract.objects.filter(utility=utility)
    found = {
        code: AccountId(*own)
        for code, *own in contracts.filter(code__among=names).values_list("code", "pk", "customer")
    }
    coded = {name: holding for name in names if name not in found and (holding := _decode(name))}
    ids = {holding.contract for holding in coded.values()}
    real = {
        *contracts.filter(id__any=ids).values_list("pk", "customer"),
        *Document.objects.filter(utility=utility, contract__any=ids).values_list("contract", "customer").distinct(),
    }
    return found | {name: holding for name, holding in coded.items() if holding in real}


def is_a_reference(text: str) -> bool:
    return _decode(text) is not None


def _decode(text: str) -> AccountId | None:
    if not text.isascii() or not iso11649.is_valid(text):
        return None
    compact = iso11649.compact(text)
    body = compact[4:]
    half = len(compact[4:]) // 2
    if not body.isdecimal() or not half:
        return None
    holding = AccountId(int(body[:half]), int(body[half:]))
    return holding if reference_of(holding) == compact else None
