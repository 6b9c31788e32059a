"""A column as one file has it: where its cells are, and in what unit."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from operator import itemgetter

from core.files import headers, numbers
from core.files.columns import Column, Number, Temporal
from core.files.faults import Doubt, Fault, faults_of
from core.files.grids import Cell, Unreadable, as_text
from core.files.headers import Header, part_of
from core.files.instructions import Instructions
from core.files.units import PERCENT, UNITS, unit_in, unit_named
from core.values.messages import Message, Refused, listing


@dataclass(frozen=True)
class Field:
    column: Column
    heading: str
    # Several make one date. With none, every row has the `constant`.
    places: tuple[int, ...] = ()
    constant: str = ""
    # The file's unit, and what turns its numbers into the column's.
    unit: str = ""
    factor: Decimal = Decimal(1)
    # What goes before each part of a date.
    joints: tuple[str, ...] = ()

    def cells(self, rows: Sequence[Sequence[Cell]]) -> list[Cell]:
        if not self.places:
            return [self.constant] * len(rows)
        found = map(itemgetter(*self.places), rows)
        return list(found if len(self.places) == 1 else map(self._joined, found))

    def _joined(self, parts: Sequence[Cell]) -> Cell:
        text = "".join(joint + as_text(part) for joint, part in zip(self.joints, parts, strict=True)).strip("- ")
        return next((part for part in parts if isinstance(part, Unreadable)), text)


def fields_of(header: Header, columns: Sequence[Column], stated: Instructions, faults: list[Fault]) -> list[Field]:
    """What keeps the header from being read is added to `faults`."""
    named = {column.name: column for column in columns}
    places = defaultdict(list)
    for place, column in sorted(header.targets.items()):
        places[column.name].append(place)
    for name in {*filter(None, stated.columns.values()), *stated.units, *stated.values} - named.keys():
        cause = Message("there is no column «%(name)s». The columns: %(names)s.", name=name, names=", ".join(named))
        faults.append(Fault(cause, asks="columns"))
    for key in header.unknown(stated):
        faults.append(Fault(Message("its header has no «%(heading)s».", heading=key), asks="columns"))
    if lacking := header.lacking(columns, stated):
        faults.append(Fault(lacks(lacking), asks="columns"))
    found = []
    for name, own in places.items():
        field = Field(named[name], " + ".join(header.names[place] or f"#{place + 1}" for place in own), tuple(own))
        try:
            field = _in_parts(field, header) if len(own) > 1 else _in_units(field, stated.units.get(name, ""))
        except Refused as refusal:
            faults += faults_of(refusal)
        found.append(field)
    for name, text in stated.values.items():
        if name in places:
            cause = Message("«%(column)s» has both a column and a fixed value. Keep one.", column=name)
            faults.append(Fault(cause, asks="columns"))
        elif name in named:
            found.append(Field(named[name], name, constant=text.strip()))
    return found


def lacks(columns: Sequence[Column]) -> Message:
    return Message(
        "no header row has all the required columns. Missing: %(columns)s. Map them in the preview, or with --column.",
        columns=listing([Message("%(name)s (%(label)s)", name=each.name, label=each.label) for each in columns]),
    )


def _in_parts(field: Field, header: Header) -> Field:
    parts = {part_of(header.names[place]): place for place in field.places}
    if isinstance(kind := field.column.type, Temporal):
        if None not in parts and len(parts) == len(field.places):
            order = sorted(part for part in parts if part is not None)
            joints = tuple(" " if part == headers.CLOCK else "-" for part in order)
            return replace(field, places=tuple(parts[part] for part in order), joints=joints)
        if kind.has_time and len(field.places) == 2:
            return replace(field, joints=("", " "))
    cause = Message(
        "the header has the column «%(column)s» twice: %(headings)s. Keep one, or say which in the preview or with "
        "--column.",
        column=field.column.name,
        headings=field.heading,
    )
    raise Doubt(cause, asks="columns")


def _in_units(field: Field, stated: str) -> Field:
    if not isinstance(field.column.type, Number):
        if stated:
            raise Doubt(
                Message("«%(heading)s» is not a number, so it has no unit.", heading=field.heading), asks="units"
            )
        return field
    unit = unit_named(stated) if stated else unit_in(field.heading)
    own = field.column.unit
    if stated and unit is None:
        factor = numbers.readings(stated).get(".")
        if factor is None or factor <= 0 or "," in stated:
            cause = Message(
                "«%(text)s» is neither a number to multiply by nor one of: %(values)s.",
                text=stated,
                values=", ".join(UNITS),
            )
            raise Doubt(cause, asks="units")
        return replace(field, unit=stated, factor=numbers.within_limits(factor))
    if unit is None or field.column.has_own_unit:
        return replace(field, unit=unit.name if unit else "")
    if own and unit.base != own.base:
        cause = Message(
            "«%(heading)s» is in %(unit)s, which cannot be turned into %(own)s.",
            heading=field.heading,
            unit=unit.name,
            own=own.name,
        )
        raise Doubt(cause, asks="units")
    if not (own or stated or unit.size == 1 or unit is PERCENT):
        cause = Message(
            "«%(heading)s» seems to be in %(unit)s. Give that unit to have it turned into %(own)s, or 1 to take its "
            "numbers as they are, in the preview or with --unit.",
            heading=field.heading,
            unit=unit.name,
            own=unit.base,
        )
        raise Doubt(cause, asks="units")
    return replace(field, unit=unit.name, factor=unit.size / (own.size if own else 1))
