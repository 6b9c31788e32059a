"""The `charges` import kind: price lists."""

from collections.abc import Sequence
from datetime import date

from core.files.columns import Choice, Column, Number, Text
from core.files.tables import Row
from core.imports.kinds import Load
from core.models import Batch
from core.regimes import Regime
from core.values.messages import Message, Refused
from core.values.text import fold
from tariffs import blocks, formulas
from tariffs.books import pliegos
from tariffs.catalogue import CATALOGUES, Catalogue
from tariffs.imports.columns import TRAILING_COLUMNS, VALID_FROM, VALUE
from tariffs.imports.dated import DatedKind, catalogue_in
from tariffs.models import Charge, ScheduleRow
from tariffs.schedules.names import EVERY_TARIFF, PRICE
from tariffs.schedules.stored import rows_in
from tariffs.schedules.vocabulary import catalogue_for, tariff_type_of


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
