"""An invoice in plain words: what it is made of, and why it differs from the last one."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

from django.db.models import Exists, OuterRef

from billing.documents.replay import stored_lines
from billing.explain.bill_change import Billed, Change, change_between
from billing.models import Document
from billing.models.documents import Kind
from billing.rating.rater import RATERS, concept_of
from billing.values.account_rules import CONCEPTS
from billing.values.lines import BilledLine
from core.values.messages import Message
from core.values.money import ZERO, rounded, trimmed

# A line's rounding can leave this much that no price explains.
STRAY = Decimal("0.03")


@dataclass(frozen=True)
class Reason:
    title: Message
    sentence: Message | None
    amount: Decimal


def previous_of(invoice: Document) -> Document | None:
    cancelled = Document.objects.filter(contract=invoice.contract_id, corrects=OuterRef("pk"), is_cancellation=True)
    earlier = Document.objects.filter(
        contract=invoice.contract_id, customer=invoice.customer_id, kind=Kind.INVOICE, period_key__lt=invoice.period_key
    )
    return earlier.exclude(Exists(cancelled)).order_by("period_key").last()


def context_of(invoice: Document) -> dict[str, Any]:
    rater = RATERS[invoice.utility.regime]
    previous = previous_of(invoice)
    invoices = [invoice, *filter(None, [previous])]
    notes = Document.objects.filter(contract=invoice.contract_id, corrects__in=invoices, is_cancellation=False)
    own = [invoice]
    earlier = invoices[1:]
    for note in notes.order_by("pk"):
        (own if note.corrects_id == invoice.pk else earlier).append(note)
    lines = stored_lines([*own, *earlier])
    use = rater.use_of(invoice.measures)
    largest = max((abs(line.amount) for line in lines[invoice.pk]), default=0) or 1
    parts = [
        (position, concept_of(line, rater.concepts).label, line.amount, int(100 * abs(line.amount) / largest))
        for position, line in enumerate(lines[invoice.pk], 1)
        if line.amount
    ]
    context = {
        "document": invoice,
        "style": invoice.utility.style,
        "use": use and trimmed(use, 3),
        "unit": rater.unit_of_use(invoice.measures),
        "parts": sorted(parts, key=lambda part: -part[2]),
        "previous": previous,
        "previous_notes": earlier[1:],
        "notes": own[1:],
        "net": sum(each.total for each in own),
    }
    if previous is None:
        return context
    now = _corrected(own, lines)
    before = _corrected(earlier, lines)
    either = {line.concept: line for line in (*before.lines, *now.lines)}
    shares = {code for code, line in either.items() if line.unit == invoice.currency or _is_no_supply(line)}
    apart = {*CONCEPTS, *shares, *(code for code, concept in rater.concepts.items() if concept.is_tax)}
    by_day = [code for code, concept in rater.concepts.items() if concept.goes_by_day]
    change = change_between(before, now, apart=apart, by_day=by_day)
    reasons = [
        *_supply(change, before, now, rater.unit_of_use(invoice.measures), (earlier[-1].tariff, own[-1].tariff)),
        *(
            Reason(concept_of(either[code], rater.concepts).label, None, amount)
            for code, amount in change.others.items()
        ),
    ]
    return context | {"change": change, "difference": change.total, "reasons": reasons}


def _is_no_supply(line: BilledLine) -> bool:
    """A schedule's line that says nothing of use or price."""
    return bool(line.heading.payee or (line.heading.label and not line.unit))


def _corrected(family: Sequence[Document], lines: Mapping[int, Sequence[BilledLine]]) -> Billed:
    """An invoice with its notes. Their lines are differences; the last one's days and use are the whole period's."""
    net: dict[str, BilledLine] = {}
    for line in (line for document in family for line in lines[document.pk]):
        if old := net.get(line.concept):
            quantity = old.quantity if line.quantity is None else (old.quantity or 0) + line.quantity
            net[line.concept] = old._replace(quantity=quantity, amount=old.amount + line.amount)
        else:
            net[line.concept] = line
    last = family[-1]
    return Billed(list(net.values()), last.span.days, RATERS[last.utility.regime].use_of(last.measures))


def _supply(change: Change, before: Billed, now: Billed, unit: str, tariffs: tuple[str, str]) -> Iterator[Reason]:
    exact = [Fraction(each.use or 0) / each.days for each in (now, before)]
    # A home uses well under a GJ a day.
    daily = [rounded(each, 1 if max(exact) >= 1 else 3) for each in exact]
    used = Message(
        "You used %(now)s %(unit)s a day; before, %(before)s. Any change in demand counts here too.",
        now=daily[0],
        before=daily[1],
        unit=unit,
    )
    if not any(line.unit in ("kW", "MW") for line in now.lines):
        used = Message("You used %(now)s %(unit)s a day; before, %(before)s.", now=daily[0], before=daily[1], unit=unit)
    yield Reason(Message("Use"), used if now.use is not None else None, change.use)
    stray = change.price if tariffs[0] == tariffs[1] and abs(change.price) <= STRAY else ZERO
    if tariffs[0] != tariffs[1]:
        priced = Message("You were billed on tariff %(now)s; before, on %(before)s.", now=tariffs[1], before=tariffs[0])
    elif abs(change.price) <= STRAY:
        priced = Message("Prices did not change.")
    elif change.price > 0:
        priced = Message("On average, the same use cost more.")
    else:
        priced = Message("On average, the same use cost less.")
    yield Reason(Message("Price"), priced, change.price - stray)
    days = Message("This bill covers %(now)s days; the last one, %(before)s.", now=now.days, before=before.days)
    yield Reason(Message("Days"), days, change.days)
    if stray:
        yield Reason(Message("Rounding"), Message("Each line of a bill is rounded to the cent."), stray)
