"""The names that a utility's schedules bring in: tariffs, prices, parameters, contracts' columns and bands."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import TypeVar

from django.db.models import F

from core.files.columns import CellType, Choice, Number
from core.models import Batch, Utility
from core.regimes import Regime
from core.values.messages import Message, Refused
from core.values.text import fold
from core.values.wording import say
from tariffs.catalogue import CATALOGUES, Catalogue, ParameterSpec, ScopeRule, unscoped
from tariffs.expressions import Name
from tariffs.models import Charge, ScheduleRow, TimeBand
from tariffs.schedules import names
from tariffs.schedules.names import EVERY_TARIFF, FIELD, PRICE, code_of, column_of, register_of
from tariffs.schedules.rows import BALANCE, CHARGE, Row
from tariffs.schedules.stored import rows_in

T = TypeVar("T")


@dataclass
class Vocabulary:
    tariffs: list[str] = field(default_factory=list)
    # By concept, the latest row: of each line, of each price that is read, and of each balance.
    lines: dict[str, Row] = field(default_factory=dict)
    prices: dict[str, Row | None] = field(default_factory=dict)
    balances: dict[str, Row] = field(default_factory=dict)
    # Two tariffs may give one concept different names and units. By folded tariff, and concept.
    lines_by_tariff: dict[tuple[str, str], Row] = field(default_factory=dict)
    # Each with its scopes, as the formulas write them.
    parameters: dict[str, list[str]] = field(default_factory=dict)
    # Columns of the contract: those read as numbers, and those that give a scope or a payee.
    fields: list[str] = field(default_factory=list)
    scopes: list[str] = field(default_factory=list)
    bands: list[str] = field(default_factory=list)
    registers: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, rows: Iterable[Row], offered: Collection[str], bands: Iterable[str] = ()) -> "Vocabulary":
        """`offered` are the regime's workings."""
        rows = [row for row in rows if row.quantity is not None]
        found = cls(bands=list(bands))
        workings = {(fold(row.tariff), row.concept) for row in rows if row.kind != CHARGE}
        for row in rows:
            found._add(row)
            for name in row.names:
                is_working = not workings.isdisjoint((each, name.name) for each in (fold(row.tariff), EVERY_TARIFF))
                if name.name in names.RESERVED:
                    found._add_reserved(name, row)
                elif not (is_working or name.name in offered or name == names.ABOVE):
                    found.parameters.setdefault(name.name, []).append(name.scope)
                    found.scopes.append(column_of(name.scope))
        for listed in (found.tariffs, found.fields, found.scopes, found.bands, found.registers):
            listed[:] = dict.fromkeys(filter(None, listed))
        return found

    def _add(self, row: Row) -> None:
        self.tariffs.append("" if row.tariff == EVERY_TARIFF else row.tariff)
        self.scopes.append(column_of(row.payee))
        if row.kind == CHARGE:
            self.lines[row.concept] = self.lines_by_tariff[fold(row.tariff), row.concept] = row
        elif row.kind == BALANCE:
            self.balances[row.concept] = row

    def _add_reserved(self, name: Name, row: Row) -> None:
        if name.name == PRICE:
            self.prices[name.scope] = row if row.concept == name.scope else self.prices.get(name.scope)
        elif name.name == FIELD:
            self.fields.append(code_of(name.scope))
        elif name.name in names.USES:
            self.registers.append(register_of(name))
            self.bands.append(code_of(name.scope))


def vocabulary_of(regime: Regime | None) -> Vocabulary:
    """Drafts count, so that a tariff's contracts and values can be entered while it awaits approval."""
    rules = CATALOGUES[regime.code].schedules if regime and regime.code in CATALOGUES else None
    if regime is None or regime.utility is None or rules is None:
        return Vocabulary()
    own = {"utility": regime.utility.pk}
    # Approved rows come last, so that their labels are the ones that the public sees.
    in_order = F("batch__revision").asc(nulls_first=True), "pk"
    rows = rows_in(ScheduleRow.objects.filter(**own).exclude(batch__status__in=Batch.VOID).order_by(*in_order))
    bands = TimeBand.objects.filter(**own).exclude(batch__status__in=Batch.VOID).order_by("pk")
    return Vocabulary.of(rows, rules.workings, bands.values_list("band", flat=True))


def tariff_type_of(regime: Regime, *more: str) -> CellType:
    """The regime's tariffs, and the utility's own."""
    kind = regime.tariff_type()
    if not isinstance(kind, Choice):
        return kind
    return replace(kind, values=tuple(dict.fromkeys([*kind.values, *vocabulary_of(regime).tariffs, *more])))


def tariffs_by_name(utility: Utility) -> dict[str, str]:
    """Those that a new contract may have: each code, and its name if it has one."""
    kind = tariff_type_of(utility.rules)
    names = CATALOGUES[utility.regime].tariff_names
    if isinstance(kind, Choice):
        return {code: say(names.get(code) or kind.labels.get(code, "")) for code in kind.values}
    priced = Charge.objects.in_force().filter(utility=utility).values_list("tariff", flat=True).distinct()
    own = vocabulary_of(utility.rules).tariffs
    codes = own if utility.rules.is_set_by_the_utility else sorted({*own, *priced} - {"", EVERY_TARIFF})
    return dict.fromkeys(codes, "")


def catalogue_of(utility: Utility) -> Catalogue:
    return catalogue_for(utility.rules)


def catalogue_for(regime: Regime) -> Catalogue:
    """The regime's, with the prices and parameters that the utility's rows read."""
    catalogue = CATALOGUES[regime.code]
    vocabulary = vocabulary_of(regime)
    if not (vocabulary.prices or vocabulary.parameters):
        return catalogue
    known = {spec.name for spec in catalogue.parameters}
    specs = [
        ParameterSpec(name, _as_it_is(name), scope=_scope_rule(scopes), limits=Number(), is_own=True)
        for name, scopes in vocabulary.parameters.items()
        if name not in known
    ]
    rows = {concept: row or vocabulary.lines.get(concept) for concept, row in vocabulary.prices.items()}
    labels = {concept: _as_it_is(row.title if row else concept) for concept, row in rows.items()}
    return replace(
        catalogue,
        regulated=[*catalogue.regulated, *specs],
        charges=_beside(catalogue.charges, labels),
        charge_units=_beside(catalogue.charge_units, {name: _unit(row, regime) for name, row in rows.items()}),
        own_charges=frozenset(rows),
        own_titles={
            key: (_as_it_is(row.title), _unit(row, regime))
            for key, row in vocabulary.lines_by_tariff.items()
            if row.concept in rows
        },
    )


def _beside(regimes: Mapping[str, T], own: Mapping[str, T]) -> dict[str, T]:
    return {**regimes, **{name: value for name, value in own.items() if name not in regimes}}


def _as_it_is(text: str) -> Message:
    return Message("%(label)s", label=text)


def _unit(row: Row | None, regime: Regime) -> Message | str:
    if row is None or row.rate:
        return ""
    if row.unit == regime.currency:
        return Message("fraction")
    return f"{regime.currency}/{row.unit}" if row.unit else regime.currency


def _scope_rule(scopes: Collection[str]) -> ScopeRule:
    def required(text: str) -> str:
        if not text:
            raise Refused(Message("the formulas read this parameter by scope. Give one."))
        return text

    if not any(scopes):
        return unscoped
    return required if all(scopes) else str
