"""§1.2: the month's maximum price, less any discount, plus VAT."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from regime_kit.rules import ZERO, Explanation, Input, Line, Message, Rating, Standing, listing, trimmed
from regimes.mx_sur.rules import capacity, energy, names, other_costs, regulated, term
from regimes.mx_sur.rules.completeness import complete
from regimes.mx_sur.rules.inputs import DISTRIBUTION_TARIFFS, KW_PER_MW, Month, Records
from regimes.mx_sur.rules.service_fee import service_fee


@dataclass(frozen=True)
class Detail:
    month: Month
    shares: Sequence[other_costs.Share]


def rate(records: Records) -> Rating:
    month = complete(records)
    day_ahead = energy.day_ahead(month)
    real_time = energy.real_time(month)
    shares = other_costs.shares_of(month)
    lines = [
        day_ahead,
        real_time,
        capacity.capacity(month),
        regulated.certificates(month),
        regulated.transmission(month),
        *([regulated.distribution(month)] if month.load.tariff in DISTRIBUTION_TARIFFS else []),
        regulated.cenace(month),
        regulated.ancillary(month),
        regulated.administration(month),
        service_fee(month, day_ahead=day_ahead, real_time=real_time),
        other_costs.other_costs(month, shares),
    ]
    untaxed = other_costs.vat_passed_through(shares)
    if month.load.discount:
        lines.append(discount(month, lines, untaxed))
    lines.append(vat(month, lines, untaxed))
    over_term = term.warning(start=records.service_start, end=records.service_end, on=month.served.last)
    notices = [
        *filter(None, [over_term]),
        *energy.loss_notices(month),
        *capacity.price_notices(month),
        *other_costs.notices(month, shares),
    ]
    measures = {
        "contracted_kw": trimmed(capacity.mean_contracted_kw(records.contract, month.served), 3),
        "energy_kwh": trimmed(month.kwh, 20),
        "cel_obligation": trimmed(regulated.cel_obligation(month), 20),
    }
    if month.has_losses:
        measures["settled_kwh"] = trimmed(month.settled_mwh * KW_PER_MW, 20)
    return Rating(month.served, lines, [*notices, *doubtful_rates(month)], measures, Detail(month, shares))


def discount(month: Month, above: Sequence[Line], untaxed: Decimal) -> Line:
    """Considerando Decimoquinto. A negative bill gets none: there it would be a surcharge."""
    base = max(_sum(above) - untaxed, ZERO)
    share = month.load.discount
    discounted = list(above)
    return Line.of(
        concept="discount",
        clause="A/032/2021 cons. 15",
        quantity=base,
        unit="MXN",
        rate=-share,
        exact=-base * share,
        explain=lambda: Explanation(
            Message("The regulated price is a maximum. The contract takes this share off it, before VAT."),
            "−max(0; {B} − {V}) × {r}",
            [*_base(discounted, untaxed), Input("r", names.CONCEPTS["discount"], share, source=names.FROM_CONTRACT)],
        ),
    )


def vat(month: Month, above: Sequence[Line], untaxed: Decimal) -> Line:
    base = _sum(above) - untaxed
    taxed = list(above)
    return Line.of(
        concept="vat",
        clause="LIVA art. 1",
        quantity=base,
        unit="MXN",
        rate=month.rates["vat"].value,
        exact=base * month.rates["vat"].value,
        explain=lambda: Explanation(
            Message("Value added tax on the sum of the rounded lines above."),
            "({B} − {V}) × {t}",
            [*_base(taxed, untaxed), names.rate(month, "vat", "t")],
            readings=[Message("Tabla 2 lists VAT itself. Such a cost passes through, and is not taxed again.")],
        ),
    )


def _sum(lines: Sequence[Line]) -> Decimal:
    return sum((line.amount for line in lines), ZERO)


def _base(lines: Sequence[Line], untaxed: Decimal) -> list[Input]:
    return [
        Input("B", Message("Sum of the lines above"), _sum(lines), "MXN", names.FROM_THIS_BILL),
        Input("V", Message("VAT passed through in other costs"), untaxed, "MXN", names.FROM_THIS_BILL),
    ]


def doubtful_rates(month: Month) -> list[Message]:
    def listed(standing: Standing) -> list[Message]:
        return [names.PARAMETERS[name][0] for name, found in month.rates.items() if found.standing == standing]

    notices = []
    if unverified := listed(Standing.SECOND_HAND):
        notices.append(Message("Not checked against their official source: %(names)s.", names=listing(unverified)))
    if derived := listed(Standing.DERIVED):
        notices.append(Message("Derived from another rate, and not seen in print: %(names)s.", names=listing(derived)))
    if listed(Standing.SAMPLE):
        notices.append(Message("This bill uses sample rates, which are not the regulator's."))
    return notices
