"""A service: all the loads of one Usuario Calificado in one spell of supply."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date

from django.db.models.fields.json import KT

from regime_kit.app import Contract, Customer, Utility, facts_of
from regime_kit.rules import DAY, ContractFacts, Message
from regimes.mx_sur.rules import term


@dataclass(frozen=True)
class Service:
    code: str
    loads: Sequence[ContractFacts]
    # Of each load, in the same order. Importing keeps them to one tax id.
    holders: Sequence[Customer]

    @property
    def customer(self) -> Customer:
        return self.holders[0]

    @property
    def start(self) -> date:
        return min(load.start for load in self.loads)

    @property
    def end(self) -> date | None:
        ends = [load.end for load in self.loads if load.end]
        return max(ends) if len(ends) == len(self.loads) else None

    def term_warning(self, today: date) -> Message | None:
        in_service = self.start <= today <= (self.end or date.max)
        return term.warning(start=self.start, end=self.end, on=today) if in_service else None


def services_of(utility: Utility, codes: Collection[str] | None = None) -> dict[str, Service]:
    contracts = Contract.objects.filter(utility=utility).order_by("code")
    if codes is not None:
        contracts = contracts.annotate(service=KT("attributes__service")).filter(service__in=codes)
    holders = {contract.pk: contract.customer for contract in contracts.select_related("customer")}
    loads = defaultdict(list)
    for load in facts_of(contracts.filter(pk__in=holders)):
        loads[load.attributes["service"]].append(load)
    return {code: Service(code, own, [holders[load.id] for load in own]) for code, own in sorted(loads.items())}


def spell_warnings(service: Service, services: Iterable[Service]) -> Iterator[Message]:
    """Where one service looks like two spells of supply, or two services like one."""
    covered = service.start
    for load in sorted(service.loads, key=lambda each: each.start):
        if (load.start - covered).days > 1:
            yield Message(
                "Service %(service)s has no load from %(first)s to %(last)s, which moves its FIR and its CUARTO "
                "deadline. Supply that comes back is a new service.",
                service=service.code,
                first=covered + DAY,
                last=load.start - DAY,
            )
        covered = max(covered, load.end or date.max)
    for other in (each for each in services if each.customer.pk == service.customer.pk):
        earlier, later = sorted((service, other), key=lambda each: each.start)
        if earlier.end and (later.start - earlier.end).days == 1:
            yield Message(
                "Service %(later)s starts the day after the same customer's %(earlier)s ends, which resets its FIR. "
                "Supply that never stopped is one service.",
                later=later.code,
                earlier=earlier.code,
            )
