"""How each country writes money and tax ids. One that is not in `data/countries.csv` takes plain defaults."""

import csv
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from pathlib import Path

from stdnum.exceptions import ValidationError

from regime_kit.rules import Message, NumberStyle, Refused

DATA = Path(__file__).parent / "data"
# "Final consumer": for a customer who has given no tax id, in any country.
NOBODY = "CF"


@dataclass(frozen=True)
class Country:
    currency: str = ""
    symbol: str = ""
    decimal: str = "."
    time_zone: str = ""
    tax_id: str = "ID"
    generic_id: str = ""
    # The module of python-stdnum that checks its tax ids.
    checks: str = ""

    @property
    def generic_ids(self) -> frozenset[str]:
        return frozenset({NOBODY, self.generic_id} - {""})

    def style(self, currency: str) -> NumberStyle:
        """Another currency than its own has no symbol, which could be mistaken for that one's."""
        symbol = self.symbol if currency == self.currency else ""
        return NumberStyle(self.decimal, "." if self.decimal == "," else ",", symbol)

    def clean_tax_id(self, text: str) -> str:
        bare = text.upper().replace(" ", "").replace(".", "").replace("/", "")
        if bare in self.generic_ids or not self.checks:
            return bare
        checker = import_module(f"stdnum.{self.checks}")
        try:
            compact = checker.validate(bare)
        except ValidationError:
            raise Refused(Message("«%(text)s» is not a valid %(name)s.", text=text, name=self.tax_id)) from None
        return str(checker.format(compact)).replace(" ", "")


@cache
def country(code: str) -> Country:
    with (DATA / "countries.csv").open(encoding="utf-8") as file:
        known = {row.pop("country"): row for row in csv.DictReader(file)}
    return Country(**known.get(code, {}))
