"""§2.3.8: billing gas taken without authority, as Anexo D estimates it, with interest."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import Any

from regime_kit.app import (
    MANAGERS,
    Contract,
    CustomerAccount,
    Document,
    RequestType,
    ServiceRequest,
    User,
    facts_of,
    has_role,
    latest_revision,
    meter_data as metering,
    one_offs,
    registers,
)
from regime_kit.rules import ZERO, Column, Day, Message, Refused, Usage, account_rules, rounded
from regimes.mx_gas.rater import prices_of
from regimes.mx_gas.requests.termination import late_rate
from regimes.mx_gas.rules import bundled, estimates
from regimes.mx_gas.rules.terms import Service
from regimes.mx_gas.volumes import profile_of


def shortfalls(account: CustomerAccount, since: date, until: date) -> Iterator[tuple[Document, Decimal, Message]]:
    """Each invoice of those days that billed less than its estimate, what the difference was worth, and how."""
    (contract,) = facts_of(Contract.objects.filter(pk=account.contract.pk))
    revision = latest_revision()
    prices = prices_of(account.utility, revision)
    documents = Document.objects.filter(
        **account.only, last_date__gte=since, start_date__lte=until, measures__has_key="m3"
    ).order_by("period_key", "pk")
    invoices = {each.period_key: each for each in documents if each.kind == "invoice"}
    billed = {each.period_key: each.determinants.quantity("m3") for each in documents}
    if not invoices:
        raise Refused(Message("No m³ were billed for those days. Enter what is owed as a one-off charge."))
    readings = metering.readings(
        meters=[each.id for each in contract.meters], days=(date.min, date.max), revision=revision
    )
    # What the meter counted while it was tampered with is no basis: each estimate stands in for it.
    history = list(
        registers.history(contract, readings, min(each.start_date for each in invoices.values()), since=date.min)
    )
    for key, invoice in invoices.items():
        span = invoice.span
        profile = partial(profile_of, contract, invoice.start_date, prices)
        found = estimates.estimate(span, history, cycle=Service.of(contract, span.start).cycle, profile=profile)
        history.append((span, max(found.m3, billed[key])))
        if found.m3 > billed[key]:
            bills = (
                bundled.Bill(contract, span, Usage(span, {"m3": m3}), prices, invoice.issue_date)
                for m3 in (found.m3, billed[key])
            )
            more, less = (sum((line.amount for line in bundled.by_volume(bill)[0]), ZERO) for bill in bills)
            how = Message(
                "%(estimated)s m³ estimated, worth %(more)s, less %(billed)s m³ billed, worth %(less)s. %(method)s.",
                estimated=found.m3,
                more=more,
                billed=billed[key],
                less=less,
                method=estimates.RUNGS[found.rung],
            )
            yield invoice, more - less, how


class UnauthorisedUse(RequestType):
    def columns(self, request: ServiceRequest) -> Sequence[Column]:
        hint = Message(
            "Each period billed between these days is estimated again. The shortfall and its interest go on the next "
            "bill. Only a manager may do this."
        )
        return Column("since", Message("First day of the unauthorised use"), Day(), help=hint), Column(
            "until", Message("Last day"), Day()
        )

    def carry_out(
        self, request: ServiceRequest, stated: Mapping[str, Any], *, day: date, author: User | None
    ) -> Sequence[Message]:
        if author and not has_role(author, MANAGERS, request.utility_id):
            raise Refused(Message("Only a manager may do this."))
        account = CustomerAccount.of(request)
        totals = [ZERO, ZERO]
        back_billed = one_offs.billed_or_waiting(**account.only, concept=account_rules.BACK_BILLING)
        for invoice, amount, how in shortfalls(account, stated["since"], stated["until"]):
            if back_billed.filter(reason__endswith=f" {invoice.number}").exists():
                raise Refused(Message("The period of %(number)s has already been back-billed.", number=invoice.number))
            reason = f"{request} · {invoice.number}"
            one_offs.add(account, account_rules.BACK_BILLING, amount, reason=reason, working=how, author=author)
            if interest := rounded(Fraction(amount) * late_rate(account, invoice.due_date, day)):
                working = Message(
                    "Interest on %(amount)s, from %(due)s to %(day)s (§2.3.4).",
                    amount=amount,
                    due=invoice.due_date,
                    day=day,
                )
                one_offs.add(
                    account, account_rules.LATE_INTEREST, interest, reason=reason, working=working, author=author
                )
            totals = [totals[0] + amount, totals[1] + interest]
        if not totals[0]:
            return [Message("No period billed less than its estimate, so nothing is owed.")]
        return [
            Message(
                "The next bill carries %(amount)s, and %(interest)s of interest, before tax.",
                amount=account.money(totals[0]),
                interest=account.money(totals[1]),
            )
        ]
