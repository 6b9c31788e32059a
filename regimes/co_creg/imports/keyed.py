"""An import kind whose columns are its model's fields, and whose rows replace earlier ones with the same key."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from django.db.models import Q

from regime_kit.app import Batch, ImportKind, Load, Regime, Row
from regime_kit.rules import Column, Message, YesNo, unit_error_of
from regimes.co_creg import stored
from regimes.co_creg.identity import CODE
from regimes.co_creg.rules.terms import PER_KWH

Key = tuple[Any, ...]

WITHDRAW = Column("withdraw", Message("Withdraw"), YesNo(), required=False, headers="retirar")


class Keyed(ImportKind):
    regime = CODE
    merges_rows = True
    model: Any
    layout: Sequence[Column]
    # Columns that are checked against, and not kept.
    proofs: Sequence[Column] = ()
    # Columns of prices per kWh that never change sign. Each is checked against that of the month before.
    prices: Sequence[str] = ()

    @property
    def keys(self) -> Sequence[str]:
        return stored.KEYS[self.model]

    def columns(self, regime: Regime | None) -> Sequence[Column]:
        return (*self.layout, *self.proofs, WITHDRAW)

    def rows(self, load: Load) -> Mapping[Key, Row]:
        return load.distinct(self.key_of)

    def key_of(self, row: Row) -> Key:
        return stored.key_of(self._place(row).values())

    def _place(self, row: Row) -> dict[str, Any]:
        return {name: "" if row.get(name) is None else row[name] for name in self.keys}

    def known(self, load: Load, rows: Sequence[Row]) -> Mapping[Key, Any]:
        return stored.latest(self.model, load.utility, load.revision)

    def check(self, load: Load, row: Row, old: Any) -> None:
        """Report the faults of a row that is new or changed."""

    def review_all(self, load: Load, rows: Sequence[Row]) -> None:
        """Report the faults that show once the new and changed rows are written."""

    def load(self, load: Load) -> None:
        rows = self.rows(load)
        stated = [each for each in (*self.layout, WITHDRAW) if each.name not in self.keys]
        known = self.known(load, list(rows.values()))
        fresh = []
        for key, row in rows.items():
            before = {each.name: getattr(old, each.name) for each in stated} if (old := known.get(key)) else {}
            # A file that lacks a column says nothing of it.
            row.update(before | row)
            after = {
                each.name: bool(row.get(each.name)) if isinstance(each.type, YesNo) else row.get(each.name)
                for each in stated
            }
            place = self._place(row)
            new = self.model(batch=load.batch, utility=load.utility, file_row=load.file_row(row), **place, **after)
            if row.get("withdraw") and old is None:
                load.fail(row, "withdraw", Message("there is no such row to withdraw."))
            elif load.compare(str(new), _shown(before) if old else None, _shown(after)):
                self.check(load, row, old)
                fresh.append((new, row))
        if self.prices:
            self._doubt_slips(load, known, [(new, row) for new, row in fresh if not new.withdraw])
        self.model.objects.bulk_create([new for new, _ in fresh], batch_size=2000)
        if not load.faults:
            self.review_all(load, [row for _, row in fresh])

    def _doubt_slips(self, load: Load, known: Mapping[Key, Any], fresh: Sequence[tuple[Any, Row]]) -> None:
        def series_of(cost: Any) -> Key:
            return stored.key_of(getattr(cost, name) for name in self.keys if name != "month")

        by_series: dict[Key, dict[date, Any]] = defaultdict(dict)
        for cost in known.values():
            by_series[series_of(cost)][cost.month] = cost
        labels = {column.name: column.label for column in self.layout}
        for new, row in sorted(fresh, key=lambda pair: pair[0].month):
            months = by_series[series_of(new)]
            before = max((month for month in months if month < new.month), default=date.min)
            earlier = [months[month] for month in (before, new.month) if month in months]
            is_doubted = False
            for name in self.prices:
                values = [getattr(each, name) for each in earlier]
                if slip := unit_error_of(getattr(new, name), values, name=labels[name], unit=PER_KWH):
                    load.doubt(row, name, slip)
                    is_doubted = True
            if not is_doubted:
                months[new.month] = new

    def objections(self, batch: Batch) -> Sequence[Message]:
        def keyed(rows: Any) -> dict[Key, Any]:
            return {stored.key_of(getattr(row, name) for name in self.keys): row for row in rows}

        since = Q(batch__pk__gt=batch.pk) | Q(batch__decided_at__gt=batch.created_at)
        later = keyed(self.model.objects.filter(since, utility=batch.utility, batch__status=Batch.Status.IN_FORCE))
        return [
            Message("%(row)s has changed since this draft was made. Reject it, and make it again.", row=str(row))
            for key, row in keyed(self.model.objects.filter(batch=batch)).items()
            if key in later
        ][:3]


def _shown(values: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None and value is not False}
