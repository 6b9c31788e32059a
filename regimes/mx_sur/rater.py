"""Feeding the rules from the database."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal

from regime_kit.app import CONTRACTS, Concept, Contract, Need, Rater, Utility, books, facts_of
from regime_kit.rules import BillingPeriod, ContractFacts, Determinants, Message, Period, Rating, Wanted, fold
from regimes.mx_sur import stored
from regimes.mx_sur.audit import LastResortAuditor
from regimes.mx_sur.invoice import LastResortInvoice
from regimes.mx_sur.models import CapacityCost, MeasuredDemand
from regimes.mx_sur.neighbours import ATTRIBUTE, neighbours_of, with_neighbours
from regimes.mx_sur.portal import LastResortCalculator, LastResortPortal
from regimes.mx_sur.rules import bill, names
from regimes.mx_sur.rules.completeness import scoped_rates
from regimes.mx_sur.rules.inputs import Hourly, Load, MarketCharge, Records
from regimes.mx_sur.services import services_of


class LastResortRater(Rater):
    concepts = {
        code: Concept(label, is_tax=code == "vat", goes_by_day=code == "capacity")
        for code, label in names.CONCEPTS.items()
    }
    units = {"month": Message("month")}
    # A load brings some 3,000 hourly values a month.
    chunk_size = 25
    needs = (
        Need(("nodes",), Message("It gives each load its system and division. Without it, its contract must.")),
        CONTRACTS,
        Need(("parameters",), Message("The regulated rates and the capacity price, where those shipped do not reach.")),
        Need(("prices",), Message("CENACE's day-ahead and real-time prices at the loads' nodes.")),
        Need(("settlements",), Message("Each load's hourly energy, as CENACE settled it.")),
        Need(("market_charges",), Message("The supplier's other market costs, by day.")),
    )
    invoice_layout_class = LastResortInvoice
    portal_class = LastResortPortal
    calculator_class = LastResortCalculator
    auditor_class = LastResortAuditor

    def enrich(self, *, utility: Utility, contracts: Sequence[ContractFacts]) -> Sequence[ContractFacts]:
        services = services_of(utility, {contract.attributes["service"] for contract in contracts})
        about = {
            code: {
                "service_start": str(service.start),
                "service_end": str(service.end or ""),
                "service_loads": ", ".join(load.code for load in service.loads),
            }
            for code, service in services.items()
        }
        return [
            replace(each, attributes={**each.attributes, **about[each.attributes["service"]]})
            for each in with_neighbours(utility, contracts)
        ]

    def values_in_use(self, utility: Utility, values: Sequence[Wanted], today: date) -> list[Wanted]:
        """A load can be assigned on any day, so the rates that every load needs are always in use."""
        contracts = facts_of(Contract.objects.filter(utility=utility).exclude(end_date__lt=today))

        def is_needed(value: Wanted) -> bool:
            in_service = (each for each in contracts if value.day <= (each.end or date.max))
            rates = (rate for each in in_service for rate in scoped_rates(Load.on(each, max(value.day, each.start))))
            return (value.name, fold(value.scope)) in {(name, fold(scope)) for name, scope in rates}

        return [each for each in values if not each.scope or is_needed(each)]

    def prepare(
        self, *, utility: Utility, subjects: Sequence[BillingPeriod], revision: int
    ) -> Callable[[BillingPeriod], Rating]:
        ids = {subject.contract.id for subject in subjects}
        days = min(each.month for each in subjects), Period.month_of(max(each.month for each in subjects)).last
        nodes = {terms.attributes["node"] for subject in subjects for terms in subject.contract.terms}
        parameters = books.parameters(utility, revision)
        prices = stored.prices(nodes=nodes, days=days, revision=revision)
        demands = stored.figures(MeasuredDemand, contracts=ids, revision=revision)
        costs = stored.figures(CapacityCost, contracts=ids, revision=revision)

        neighbours = {
            subject.contract.attributes.get(ATTRIBUTE): neighbours_of(subject.contract) for subject in subjects
        }
        ids |= {each.id for listed in neighbours.values() for each in listed or ()}

        # Sorted by key, a higher settlement comes later and replaces the whole of a lower one.
        quantities: dict[int, dict[date, tuple[int, Hourly]]] = defaultdict(dict)
        for (pk, day, settlement), hours in sorted(
            stored.settlements(contracts=ids, days=days, revision=revision).items()
        ):
            quantities[pk][day] = settlement, hours
        by_zone = stored.zone_quantities(utility=utility, zones=nodes, days=days, revision=revision)
        zone_quantities = {(zone, day): hours for (zone, day, _), hours in sorted(by_zone.items())}
        by_concept: dict[date, dict[str, MarketCharge]] = defaultdict(dict)
        for (day, concept, _), charge in sorted(
            stored.market_charges(utility=utility, days=days, revision=revision).items()
        ):
            by_concept[day][concept] = charge
        charges = {day: list(concepts.values()) for day, concepts in by_concept.items()}

        def rate(subject: BillingPeriod) -> Rating:
            contract = subject.contract
            period = Period.month_of(subject.month)
            if (served := contract.served(period)) is None:
                # Its dates were corrected after this month was billed: a note takes it all back.
                return Rating(period, ())
            end = contract.attributes["service_end"]
            others = neighbours[contract.attributes.get(ATTRIBUTE)]
            return bill.rate(
                Records(
                    contract=contract,
                    served=served,
                    service_start=date.fromisoformat(contract.attributes["service_start"]),
                    service_end=date.fromisoformat(end) if end else None,
                    parameters=parameters,
                    quantities=quantities[contract.id],
                    prices=prices,
                    market_charges=charges,
                    measured_kw=demands.get((contract.id, subject.month)),
                    capacity_cost=costs.get((contract.id, subject.month.replace(month=1))),
                    # A zone's first quantities may have come in after its loads were listed.
                    zone_quantities={} if others is None else zone_quantities,
                    neighbours=[(each, quantities[each.id]) for each in others or ()],
                    rules=subject.rules,
                )
            )

        return rate

    def use_of(self, measures: Mapping[str, str]) -> Decimal | None:
        return Determinants(measures).optional("energy_kwh")
