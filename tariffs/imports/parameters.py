"""The `parameters` import kind."""

from collections.abc import Sequence
from dataclasses import replace

from core.files.columns import Choice, Column
from core.files.grids import Percentage
from core.files.tables import Row
from core.imports.kinds import Load
from core.regimes import Regime
from core.values.messages import Message, Refused
from tariffs.catalogue import POLICIES, Catalogue
from tariffs.imports.columns import NAME, SCOPE, TRAILING_COLUMNS, VALID_FROM, VALUE
from tariffs.imports.dated import DatedKind, catalogue_in
from tariffs.models import Parameter
from tariffs.schedules.vocabulary import catalogue_for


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
