"""What a tariff has on a day, which the editor starts from and compares its draft with."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from typing import NamedTuple

from billing.rating.schedules.tariff_book import TariffBook
from billing.tariff_editor.draft import Draft, Texts, texts_of, texts_of_a_band
from core.files.grids import as_text
from core.imports.revisions import latest_revision
from core.models import Utility
from core.values.messages import Message, Refused
from core.values.provenance import Sourced, Standing
from core.values.text import fold
from tariffs.catalogue import CATALOGUES
from tariffs.expressions import Name
from tariffs.schedules.names import EVERY_TARIFF, PRICE, column_of
from tariffs.schedules.rows import Row
from tariffs.schedules.vocabulary import Vocabulary

# Empty lines for a parameter that each contract reads by its own scope.
SPARE_SCOPES = 2


class ValueField(NamedTuple):
    """A price or a parameter, as the form offers it."""

    name: str
    scope: str
    label: Message | str
    text: str
    # The form lets its scope be typed.
    is_open: bool = False


def text_of(found: Sourced | None) -> str:
    return as_text(found.value) if found else ""


class InForce:
    def __init__(self, utility: Utility, code: str, day: date) -> None:
        self.utility = utility
        self.code = code
        self.day = day
        self.book = TariffBook(utility, latest_revision())
        self.pliego = self.book.pliego_on(day)
        self.rows = self.book.rows.own_rows(code, day)
        self.shared = [] if code == EVERY_TARIFF else list(self.book.rows.own_rows(EVERY_TARIFF, day).values())
        self.prices = {
            name: found for name, scope, found in self.pliego.published.in_force(day) if fold(scope) == fold(code)
        }
        bands = self.book.bands.own(code, day)
        self.bands = [texts_of_a_band(each) for each in bands.starts] if bands else []

    def draft(self, code: str | None = None) -> Draft:
        """With another code, a copy."""
        standings = {row.standing for row in self.rows.values()} | {each.standing for each in self.prices.values()}
        return Draft(
            code or self.code,
            self.day,
            standing=next(each.value for each in reversed(Standing) if each in standings or each is Standing.STATED),
            rows=[texts_of(row) for row in self.rows.values()],
            bands=list(self.bands),
            prices={concept: text_of(found) for concept, found in self.prices.items()},
        )

    def later_changes(self) -> list[date]:
        """The days after this one from which the tariff already has other rows or prices."""
        days = {row.valid_from for row in self.book.rows.every_row(self.code)}
        published = self.pliego.published
        days.update(filter(None, (published.next_start(concept, self.code, self.day) for concept in self.prices)))
        return sorted(day for day in days if day > self.day)

    def price_fields(self, draft: Draft) -> list[ValueField]:
        """Each that the rows read, or that the regime bills on this tariff."""
        catalogue = CATALOGUES[self.utility.regime]
        read = self._vocabulary(draft)
        regimes = [name.name for name in catalogue.priced if name.scope == self.code]
        # A row for every tariff may have one price for them all.
        own = [
            name
            for name in read.prices
            if not self.pliego.published.at(name, EVERY_TARIFF, self.day) or self.code == EVERY_TARIFF
        ]
        listed = [name for name in self.prices if catalogue.title_of(name)]
        fields = []
        unread = [row["concept"] for row in draft.rows if self.row_of(row) is None and self.has_its_price(row)]
        for concept in dict.fromkeys([*regimes, *own, *unread, *listed]):
            row = read.prices.get(concept) or read.lines.get(concept)
            label = row.title if row else catalogue.title_of(concept) or concept
            fields.append(ValueField(concept, "", label, draft.prices.get(concept, text_of(self.prices.get(concept)))))
        return fields

    def parameter_fields(self, draft: Draft) -> Iterator[ValueField]:
        catalogue = CATALOGUES[self.utility.regime]
        read = dict(self._vocabulary(draft).parameters)
        if "vat" in self.book.rules.taxes:
            read.setdefault("vat", [""])
        in_force = {Name(name, scope): found for name, scope, found in self.pliego.parameters.in_force(self.day)}
        for name, written in read.items():
            label = catalogue[name].title
            scopes = [scope for scope in written if not column_of(scope)]
            is_open = len(scopes) < len(written)
            if is_open:
                scopes += [scope for each, scope in (*in_force, *draft.parameters) if each == name and scope]
            for scope in {fold(each): each for each in scopes}.values():
                was = text_of(self.pliego.parameters.at(name, scope, self.day))
                yield ValueField(name, scope, label, draft.parameters.get((name, scope), was))
            yield from [ValueField(name, "", label, "", is_open=True)] * (SPARE_SCOPES if is_open else 0)

    def _vocabulary(self, draft: Draft) -> Vocabulary:
        concepts = {row["concept"] for row in draft.rows}
        shared = (row for row in self.shared if row.concept not in concepts)
        return Vocabulary.of([*self.readable(draft), *shared], self.book.rules.workings)

    def readable(self, draft: Draft) -> Iterator[Row]:
        """The draft's rows, but for those whose formulas cannot be read."""
        for texts in draft.rows:
            if row := self.row_of(texts):
                yield row

    def row_of(self, texts: Texts) -> Row | None:
        own = {name: text for name, text in texts.items() if name != "taxed"}
        row = Row(self.code, valid_from=self.day, is_taxed=texts["taxed"] == "yes", **own)  # type: ignore[arg-type]
        with suppress(Refused):
            return row if row.quantity and row.formulas else None
        return None

    def has_its_price(self, texts: Texts) -> bool:
        """Whether the row reads the price of its own concept, which the form then shows beside it."""
        row = self.row_of(texts)
        return Name(PRICE, texts["concept"]) in row.operands if row else texts["kind"] == "charge" and not texts["rate"]
