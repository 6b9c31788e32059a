"""A document's lines as a DTE may state them: prices with their VAT, nothing negative, and the same total."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from regime_kit.rules import ZERO, rounded, taxed_items

Charge = taxed_items.Charge
LEVY = "Tasa municipal de alumbrado público"
VAT_ADJUSTMENT = "Ajuste del IVA"


class Item(NamedTuple):
    description: str
    quantity: Decimal
    unit: str
    unit_price: Decimal
    # These two include VAT.
    price: Decimal
    discount: Decimal
    base: Decimal
    vat: Decimal
    is_exempt: bool
    levy: Decimal = ZERO

    @property
    def total(self) -> Decimal:
        return self.price - self.discount + self.levy


class Statement(NamedTuple):
    is_credit: bool
    items: list[Item]
    # False where the VAT or the levy could not be stated as the document has it.
    is_exact: bool

    @property
    def total(self) -> Decimal:
        return sum((each.total for each in self.items), ZERO)

    @property
    def vat(self) -> Decimal:
        return sum((each.vat for each in self.items), ZERO)

    @property
    def levy(self) -> Decimal:
        return sum((each.levy for each in self.items), ZERO)


def state(charges: Sequence[Charge], *, vat: Decimal, rate: Decimal, levy: Decimal, is_a_note: bool) -> Statement:
    """`charges` are before VAT, and leave the levy out. A negative total makes a credit, with every sign turned."""
    total = _sum(charges) + vat + levy
    if total < 0:
        turned = [each._replace(amount=-each.amount, quantity=each.quantity and -each.quantity) for each in charges]
        return state(turned, vat=-vat, rate=rate, levy=-levy, is_a_note=True)._replace(is_credit=True)
    # 2.4.1: a note may not bear TASA MUNICIPAL, so there the levy is an item with no VAT.
    as_a_tax = ZERO if is_a_note else min(max(levy, ZERO), total)
    if levy != as_a_tax:
        charges = [*charges, Charge(LEVY, levy - as_a_tax, is_taxed=False)]
    charges, stated_vat = _as_sat_works_it(charges, vat, rate)
    items = [_with_vat(each, rate) for each in taxed_items.state(charges, stated_vat, rate).items]
    largest = max(range(len(items)), key=lambda place: items[place].total)
    items[largest] = items[largest]._replace(levy=as_a_tax)
    return Statement(False, items, is_exact=stated_vat == vat and (is_a_note or as_a_tax == levy))


def _as_sat_works_it(charges: Sequence[Charge], vat: Decimal, rate: Decimal) -> tuple[list[Charge], Decimal]:
    """2.7: an item's VAT follows from its price less its discount, so a discount is taxed as its item is.

    A credit with no VAT that only taxed items can absorb therefore lowers the VAT that is stated.
    """
    taxed = [each for each in charges if each.is_taxed]
    untaxed = [each for each in charges if not each.is_taxed]
    with_vat = _sum(taxed) + vat
    if with_vat < 0 or not rate or (not vat and abs(_sum(taxed) * rate) >= taxed_items.CENT):
        return [*(each._replace(is_taxed=False) for each in charges), Charge("IVA", vat, is_taxed=False)], ZERO
    if _sum(untaxed) < 0:
        with_vat += _sum(untaxed)
        taxed += [Charge(each.label, _before_vat(each.amount, rate)) for each in untaxed]
        untaxed = []
    elif min(_sum(taxed), vat) >= 0 and abs(_sum(taxed) * rate - vat) < taxed_items.CENT:
        return list(charges), vat
    base = _before_vat(with_vat, rate)
    return [*taxed, Charge(VAT_ADJUSTMENT, base - _sum(taxed)), *untaxed], with_vat - base


def _with_vat(item: taxed_items.Item, rate: Decimal) -> Item:
    charge = item.charge
    discount = rounded(item.discount * (1 + rate)) if charge.is_taxed else item.discount
    price = item.net + item.tax + discount
    # A line that is a share of others has a sum of money as its quantity.
    is_measured = charge.unit not in ("", "GTQ")
    priced = taxed_items.priced(charge._replace(amount=price, rate=None)) if is_measured else None
    quantity, unit_price = priced or (taxed_items.ONE, price)
    return Item(
        description=f"{charge.label}. Descuento: {'; '.join(item.less)}" if item.less else charge.label,
        quantity=quantity,
        unit=charge.unit if priced else "",
        unit_price=unit_price,
        price=price,
        discount=discount,
        base=item.net,
        vat=item.tax,
        is_exempt=not charge.is_taxed and item.net > 0,
    )


def _before_vat(amount: Decimal, rate: Decimal) -> Decimal:
    return rounded(Fraction(amount) / (1 + Fraction(rate)))


def _sum(charges: Sequence[Charge]) -> Decimal:
    return sum((each.amount for each in charges), ZERO)
