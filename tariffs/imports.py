"""Importing dated values: `parameters`, `charges` and `formulas`, and `pliego`, which brings all three at once."""

import re
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from core.files.columns import Choice, Column, Day, Number, Prose, Text, YesNo
from core.files.grids import Percentage
from core.files.tables import Row
from core.imports.kinds import MOST_CHANGES_KEPT, Approval, ImportKind, Load, describe_change
from core.imports.revisions import latest_revision
from core.models import Batch
from core.regimes import Regime
from core.values.messages import Message, Refused, pack
from core.values.periods import DAY
from core.values.provenance import Standing
from core.values.terms import term
from core.values.text import fold
from tariffs import blocks, formulas
from tariffs.books import book, pliegos
from tariffs.catalogue import CATALOGUES, POLICIES, Catalogue
from tariffs.models import Charge, DatedValue, Formula, Parameter, ScheduleRow
from tariffs.pliego import Pliego
from tariffs.schedules.names import EVERY_TARIFF, PRICE
from tariffs.schedules.stored import rows_in
from tariffs.schedules.vocabulary import catalogue_for, catalogue_of, tariff_type_of
from tariffs.unit_errors import unit_error_of

STANDING = Choice(
    tuple(each.value for each in Standing),
    {
        Standing.STATED: Message("As its source states"),
        Standing.SECOND_HAND: Message("Second-hand, unverified"),
        Standing.DERIVED: Message("Derived from another value"),
        Standing.SAMPLE: Message("Sample"),
    },
    {
        "declarado": Standing.STATED,
        "segundamano": Standing.SECOND_HAND,
        "derivado": Standing.DERIVED,
        "muestra": Standing.SAMPLE,
    },
)
NAME = Column("name", Message("Name"), Text(40), headers="nombre|parámetro")
SCOPE = Column("scope", Message("Scope"), Text(100), required=False, headers="ámbito|alcance")
VALUE = Column("value", Message("Value"), Number(), headers="valor")
FORMULA = Column(
    "formula",
    Message("Formula"),
    Text(5 * formulas.LONGEST),
    help=Message("Numbers, names such as AT or PEST[BTS], + - * / ^, brackets, min(a, b), max(a, b) and pow(a, b)."),
)
VALID_FROM = Column(
    "valid_from",
    Message("Valid from"),
    Day(is_monthly=True),
    headers="vigente desde|válido desde|desde|inicio de vigencia",
)
TRAILING_COLUMNS = (
    Column(
        "valid_until",
        Message("Valid until"),
        Day(may_be_open=True),
        required=False,
        headers="vigente hasta|válido hasta|hasta|fin de vigencia",
        help=Message("The last day included. If empty, the value holds until the next one."),
    ),
    Column("source", Message("Source"), Prose(300), required=False, headers="fuente"),
    Column("standing", Message("Standing"), STANDING, required=False, headers="carácter"),
    Column(
        "withdraw",
        Message("Withdraw"),
        YesNo(),
        required=False,
        headers="retirar",
        help=Message("Yes takes back the value that starts on that day, as for one entered with a wrong date."),
    ),
)


def _content(value: Any, valid_until: Any, source: str, standing: str) -> dict[str, Any]:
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
                _content(old.value, old.valid_until, old.citation, old.standing) if old else self.default(batch, row)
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


