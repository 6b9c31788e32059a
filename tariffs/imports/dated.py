"""Loading dated values, each of which supersedes the one for the same day."""

from abc import abstractmethod
from collections.abc import Sequence
from datetime import date
from typing import Any

from core.files.tables import Row
from core.imports.kinds import MOST_CHANGES_KEPT, Approval, ImportKind, Load, describe_change
from core.imports.revisions import latest_revision
from core.models import Batch
from core.values.messages import Message, pack
from core.values.periods import DAY
from core.values.provenance import Standing
from core.values.text import fold
from tariffs.books import book
from tariffs.catalogue import CATALOGUES, Catalogue
from tariffs.models import DatedValue
from tariffs.schedules.vocabulary import catalogue_of
from tariffs.unit_errors import unit_error_of


def content_of(value: Any, valid_until: Any, source: str, standing: str) -> dict[str, Any]:
    return {"value": value, "valid_until": valid_until, "source": source, "standing": standing}


def catalogue_in(load: Load) -> Catalogue:
    if "catalogue" not in load.memo:
        load.memo["catalogue"] = _catalogue_of(load.batch)
    return load.memo["catalogue"]


def _catalogue_of(batch: Batch) -> Catalogue:
    return catalogue_of(batch.utility) if batch.utility else CATALOGUES[batch.regime]


def preview_as_reviewed(kind: ImportKind, load: Load) -> None:
    """So that whoever uploads a value sees the one that it succeeds, as its approver will."""
    if load.batch.channel == Batch.Channel.BROWSER and not load.faults:
        load.batch.changes = [
            each | {"label": pack(each["label"])} for each in kind.review(load.batch)[:MOST_CHANGES_KEPT]
        ]


class DatedKind(ImportKind):
    approval = Approval.ALWAYS
    sets_prices = True
    tables = "pliego"
    model: Any
    value_column = "value"

    @abstractmethod
    def identify(self, load: Load, row: Row) -> tuple[str, str] | None:
        """The row's two key fields in standard form, or None if it has a fault."""

    def load(self, load: Load) -> None:
        self.store(load, list(load.rows()))
        preview_as_reviewed(self, load)

    def store(self, load: Load, rows: Sequence[Row]) -> None:
        batch = load.batch
        known = self.model.objects.as_of(load.revision).filter(utility=batch.utility, batch__regime=batch.regime)
        current = {(row.key[0], fold(row.key[1]), row.valid_from): row for row in known}
        seen: dict[tuple[Any, ...], tuple[int, dict[str, Any]]] = {}
        fresh: list[tuple[Any, Row]] = []
        for row in rows:
            if row.get("valid_until") and row["valid_until"] < row["valid_from"]:
                load.fail(row, "valid_until", Message("it ends before it starts."))
            elif key := self.identify(load, row):
                new = self.build(load, key, row)
                place = (key[0], fold(key[1]), row["valid_from"])
                old = current.get(place)
                if place in seen:
                    if seen[place][1] != new.content():
                        load.conflict(row, seen[place][0])
                elif new.value is None and old is None:
                    load.fail(row, "withdraw", Message("the utility has no value of its own that starts on that day."))
                elif load.compare(str(new), old.content() if old else None, new.content()):
                    fresh.append((new, row))
                seen.setdefault(place, (row.number, new.content()))
        self.doubt_units(load, [(new, row) for new, row in fresh if new.value is not None])
        self.model.objects.bulk_create([new for new, _ in fresh], batch_size=2000)

    def price_unit(self, catalogue: Catalogue, name: str) -> Message | str | None:
        """None if it is no price or rate, or can change sign: one value of those says nothing of the next."""
        return None

    def doubt_units(self, load: Load, fresh: Sequence[tuple[Any, Row]]) -> None:
        batch = load.batch
        catalogue = catalogue_in(load)
        stored = book(self.model, utility_id=batch.utility_id, regime=batch.regime, revision=load.revision)
        # The file's latest row of each name and scope that raised no doubt: the row after a slip is not one too.
        trusted: dict[tuple[str, str], Any] = {}
        for new, row in sorted(fresh, key=lambda pair: pair[0].valid_from):
            name, scope = new.key
            if (unit := self.price_unit(catalogue, name)) is None:
                continue
            candidates = trusted.get((name, fold(scope))), stored.latest(name, scope, new.valid_from - DAY)
            before = max(filter(None, candidates), key=lambda each: each.valid_from or date.min, default=None)
            replaced = stored.at(name, scope, new.valid_from)
            earlier = [each.value for each in (before, replaced) if each]
            if slip := unit_error_of(new.value, earlier, name=catalogue.label_of(name, scope), unit=unit):
                load.doubt(row, "value", slip)
            else:
                trusted[name, fold(scope)] = new

    def build(self, load: Load, key: tuple[str, str], row: Row) -> DatedValue:
        value: Any = None if row.get("withdraw") else row[self.value_column]
        return self.model(
            **dict(zip(self.model.key_fields, key, strict=True)),
            batch=load.batch,
            utility=load.batch.utility,
            valid_from=row["valid_from"],
            valid_until=row.get("valid_until"),
            value=value,
            source=row.get("source") or "",
            standing=str(row.get("standing") or Standing.STATED),
            file_row=load.file_row(row),
        )

    def review(self, batch: Batch) -> list[dict[str, Any]]:
        """Each value beside the one that would hold on its first day without this batch, or else the last that did."""
        revision = batch.revision - 1 if batch.revision else latest_revision()
        without = book(self.model, utility_id=batch.utility_id, regime=batch.regime, revision=revision)
        catalogue = _catalogue_of(batch)
        changes = []
        for row in self.model.objects.filter(batch=batch).order_by("pk"):
            name, scope = row.key
            old = without.at(name, scope, row.valid_from) or without.latest(name, scope, row.valid_from)
            before = (
                content_of(old.value, old.valid_until, old.citation, old.standing) if old else self.default(batch, row)
            )
            change = describe_change(str(row), before, row.content(), always=("value",))
            what = catalogue.name_of(name, scope)
            if unit := catalogue.unit_of(name, scope) if name in catalogue.charges else catalogue[name].unit:
                what = Message("%(label)s (%(unit)s)", label=what, unit=unit)
            since = Message("%(what)s, from %(day)s", what=what, day=row.valid_from)
            changes.append(change | {"label": since})
        return changes

    def default(self, batch: Batch, row: DatedValue) -> dict[str, Any] | None:
        return None
