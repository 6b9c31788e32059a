"""A year of untidy data at one supply point, against a utility that had the right data from the start."""

import os
from collections import defaultdict
from datetime import date, timedelta
from itertools import pairwise

import pytest
from django.db import transaction
from hypothesis import HealthCheck, Phase, settings, strategies as st
from hypothesis.stateful import RuleBasedStateMachine, precondition, rule, run_state_machine_as_test

from billing.accounts.account import CustomerAccount
from billing.models import Document
from billing.runs import cancellation
from billing.runs.command import carry_out
from core.values.periods import DAY, Period, add_months, month_name
from customers.models import Contract
from tests.acts import held, load, pay, run
from tests.regimes.co_creg import example as retail
from tests.regimes.gt_cnee import example as distribution
from tests.regimes.mx_gas import example as gas

START = date(2025, 1, 10)
A_DAY = 12
# More can be asked for, to search further.
EXAMPLES = int(os.environ.get("YEARS_PLAYED", 6))
CHARGES = "tariff,concept,valid_from,value\n"


def distributor(code):
    utility = distribution.distributor(code)
    prices = ("BTS,fixed,2025-01-01,15", "BTS,energy,2025-01-01,1.8")
    load("charges", CHARGES + "\n".join(prices), utility)
    return utility


def retailer(code):
    utility = retail.retailer(code)
    load("charges", f"{CHARGES}E3,fixed,2025-01-01,3000", utility)
    return utility


REGIMES = {
    "gt_cnee": (distributor, distribution.contract, "kwh"),
    "mx_gas": (gas.distributor, gas.contract, "m3"),
    "co_creg": (retailer, lambda code, **own: retail.contract(code, tariff="E3", **own), "kwh"),
}


