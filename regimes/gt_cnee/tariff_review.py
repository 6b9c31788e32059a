"""§6 and §8: every two months, each demand user's load factor and the tariff that would cost them least."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal

from django.db.models import Max

from regime_kit.app import (
    RATERS,
    Contract,
    Document,
    DocumentKind,
    MeteredRater,
    Terms,
    Utility,
    books,
    facts_of,
    latest_revision,
)
from regime_kit.rules import PEAK, ZERO, BillingPeriod, ContractFacts, Pliego, Usage, add_months, rounded
from regimes.gt_cnee.models import Advice
from regimes.gt_cnee.rules import bill, classes
from regimes.gt_cnee.rules.charges import Bill
from regimes.gt_cnee.rules.tariffs import TARIFFS

EVERY_MONTHS = 2
CONTRACTS_AT_A_TIME = 100
CHOOSERS = [tariff for options in classes.OPTIONS.values() for tariff in options]


def is_due(utility: Utility, today: date) -> bool:
    last = Advice.objects.filter(contract__utility=utility).aggregate(last=Max("review_date"))["last"]
    choosers = set(Terms.objects.filter(tariff__in=CHOOSERS).values_list("contract", flat=True))
    recent = Document.objects.filter(
        utility=utility, contract__any=choosers, issue_date__gt=add_months(today, -classes.LOCK_MONTHS)
    )
    return (last is None or add_months(last, EVERY_MONTHS) <= today) and recent.filter(
        measures__tariff__in=CHOOSERS
    ).exists()


def review(utility: Utility, today: date) -> None:
    """Rates the periods billed in the last six months under today's pliego. Safe to repeat."""
    rater = RATERS[utility.regime]
    revision = latest_revision()
    assert isinstance(rater, MeteredRater)
    pliego = books.pliegos(utility, revision)(today)
    ids = list(
        Contract.objects.filter(utility=utility, terms__tariff__in=CHOOSERS)
        .exclude(end_date__lt=today)
        .values_list("pk", flat=True)
        .distinct()
    )
    for first in range(0, len(ids), CONTRACTS_AT_A_TIME):
        chosen = facts_of(Contract.objects.filter(pk__in=ids[first : first + CONTRACTS_AT_A_TIME]))
        contracts = {each.id: each for each in rater.enrich(utility=utility, contracts=chosen)}
        invoices = Document.objects.filter(contract__in=contracts, kind=DocumentKind.INVOICE, edition=0).order_by(
            "period_key"
        )
        recent = invoices.filter(last_date__range=(add_months(today, -classes.LOCK_MONTHS), today))
        subjects = [
            BillingPeriod(contracts[each.contract_id], each.period_key, each.period, today, each.start_date)
            for each in recent
        ]
        if not subjects:
            continue
        measure = rater.measurer(utility=utility, subjects=subjects, revision=revision)
        usages = {pk: list[Usage]() for pk in contracts}
        for subject in subjects:
            if (
                (usage := measure(subject))
                and PEAK in usage.quantities
                and not any(each.holds for each in usage.findings)
            ):
                usages[subject.contract.id].append(usage)
        advice = [each for pk, own in usages.items() for each in _advise(contracts[pk], own, pliego)]
        Advice.objects.bulk_create(advice, ignore_conflicts=True)


def _advise(contract: ContractFacts, usages: Sequence[Usage], pliego: Pliego) -> Iterator[Advice]:
    current = contract.terms_on(pliego.day).tariff
    factor = classes.load_factor([(each.span, each.total, each.quantities[PEAK]) for each in usages])
    if current not in CHOOSERS or factor is None:
        return
    voltage = TARIFFS[current].voltage
    by_class = classes.peak_class(voltage, factor)
    # The load factor, not the user, decides between the peak and off-peak tariffs. The hourly one needs band data.
    costs = {
        code: _cost(contract, usages, pliego, code)
        for code in dict.fromkeys((current, by_class, classes.OPTIONS[voltage][2]))
        if all(register in each.quantities for each in usages for register in TARIFFS[code].registers)
    }
    if current not in costs:
        return
    best = min(costs, key=costs.__getitem__)
    yield Advice(
        contract_id=contract.id,
        review_date=pliego.day,
        start_date=usages[0].span.start,
        last_date=usages[-1].span.last,
        tariff=current,
        best=best,
        saving=costs[current] - costs[best],
        load_factor=rounded(factor, 4),
        peak_class=by_class,
        free_date=classes.tariff_free_from(contract),
        costs={code: str(cost) for code, cost in costs.items()},
    )


def _cost(contract: ContractFacts, usages: Sequence[Usage], pliego: Pliego, tariff: str) -> Decimal:
    """Raises `Held` if today's pliego lacks a value."""
    return sum((bill.rate(Bill(contract, usage, pliego, supposing=tariff)).total for usage in usages), ZERO)