class Parameters(DatedKind):
    name = "parameters"
    title = Message("Parameters")
    model = Parameter

    def columns(self, regime: Regime | None) -> Sequence[Column]:
        assert regime is not None
        catalogue = catalogue_for(regime)
        name = replace(NAME, label=Message("Parameter"), type=self.names(catalogue))
        return name, replace(SCOPE, help=catalogue.scope_help), VALID_FROM, VALUE, *TRAILING_COLUMNS

    def price_unit(self, catalogue: Catalogue, name: str) -> Message | str | None:
        spec = catalogue[name]
        return (
            None if (spec.may_change_sign and not spec.is_own) or spec.limits.whole or spec in POLICIES else spec.unit
        )

    def names(self, catalogue: Catalogue) -> Choice:
        labels = {spec.name: spec.title for spec in catalogue.parameters}
        return Choice(tuple(labels), labels, shows_values=True)

    def identify(self, load: Load, row: Row) -> tuple[str, str] | None:
        catalogue = catalogue_in(load)
        column = "name"
        try:
            spec = catalogue[self.names(catalogue).parse(row["name"], None)]
            column = "scope"
            scope = spec.scope(row.get("scope") or "")
            column = "value"
            if isinstance(row["value"], Percentage) and spec.is_percent:
                row["value"] = row["value"].scaleb(2)
            spec.limits.check(row["value"])
        except Refused as refusal:
            load.fail(row, column, refusal.messages[0])
            return None
        if spec.yearly and (row["valid_from"].month, row["valid_from"].day) != (1, 1):
            load.fail(row, "valid_from", Message("this value is for a whole year. Date it 1 January of that year."))
            return None
        if spec.monthly and row["valid_from"].day != 1:
            load.fail(row, "valid_from", Message("this value is for a month. Date it the first of that month."))
            return None
        if spec.needs_source and not (row.get("source") or row.get("withdraw")):
            load.fail(
                row, "source", Message("Pliego cannot work %(name)s out, so say where it is from.", name=spec.name)
            )
            return None
        if spec.usual and not spec.usual[0] <= row["value"] <= spec.usual[1]:
            low, high = spec.usual
            load.warn(
                Message(
                    "%(name)s is usually from %(low)s to %(high)s. Check %(value)s.",
                    name=spec.name,
                    low=low,
                    high=high,
                    value=row["value"],
                )
            )
        if not spec.is_usual_scope(scope):
            load.warn(Message("«%(scope)s» is not a usual scope. Check its spelling.", scope=scope))
        return spec.name, scope


