"""The investigation that follows each bill issued at the mean."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import Any

from regime_kit.app import (
    RATERS,
    Document,
    DocumentKind,
    Family,
    RequestType,
    ServiceRequest,
    User,
    Utility,
    enter,
    in_spanish,
    latest_revision,
    off_cycle,
    workflow,
)
from regime_kit.rules import Column, Message, Refused, YesNo, add_months
from regimes.co_creg.rules.unusual_use import METERED

CODE = "unusual_use"
# Past the limit on late debits, nothing more can be billed.
MONTHS_BACK = 6


def _invoice_of(request: ServiceRequest) -> Document:
    averaged = Document.objects.filter(contract=request.contract, kind=DocumentKind.INVOICE, measures__has_key=METERED)
    number = request.stated.get("invoice")
    if (found := (averaged.filter(number__iexact=number) if number else averaged).order_by("pk").last()) is None:
        raise Refused(Message("This contract has no such invoice issued at the mean."))
    return found


class Investigation(RequestType):
    def check(self, request: ServiceRequest, day: date) -> None:
        request.stated["invoice"] = _invoice_of(request).number

    def columns(self, request: ServiceRequest) -> Sequence[Column]:
        hint = Message("If so, a note bills the difference. If the reading was wrong, correct it and rebill.")
        return [Column("is_real", Message("The use was real"), YesNo(), help=hint)]

    def carry_out(
        self, request: ServiceRequest, stated: Mapping[str, Any], *, day: date, author: User | None
    ) -> Sequence[Message]:
        if not stated.get("is_real"):
            return []
        invoice = _invoice_of(request)
        # As the meter's data stands now: the reading may have been corrected since.
        if metered := off_cycle.rate_again(invoice, latest_revision())[1].measures.get(METERED):
            accepted = {"contract": invoice.contract.code, "date": invoice.span.end, "quantity": metered}
            reason = {"reason": str(request)}
            enter("acceptances", accepted | reason, utility=request.utility, author=author, comment=str(request))
        said = list(off_cycle.rebill(invoice, day=day, author=author))
        limit = RATERS[request.utility.regime].debit_limit
        if limit and day > limit.last_day(invoice):
            said.append(Message("Ley 142 de 1994, art. 150 allows no debit this late."))
        return said


TYPE = Investigation(CODE, Family.ORDER, Message("Investigation of an unusual use"), needs_meter=True)


def uninvestigated(utility: Utility, today: date) -> list[Document]:
    recent = Document.objects.filter(utility=utility, issue_date__range=(add_months(today, -MONTHS_BACK), today))
    opened = set(ServiceRequest.objects.filter(utility=utility, type=CODE).values_list("stated__invoice", flat=True))
    averaged = recent.filter(kind=DocumentKind.INVOICE, measures__has_key=METERED).select_related("contract")
    return [each for each in averaged.order_by("pk") if each.number not in opened]


def open_investigations(utility: Utility, today: date) -> Iterator[Message]:
    for invoice in uninvestigated(utility, today):
        text = Message("%(number)s billed the mean, as its use was unusual. Find the cause.", number=invoice.number)
        workflow.open_request(
            utility=utility,
            type_code=CODE,
            contract=invoice.contract,
            customer_id=invoice.customer_id,
            channel=ServiceRequest.Channel.INTERNAL,
            description=in_spanish(text),
            received=today,
            author=None,
            stated={"invoice": invoice.number},
        )
        yield text
