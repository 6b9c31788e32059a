"""Feeding the rules from the database, and the regime's part of an invoice."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any

from billing.models import Document
from billing.rater import CONTRACTS, Concept, Need, Rater, Slip, Slips, Used
from billing.rating import Rating, Subject
from core.charts import Series, bars_and_line
from core.files.columns import Column
from core.imports.revisions import latest_revision
from core.messages import Message
from core.models import Utility
from core.money import ZERO, product, rounded, trimmed
from core.periods import DAY, Period, add_months, months_between
from core.text import fold
from core.wording import say
from customers.facts import ContractFacts
from customers.models import Contract
from customers.selection import facts_of
from regimes.mx_sur import stored
from regimes.mx_sur.models import CapacityCost, MeasuredDemand, SettledDay
from regimes.mx_sur.neighbours import ATTRIBUTE, neighbours_of, with_neighbours
from regimes.mx_sur.rules import bill, names, other_costs, quotes
from regimes.mx_sur.rules.completeness import scoped_rates
from regimes.mx_sur.rules.inputs import KW_PER_MW, Hourly, Load, MarketCharge, Month, Records
from regimes.mx_sur.rules.service_fee import FIR
from regimes.mx_sur.services import services_of
from tariffs import books
from tariffs.pliego import Pliego
from tariffs.timeline import Wanted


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
    pdf_template = "mx_sur/document_pdf.html"
    page_template = "mx_sur/document.html"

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

    def prepare(self, *, utility: Utility, subjects: Sequence[Subject], revision: int) -> Callable[[Subject], Rating]:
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

        def rate(subject: Subject) -> Rating:
            contract, period = subject.contract, Period.month_of(subject.month)
            if (served := contract.served(period)) is None:
                # Its dates were corrected after this month was billed: a note takes it all back.
                return Rating(period, ())
            end, others = contract.attributes["service_end"], neighbours[contract.attributes.get(ATTRIBUTE)]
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

    def slips(self, *, utility: Utility, revision: int) -> Slips:
        usual = super().slips(utility=utility, revision=revision)

        def guess(subject: Subject, rating: Rating) -> Iterable[Slip]:
            for earlier in range(len(FIR)):
                moved = {**subject.contract.attributes, "service_start": str(add_months(subject.month, -earlier))}
                cause = Message(
                    "The wrong FIR month: that of month %(n)s, %(factor)s.", n=earlier + 1, factor=FIR[earlier]
                )
                yield Slip(cause, replace(subject, contract=replace(subject.contract, attributes=moved)))
            yield from usual(subject, rating)

        return guess

    def use_of(self, measures: Mapping[str, str]) -> Decimal | None:
        return Decimal(measures["energy_kwh"]) if measures else None

    def last_measured(self, contract: ContractFacts) -> date | None:
        return (
            SettledDay.objects.in_force()
            .filter(contract=contract.id)
            .order_by("date")
            .values_list("date", flat=True)
            .last()
        )

    def use_history(self, contract: ContractFacts, span: Period) -> Sequence[Used]:
        """Of the days settled so far. The demand is that of the highest hour."""
        settled = stored.settlements(contracts=[contract.id], days=(span.start, span.last), revision=latest_revision())
        by_day = {
            day: [values[1] * KW_PER_MW for values, _ in hours.values()]
            for (_, day, _), hours in sorted(settled.items())
        }
        return [
            Used(Period(days[0], days[-1] + DAY), trimmed(sum(kwh)), trimmed(max(kwh)))
            for month in filter(None, map(contract.served, span.months()))
            if (days := [day for day in month if by_day.get(day)])
            for kwh in [[each for day in days for each in by_day[day]]]
        ]

    def quote_columns(self, utility: Utility, pliego: Pliego) -> Sequence[Column]:
        return quotes.columns(pliego)

    def quote(self, utility: Utility, stated: Mapping[str, Any], pliego: Pliego) -> Rating:
        return quotes.quote(stated, pliego)

    def details(self, *, document: Document, contract: ContractFacts, rating: Rating | None) -> dict[str, Any]:
        utility, span = document.utility, document.span
        service_start = date.fromisoformat(contract.attributes["service_start"])
        context = {
            "load": Load.on(contract, span.start),
            "service_start": service_start,
            "month_of_service": months_between(service_start, span.start) + 1,
        }
        if rating is None or rating.detail is None:
            return context
        exact = other_costs.by_concept(rating.detail.shares)
        costs, total = [(name, rounded(amount)) for name, amount in exact.items()], rounded(sum(exact.values()))
        return context | {
            "measures": rating.measures,
            "other_costs": costs,
            "other_costs_total": total,
            "other_costs_rounding": total - sum((amount for _, amount in costs), ZERO),
            "chart": _chart(rating.detail.month, utility),
        }


def _chart(month: Month, utility: Utility) -> str:
    cost = dict.fromkeys(month.served, Fraction(0))
    for hour in month.hours:
        cost[hour.day] += Fraction(product(hour.mda_mwh, hour.mda_price))
        cost[hour.day] += Fraction(product(hour.deviation_mwh, hour.mtr_price))
    prices = [cost[day] / Fraction(mwh) if mwh else None for day, mwh in month.daily_settled_mwh.items()]
    return bars_and_line(
        labels=[str(day.day) for day in month.served],
        bars=Series(say(Message("Metered energy (MWh), bars")), list(month.daily_mwh.values())),
        line=Series(say(Message("Mean price of the energy (MXN/MWh), line")), prices),
        style=utility.style,
    )
