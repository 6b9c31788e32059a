"""Tariff divisions, control regions and nodes, spelled one way."""

from regime_kit.rules import Message, Refused, fold, one_of
from regimes.mx_sur.rules.inputs import TARIFFS

KNOWN = (
    "Baja California|Baja California Sur|Bajío|Centro Occidente|Centro Oriente|Centro Sur|Golfo Centro|Golfo Norte"
    "|Jalisco|Noroeste|Norte|Oriente|Peninsular|Sureste|Valle de México Centro|Valle de México Norte"
    "|Valle de México Sur|Central|Noreste|Occidental|Oriental"
)
_SPELLINGS = {fold(name): name for name in KNOWN.split("|")} | {"no aplica": ""}


def place_name(text: str) -> str:
    return _SPELLINGS.get(fold(text), text)


def node_name(text: str) -> str:
    """As CENACE's price files write it: in capitals, with no accents."""
    return fold(text).upper()


def division_and_tariff(scope: str) -> str:
    division, _, tariff = (part.strip() for part in scope.rpartition("/"))
    if not division:
        raise Refused(Message("write the scope as division/tariff, such as «Jalisco/GDMTH»."))
    return f"{place_name(division)}/{one_of(*TARIFFS)(tariff)}"


def names_a_known_place(scope: str) -> bool:
    return fold(scope.rpartition("/")[0]) in _SPELLINGS
