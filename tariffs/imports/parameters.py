"""The `parameters` import kind."""

from collections.abc import Sequence
from dataclasses import replace

from core.files.columns import Choice, Column
from core.files.grids import Percentage
from core.files.tables import Row
from core.imports.kinds import Load
from core.models import Batch
from core.regimes import Regime
from core.values.messages import Message, Refused
from core.values.money import trimmed
from tariffs.catalogue import POLICIES, Catalogue, ParameterSpec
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
        _question(load, row, spec, scope)
        return spec.name, scope


def _question(load: Load, row: Row, spec: ParameterSpec, scope: str) -> None:
    """What is allowed, but may not be what was meant."""
    if spec.doubted_above and row["value"] > spec.doubted_above and not row.get("withdraw"):
        cause = Message(
            "%(value)s means %(percent)s%%. For %(value)s%%, write %(fraction)s.",
            value=row["value"],
            percent=trimmed(row["value"] * 100),
            fraction=trimmed(row["value"] / 100),
        )
        # A program that has always sent such a rate must go on working.
        if load.batch.channel == Batch.Channel.BROWSER:
            load.doubt(row, "value", cause)
        else:
            load.warn(cause)
    if spec.is_for_lateness and load.batch.utility and not load.utility.late_interest:
        load.warn(
            Message("No interest is charged until a manager ticks «charges late interest» on the utility's page.")
        )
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
