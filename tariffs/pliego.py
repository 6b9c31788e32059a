"""A pliego: the parameters, formulas and published prices in force on one day. Pure Python."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction

from core.values.figures import NumberStyle
from core.values.messages import Message, Refused
from core.values.money import rounded, trimmed
from core.values.provenance import Sourced
from core.values.terms import term
from tariffs.formulas import Expression, Name, parse
from tariffs.timeline import CHARGE, PARAMETER, Absence, DatedValue, ValueBook, Wanted

PLACES = 6
LONGEST_CHAIN = 30
# A published charge was worked from unrounded parameters, so its last digits may differ from ours.
TOLERANCE = Decimal("0.000001")
RELATIVE_TOLERANCE = Decimal("0.000002")


@dataclass(frozen=True, slots=True)
class Definition:
    text: str
    clause: str = ""
    # None for a regime's own formula, which holds wherever the utility has entered no other.
    sourced: Sourced | None = None
    # A regime's formula with this holds only for a utility that has entered that parameter.
    once_given: str = ""

    @property
    def expression(self) -> Expression:
        return parse(self.text)


@dataclass(frozen=True, slots=True)
class Price:
    """One charge of one tariff. `fault` says why it cannot be derived."""

    name: Name
    derived: Decimal | None
    published: Sourced | None
    fault: Message | None = None

    @property
    def value(self) -> Decimal | None:
        """What billing uses."""
        return self.published.value if self.published else self.derived

    @property
    def differs(self) -> bool:
        if self.published is None or self.derived is None:
            return False
        return abs(self.published.value - self.derived) > max(TOLERANCE, RELATIVE_TOLERANCE * abs(self.published.value))


class Pliego:
    def __init__(
        self,
        *,
        day: date,
        parameters: ValueBook,
        published: ValueBook,
        formulas: ValueBook,
        defaults: Mapping[Name, Definition],
    ) -> None:
        self.day = day
        self.parameters = parameters
        self.published = published
        own = {
            Name(name, scope): Definition(str(each.value), each.citation, each)
            for name, scope, each in formulas.in_force(day)
        }
        usable = {
            name: each for name, each in defaults.items() if not each.once_given or each.once_given in parameters.names
        }
        self.definitions = usable | own
        self._values: dict[Name, Fraction] = {}
        self._prices: dict[tuple[str, str], Price] = {}

    def parameter(self, name: str, scope: str = "") -> Sourced:
        """Raises `Refused` if it has no value on the day."""
        return self.parameters.require(name, scope, self.day)

    def value(self, name: Name, _path: tuple[Name, ...] = ()) -> Fraction:
        """Of a formula or a parameter, exactly. Raises `Refused`."""
        if name not in self._values:
            self._values[name] = self._work_out(name, _path)
        return self._values[name]

    def price(self, concept: str, tariff: str) -> Price:
        return self._prices.get((concept, tariff)) or self._prices.setdefault(
            (concept, tariff), self._price(Name(concept, tariff))
        )

    def _price(self, name: Name) -> Price:
        published = self.published.at(*name, self.day)
        try:
            if name not in self.definitions:
                raise Refused(
                    Message(
                        "%(name)s has no formula, and no published price on %(day)s.", name=term(*name), day=self.day
                    )
                )
            return Price(name, rounded(self.value(name), PLACES), published)
        except Refused as refusal:
            wanted = self.wanted_for(name)
            cause = self._expiry_of(name) if Wanted(CHARGE, *name, self.day) in wanted and not published else None
            return Price(name, None, published, Absence.of(cause or refusal.messages[0], *wanted))

    def _expiry_of(self, charge: Name) -> Message | None:
        if (last := self.published.latest(*charge, self.day)) is None or last.valid_until is None:
            return None
        return Message("The price %(name)s expired on %(day)s.", name=term(*charge), day=last.valid_until)

    def lacking(self, *names: Name) -> list[Name]:
        """The parameters that those names rest on, and that have no value on the day."""
        needed = (name for name in self.reach(*names) if name not in self.definitions)
        return [name for name in needed if not self.parameters.at(*name, self.day)]

    def completed_by(self, other: "Pliego") -> "Pliego":
        """With the other's parameters and formulas wherever this one has none."""
        values = (*other.parameters.in_force(self.day), *self.parameters.in_force(self.day))
        return Pliego(
            day=self.day,
            parameters=ValueBook(DatedValue(name, scope, date.min, True, value) for name, scope, value in values),
            published=self.published,
            formulas=ValueBook(()),
            defaults=other.definitions | self.definitions,
        )

    def wanted_for(self, charge: Name) -> list[Wanted]:
        """What would give a charge its value: the few parameters that its formula lacks, or else its price."""
        price = [Wanted(CHARGE, *charge, self.day)]
        if charge not in self.definitions:
            return price
        try:
            needed = [name for name in self.reach(charge) if name not in self.definitions]
        except Refused:
            return []
        lacking = self.lacking(charge)
        # With none of them, the utility does not bill by this formula.
        return price if lacking == needed else [Wanted(PARAMETER, *name, self.day) for name in lacking]

    def reach(self, *names: Name) -> list[Name]:
        """The names, then every formula and parameter that they rest on. Raises `Refused` at a circle."""
        found: dict[Name, None] = {}

        def visit(name: Name, path: tuple[Name, ...]) -> Iterator[Name]:
            _check_path(name, path)
            if name not in found:
                found[name] = None
                yield name
                for used in self.definitions[name].expression.names if name in self.definitions else ():
                    yield from visit(used, (*path, name))

        return [each for name in names for each in visit(name, ())]

    def worked(self, name: Name, style: NumberStyle, *, places: int | None = None) -> str:
        """The formula with its values put in, and a question mark for any that is missing."""

        def shown(used: Name) -> str:
            try:
                value = self.value(used) if places is None else trimmed(self.value(used), places)
            except Refused:
                return "?"
            return f"({style.number(value)})" if value < 0 else style.number(value)

        return self.definitions[name].expression.with_values(shown, comma=";" if style.decimal == "," else ",")

    def _work_out(self, name: Name, path: tuple[Name, ...]) -> Fraction:
        if name not in self.definitions:
            return Fraction(self.parameter(*name).value)
        _check_path(name, path)
        expression = self.definitions[name].expression
        values = {used: self.value(used, (*path, name)) for used in expression.names}
        try:
            return expression.evaluate(values.__getitem__)
        except Refused as refusal:
            raise Refused(Message("%(place)s: %(cause)s", place=str(name), cause=refusal.messages[0])) from None


def _check_path(name: Name, path: tuple[Name, ...]) -> None:
    if name in path:
        circle = " → ".join(map(str, (*path[path.index(name) :], name)))
        raise Refused(Message("The formulas go in a circle: %(circle)s.", circle=circle))
    if len(path) > LONGEST_CHAIN:
        raise Refused(
            Message("%(name)s rests on a chain of over %(longest)s formulas.", name=str(path[0]), longest=LONGEST_CHAIN)
        )
