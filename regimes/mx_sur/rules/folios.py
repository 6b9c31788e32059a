"""CENACE's settlement folios, as real invoices show them. One is written alone, or as in 20261006C038B01-A02030."""

import re
from typing import NamedTuple

from regime_kit.rules import fold

# Energy, and transmission, distribution and CENACE's own charge. The last three are inferred from their rates.
BILLED_ELSEWHERE = frozenset({"A0203", "B0203", "C5012", "C5212", "C5412"})
# Those whose meaning is known. Any other is accepted with a warning.
OTHER_COSTS = {
    **dict.fromkeys(("A1218", "B1218"), "Devolución de pérdidas marginales"),
    **dict.fromkeys(("A1503", "B2518"), "Devolución del exceso de congestión"),
    **dict.fromkeys(("B0803", "B0903", "F3018"), "Contribución"),
    "F4019": "Contribución al déficit de los contratos legados",
}
_FOLIO = re.compile(
    r"(?<![a-z0-9])(?:(?:[0-9]{8})?(?P<account>[a-z][0-9]{3}[a-z][0-9]{2})[- _]?)?"
    r"(?P<letter>[a-f])[- ]?(?P<digits>[0-9]{4})(?:-?(?P<settlement>[0-9]{1,2}))?(?![a-z0-9])"
)


class Folio(NamedTuple):
    code: str
    # The market participant's account. A supplier may have several.
    account: str
    settlement: int | None

    @property
    def name(self) -> str:
        """The same in every statement, so that a later settlement replaces an earlier one."""
        return " ".join(filter(None, [self.code, OTHER_COSTS.get(self.code), self.account and f"({self.account})"]))


def folio_in(concept: str) -> Folio | None:
    text = fold(concept).replace("–", "-")
    # «Ajuste a 2025» names none: only a known folio may have a space in it.
    for found in _FOLIO.finditer(text):
        code = f"{found['letter']}{found['digits']}".upper()
        if code.lower() in found[0] or code in BILLED_ELSEWHERE or code in OTHER_COSTS:
            account = found["account"] or "".join(re.findall(r"\(([a-z][0-9]{3}[a-z][0-9]{2})\)$", text))
            return Folio(code, account.upper(), int(found["settlement"]) if found["settlement"] else None)
    return None
