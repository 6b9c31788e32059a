"""The lines that come from the pliego: a quantity at one of the tariff's charges."""

from datetime import date
from decimal import Decimal
from fractions import Fraction

from regime_kit.rules import (
    CYCLE_MONTHS,
    LATEST,
    MONTHS_BY_DAYS,
    PEAK,
    ContractFacts,
    Exact,
    Explanation,
    Input,
    Line,
    Message,
    Name,
    Pliego,
    RulesVersion,
    Usage,
    add_months,
    charge_input,
    months_billed,
    months_in,
    pliego_tables,
    product,
    usage_tables,
)
from regimes.gt_cnee.rules import citations, classes
from regimes.gt_cnee.rules.tariffs import CHARGE_UNITS, CHARGES, TARIFFS, clause

ON_THE_ISSUE_DATE = Message("Charges are those in force on the issue date: the published one, else the derived one.")
MONTHLY = Message(
    "Monthly charges double on a bimonthly bill, and are prorated only in a partial first or last period, "
    "or for a cut-off."
)
BY_DAYS = Message(
    "Monthly charges count once for each month of the whole cycles nearest to the period's days. They are prorated in "
    "a partial first or last period, and for a cut-off."
)
FROM_CONTRACT = Message("The contract, as it stood when the document was issued.")


class Served:
    """A period on any tariff, the distributor's own included."""

    __slots__ = ("contract", "months", "pliego", "rules", "terms", "usage")

    def __init__(self, contract: ContractFacts, usage: Usage, pliego: Pliego, rules: RulesVersion = LATEST) -> None:
        self.rules = rules
        self.contract = contract
        self.usage = usage
        self.pliego = pliego
        # Those of the period's first day: a period cannot be split, as tariffs read different registers.
        self.terms = contract.terms_on(usage.span.start)
        if rules.includes(MONTHS_BY_DAYS):
            months = months_billed(contract, usage.span)
            # A Decimal is much the quicker, and nearly every bill has whole months.
            self.months: Exact = Decimal(months.numerator) if months.denominator == 1 else months
        else:
            self.months = self._months_by_cycle()

    @property
    def how_months_count(self) -> Message:
        return BY_DAYS if self.rules.includes(MONTHS_BY_DAYS) else MONTHLY

    @property
    def is_first(self) -> bool:
        return self.usage.span.start == self.contract.start

    @property
    def is_last(self) -> bool:
        return self.usage.span.end >= (self.contract.end or date.max)

    def _months_by_cycle(self) -> Exact:
        """For documents issued before `MONTHS_BY_DAYS`."""
        span = self.usage.span
        cycle = CYCLE_MONTHS[self.terms.cycle] if self.terms.metering == "register" else 1
        supplied = self.contract.supplied(span)
        is_whole = supplied == [span] and add_months(span.start, cycle) == span.end
        if is_whole or not (self.is_first or self.is_last or self.contract.is_interrupted(span)):
            return Decimal(cycle)
        return months_in(supplied)

    @property
    def contracted_kw(self) -> Exact:
        """Each day counts at the power contracted for it."""
        span = self.usage.span
        first = self.terms.contracted_kw or Decimal(0)
        if self.contract.terms_on(span.last) is self.terms:
            return first
        return Fraction(sum(self.contract.terms_on(day).contracted_kw or first for day in span)) / span.days

    def months_input(self) -> Input:
        span = Message("From %(first)s to %(last)s.", first=self.usage.span.start, last=self.usage.span.last)
        return Input("m", Message("Months billed"), self.months, source=span)


class Bill(Served):
    """On one of the pliego's tariffs. `supposing` is one to rate under in place of the contract's, for a comparison.

    One given as `regardless` holds even where the use would put the household in the other.
    """

    __slots__ = ("tariff",)

    def __init__(
        self,
        contract: ContractFacts,
        usage: Usage,
        pliego: Pliego,
        supposing: str = "",
        regardless: str = "",
        rules: RulesVersion = LATEST,
    ) -> None:
        super().__init__(contract, usage, pliego, rules)
        is_one_month = self.months == 1 if rules.includes(MONTHS_BY_DAYS) else self.terms.cycle == "monthly"
        billed = classes.billed_tariff(
            supposing or self.terms.tariff,
            cycle="monthly" if is_one_month else "",
            kwh=usage.total,
            days=usage.span.days,
        )
        self.tariff = TARIFFS[regardless or billed]


def line_of(bill: Bill, concept: str, charge: Decimal) -> Line:
    if concept == "fixed":
        return _fixed(bill, charge)
    return _power(bill, concept, charge) if "power" in concept else _energy(bill, concept, charge)


def _cited(bill: Bill, concept: str, paragraph: str) -> str:
    return citations.of_a_charge(bill.pliego, Name(concept, bill.tariff.code), paragraph)


def _explained(bill: Bill, concept: str, formula: str, *inputs: Input, register: str = "") -> Explanation:
    price = bill.pliego.price(concept, bill.tariff.code)
    readings = [ON_THE_ISSUE_DATE]
    if "{m}" in formula:
        readings.append(bill.how_months_count)
    if bill.tariff.code in classes.HOUSEHOLD:
        readings.append(Message("Tarifa Social applies up to 10 kWh a day, or up to 300 kWh on a monthly bill."))
    return Explanation(
        Message("%(concept)s, under tariff %(tariff)s.", concept=CHARGES[concept], tariff=bill.tariff.code),
        formula,
        [*inputs, charge_input("C", CHARGES[concept], CHARGE_UNITS[concept], bill.pliego, price)],
        [*usage_tables(bill.usage, register), *([] if price.published else pliego_tables(bill.pliego, price.name))],
        readings,
    )


def _fixed(bill: Bill, charge: Decimal) -> Line:
    return Line.of(
        concept="fixed",
        clause=_cited(bill, "fixed", clause(34)),
        quantity=bill.months,
        unit="month",
        rate=charge,
        exact=product(bill.months, charge),
        explain=lambda: _explained(bill, "fixed", "{m} × {C}", bill.months_input()),
    )


def _energy(bill: Bill, concept: str, charge: Decimal) -> Line:
    register, _ = bill.tariff.energies[concept]
    kwh = bill.usage.quantities[register]

    def explain() -> Explanation:
        used = Input("E", Message("Energy used"), kwh, "kWh", bill.usage.origins)
        return _explained(bill, concept, "{E} × {C}", used, register=register)

    return Line.of(
        concept=concept,
        clause=_cited(bill, concept, bill.tariff.clause),
        quantity=kwh,
        unit="kWh",
        rate=charge,
        exact=kwh * charge,
        explain=explain,
    )


def _power(bill: Bill, concept: str, charge: Decimal) -> Line:
    is_measured = concept == "max_power"
    kw = bill.usage.quantities[PEAK] if is_measured else bill.contracted_kw
    rate = product(charge, bill.months)

    def explain() -> Explanation:
        power = Input("P", CHARGES[concept], kw, "kW", bill.usage.origins if is_measured else FROM_CONTRACT)
        return _explained(
            bill, concept, "{P} × {C} × {m}", power, bill.months_input(), register=PEAK if is_measured else ""
        )

    return Line.of(
        concept=concept,
        clause=_cited(bill, concept, bill.tariff.clause),
        quantity=kw,
        unit="kW",
        rate=rate,
        exact=product(kw, rate),
        explain=explain,
    )
