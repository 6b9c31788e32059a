"""The `formulas` import kind."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from core.files.columns import Column
from core.files.tables import Row
from core.imports.kinds import Load
from core.models import Batch
from core.regimes import Regime
from core.values.messages import Message, Refused
from core.values.provenance import Standing
from core.values.terms import term
from tariffs import formulas
from tariffs.books import pliegos
from tariffs.catalogue import CATALOGUES
from tariffs.imports.columns import FORMULA, NAME, SCOPE, TRAILING_COLUMNS, VALID_FROM
from tariffs.imports.dated import DatedKind, content_of
from tariffs.models import DatedValue, Formula
from tariffs.pliego import Pliego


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
        return content_of(found.text, None, found.clause, Standing.STATED.value) if found else None


def _warn_if_idle(load: Load, name: formulas.Name, pliego: Pliego) -> None:
    priced = CATALOGUES[load.batch.regime].priced
    roots = priced or CATALOGUES[load.batch.regime].formulas
    if name not in roots and name not in pliego.reach(*(each for each in roots if each in pliego.definitions)):
        load.warn(Message("No charge uses the formula %(name)s, so it changes no bill.", name=str(name)))
    elif name in priced and pliego.price(*name).published:
        load.warn(Message("%(name)s has a published price, which is billed instead of its formula.", name=term(*name)))
