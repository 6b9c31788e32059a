"""The other loads of a load's zone. A document keeps its own copy of them, as its share depends on their terms."""

import json
from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from regime_kit.app import Contract, Utility, facts_of
from regime_kit.rules import ContractFacts
from regimes.mx_sur.models import ZoneDay

ATTRIBUTE = "zone_loads"


def with_neighbours(utility: Utility, contracts: Sequence[ContractFacts]) -> list[ContractFacts]:
    """Only a load in a zone for which the supplier has given quantities has any use for them."""
    zones = set(ZoneDay.objects.filter(utility=utility).values_list("zone", flat=True).distinct())
    sharing = {each.id for each in contracts if not zones.isdisjoint(nodes_of(each))}
    if not sharing:
        return list(contracts)
    loads = facts_of(Contract.objects.filter(utility=utility).order_by("pk"))

    def listed(contract: ContractFacts) -> ContractFacts:
        others = [(each.id, _bare(each).to_json()) for each in loads if _are_neighbours(each, contract)]
        return replace(contract, attributes={**contract.attributes, ATTRIBUTE: json.dumps(others)})

    return [listed(each) if each.id in sharing else each for each in contracts]


def neighbours_of(contract: ContractFacts) -> list[ContractFacts] | None:
    if ATTRIBUTE not in contract.attributes:
        return None
    return [ContractFacts.from_json(pk, stored) for pk, stored in json.loads(contract.attributes[ATTRIBUTE])]


def nodes_of(contract: ContractFacts) -> set[str]:
    return {terms.attributes["node"] for terms in contract.terms}


def _are_neighbours(one: ContractFacts, other: ContractFacts) -> bool:
    overlap = max(one.start, other.start) <= min(one.end or date.max, other.end or date.max)
    return one.id != other.id and overlap and not nodes_of(one).isdisjoint(nodes_of(other))


def _bare(contract: ContractFacts) -> ContractFacts:
    """Without another customer's name or discount."""
    kept = ("node", "system", "division", "voltage_kv", "loss_factor")
    terms = (
        replace(each, attributes={name: value for name, value in each.attributes.items() if name in kept})
        for each in contract.terms
    )
    return replace(contract, attributes={}, terms=tuple(terms))
