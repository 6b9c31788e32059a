"""Adding an account's own lines to a rated bill, with the tax on them. Pure Python, and the same for every regime."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal, localcontext
from fractions import Fraction
from itertools import takewhile

from billing.values.account_rules import CONCEPTS, AccountRules
from billing.values.lines import BilledLine, Explanation, Input, Line, Rating, closing_run
from core.values.messages import Message
from core.values.money import WIDE, ZERO, rounded
from core.values.provenance import Origin


@dataclass(frozen=True, slots=True)
class Pending:
    """A one-off charge or credit."""

    id: int
    concept: str
    amount: Decimal
    reason: str
    working: Message | None
    origin: Origin


def one_off_lines(pending: Sequence[Pending], rules: AccountRules) -> list[Line]:
    by_concept = defaultdict(list)
    for each in pending:
        by_concept[each.concept].append(each)
    return [_one_offs(concept, own, rules) for concept, own in by_concept.items()]


def _one_offs(concept: str, own: Sequence[Pending], rules: AccountRules) -> Line:
    def explain() -> Explanation:
        inputs = [
            Input(f"A{n}", Message("%(label)s", label=each.reason), each.amount, source=each.working or [each.origin])
            for n, each in enumerate(own, 1)
        ]
        return Explanation(CONCEPTS[concept], " + ".join(f"{{{each.symbol}}}" for each in inputs), inputs)

    total = sum((each.amount for each in own), ZERO)
    clause = rules.clauses.get(concept, "")
    return Line.of(concept=concept, clause=clause, quantity=None, unit="", rate=None, exact=total, explain=explain)


def with_account_lines(
    rating: Rating,
    rules: AccountRules,
    order: Iterable[str],
    *,
    new: Sequence[Line] = (),
    billed: Sequence[BilledLine] = (),
) -> Rating:
    """`billed` is all that the period's earlier documents billed. Their extras stay as they were."""
    extras: dict[str, Line] = {}
    for line in new:
        # Late charges come twice where a cancelled invoice's are billed again.
        again = extras.get(line.concept)
        extras[line.concept] = _with_billed(line, again) if again else line
    for old in billed:
        if old.concept in CONCEPTS:
            extras[old.concept] = _with_billed(extras.get(old.concept), old)
    if not extras:
        return rating
    # A regime may give a concept several lines.
    lines: dict[str, list[Line]] = defaultdict(list)
    scheduled: list[Line] = []
    for line in rating.lines:
        (scheduled if line.heading.label else lines[line.concept]).append(line)
    lines.update({concept: [line] for concept, line in extras.items()})
    taxed = sum((line.amount for concept, line in extras.items() if concept not in rules.untaxed), ZERO)
    taxes = lines[rules.tax_concept]
    if taxed and (tax := taxes.pop() if taxes else None if rating.scheduled else _tax_of(billed, rules)):
        taxes.append(_widened(tax, taxed))
    in_order = [line for concept in order for line in lines.get(concept, ())]
    if rating.scheduled is None:
        return replace(rating, lines=in_order)
    supply = len(list(takewhile(lambda line: line.concept not in CONCEPTS, in_order)))
    untaxed = closing_run(scheduled)
    whole = [*in_order[:supply], *scheduled[:untaxed], *in_order[supply:], *scheduled[untaxed:]]
    with localcontext(WIDE):
        return replace(rating, lines=rating.scheduled.close(whole))


def _with_billed(line: Line | None, old: BilledLine | Line) -> Line:
    before = Input("F", Message("Billed before"), old.amount)
    if line is None:
        explanation = Explanation(CONCEPTS[old.concept], "{F}", [before])
        return Line(
            old.concept, old.clause, old.quantity, old.unit, old.rate, old.amount, old.amount, lambda: explanation
        )

    def explain() -> Explanation:
        own = line.explain()
        symbol = f"F{len(own.inputs)}"
        return replace(
            own, formula=f"{own.formula} + {{{symbol}}}", inputs=[*own.inputs, replace(before, symbol=symbol)]
        )

    quantity = None if line.quantity is None and old.quantity is None else (line.quantity or ZERO) + (old.quantity or 0)
    exact = Fraction(line.exact) + Fraction(old.amount)
    return replace(line, quantity=quantity, exact=exact, amount=line.amount + old.amount, explain=explain)


def _tax_of(billed: Sequence[BilledLine], rules: AccountRules) -> Line | None:
    """For a period whose supply is all taken back: the invoice's tax, on nothing."""
    for old in billed:
        if old.concept == rules.tax_concept and old.rate is not None:
            explanation = Explanation(Message("This concept no longer applies to the period."), "0", [])
            return Line(old.concept, old.clause, ZERO, old.unit, old.rate, ZERO, ZERO, lambda: explanation)  # noqa: B023
    return None


def _widened(tax: Line, base: Decimal) -> Line:
    share = tax.rate
    assert share is not None

    def explain() -> Explanation:
        own = tax.explain()
        more = [
            Input("X", Message("The account's own charges and credits that bear tax"), base),
            Input("x", Message("The same rate"), share),
        ]
        return replace(own, formula=f"{own.formula} + {{X}} × {{x}}", inputs=[*own.inputs, *more])

    exact = Fraction(tax.exact) + Fraction(base) * Fraction(share)
    with localcontext(WIDE):
        return replace(tax, quantity=(tax.quantity or ZERO) + base, exact=exact, amount=rounded(exact), explain=explain)
