"""Reading the formula language. Pure Python.

PEST[BTS] * FPEBT + max(0, AT) - (1 - K) / K ^ 2
if(kwh > 300, block(kwh, 300, 500) * price[energy], highest(kw_max, 11))
"""

import functools
import re
from collections.abc import Iterator, Sequence
from fractions import Fraction

from core.values.messages import Message, Refused
from tariffs import arithmetic
from tariffs.expressions import Call, Expression, Name, Past, Step, Token

__all__ = ["Expression", "Name", "parse"]

LONGEST = 1000
DEEPEST = 20
HIGHEST_POWER = 12
MOST_PERIODS = 36
MOST_BITS = arithmetic.MOST_BITS
NAME = r"[A-Za-z][A-Za-z0-9_]*"
SCOPE = r"[^\[\]{}]+"
# These are never names. Any other function is one only before a bracket, as a stored formula may have taken its name.
FUNCTIONS = ("min", "max", "pow")

_TOKEN = re.compile(
    rf"\s*(?:(?P<number>[0-9]{{1,15}}(?:\.[0-9]{{1,20}})?)"
    rf"|(?P<function>{NAME})(?=\s*\()"
    rf"|(?P<name>{NAME})(?:\[(?P<scope>{SCOPE})\])?"
    r"|(?P<sign><>|<=|>=|\S))"
)
_SIGNS = {"×": "*", "·": "*", "÷": "/", "−": "-", ";": ",", "≤": "<=", "≥": ">=", "≠": "<>"}
# As a Spanish spreadsheet writes them.
_SPANISH = {"si": "if", "y": "and", "o": "or", "no": "not", "redondear": "round", "raiz": "sqrt"}


@functools.lru_cache(maxsize=4096)
def parse(text: str) -> Expression:
    """Raises `Refused`, naming the character at which the formula goes wrong."""
    if len(text) > LONGEST:
        raise Refused(
            Message("the formula is longer than %(longest)s characters. Give part of it a name.", longest=LONGEST)
        )
    parser = _Parser(text)
    # Spreadsheets start a formula with it.
    parser.take("=")
    parser.comparison(0)
    if parser.place < len(parser.tokens):
        raise parser.fault(Message("an operator is missing, or this does not belong."))
    return Expression(text, tuple(parser.tokens), tuple(parser.steps))


def fault_at(text: str, token: Token, cause: Message) -> Message:
    return Message(
        "at character %(place)s, «%(text)s»: %(cause)s",
        place=token.start + 1,
        text=text[token.start : token.end],
        cause=cause,
    )


def _tokens(text: str) -> Iterator[Token]:
    for found in _TOKEN.finditer(text):
        written = found[0].strip()
        start = found.end() - len(written)
        if found["number"]:
            yield Token(Fraction(written), start, found.end())
        elif found["function"]:
            yield Token(_SPANISH.get(written.lower(), written.lower()), start, found.end())
        elif found["name"] and written not in FUNCTIONS:
            yield Token(Name(found["name"], (found["scope"] or "").strip()), start, found.end())
        else:
            yield Token(_SIGNS.get(written, written), start, found.end())


class _Parser:
    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens = list(_tokens(text))
        self.place = 0
        self.steps: list[Step] = []

    def fault(self, cause: Message, place: int | None = None) -> Refused:
        place = self.place if place is None else place
        if place >= len(self.tokens):
            return Refused(Message("at the formula's end: %(cause)s", cause=cause))
        return Refused(fault_at(self.text, self.tokens[place], cause))

    def peek(self) -> Fraction | Name | Past | str | None:
        return self.tokens[self.place].value if self.place < len(self.tokens) else None

    def take(self, *signs: str) -> str | None:
        if isinstance(sign := self.peek(), str) and sign in signs:
            self.place += 1
            return sign
        return None

    def expect(self, sign: str) -> None:
        if not self.take(sign):
            raise self.fault(Message("«%(sign)s» is missing.", sign=sign))

    def whole_number(self, *, least: int, most: int, otherwise: Message) -> Fraction:
        number = self.peek()
        if not isinstance(number, Fraction) or number.denominator != 1 or not least <= number <= most:
            raise self.fault(otherwise)
        self.place += 1
        return number

    def comparison(self, depth: int) -> None:
        self.sum(depth)
        if sign := self.take(*arithmetic.COMPARISONS):
            self.sum(depth)
            self.steps.append(sign)
            if self.peek() in arithmetic.COMPARISONS:
                raise self.fault(Message("compare two values at a time, as in and(0 < x, x < 9)."))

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
            otherwise = Message("a power must be a whole number up to %(highest)s.", highest=HIGHEST_POWER)
            power = self.whole_number(least=0, most=HIGHEST_POWER, otherwise=otherwise)
            self.steps += [sign * power, "^"]

    def operand(self, depth: int) -> None:
        value = self.peek()
        if function := self.take(*arithmetic.FUNCTIONS):
            self.call(function, depth)
        elif function := self.take(*arithmetic.SUMMARIES):
            self.past(function)
        elif self.take("("):
            self.comparison(depth + 1)
            self.expect(")")
        elif isinstance(value, Fraction | Name):
            self.place += 1
            self.steps.append(value)
        elif isinstance(value, str) and re.fullmatch(NAME, value):
            known = ", ".join([*arithmetic.FUNCTIONS, *arithmetic.SUMMARIES])
            raise self.fault(Message("there is no such function. These are: %(names)s.", names=known))
        else:
            raise self.fault(Message("a number or a name is missing."))

    def call(self, function: str, depth: int) -> None:
        fewest, most, _ = arithmetic.FUNCTIONS[function]
        commas: list[int] = []
        self.expect("(")
        self.comparison(depth + 1)
        while len(commas) + 1 < fewest or (self.peek() == "," and len(commas) + 1 != most):
            commas.append(self.place)
            self.expect(",")
            self.comparison(depth + 1)
        self.expect(")")
        self.refuse_decimal_comma(commas)
        self.steps.append(Call(function, len(commas) + 1))

    def refuse_decimal_comma(self, commas: Sequence[int]) -> None:
        """In min(a; 0,5), one comma is unlike the other, and would silently make a third argument."""
        starts = {place: self.tokens[place].start for place in commas}
        within_a_number = [
            place for place, start in starts.items() if re.fullmatch("[0-9],[0-9]", self.text[start - 1 : start + 2])
        ]
        if within_a_number and any(self.text.startswith((";", ", "), start) for start in starts.values()):
            cause = Message("write decimals with a point. If this comma parts two arguments, put a space after it.")
            raise self.fault(cause, within_a_number[0])

    def past(self, function: str) -> None:
        first = self.place - 1
        self.expect("(")
        if not isinstance(name := self.peek(), Name):
            raise self.fault(Message("%(function)s takes a name, as in %(function)s(kwh, 6).", function=function))
        self.place += 1
        self.expect(",")
        otherwise = Message("the periods must be a whole number from 1 to %(most)s.", most=MOST_PERIODS)
        periods = self.whole_number(least=1, most=MOST_PERIODS, otherwise=otherwise)
        self.expect(")")
        past = Past(function, name, int(periods))
        # From here on it is one operand.
        self.tokens[first : self.place] = [Token(past, self.tokens[first].start, self.tokens[self.place - 1].end)]
        self.place = first + 1
        self.steps.append(past)
