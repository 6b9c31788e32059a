"""Exact amounts. Sums and products are Decimal, quotients are Fraction, and only `rounded` loses anything."""

from collections.abc import Iterable, Sequence
from decimal import ROUND_HALF_UP, Context, Decimal
from fractions import Fraction
from functools import cache
from math import floor

Exact = Decimal | Fraction | int

ZERO = Decimal("0.00")
# Wide enough for any sum of products of the numbers that the file reader accepts.
WIDE = Context(prec=200)


@cache
def _unit(places: int) -> Decimal:
    return Decimal(1).scaleb(-places)


def rounded(value: Exact, places: int = 2) -> Decimal:
    """`value` to that many decimals, halves away from zero."""
    if isinstance(value, Decimal):
        # The second turns −0.00 into 0.00.
        return (result := value.quantize(_unit(places), ROUND_HALF_UP, WIDE)) or result.copy_abs()
    if isinstance(value, float):
        raise TypeError("a float must not touch money")
    numerator, denominator = value.as_integer_ratio()
    units = (2 * abs(numerator) * 10**places + denominator) // (2 * denominator)
    return Decimal(-units if numerator < 0 else units).scaleb(-places, WIDE)


def trimmed(value: Exact, places: int = 12) -> Decimal:
    """`value` for display or storage beside an amount: at most that many decimals, and no trailing zeros."""
    result = rounded(value, places).normalize(WIDE)
    return result if result != result.to_integral_value() else rounded(result, 0)


def product(one: Exact, other: Exact) -> Exact:
    """A Decimal where both are, which is much the quicker."""
    if isinstance(one, Decimal) and isinstance(other, Decimal):
        return WIDE.multiply(one, other)
    return Fraction(one) * Fraction(other)


def exact_sum(values: Iterable[Exact]) -> Exact:
    """A Decimal where all are."""
    decimals = Decimal(0)
    fractions = []
    for value in values:
        if isinstance(value, Fraction):
            fractions.append(value)
        else:
            decimals = WIDE.add(decimals, value)
    return sum(fractions, Fraction(decimals)) if fractions else decimals


def split(total: Decimal, weights: Sequence[Exact]) -> list[Decimal]:
    """Shares of `total` that add up to it. Spare cents go to the largest remainders, the earliest first."""
    cents = int(abs(rounded(total)) * 100)
    whole = sum(Fraction(weight) for weight in weights)
    exact = [cents * Fraction(weight) / whole for weight in weights]
    shares = [floor(share) for share in exact]
    by_remainder = sorted(range(len(shares)), key=lambda index: shares[index] - exact[index])
    for index in by_remainder[: cents - sum(shares)]:
        shares[index] += 1
    return [rounded(Fraction(-share if total < 0 else share, 100)) for share in shares]