class Year(RuleBasedStateMachine):
    """The supply point takes `A_DAY` every day. Tenant A may start later than recorded, and may leave it to B."""

    def __init__(self, utility, twin, contract, register, time_machine):
        super().__init__()
        self.savepoint = transaction.savepoint()
        self.utility = utility
        self.twin = twin
        self.contract = contract
        self.register = register
        self.time_machine = time_machine
        self.month = 0
        self.today = START
        self.start = START
        self.left = None
        self.swapped = None
        self.read = {START}
        self.wrong = set()
        self.withheld = set()
        self.late = set()
        self.payments = []
        self.is_barred = False
        self.pass_to(START)
        self.enter_contract(utility, "A", START)
        self.enter_reading(utility, START)

    def pass_to(self, day):
        self.today = max(self.today, day)
        self.time_machine.move_to(f"{self.today}T18:00:00Z")

    def enter_contract(self, utility, code, start, end="", meter="M1"):
        row = self.contract(
            code, customer=f"Tenant{code}", start=str(start), end=str(end), meter=meter, meter_digits="5"
        )
        load("contracts", row, utility)

    def enter_swap(self, utility):
        load("meters", f"contract,meter,installed,meter_digits\nA,M2,{self.swapped},5", utility)
        self.enter_reading(utility, self.swapped)

    def enter_reading(self, utility, day, error=0):
        dials = {}
        if not self.swapped or day <= self.swapped:
            dials["M1"] = 5000 + A_DAY * (day - START).days
        if self.swapped and day >= self.swapped:
            dials["M2"] = 700 + A_DAY * (day - self.swapped).days
        rows = [f"{meter},{day},{self.register},{max(value + error, 0)}" for meter, value in dials.items()]
        load("readings", "\n".join(["meter,date,register,value", *rows]), utility)

    def take_reading(self, day):
        self.read.add(day)
        self.wrong.discard(day)
        self.enter_reading(self.utility, day)

    def bill(self, utility, month):
        run(utility, "bill", month_name(add_months(START, month)), on=str(self.today))

    @precondition(lambda self: self.month < 11)
    @rule(
        drift=st.integers(-3, 3),
        fate=st.sampled_from(["read", "read", "checked", "missed", "withheld", 40, -40, 20_000, -99_999]),
        is_billed=st.sampled_from([True, True, True, False]),
    )
    def a_month_passes(self, drift, fate, is_billed):
        self.month += 1
        day = add_months(START, self.month) + timedelta(drift)
        self.pass_to(add_months(START, self.month) + timedelta(14))
        if fate == "withheld":
            self.withheld.add(day)
        elif fate in ("read", "checked"):
            self.take_reading(day)
            if fate == "checked":
                self.take_reading(day + 2 * DAY)
        elif fate != "missed":
            self.read.add(day)
            self.wrong.add(day)
            self.enter_reading(self.utility, day, error=fate)
        if is_billed:
            self.bill(self.utility, self.month)

    @precondition(lambda self: self.withheld)
    @rule()
    def a_reading_comes_late(self):
        day = min(self.withheld)
        self.withheld.remove(day)
        self.late.add(day)
        self.take_reading(day)

    @precondition(lambda self: self.wrong)
    @rule()
    def a_reading_is_corrected(self):
        self.take_reading(min(self.wrong))

    @precondition(lambda self: self.month and not self.swapped and not self.left)
    @rule()
    def the_meter_is_swapped(self):
        self.swapped = self.today
        self.enter_swap(self.utility)

    @precondition(lambda self: self.month > 1 and self.start == START)
    @rule()
    def the_start_is_corrected(self):
        self.start = START + 9 * DAY
        self.enter_contract(self.utility, "A", self.start, self.left or "", meter="")
        self.read.remove(START)
        self.take_reading(self.start)

    @precondition(lambda self: self.month > 2 and not self.left and (self.swapped or START) < self.today - 40 * DAY)
    @rule(days_ago=st.sampled_from([4, 25, 35]))
    def the_tenant_turns_out_to_have_left(self, days_ago):
        self.left = self.today - timedelta(days_ago)
        self.enter_contract(self.utility, "A", self.start, self.left, meter="")
        self.enter_contract(self.utility, "B", self.left + DAY, meter="M2" if self.swapped else "M1")
        self.take_reading(self.left + DAY)

    @rule()
    def it_is_rebilled(self):
        tally = run(self.utility, "rebill", on=str(self.today))
        self.is_barred = "is not billed" in str(tally.warnings)

    @precondition(lambda self: self.month)
    @rule(months_ago=st.integers(0, 3))
    def a_month_is_run_again(self, months_ago):
        self.bill(self.utility, max(self.month - months_ago, 0))

    @precondition(lambda self: self.month)
    @rule(amount=st.integers(1, 900))
    def a_payment_comes(self, amount):
        self.payments.append((self.today, amount))
        pay(self.utility, "A", self.today, amount)

    @precondition(lambda self: self.month)
    @rule(place=st.integers(0, 11))
    def an_invoice_is_cancelled(self, place):
        if families := self.families():
            list(carry_out(cancellation.plan(families[place % len(families)][0], reason="Wrong", author=None)))

    def families(self):
        """Each invoice that stands, with its notes."""
        found = defaultdict(list)
        for document in Document.objects.filter(utility=self.utility).order_by("pk"):
            found[document.corrects_id or document.pk].append(document)
        return [family for family in found.values() if not family[-1].is_cancellation]

    def close_the_year(self):
        last = add_months(START, self.month + 1)
        self.pass_to(last + 14 * DAY)
        for day in sorted({*self.read, last}):
            self.take_reading(day)
        self.it_is_rebilled()
        for month in range(self.month + 2):
            self.bill(self.utility, month)
        self.it_is_rebilled()
        return last

    def give_the_twin_the_right_data(self, spans):
        self.enter_contract(self.twin, "A", self.start, self.left or "")
        if self.swapped:
            self.enter_swap(self.twin)
        if self.left:
            self.enter_contract(self.twin, "B", self.left + DAY, meter="M2" if self.swapped else "M1")
        # A reading that came after its days were billed does not cut that period in two.
        for day in sorted(self.read - {day for day in self.late for span in spans if span.start < day < span.end}):
            self.enter_reading(self.twin, day)
        for month in range(self.month + 2):
            self.bill(self.twin, month)
        for day, amount in self.payments:
            pay(self.twin, "A", day, amount)

    def check_the_year(self):
        last = self.close_the_year()
        assert held(self.utility) == {}
        billed = sorted(
            (family[-1] for family in self.families() if family[-1].measures), key=lambda each: each.start_date
        )
        spans = [each.span for each in billed]
        assert [(one.end, other.start) for one, other in pairwise(spans) if one.end != other.start] == []
        assert spans[0].start == self.start
        assert spans[-1].end == last
        assert (
            sum(each.determinants.quantity(self.register) for each in billed) == A_DAY * Period(self.start, last).days
        )
        self.give_the_twin_the_right_data(spans)
        for code in "AB":
            ours, right = (owed(utility, code) for utility in (self.utility, self.twin))
            assert ours == right or (self.is_barred and ours < right), f"{issued(self.utility)}\n{issued(self.twin)}"
        assert run(self.utility, "verify").findings == []

    def teardown(self):
        try:
            self.check_the_year()
        finally:
            transaction.savepoint_rollback(self.savepoint)


def issued(utility):
    documents = Document.objects.filter(utility=utility).order_by("period_key", "pk")
    return " ".join(f"{each.number}:{each.start_date}..{each.span.end}={each.total}" for each in documents)


def owed(utility, code):
    contract = Contract.objects.filter(utility=utility, code=code).first()
    return CustomerAccount(contract, contract.customer).position(date(2030, 1, 1)).balance if contract else 0


@pytest.mark.exhaustive
@pytest.mark.parametrize("regime", REGIMES)
def test_every_day_and_every_unit_is_billed_once_whatever_goes_wrong(db, regime, time_machine):
    found, contract, register = REGIMES[regime]
    utility = found("ONE")
    twin = found("TWIN")
    run_state_machine_as_test(
        lambda: Year(utility, twin, contract, register, time_machine),
        settings=settings(
            max_examples=EXAMPLES,
            stateful_step_count=30,
            suppress_health_check=list(HealthCheck),
            phases=[Phase.generate],
        ),
    )