class Charges(DatedKind):
    name = "charges"
    title = Message("Price lists")
    model = Charge

    def columns(self, regime: Regime | None) -> Sequence[Column]:
        assert regime is not None
        catalogue = catalogue_for(regime)
        concept = Choice(tuple(catalogue.charges), catalogue.charges) if catalogue.charges else Text(40)
        tariff = tariff_type_of(regime, *([EVERY_TARIFF] if catalogue.own_charges else []))
        label = Message("%(label)s (%(unit)s)", label=Message("For a block: above"), unit=catalogue.block_unit)
        floor = Column(
            "above", label, Number(least=0, most=10**9), required=False, headers="bloque|por encima de|block"
        )
        return (
            Column("tariff", Message("Tariff"), tariff, headers="tarifa"),
            Column("concept", Message("Concept"), concept, headers="concepto"),
            VALID_FROM,
            VALUE,
            *([floor] if catalogue.in_blocks else []),
            *TRAILING_COLUMNS,
        )

    def identify(self, load: Load, row: Row) -> tuple[str, str] | None:
        catalogue = catalogue_in(load)
        key = formulas.Name(row["concept"], row["tariff"])
        if key.name in catalogue.own_charges and not row.get("above") and self._is_read(load, key):
            return key
        if catalogue.charges and key.name.partition(blocks.MARK)[0] not in catalogue.charges and not catalogue.priced:
            load.fail(row, "concept", Message("no row reads the price «%(concept)s».", concept=key.name))
            return None
        if not catalogue.charges:
            load.warn(Message("This regime bills from parameters. Its price lists are kept for reference only."))
        if catalogue.priced and key not in catalogue.priced:
            load.fail(
                row,
                "concept",
                Message("tariff %(tariff)s has no charge «%(concept)s».", tariff=key.scope, concept=key.name),
            )
            return None
        return self._block(load, row, catalogue) if catalogue.in_blocks else key

    def _is_read(self, load: Load, key: formulas.Name) -> bool:
        """Whether a row reads that price: the tariff's own, or one for every tariff."""
        if "readers" not in load.memo:
            rows = rows_in(ScheduleRow.objects.filter(utility=load.utility).exclude(batch__status__in=Batch.VOID))
            load.memo["readers"] = {
                (name.scope, fold(row.tariff))
                for row in rows
                if row.quantity
                for name in row.names
                if name.name == PRICE
            }
        readers = {tariff for concept, tariff in load.memo["readers"] if concept == key.name}
        if readers.isdisjoint((fold(key.scope), EVERY_TARIFF)) and key.scope != EVERY_TARIFF:
            if key.name not in CATALOGUES[load.batch.regime].charges:
                load.warn(Message("No row reads the price «%(concept)s», so it changes no bill.", concept=str(key)))
            return False
        return True

    def price_unit(self, catalogue: Catalogue, name: str) -> Message | str | None:
        return catalogue.unit_of(name)

    def _block(self, load: Load, row: Row, catalogue: Catalogue) -> tuple[str, str] | None:
        """A whole pliego's file names a block as it is stored."""
        concept, _, floor = row["concept"].partition(blocks.MARK)
        try:
            concept = Choice(tuple(catalogue.charges)).parse(concept, None)
            floor = Number(above=0).parse(floor, ".") if floor else row.get("above")
            if floor and concept not in catalogue.in_blocks:
                raise Refused(Message("only these come in blocks: %(values)s.", values=", ".join(catalogue.in_blocks)))
            Number(least=0).check(row["value"])
            return blocks.block_name(concept, floor), load.utility.rules.tariff_type().parse(row["tariff"], None)
        except Refused as refusal:
            load.fail(row, "", refusal.messages[0])
            return None

    def store(self, load: Load, rows: Sequence[Row]) -> None:
        super().store(load, rows)
        if catalogue_in(load).in_blocks:
            prices = pliegos(load.utility, load.revision, draft=load.batch)(date.min).published
            for row in Charge.objects.filter(batch=load.batch, value__isnull=False):
                ladder = blocks.Ladder.on(prices, blocks.parts_of(row.concept)[0], row.tariff, row.valid_from)
                if ladder is None:
                    load.warn(
                        Message("%(name)s has no price for its first block, so it prices nothing.", name=str(row))
                    )
                elif len({price.valid_from for _, price in ladder.steps}) > 1:
                    load.warn(
                        Message(
                            "Beside %(name)s, blocks of an earlier day still hold. End any that should not.",
                            name=str(row),
                        )
                    )


