"""A formula that has been read, and is compiled once into closures. Pure Python, with no `eval`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from tariffs.arithmetic import FUNCTIONS, NO, OPERATORS, YES, Operation, Value, as_value


class Name(NamedTuple):
    name: str
    scope: str = ""

    def __str__(self) -> str:
        return f"{self.name}[{self.scope}]" if self.scope else self.name


class Past(NamedTuple):
    """Such as `highest(kw_max, 11)`."""

    function: str
    of: Name
    periods: int

    def __str__(self) -> str:
        return f"{self.function}({self.of}, {self.periods})"


class Call(NamedTuple):
    function: str
    arguments: int


class Token(NamedTuple):
    value: Fraction | Name | Past | str
    start: int
    end: int


# What a formula reads from outside.
Operand = Name | Past
Step = Fraction | Name | Past | Call | str
Work = Callable[[Callable[[Any], Value]], Value]


@dataclass(frozen=True)
class Expression:
    text: str
    tokens: tuple[Token, ...]
    # In postfix order.
    steps: tuple[Step, ...]

    @property
    def names(self) -> list[Name]:
        return [each for each in self.operands if isinstance(each, Name)]

    @property
    def pasts(self) -> list[Past]:
        return [each for each in self.operands if isinstance(each, Past)]

    @cached_property
    def operands(self) -> tuple[Operand, ...]:
        return tuple(dict.fromkeys(step for step in self.steps if isinstance(step, Name | Past)))

    @cached_property
    def certain(self) -> frozenset[Name]:
        """The names that it reads whichever branches it takes."""
        stack: list[frozenset[Name]] = []
        for step in self.steps:
            if isinstance(step, str):
                stack.append(stack.pop() | stack.pop())
            elif isinstance(step, Call):
                read = _popped(stack, step.arguments)
                stack.append(frozenset().union(*read) if FUNCTIONS[step.function].work else read[0])
            else:
                stack.append(frozenset([step] if isinstance(step, Name) else []))
        return stack[0]

    @cached_property
    def work(self) -> Work:
        """Takes what gives each operand's value. Raises `Refused`."""
        # A run of operators stays flat, so that a long sum needs no deep recursion.
        stack: list[tuple[Work, list[tuple[Operation, Work]]]] = []
        for step in self.steps:
            if isinstance(step, str):
                right = _run(*stack.pop())
                stack[-1][1].append((OPERATORS[step], right))
            elif isinstance(step, Call):
                arguments = [_run(*each) for each in _popped(stack, step.arguments)]
                stack.append((_call(step.function, arguments), []))
            else:
                stack.append((_leaf(step), []))
        return _run(*stack[0])

    def evaluate(self, value_of: Callable[[Name], Fraction]) -> Fraction:
        return Fraction(self.work(value_of))

    def with_values(self, shown: Callable[[Any], str], *, comma: str = ",") -> str:
        """The text, with each operand replaced, and that `comma` between arguments."""
        text = self.text
        for value, start, end in reversed(self.tokens):
            if isinstance(value, Name | Past) or value == ",":
                text = f"{text[:start]}{comma if value == ',' else shown(value)}{text[end:]}"
        return text

    def token_of(self, operand: Operand) -> Token:
        return next(token for token in self.tokens if token.value == operand)


def _popped(stack: list[Any], count: int) -> list[Any]:
    top = stack[-count:]
    del stack[-count:]
    return top


def _leaf(step: Fraction | Operand) -> Work:
    if isinstance(step, Fraction):
        number = as_value(step)
        return lambda value_of: number
    return lambda value_of: value_of(step)


def _run(first: Work, rest: Sequence[tuple[Operation, Work]]) -> Work:
    def work(value_of: Callable[[Any], Value]) -> Value:
        value = first(value_of)
        for operation, operand in rest:
            value = operation(value, operand(value_of))
        return value

    return work if rest else first


def _call(function: str, arguments: Sequence[Work]) -> Work:
    if work := FUNCTIONS[function].work:
        return lambda value_of: work(*[each(value_of) for each in arguments])
    if function == "if":
        condition, if_so, if_not = arguments
        return lambda value_of: if_so(value_of) if condition(value_of) else if_not(value_of)
    holds = all if function == "and" else any
    return lambda value_of: YES if holds(each(value_of) for each in arguments) else NO
