"""§17–19, §24 and §54: late payment, cut-off and reconnection, and the cost of failure."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any

from regime_kit.rules import (
    LATE_INTEREST,
    OUTAGE,
    RECONNECTION,
    AccountRules,
    Column,
    CutOffRule,
    Day,
    Line,
    Message,
    Number,
    OutageBasis,
    Pliego,
    Sourced,
    ValueBook,
    rounded,
)
from regimes.gt_cnee.rules import citations
from regimes.gt_cnee.rules.tariffs import TARIFFS, clause

# §54 names no charge for street lighting or the tolls.
RECONNECTION_CLASSES = {
    **dict.fromkeys(("BTS", "BTSS"), "BTS"),
    **dict.fromkeys(("BTDP", "BTDFP", "BTH"), "BTD"),
    **dict.fromkeys(("MTDP", "MTDFP", "MTH"), "MTD"),
}
TIMES_THE_TARIFF = 10
WHOLE_MONTH = "late_interest_whole_month"
# By concept: the parameter that prices it, and what an invoice calls that if it has no source.
PRICED_BY = {
    LATE_INTEREST: ("late_interest_rate", "Tasa de mora"),
    RECONNECTION: ("CACYR", "Cargo por corte y reconexión"),
    OUTAGE: ("BTS_capital", "Tarifa BTS de la capital"),
}


class UserAccounts(AccountRules):
    """§18 allows no charge for lateness but interest, so there is none for collection or for a returned cheque."""

    clauses = {LATE_INTEREST: clause(18), RECONNECTION: clause(54), OUTAGE: clause(24)}
    days_to_pay = 30
    bear_no_interest = frozenset({"lighting_levy"})
    cut_off = CutOffRule(clause(18), bills=2)
    outage_columns = (
        Column(
            "control_start",
            Message("First day of the control period"),
            Day(),
            headers="inicio del periodo de control|fecha de referencia",
        ),
        Column(
            "kwh",
            Message("Energy not supplied (kWh)"),
            Number(above=0),
            headers="energía no suministrada|ens",
            help=Message("Beyond what the quality norms tolerate, worked out as they say."),
        ),
    )

    def charges_a_whole_month(self, parameters: ValueBook, day: date) -> bool:
        return bool((chosen := parameters.at(WHOLE_MONTH, "", day)) and chosen.value)

    def citing(self, line: Line, tariff: str, pliego: Pliego) -> Line:
        if line.concept not in PRICED_BY:
            return line
        name, what = PRICED_BY[line.concept]
        scope = RECONNECTION_CLASSES.get(tariff, tariff) if line.concept == RECONNECTION else ""
        found = pliego.parameters.latest(name, scope, pliego.day)
        return replace(line, clause=citations.of_a_value(found, line.clause, what))

    def fee(self, concept: str, tariff: str, pliego: Pliego) -> Sourced | None:
        if concept == RECONNECTION and tariff in RECONNECTION_CLASSES:
            return pliego.parameter("CACYR", RECONNECTION_CLASSES[tariff])
        if concept == RECONNECTION and tariff not in TARIFFS:
            # A distributor's own tariff is of no class, so it has the charge that is entered for it, if any.
            return pliego.parameters.at("CACYR", tariff, pliego.day)
        return None

    def outage(self, stated: Mapping[str, Any], basis: OutageBasis) -> tuple[Decimal, Message]:
        """§24: ten times Guatemala City's BTS tariff on the first day of the control period."""
        day = stated["control_start"]
        parameters = basis.pliego_on(day).parameters
        tariff = parameters.require("BTS_capital", "", day)
        working = Message(
            "%(kwh)s kWh not supplied × 10 × %(rate)s, Guatemala City's BTS energy charge on %(day)s. %(source)s",
            kwh=stated["kwh"],
            rate=tariff.value,
            day=day,
            source=tariff.citation,
        )
        return rounded(Fraction(stated["kwh"]) * TIMES_THE_TARIFF * Fraction(tariff.value)), working