class Formulas(DatedKind):
    name = "formulas"
    title = Message("Formulas")
    model = Formula
    value_column = "formula"

    def serves(self, regime: str) -> bool:
        return bool(CATALOGUES[regime].formulas)

    def columns(self, regime: Regime | None) -> Sequence[Column]:
        help = Message("A charge's concept, with its tariff as the scope; or any name that other formulas use.")
        return replace(NAME, help=help), SCOPE, VALID_FROM, FORMULA, *TRAILING_COLUMNS

    def identify(self, load: Load, row: Row) -> tuple[str, str] | None:
        catalogue = CATALOGUES[load.batch.regime]
        key = formulas.Name(row["name"], row.get("scope") or "")
        if (
            not re.fullmatch(formulas.NAME, key.name)
            or key.name in formulas.FUNCTIONS
            or re.search(r"[\[\]{}]", key.scope)
        ):
            load.fail(row, "name", Message("a name is a letter, then letters, digits and underscores."))
        elif any(spec.name == key.name for spec in catalogue.parameters):
            load.fail(row, "name", Message("«%(name)s» is a parameter. Give it a value, not a formula.", name=key.name))
        elif key.name in catalogue.charges and key not in catalogue.priced:
            load.fail(
                row,
                "name",
                Message("tariff %(tariff)s has no charge «%(concept)s».", tariff=key.scope, concept=key.name),
            )
        else:
            try:
                if formulas.parse(row["formula"]).pasts:
                    raise Refused(Message("only a schedule's rows can read earlier periods."))
                return key
            except Refused as refusal:
                load.fail(row, "formula", refusal.messages[0])
        return None

    def store(self, load: Load, rows: Sequence[Row]) -> None:
        super().store(load, rows)
        if load.faults or not rows:
            return
        on = pliegos(load.utility, load.revision, draft=load.batch)
        # A formula must also be sound beside those that start after it.
        days = set(Formula.objects.filter(utility=load.utility).values_list("valid_from", flat=True))
        for row in rows:
            key = formulas.Name(row["name"], row.get("scope") or "")
            try:
                for day in sorted(day for day in days if day >= row["valid_from"]):
                    roots = on(day).definitions if row.get("withdraw") else [key]
                    for used in on(day).reach(*(root for root in roots if root in on(day).definitions)):
                        if used not in on(day).definitions:
                            CATALOGUES[load.batch.regime].require_parameter(used)
                if not row.get("withdraw"):
                    _warn_if_idle(load, key, on(row["valid_from"]))
            except Refused as refusal:
                load.fail(row, "formula", refusal.messages[0])

    def default(self, batch: Batch, row: DatedValue) -> dict[str, Any] | None:
        found = CATALOGUES[batch.regime].formulas.get(formulas.Name(*row.key))
        return _content(found.text, None, found.clause, Standing.STATED.value) if found else None


def _warn_if_idle(load: Load, name: formulas.Name, pliego: Pliego) -> None:
    priced = CATALOGUES[load.batch.regime].priced
    roots = priced or CATALOGUES[load.batch.regime].formulas
    if name not in roots and name not in pliego.reach(*(each for each in roots if each in pliego.definitions)):
        load.warn(Message("No charge uses the formula %(name)s, so it changes no bill.", name=str(name)))
    elif name in priced and pliego.price(*name).published:
        load.warn(Message("%(name)s has a published price, which is billed instead of its formula.", name=term(*name)))


class WholePliego(ImportKind):
    """One batch, so that a version's parameters, formulas and published prices are approved together."""

    name = "pliego"
    title = Message("Pliego")
    approval = Approval.ALWAYS
    sets_prices = True
    parts: dict[str, DatedKind] = {"parameter": Parameters(), "formula": Formulas(), "charge": Charges()}

    def columns(self, regime: Regime | None) -> Sequence[Column]:
        labels = {
            "parameter": Message("Parameter"),
            "formula": Message("Formula"),
            "charge": Message("Published price"),
        }
        part = Choice(tuple(self.parts), labels, {"parametro": "parameter", "cargo": "charge"})
        values = replace(VALUE, required=False), replace(FORMULA, required=False)
        name = replace(NAME, help=Message("For a published price, its concept, with its tariff as the scope."))
        return (
            Column("part", Message("Part"), part, headers="parte"),
            name,
            SCOPE,
            VALID_FROM,
            *values,
            *TRAILING_COLUMNS,
        )

    def load(self, load: Load) -> None:
        by_part: dict[str, list[Row]] = {part: [] for part in self.parts}
        for row in load.rows():
            if not self.parts[row["part"]].serves(load.batch.regime):
                load.fail(row, "part", Message("this regime has no formulas."))
            elif row.get(column := self.parts[row["part"]].value_column) is None:
                load.fail(row, column, Message("a value is required."))
            elif row.get("value") is not None and row.get("formula") is not None:
                load.fail(row, "formula", Message("give a value or a formula, not both. Write decimals with a point."))
            else:
                row.update(concept=row["name"], tariff=row.get("scope") or "")
                by_part[row["part"]].append(row)
        for part, rows in by_part.items():
            self.parts[part].store(load, rows)
        preview_as_reviewed(self, load)

    def review(self, batch: Batch) -> list[dict[str, Any]]:
        return [change for kind in self.parts.values() for change in kind.review(batch)]
