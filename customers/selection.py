"""Reading many contracts in a fixed number of queries."""

from collections import defaultdict

from django.db.models import F, QuerySet

from customers.facts import ContractFacts, TermsFacts
from customers.models import Contract, Terms


def facts_of(contracts: QuerySet[Contract]) -> list[ContractFacts]:
    rows = list(contracts.values_list("pk", "code", "start_date", "end_date", "attributes"))
    terms = defaultdict(list)
    dated = Terms.objects.filter(contract__any=[row[0] for row in rows]).order_by(F("valid_from").asc(nulls_first=True))
    for row in dated.values_list("contract", "valid_from", "tariff", "contracted_kw", "cycle", "attributes"):
        terms[row[0]].append(TermsFacts(*row[1:]))
    return [ContractFacts(*row, tuple(terms[row[0]])) for row in rows]
