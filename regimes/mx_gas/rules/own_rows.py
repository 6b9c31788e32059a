"""The volume that a distributor's own rows are worked on, also after an estimate."""

from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

from regime_kit.rules import Period, Usage, Worksheet, rounded, trimmed
from regimes.mx_gas.rules.bundled import Bill


def sheet_for(bill: Bill, sheet_of: Callable[[Usage, str], Worksheet | None]) -> Worksheet | None:
    """A true-up shares the real volume between its two periods by days, and makes up for the estimated one."""

    def on(span: Period, m3: Decimal) -> Worksheet | None:
        is_as_read = (span, {"m3": m3}) == (bill.usage.span, bill.usage.quantities)
        usage = bill.usage if is_as_read else replace(bill.usage, span=span, quantities={"m3": m3})
        return sheet_of(usage, bill.contract.terms_on(span.start).tariff)

    net = on(bill.span, bill.billed_m3)
    # Rows that rest on earlier bills cannot go back before the last, so they take what the estimate did not bill.
    if net is None or bill.deduction is None or net.reads_earlier_bills:
        return net
    earlier = Period(bill.usage.span.start, bill.span.start)
    share = Fraction(sum(day in earlier for day in bill.services), len(bill.services))
    earlier_m3 = rounded(Fraction(bill.usage.total) * share, 3)
    own = on(bill.span, bill.usage.total - earlier_m3)
    real = on(earlier, earlier_m3)
    estimated = on(earlier, bill.deduction.m3)
    if not (own and real and estimated):
        return own
    earlier_gj = trimmed(bill.gj * share, 6)
    estimated_gj = bill.deduction.gj
    own.offer(gj=lambda: trimmed(bill.gj, 6) - earlier_gj)
    real.offer(gj=lambda: earlier_gj)
    estimated.offer(gj=lambda: estimated_gj)
    own.make_up_for(real=real, estimated=estimated)
    return own
