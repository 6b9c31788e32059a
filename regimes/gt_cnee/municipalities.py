"""A distributor's own list of municipalities, which its contracts pick from."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from regime_kit.app import (
    Batch,
    ImportKind,
    Load,
    Regime,
    Row,
    Utility,
    books,
    edit_history,
    latest_revision,
)
from regime_kit.rules import Cell, Choice, Column, Message, Refused, Text, fold
from regimes.gt_cnee.models import Municipality
from regimes.gt_cnee.rules.bill import LEVIES
from regimes.gt_cnee.rules.identities import is_a_place

NAME = Text(100)


class SatCode(Text):
    def parse(self, cell: Cell, mark: str | None) -> str:
        # A spreadsheet drops the zero of the first nine departments.
        if not is_a_place(code := (text := super().parse(cell, mark)).zfill(4)):
            cause = Message(
                "«%(text)s» is no code of SAT's: two digits of the department and two of the municipality.", text=text
            )
            raise Refused(cause)
        return code


SAT_CODE = Column(
    "sat_code",
    Message("SAT's code"),
    SatCode(),
    required=False,
    headers="código|código sat|code",
    help=Message("Two digits of the department and two of the municipality, such as 0101."),
)


@dataclass(frozen=True)
class Listed(Choice):
    """A form offers only the list. A file may name another."""

    def parse(self, cell: Cell, mark: str | None) -> Any:
        text = NAME.parse(cell, mark)
        return next((name for name in self.values if fold(name) == fold(text)), text)


def names_of(utility: Utility) -> list[str]:
    """The list, and any other that has a levy."""
    levied = (scope for name, scope in books.parameters(utility, latest_revision()).named() if name in LEVIES)
    listed = Municipality.objects.filter(utility=utility).values_list("name", flat=True)
    return [name for _, name in sorted({fold(name): name for name in (*levied, *listed)}.items())]


def add_unlisted(load: Load, names: Iterable[str]) -> None:
    """With a warning for each that has no levy either, as it may be a misspelling."""
    if "municipalities" not in load.memo:
        listed = Municipality.objects.filter(utility=load.utility).values_list("name", flat=True)
        load.memo["municipalities"] = set(map(fold, listed)), set(map(fold, names_of(load.utility)))
    listed, known = load.memo["municipalities"]
    new = {fold(name): name for name in names if fold(name) not in listed}
    for name in (name for key, name in new.items() if key not in known):
        load.warn(
            Message("«%(name)s» was added to the municipalities. Check its spelling, and enter its levy.", name=name)
        )
    listed.update(new)
    fresh = [Municipality(utility=load.utility, name=name) for name in new.values()]
    edit_history.save_with_history(load, Municipality, fresh, [])


class Municipalities(ImportKind):
    name = "municipalities"
    title = Message("Municipalities")
    tables = "contracts"

    def columns(self, regime: Regime | None) -> Sequence[Column]:
        return Column("name", Message("Municipality"), NAME, headers="municipio|nombre|municipalidad"), SAT_CODE

    def load(self, load: Load) -> None:
        known = {fold(each.name): each for each in Municipality.objects.filter(utility=load.utility)}
        rows: dict[str, Row] = {}
        for row in load.distinct(lambda row: (fold(row["name"]), row.get("sat_code"))).values():
            if (first := rows.setdefault(fold(row["name"]), row)) is not row:
                cause = Message(
                    "row %(row)s has that name. If they are two, add its department to each.", row=first.number
                )
                load.fail(row, "name", cause)
        changed = []
        for key, row in rows.items():
            old = known.get(key)
            town = known.setdefault(key, Municipality(utility=load.utility, name=row["name"]))
            code = row.get("sat_code") or town.sat_code
            if load.compare(town.name, {"sat_code": old.sat_code} if old else None, {"sat_code": code}):
                town.sat_code = code
                changed.append(town)
        for key, row in rows.items():
            same = (each for each in known.values() if each is not known[key] and each.sat_code == row.get("sat_code"))
            if other := next(same, None):
                load.fail(row, "sat_code", Message("%(name)s has that code.", name=other.name))
        edit_history.save_with_history(load, Municipality, changed, ["sat_code"])

    def take_back(self, batch: Batch, order: Batch) -> None:
        edit_history.undo(batch, order, [Municipality])
