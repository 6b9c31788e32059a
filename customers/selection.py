"""Finding, locking and reading contracts, many in a fixed number of queries."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from itertools import islice
from typing import TypeVar

import orjson
from django.db.models import F, QuerySet, TextField
from django.db.models.functions import Cast

from core.access.visibility import Visitor, has_role, visible
from core.models import Utility
from core.storage.database import rows_of
from core.values.messages import Message, Refused
from core.values.roles import ANY_MEMBER
from customers.facts import ContractFacts, MeterFacts, TermsFacts
from customers.models import Contract, Customer, Disconnection, Meter, ReadingCycle, Terms

Coded = TypeVar("Coded", Contract, ReadingCycle)
# What a caller may be found by.
CUSTOMER_FIELDS = ("name", "tax_id", "phone", "email", "address")
CONTRACT_FIELDS = ("code", "address", "meters__serial", *(f"customer__{name}" for name in CUSTOMER_FIELDS))


def facts_of(contracts: QuerySet[Contract]) -> list[ContractFacts]:
    rows = list(contracts.values_list("pk", "code", "start_date", "end_date", Cast("attributes", TextField())))
    ids = {row[0] for row in rows}
    terms = defaultdict(list)
    meters = defaultdict(list)
    cuts = defaultdict(list)
    dated = Terms.objects.filter(contract__any=ids).order_by(F("valid_from").asc(nulls_first=True))
    for pk, since, tariff, kw, cycle, attributes, metering in rows_of(
        dated.values_list("contract", "valid_from", "tariff", "contracted_kw", "cycle", "attributes", "metering")
    ):
        terms[pk].append(TermsFacts(since, tariff, kw, cycle, orjson.loads(attributes), metering))
    fitted = Meter.objects.filter(contract__any=ids).order_by(F("installed_date").asc(nulls_first=True))
    for meter in rows_of(
        fitted.values_list(
            "contract", "pk", "serial", "digits", "multiplier", "installed_date", "removed_date", "closes_period"
        )
    ):
        meters[meter[0]].append(MeterFacts(*meter[1:]))
    for cut in Disconnection.objects.filter(contract__any=ids):
        cuts[cut.contract_id].append((cut.cut_date, cut.restored_date))
    return [
        ContractFacts(pk, code, start, end, orjson.loads(own), tuple(terms[pk]), tuple(meters[pk]), tuple(cuts[pk]))
        for pk, code, start, end, own in rows
    ]


def lock_contracts(ids: Collection[int]) -> None:
    """Whatever bills a contract or moves its account holds this lock, taken in the order of the ids."""
    list(Contract.objects.filter(id__any=ids).order_by("pk").select_for_update(no_key=True).values_list("pk"))


def coded(rows: QuerySet[Coded], code: str) -> Coded | None:
    """The row with that code, or else the only one that has it in another case."""
    if exact := rows.filter(code=code).first():
        return exact
    alike = list(rows.filter(code__iexact=code)[:2])
    return alike[0] if len(alike) == 1 else None


def contract_named(utility: Utility, code: str) -> Contract:
    if (found := coded(Contract.objects.filter(utility=utility), code)) is None:
        raise Refused(Message("There is no contract «%(contract)s».", contract=code))
    return found


def cycle_named(utility: Utility, code: str) -> ReadingCycle:
    if (found := coded(ReadingCycle.objects.filter(utility=utility), code)) is None:
        raise Refused(Message("There is no route «%(route)s».", route=code))
    return found


def own_customers(user: Visitor) -> QuerySet[Customer]:
    """Those whose portal the user has, whatever roles they hold besides."""
    return visible(user, Customer.objects.filter(accesses__user=user.pk or 0)).order_by("pk")


def is_a_customer(user: Visitor) -> bool:
    """So is someone with no role who has yet to be given a contract."""
    return user.is_authenticated and (not has_role(user, ANY_MEMBER) or own_customers(user).exists())


CONTRACTS_AT_A_TIME = 2000


def in_parts(ids: Iterable[int]) -> Iterable[list[int]]:
    remaining = iter(ids)
    return iter(lambda: list(islice(remaining, CONTRACTS_AT_A_TIME)), [])
