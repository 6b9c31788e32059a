"""What the formula language's operators and functions do. Pure Python.

Values stay Decimal, which is much the quicker, until a quotient needs a Fraction. Only roots lose digits.
"""

import math
import operator
import statistics
from collections.abc import Callable, Sequence
from decimal import Context, Decimal, DecimalException, Inexact, Overflow
from fractions import Fraction
from typing import Any, NamedTuple

from core.values.messages import Message, Refused
from core.values.money import rounded

Value = Decimal | Fraction
Operation = Callable[[Value, Value], Value]

NO = Decimal(0)
YES = Decimal(1)
# Formulas that build on each other could otherwise square a number until memory runs out.
MOST_BITS = 20_000
MOST_PLACES = 12
TOO_LARGE = Message("its numbers grow too large. Use fewer powers.")

_EXACT = Context(prec=200, Emax=300, Emin=-300, traps=[Inexact, Overflow])
# A root is seldom a fraction, so it is rounded: to this many digits.
_ROOTS = Context(prec=40, Emax=300, Emin=-300)


def as_value(number: Value | int) -> Value:
    """A Decimal, where one holds it exactly."""
    if isinstance(number, Decimal):
        return number
    numerator, denominator = number.as_integer_ratio()
    return _EXACT.divide(numerator, denominator) if 10**20 % denominator == 0 else Fraction(number)


def _in_fractions(operation: Callable[[Fraction, Fraction], Any]) -> Operation:
    def work(left: Value, right: Value) -> Value:
        try:
            result: Fraction = operation(Fraction(left), Fraction(right))
        except ZeroDivisionError:
            raise Refused(Message("it divides by zero.")) from None
        if max(result.numerator.bit_length(), result.denominator.bit_length()) > MOST_BITS:
            raise Refused(TOO_LARGE)
        return result

    return work


def _in_decimals(quickly: Callable[[Any, Any], Decimal], operation: Callable[[Fraction, Fraction], Any]) -> Operation:
    otherwise = _in_fractions(operation)

    def work(left: Value, right: Value) -> Value:
        try:
            return quickly(left, right)
        except (TypeError, DecimalException):
            return otherwise(left, right)

    return work


def _comparing(holds: Callable[[Any, Any], bool]) -> Operation:
    return lambda left, right: YES if holds(left, right) else NO


add = _in_decimals(_EXACT.add, operator.add)
subtract = _in_decimals(_EXACT.subtract, operator.sub)
multiply = _in_decimals(_EXACT.multiply, operator.mul)
COMPARISONS = {
    "=": _comparing(operator.eq),
    "<>": _comparing(operator.ne),
    "<": _comparing(operator.lt),
    "<=": _comparing(operator.le),
    ">": _comparing(operator.gt),
    ">=": _comparing(operator.ge),
}
OPERATORS = {
    "+": add,
    "-": subtract,
    "*": multiply,
    "/": _in_fractions(operator.truediv),
    "^": _in_fractions(operator.pow),
    **COMPARISONS,
}


def _power(base: Value, exponent: Value) -> Value:
    if base <= 0:
        raise Refused(Message("pow needs a base above zero."))
    try:
        return _ROOTS.power(*(_ROOTS.divide(*each.as_integer_ratio()) for each in (base, exponent)))
    except DecimalException:
        raise Refused(TOO_LARGE) from None


def _square_root(number: Value) -> Value:
    if number < 0:
        raise Refused(Message("it takes the square root of a negative number."))
    numerator, denominator = number.as_integer_ratio()
    try:
        return Fraction(_ROOTS.sqrt(numerator * denominator)) / denominator
    except DecimalException:
        raise Refused(TOO_LARGE) from None


def _round(number: Value, places: Value = NO) -> Value:
    if places != int(places) or abs(int(places)) > MOST_PLACES:
        raise Refused(Message("round takes a whole number of places, from −%(most)s to %(most)s.", most=MOST_PLACES))
    unit = Fraction(10) ** -int(places)
    return multiply(rounded(Fraction(number) / unit, 0), as_value(unit))


def _block(number: Value, low: Value, high: Value) -> Value:
    return max(subtract(min(number, high), low), NO)


class Function(NamedTuple):
    fewest: int
    # None for any count.
    most: int | None
    # None for those that work only the arguments that they need.
    work: Callable[..., Value] | None = None


FUNCTIONS = {
    "if": Function(3, 3),
    "and": Function(1, None),
    "or": Function(1, None),
    "not": Function(1, 1, lambda number: NO if number else YES),
    "min": Function(1, None, lambda *numbers: min(numbers)),
    "max": Function(1, None, lambda *numbers: max(numbers)),
    "abs": Function(1, 1, lambda number: subtract(NO, number) if number < 0 else number),
    "ceil": Function(1, 1, lambda number: Decimal(math.ceil(number))),
    "floor": Function(1, 1, lambda number: Decimal(math.floor(number))),
    "sqrt": Function(1, 1, _square_root),
    "pow": Function(2, 2, _power),
    "round": Function(1, 2, _round),
    "block": Function(3, 3, _block),
}
# Those of a name's values in earlier periods.
SUMMARIES: dict[str, Callable[[Sequence[Fraction]], Fraction]] = {
    "highest": max,
    "mean": statistics.mean,
    "median": statistics.median,
}


def summary(function: str, values: Sequence[Value]) -> Value:
    return as_value(SUMMARIES[function]([Fraction(each) for each in values])) if values else NO
