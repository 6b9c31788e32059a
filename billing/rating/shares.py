"""Lines that are a share of other lines. Pure Python."""

from collections.abc import Sequence

from billing.values.lines import NO_HEADING, Explanation, Heading, Input, Line, amount_of
from core.values.messages import Message
from core.values.money import ZERO
from core.values.provenance import Sourced

FROM_THIS_BILL = Message("Other lines of this bill.")
ON_THE_LINES = Message("Value added tax on the sum of the rounded lines above.")
VAT_RATE = Message("VAT rate")


def share_of(
    above: Sequence[Line],
    share: Sourced,
    *,
    concept: str,
    clause: str,
    currency: str,
    summary: Message,
    label: Message,
    payee: str = "",
) -> Line:
    base = sum(map(amount_of, above), ZERO)

    def explain() -> Explanation:
        summed = Input("B", Message("Sum of the lines above"), base, currency, FROM_THIS_BILL)
        return Explanation(summary, "{B} × {t}", [summed, Input("t", label, share.value, source=share)])

    return Line.of(
        concept=concept,
        clause=clause,
        quantity=base,
        unit=currency,
        rate=share.value,
        exact=base * share.value,
        explain=explain,
        heading=Heading(payee=payee) if payee else NO_HEADING,
    )


def vat(above: Sequence[Line], share: Sourced, *, clause: str, currency: str) -> Line:
    return share_of(above, share, concept="vat", clause=clause, currency=currency, summary=ON_THE_LINES, label=VAT_RATE)
