"""§2.3.4–2.4 and §2.7: late payment, deposits, suspension, and the credit for an outage."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any

from regime_kit.rules import (
    Column,
    Day,
    Determinants,
    Message,
    Number,
    Refused,
    Sourced,
    ValueBook,
    account_rules,
    rounded,
    trimmed,
)
from regimes.mx_gas.rules.concepts import GAS
from regimes.mx_gas.rules.prices import Prices
from regimes.mx_gas.rules.terms import TRANSPORT, Service, clause

TIMES_THE_SERVICE = 5
PUBLIC_BODY_DAYS = 15


class GasAccounts(account_rules.AccountRules):
    untaxed = frozenset({account_rules.UNTAXED})
    clauses = {
        account_rules.LATE_INTEREST: clause("2.3.4"),
        account_rules.COLLECTION: clause("1.6.5"),
        account_rules.RECONNECTION: clause("1.6.4"),
        account_rules.RETURNED_CHEQUE: clause("1.6.6"),
        account_rules.CONNECTION: clause("1.6.3"),
        account_rules.ADDITIONAL: clause("1.6.7"),
        account_rules.BACK_BILLING: clause("2.3.8"),
        account_rules.OUTAGE: clause("2.3.9"),
    }
    # §2.3.3.
    days_to_pay = 7
    fees = frozenset({account_rules.COLLECTION, account_rules.RECONNECTION, account_rules.RETURNED_CHEQUE})
    cut_off = account_rules.CutOffRule(clause("2.7"), bills=1)
    deposit_months = 2
    deposit_notice = 15, clause("2.3.5")
    claim_window = 90, clause("2.4")
    rate_formula = "{t} × 1.5 ÷ 360 ÷ 100"
    rate_label = Message("TIIE, percent a year")
    rate_reading = Message("Each late day takes the last TIIE published on or before the first of its month.")
    outage_columns = (
        Column("date", Message("Day on which it began"), Day(), headers="fecha"),
        Column(
            "hours",
            Message("Hours without gas"),
            Number(above=0, most=24 * 366),
            headers="horas|duración",
            help=Message("Only for an outage that §2.7 does not excuse."),
        ),
    )

    def extra_notice_days(self, attributes: Mapping[str, str]) -> int:
        """§2.7.1."""
        return PUBLIC_BODY_DAYS if attributes.get("public_body") == "yes" else 0

    def daily_rate(self, parameters: ValueBook, day: date) -> tuple[Fraction, Sourced]:
        found = parameters.require("tiie", "", day.replace(day=1))
        return Fraction(found.value) * Fraction(3, 2) / 360 / 100, found

    def outage(self, stated: Mapping[str, Any], basis: account_rules.OutageBasis) -> tuple[Decimal, Message]:
        """§2.3.9: five times the gas that the last period's mean would have used, at that day's prices."""
        day = stated["date"]
        earlier = [(span, measures) for span, measures in basis.bills if span.end <= day and "gj" in measures]
        if not earlier:
            raise Refused(Message("no billed period ends by %(day)s, so there is no mean use to go by.", day=day))
        span, measures = earlier[-1]
        determinants = Determinants(measures)
        gj = Fraction(determinants.quantity("gj"))
        days = span.days
        if (deducted_gj := determinants.optional("deducted:gj")) is not None:
            # A true-up's own GJ are only a difference.
            gj += Fraction(deducted_gj)
            days += sum(each.days for each, _ in earlier[-2:-1])
        pliego = basis.pliego_on(day)
        service = Service.of(basis.contract, day)
        prices = Prices(pliego.parameters, pliego.published)
        monthly = gj / days * Fraction(365, 12)
        is_transport = service.modality == TRANSPORT
        rates = [
            *(
                prices.charge(concept, service, day, monthly)
                for concept in (("capacity", "use") if is_transport else ("distribution",))
            ),
            *(prices.gas(scope, day) for scope in (() if is_transport else GAS)),
        ]
        price = sum(each.value for each in rates if each)
        working = Message(
            "5 × %(gj)s GJ a day × %(hours)s ÷ 24 hours × %(price)s a GJ, the price of gas and distribution on "
            "%(day)s.",
            gj=trimmed(gj / days, 6),
            hours=stated["hours"],
            price=trimmed(price, 6),
            day=day,
        )
        return rounded(TIMES_THE_SERVICE * gj / days * Fraction(stated["hours"]) / 24 * price), working
