"""Reading many contracts in a fixed number of queries."""

from collections import defaultdict

from django.db.models import F, QuerySet

from customers.facts import ContractFacts, MeterFacts, TermsFacts
from customers.models import Contract, Meter, Terms


def facts_of(contracts: QuerySet[Contract]) -> list[ContractFacts]:
    rows = list(contracts.values_list("pk", "code", "start_date", "end_date", "attributes"))
    terms = defaultdict(list)
    dated = Terms.objects.filter(contract__any=[row[0] for row in rows]).order_by(F("valid_from").asc(nulls_first=True))
    for row in dated.values_list(
        "contract", "valid_from", "tariff", "contracted_kw", "cycle", "attributes", "metering"
    ):
        terms[row[0]].append(TermsFacts(*row[1:]))
    meters = defaultdict(list)
    fitted = Meter.objects.filter(contract__any=list(terms)).order_by(F("installed_date").asc(nulls_first=True))
    for meter in fitted.values_list(
        "contract", "pk", "serial", "digits", "multiplier", "installed_date", "removed_date", "closes_period"
    ):
        meters[meter[0]].append(MeterFacts(*meter[1:]))
    return [ContractFacts(*row, tuple(terms[row[0]]), tuple(meters[row[0]])) for row in rows]
