"""§2.5 and §2.7: leaks, suspensions, and restoring supply."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from regime_kit.app import (
    CustomerAccount,
    Disconnection,
    DocumentLine,
    ServiceRequest,
    User,
    in_effect,
    notices,
    outbox,
    since_checkpoint,
    supply_orders,
    total_of,
)
from regime_kit.rules import DAY, Choice, Column, Message, Refused, account_rules, rounded

CAUSES = {
    "force_majeure": Message("Force majeure (I)"),
    "danger": Message("A leak or danger in the user's installation (II)"),
    "works": Message("Works on the system (III)"),
    "breach": Message("A breach of the contract other than debt (IV)"),
}
NOT_THE_USERS = ("force_majeure", "works")
PLACES = {
    "system": Message("In the system"),
    "third_party": Message("In the system, damaged by a third party"),
    "installation": Message("In the user's installation: supply is suspended"),
    "none": Message("No leak was found"),
}


def _keep(request: ServiceRequest, **stated: str) -> None:
    request.stated |= stated
    request.save()


def give_notice(request: ServiceRequest) -> None:
    if request.author_id and request.received_date < request.utility.today():
        raise Refused(notices.NOT_BACKDATED)
    outbox.tell(request)


class CutOffForDebt(supply_orders.CutOff):
    def check(self, request: ServiceRequest, day: date) -> None:
        """§1.6.7."""
        super().check(request, day)
        account = CustomerAccount.of(request)
        overdue = account.position(day).overdue(day)
        # Payments settle the oldest debt, so an unpaid service soon passes for a later bill's gas. It counts as unpaid
        # until the account has owed nothing.
        since_clear = in_effect(since_checkpoint(account.entries), day)
        fallen_due = [each.id for each in since_clear if each.is_document and (each.due or day) < day]
        lines = DocumentLine.objects.filter(document__in=fallen_due)
        vat = dict(lines.filter(concept="vat").values_list("document", "rate"))
        extras = lines.filter(concept=account_rules.ADDITIONAL)
        if total_of(overdue) <= sum(rounded(each.amount * (1 + (vat.get(each.document_id) or 0))) for each in extras):
            raise Refused(Message("Only additional services are unpaid, and §1.6.7 allows no suspension for those."))


class Suspension(supply_orders.CutOff):
    """Opening it is the notice."""

    def opened(self, request: ServiceRequest) -> None:
        give_notice(request)

    def columns(self, request: ServiceRequest) -> Sequence[Column]:
        return [Column("cause", Message("Cause"), Choice(tuple(CAUSES), CAUSES)), *super().columns(request)]

    def carry_out(
        self, request: ServiceRequest, stated: Mapping[str, Any], *, day: date, author: User | None
    ) -> Sequence[Message]:
        account = CustomerAccount.of(request)
        days = {"works": 2, "breach": account.rules.extra_notice_days(account.contract.attributes)}.get(
            stated["cause"], 0
        )
        if day < (first := request.received_date + days * DAY):
            raise Refused(Message("The notice allows a cut-off from %(day)s.", day=first))
        _keep(request, cause=stated["cause"])
        return super().carry_out(request, stated, day=day, author=author)


class LeakReport(supply_orders.CutOff):
    def check(self, request: ServiceRequest, day: date) -> None:
        """Nothing stands in the way of reporting one."""

    def columns(self, request: ServiceRequest) -> Sequence[Column]:
        dials = super().columns(request) if request.contract else ()
        return [
            Column("place", Message("Where the leak was"), Choice(tuple(PLACES), PLACES)),
            *(replace(each, required=False) for each in dials),
        ]

    def carry_out(
        self, request: ServiceRequest, stated: Mapping[str, Any], *, day: date, author: User | None
    ) -> Sequence[Message]:
        _keep(request, place=stated["place"])
        if stated["place"] != "installation":
            return []
        if request.contract is None:
            return [Message("The report names no contract. Order a suspension for the user's.")]
        super().check(request, day)
        return super().carry_out(request, stated, day=day, author=author)


class Reconnection(supply_orders.Reconnection):
    def is_free(self, cut: Disconnection) -> bool:
        """§2.1.8 charges only where the cause was the user's."""
        return cut.order.stated.get("cause") in NOT_THE_USERS
