"""The formula language: arithmetic over named values. Pure Python, exact, and with no `eval`.

PEST[BTS] * FPEBT + max(0, AT) - (1 - K) / K ^ 2
"""

import functools
import operator
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import Context, DecimalException
from fractions import Fraction
from typing import NamedTuple

from core.values.messages import Message, Refused

LONGEST = 1000
DEEPEST = 20
HIGHEST_POWER = 12
# Formulas that build on each other could otherwise square a number until memory runs out.
MOST_BITS = 20_000
NAME = r"[A-Za-z][A-Za-z0-9_]*"
SCOPE = r"[^\[\]{}]+"

_TOKEN = re.compile(
    rf"\s*(?:(?P<number>[0-9]{{1,15}}(?:\.[0-9]{{1,20}})?)|(?P<name>{NAME})(?:\[(?P<scope>{SCOPE})\])?|(?P<sign>\S))"
)
_SIGNS = {"×": "*", "·": "*", "÷": "/", "−": "-", ";": ","}
FUNCTIONS = ("min", "max", "pow")
# A root is seldom a fraction, so `pow` alone is rounded: to this many digits.
_ROOTS = Context(prec=40, Emax=300, Emin=-300)


def _power(base: Fraction, exponent: Fraction) -> Fraction:
    try:
        if base > 0:
            return Fraction(_ROOTS.power(*(_ROOTS.divide(*each.as_integer_ratio()) for each in (base, exponent))))
    except DecimalException:
        raise Refused(Message("its numbers grow too large. Use fewer powers.")) from None
    raise Refused(Message("pow needs a base above zero."))


_OPERATIONS: dict[str, Callable[[Fraction, Fraction], Fraction]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": operator.pow,
    "min": min,
    "max": max,
    "pow": _power,
}


class Name(NamedTuple):
    name: str
    scope: str = ""

    def __str__(self) -> str:
        return f"{self.name}[{self.scope}]" if self.scope else self.name


class _Token(NamedTuple):
    value: Fraction | Name | str
    start: int
    end: int


@dataclass(frozen=True)
class Expression:
    text: str
    tokens: tuple[_Token, ...]
    # In postfix order, so that evaluating needs no recursion.
    steps: tuple[Fraction | Name | str, ...]

    @property
    def names(self) -> list[Name]:
        return list(dict.fromkeys(step for step in self.steps if isinstance(step, Name)))

    def evaluate(self, value_of: Callable[[Name], Fraction]) -> Fraction:
        stack: list[Fraction] = []
        for step in self.steps:
            if isinstance(step, str):
                right = stack.pop()
                left = stack.pop()
                try:
                    stack.append(_OPERATIONS[step](left, right))
                except ZeroDivisionError:
                    raise Refused(Message("it divides by zero.")) from None
                if max(part.bit_length() for part in stack[-1].as_integer_ratio()) > MOST_BITS:
                    raise Refused(Message("its numbers grow too large. Use fewer powers."))
            else:
                stack.append(value_of(step) if isinstance(step, Name) else step)
        return stack[0]

    def with_values(self, shown: Callable[[Name], str], *, comma: str = ",") -> str:
        """The text, with each name replaced, and that `comma` between arguments."""
        text = self.text
        for value, start, end in reversed(self.tokens):
            if isinstance(value, Name) or value == ",":
                text = f"{text[:start]}{shown(value) if isinstance(value, Name) else comma}{text[end:]}"
        return text


@functools.lru_cache(maxsize=1024)
def parse(text: str) -> Expression:
    """Raises `Refused`, naming the character at which the formula goes wrong."""
    if len(text) > LONGEST:
        raise Refused(
            Message("the formula is longer than %(longest)s characters. Give part of it a name.", longest=LONGEST)
        )
    tokens = tuple(_tokens(text))
    parser = _Parser(text, tokens)
    parser.sum(0)
    if parser.place < len(tokens):
        raise parser.fault(Message("an operator is missing, or this does not belong."))
    return Expression(text, tokens, tuple(parser.steps))


def _tokens(text: str) -> Iterator[_Token]:
    for found in _TOKEN.finditer(text):
        start = found.end() - len(found[0].lstrip())
        if found["number"]:
            yield _Token(Fraction(found["number"]), start, found.end())
        elif found["name"] and found[0].strip() not in _OPERATIONS:
            yield _Token(Name(found["name"], (found["scope"] or "").strip()), start, found.end())
        else:
            yield _Token(_SIGNS.get(found[0].strip(), found[0].strip()), start, found.end())


class _Parser:
    def __init__(self, text: str, tokens: tuple[_Token, ...]) -> None:
        self.text = text
        self.tokens = tokens
        self.place = 0
        self.steps: list[Fraction | Name | str] = []

    def fault(self, cause: Message) -> Refused:
        if self.place >= len(self.tokens):
            return Refused(Message("at the formula's end: %(cause)s", cause=cause))
        _, start, end = self.tokens[self.place]
        return Refused(
            Message(
                "at character %(place)s, «%(text)s»: %(cause)s", place=start + 1, text=self.text[start:end], cause=cause
            )
        )

    def peek(self) -> Fraction | Name | str | None:
        return self.tokens[self.place].value if self.place < len(self.tokens) else None

    def take(self, *signs: str) -> str | None:
        if isinstance(sign := self.peek(), str) and sign in signs:
            self.place += 1
            return sign
        return None

    def expect(self, sign: str) -> None:
        if not self.take(sign):
            raise self.fault(Message("«%(sign)s» is missing.", sign=sign))

    def sum(self, depth: int) -> None:
        self.product(depth)
        while sign := self.take("+", "-"):
            self.product(depth)
            self.steps.append(sign)

    def product(self, depth: int) -> None:
        self.factor(depth)
        while sign := self.take("*", "/"):
            self.factor(depth)
            self.steps.append(sign)

    def factor(self, depth: int) -> None:
        if depth > DEEPEST:
            raise self.fault(Message("it is nested more than %(deepest)s deep.", deepest=DEEPEST))
        if self.take("-"):
            self.steps.append(Fraction(0))
            self.factor(depth + 1)
            self.steps.append("-")
            return
        self.operand(depth)
        if self.take("^"):
            sign = -1 if self.take("-") else 1
            power = self.peek()
            if not isinstance(power, Fraction) or power.denominator != 1 or power > HIGHEST_POWER:
                raise self.fault(Message("a power must be a whole number up to %(highest)s.", highest=HIGHEST_POWER))
            self.place += 1
            self.steps += [sign * power, "^"]

    def operand(self, depth: int) -> None:
        if function := self.take(*FUNCTIONS):
            self.expect("(")
            self.sum(depth + 1)
            self.expect(",")
            self.sum(depth + 1)
            self.expect(")")
            self.steps.append(function)
        elif self.take("("):
            self.sum(depth + 1)
            self.expect(")")
        elif isinstance(value := self.peek(), Fraction | Name):
            self.place += 1
            self.steps.append(value)
        else:
            raise self.fault(Message("a number or a name is missing."))
