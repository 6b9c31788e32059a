"""A tariff as the editor holds it between one request and the next: all text, and nothing stored."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date

from core.files.grids import as_text
from core.values.provenance import Standing
from tariffs.schedules.bands import BandStart
from tariffs.schedules.rows import CHARGE, Row
from tariffs.schedules.rules import Template

Texts = dict[str, str]
ROW_FIELDS = ("concept", "kind", "label", "quantity", "unit", "rate", "when", "taxed", "payee", "clause")
BAND_FIELDS = BandStart._fields
# The form names a field of a list as `row.3.label`.
_LISTED = re.compile(r"(row|band|parameter)\.([0-9]{1,4})\.(\w+)")


def new_row(**texts: str) -> Texts:
    return dict.fromkeys(ROW_FIELDS, "") | {"kind": CHARGE, "taxed": "yes"} | texts


def texts_of(row: Row) -> Texts:
    return {name: as_text(row.is_taxed if name == "taxed" else getattr(row, name)) for name in ROW_FIELDS}


def texts_of_a_band(start: BandStart) -> Texts:
    return start._asdict() | {"start": f"{start.start:%H:%M}"}


@dataclass
class Draft:
    code: str
    day: date
    source: str = ""
    standing: str = Standing.STATED.value
    rows: list[Texts] = field(default_factory=list)
    bands: list[Texts] = field(default_factory=list)
    # By concept, and by name and scope. One that is not here stays as it is in force.
    prices: Texts = field(default_factory=dict)
    parameters: dict[tuple[str, str], str] = field(default_factory=dict)

    @classmethod
    def posted(cls, code: str, day: date, form: Mapping[str, str]) -> "Draft":
        typed = {name: " ".join(text.replace("\0", "").split()) for name, text in form.items()}
        lists: dict[str, dict[int, Texts]] = defaultdict(lambda: defaultdict(dict))
        for name, text in typed.items():
            if found := _LISTED.fullmatch(name):
                lists[found[1]][int(found[2])][found[3]] = text
        rows, bands, parameters = (
            [own[n] for n in sorted(own)] for own in map(lists.__getitem__, ("row", "band", "parameter"))
        )
        prices = {name.removeprefix("price."): text for name, text in typed.items() if name.startswith("price.")}
        return cls(
            code,
            day,
            typed.get("source", ""),
            typed.get("standing") or Standing.STATED.value,
            [new_row(**{name: row[name] for name in ROW_FIELDS if name in row}) for row in rows],
            [{name: band.get(name, "") for name in BAND_FIELDS} for band in bands],
            prices | {row.get("concept", ""): row["price"] for row in rows if "price" in row},
            {(each.get("name", ""), each.get("scope", "")): each.get("value", "") for each in parameters},
        )

    def take_in(self, template: Template, *, currency: str) -> None:
        """Its rows replace any of the same concepts. Values that are already typed stay."""
        shipped = template.read()
        self.standing = shipped["standing"]
        self.source = self.source or shipped["source"]
        rows = [
            new_row(**{name: text.format(currency=currency) for name, text in row.items()}) for row in shipped["rows"]
        ]
        by_concept = {row["concept"]: row for row in rows}
        # In their places, because rows below them may add them up.
        self.rows = [by_concept.pop(row["concept"], row) for row in self.rows]
        self.rows += by_concept.values()
        for concept, text in shipped.get("prices", {}).items():
            self.prices[concept] = self.prices.get(concept) or text

    def rearrange(self, action: str, place: int) -> None:
        if action == "remove_band":
            del self.bands[place : place + 1]
        elif action == "remove":
            del self.rows[place : place + 1]
        elif action == "up" and 0 < place < len(self.rows):
            self.rows.insert(place - 1, self.rows.pop(place))
