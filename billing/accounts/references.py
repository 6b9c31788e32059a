"""An account's payment reference, whose check digits catch a slip in typing.

It is an ISO 11649 creditor reference. For banks that take only digits, it has a numeric form too.
"""

import re
from collections.abc import Collection

from stdnum import damm, iso11649
from stdnum.iso7064 import mod_97_10

from billing.models import Document
from billing.values.account_id import AccountId
from core.models import Utility
from customers.models import Contract

FEWEST_DIGITS = 6


def _body_of(holding: AccountId) -> str:
    width = max(FEWEST_DIGITS, len(str(max(holding))))
    return f"{holding.contract:0{width}}{holding.customer:0{width}}"


def reference_of(holding: AccountId) -> str:
    body = _body_of(holding)
    return f"RF{mod_97_10.calc_check_digits(body + 'RF')}{body}"


def numeric_reference_of(holding: AccountId) -> str:
    """It starts with 1, as banks and spreadsheets add and drop leading zeros."""
    digits = f"1{_body_of(holding)}"
    return digits + str(damm.calc_check_digit(digits))


def as_printed(utility: Utility, holding: AccountId) -> str:
    """In the form that the utility's banks take."""
    is_numeric = utility.collection_number or utility.rules.has_numeric_references
    return numeric_reference_of(holding) if is_numeric else spaced(reference_of(holding))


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
    # A scanner gives the whole of a GS1 barcode, with or without its brackets and separators.
    if numeric := re.fullmatch(
        r"(?:\]C1)?(?:\(?415\)?[0-9]{13}\(?8020\)?)?0*(1(?:[0-9]{2}){6,9}?[0-9])(\W*3900.*)?", text
    ):
        holding = _halves(numeric[1][1:-1])
        return holding if holding and numeric_reference_of(holding) == numeric[1] else None
    if not text.isascii() or not iso11649.is_valid(text):
        return None
    compact = iso11649.compact(text)
    holding = _halves(compact[4:])
    return holding if holding and reference_of(holding) == compact else None


def _halves(body: str) -> AccountId | None:
    half = len(body) // 2
    return AccountId(int(body[:half]), int(body[half:])) if half and body.isdecimal() else None
