"""The `parameters` and `charges` import kinds."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import Any

from core.files.columns import Choice, Column, Day, Number, Text, YesNo
from core.files.reading import Row
from core.imports.kinds import Approval, ImportKind, Load, describe_change
from core.imports.revisions import latest_revision
from core.messages import Message, Refused
from core.models import Batch
from core.provenance import Standing
from core.regimes import Regime
from core.text import fold
from tariffs.books import book
from tariffs.catalogue import CATALOGUES
from tariffs.models import Charge, DatedValue, Parameter

STANDING = Choice(
    tuple(each.value for each in Standing),
    {
        Standing.STATED: Message("As its source states"),
        Standing.SECOND_HAND: Message("Second-hand, unverified"),
        Standing.SAMPLE: Message("Sample"),
    },
    {"declarado": Standing.STATED, "segundamano": Standing.SECOND_HAND, "muestra": Standing.SAMPLE},
)
DATED_COLUMNS = (
    Column("valid_from", Message("Valid from"), Day(), headers="vigente desde|válido desde|desde|inicio de vigencia"),
    Column("value", Message("Value"), Number(), headers="valor"),
    Column(
        "valid_until",
        Message("Valid until"),
        Day(),
        required=False,
        headers="vigente hasta|válido hasta|hasta|fin de vigencia",
        help=Message("The last day included. If empty, the value holds until the next one."),
    ),
    Column("source", Message("Source"), Text(300), required=False, headers="fuente"),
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


def _content(row: DatedValue) -> dict[str, Any]:
    return {"value": row.value, "valid_until": row.valid_until, "source": row.source, "standing": row.standing}


class DatedKind(ImportKind):
    approval = Approval.ALWAYS
    model: type[Parameter | Charge]

    @abstractmethod
    def identify(self, load: Load, row: Row) -> tuple[str, str] | None:
        """The row's two key fields in standard form, or None if it has a fault."""

    def load(self, load: Load) -> None:
        batch = load.batch
        known = self.model.objects.as_of(load.revision).filter(utility=batch.utility, batch__regime=batch.regime)
        current = {(row.key[0], fold(row.key[1]), row.valid_from): row for row in known}
        seen: dict[tuple[Any, ...], tuple[int, dict[str, Any]]] = {}
        fresh: list[Any] = []
        for row in load.rows():
            if row.get("valid_until") and row["valid_until"] < row["valid_from"]:
                load.fail(row, "valid_until", Message("it ends before it starts."))
            elif key := self.identify(load, row):
                new, place = self._build(batch, key, row), (key[0], fold(key[1]), row["valid_from"])
                old = current.get(place)
                if place in seen:
                    if seen[place][1] != _content(new):
                        load.conflict(row, seen[place][0])
                elif new.value is None and old is None:
                    load.fail(row, "withdraw", Message("the utility has no value of its own that starts on that day."))
                elif load.compare(str(new), _content(old) if old else None, _content(new)):
                    fresh.append(new)
                seen.setdefault(place, (row.number, _content(new)))
        self.model.objects.bulk_create(fresh, batch_size=2000)

    def _build(self, batch: Batch, key: tuple[str, str], row: Row) -> DatedValue:
        value: Any = None if row.get("withdraw") else row["value"]
        return self.model(
            **dict(zip(self.model.key_fields, key, strict=True)),
            batch=batch,
            utility=batch.utility,
            valid_from=row["valid_from"],
            valid_until=row.get("valid_until"),
            value=value,
            source=row.get("source") or "",
            standing=str(row.get("standing") or Standing.STATED),
            file_row=row.number or None,
        )

    def review(self, batch: Batch) -> list[dict[str, Any]]:
        """Each value beside the one that billing would use on its first day without this batch."""
        revision = batch.revision - 1 if batch.revision else latest_revision()
        without = book(self.model, utility_id=batch.utility_id, regime=batch.regime, revision=revision)
        changes = []
        for row in self.model.objects.filter(batch=batch).order_by("pk"):
            before = None
            if old := without.at(*row.key, row.valid_from):
                before = {
                    "value": old.value,
                    "valid_until": old.valid_until,
                    "source": old.citation,
                    "standing": old.standing,
                }
            changes.append(describe_change(str(row), before, _content(row), always=("value",)))
        return changes


class Parameters(DatedKind):
    name = "parameters"
    title = Message("Parameters")
    model = Parameter

    def columns(self, regime: Regime | None) -> Sequence[Column]:
        assert regime is not None
        catalogue = CATALOGUES[regime.code]
        labels = {
            spec.name: Message("%(label)s (%(unit)s)", label=spec.label, unit=spec.unit) if spec.unit else spec.label
            for spec in catalogue.parameters
        }
        return (
            Column("name", Message("Parameter"), Choice(tuple(labels), labels), headers="nombre|parámetro"),
            Column(
                "scope",
                Message("Scope"),
                Text(100),
                required=False,
                headers="ámbito|alcance",
                help=catalogue.scope_help,
            ),
            *DATED_COLUMNS,
        )

    def identify(self, load: Load, row: Row) -> tuple[str, str] | None:
        spec, column = CATALOGUES[load.batch.regime][row["name"]], "scope"
        try:
            scope = spec.scope(row.get("scope") or "")
            column = "value"
            spec.limits.check(row["value"])
        except Refused as refusal:
            load.fail(row, column, refusal.messages[0])
            return None
        if spec.yearly and (row["valid_from"].month, row["valid_from"].day) != (1, 1):
            load.fail(row, "valid_from", Message("this value is for a whole year. Date it 1 January of that year."))
            return None
        return spec.name, scope


class Charges(DatedKind):
    name = "charges"
    title = Message("Price lists")
    model = Charge

    def columns(self, regime: Regime | None) -> Sequence[Column]:
        assert regime is not None
        concepts = CATALOGUES[regime.code].charges
        return (
            Column("tariff", Message("Tariff"), regime.tariff_type(), headers="tarifa"),
            Column(
                "concept",
                Message("Concept"),
                Choice(tuple(concepts), concepts) if concepts else Text(40),
                headers="concepto",
            ),
            *DATED_COLUMNS,
        )

    def identify(self, load: Load, row: Row) -> tuple[str, str] | None:
        if not CATALOGUES[load.batch.regime].charges:
            load.warn(Message("This regime bills from parameters. Its price lists are kept for reference only."))
        return row["concept"], row["tariff"]
