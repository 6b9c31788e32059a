"""A document's lines as a tax voucher states them: nothing negative, tax line by line, and the same total."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from core.values.money import ZERO, rounded, split

CENT = Decimal("0.01")
ONE = Decimal(1)
DECIMALS = 6


class Charge(NamedTuple):
    label: str
    amount: Decimal
    is_taxed: bool = True
    quantity: Decimal | None = None
    unit: str = ""
    rate: Decimal | None = None


@dataclass
class Item:
    """A line of the voucher. With no base it bears no tax."""

    charge: Charge
    discount: Decimal = ZERO
    base: Decimal = ZERO
    tax: Decimal = ZERO
    # The labels of what its discount is made of.
    less: list[str] = field(default_factory=list)

    @property
    def net(self) -> Decimal:
        return self.charge.amount - self.discount


class Statement(NamedTuple):
    is_credit: bool
    items: list[Item]
    # False where the tax could not be stated as it is, and some or all of it went into the items.
    has_exact_tax: bool


def state(charges: Sequence[Charge], tax: Decimal, rate: Decimal) -> Statement:
    """A negative total makes a credit, with every sign turned. What is still negative becomes a discount."""
    total = sum((each.amount for each in charges), tax)
    if total < 0:
        charges = [each._replace(amount=-each.amount, quantity=each.quantity and -each.quantity) for each in charges]
        return state(charges, -tax, rate)._replace(is_credit=True)
    if tax < 0 or (tax and not rate):
        untaxed = [each._replace(is_taxed=False) for each in (*charges, Charge("IVA", tax))]
        return Statement(False, _discounted(untaxed), has_exact_tax=False)
    if tax > total:
        net = rounded(Fraction(total) / (1 + Fraction(rate)))
        return state([Charge("Importe neto de cargos y abonos", net)], total - net, rate)._replace(has_exact_tax=False)
    items = _discounted(charges)
    base = sum((each.base for each in items), ZERO)
    if abs(base * rate - tax) >= CENT:
        # As where only the tax was corrected. Its base is stated on an item that adds nothing.
        for each in items:
            each.base = ZERO
        if tax:
            base = rounded(Fraction(tax) / Fraction(rate))
            items.append(Item(Charge("Ajuste del IVA", base), discount=base, base=base))
    _share_tax(items, tax, rate)
    return Statement(False, items, has_exact_tax=True)


def _discounted(charges: Sequence[Charge]) -> list[Item]:
    """Negative lines come off those that are taxed alike, and only what is left of them off the others."""
    items = [Item(each) for each in charges if each.amount > 0]
    left = {}
    for is_taxed in (True, False):
        own = [each for each in items if each.charge.is_taxed == is_taxed]
        credits = [each for each in charges if each.amount < 0 and each.is_taxed == is_taxed]
        left[is_taxed] = credits, _take_off(own, -sum((each.amount for each in credits), ZERO), credits)
    for each in items:
        each.base = each.net if each.charge.is_taxed else ZERO
    for credits, amount in left.values():
        _take_off(items, amount, credits)
    # A voucher needs an item, and one of some value.
    return items or [Item(Charge("Sin cargos en el periodo", CENT, is_taxed=False), discount=CENT)]


def _take_off(items: Sequence[Item], amount: Decimal, credits: Sequence[Charge]) -> Decimal:
    """From the largest first, so that few items carry it. Returns what did not fit."""
    room = sum((each.net for each in items), ZERO)
    if not (amount and room):
        return amount
    largest = max(items, key=lambda each: each.net)
    takers = [largest] if largest.net > amount else items
    for item, share in zip(takers, split(min(amount, room), [each.net for each in takers]), strict=True):
        item.discount += share
        item.less += [each.label for each in credits if share and each.label not in item.less]
    return max(amount - room, ZERO)


def _share_tax(items: Sequence[Item], tax: Decimal, rate: Decimal) -> None:
    """Each item's is its own rounded down or up, which is all that is allowed, and together they make `tax`."""
    for each in items:
        each.tax = each.base * rate // CENT * CENT
    spare = int((tax - sum(each.tax for each in items)) / CENT)
    for each in sorted(items, key=lambda each: each.tax - each.base * rate)[:spare]:
        each.tax += CENT


def priced(charge: Charge) -> tuple[Decimal, Decimal] | None:
    """A quantity and a price of six decimals that multiply out to the amount, however a half is rounded."""
    if not charge.quantity or (quantity := rounded(charge.quantity, DECIMALS)) <= 0:
        return None
    for price in (charge.rate or ZERO, Fraction(charge.amount) / Fraction(quantity)):
        written = rounded(price, DECIMALS)
        if abs(Fraction(quantity) * Fraction(written) - Fraction(charge.amount)) < Fraction(1, 200):
            return quantity, written
    return None
