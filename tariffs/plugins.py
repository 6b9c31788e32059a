from collections.abc import Iterator
from typing import Any

from django.urls import reverse

from core.access.visibility import has_role
from core.backoffice.navigation import LINKS, PRICING, Link
from core.exports import Export, Selection, register_exports
from core.imports.kinds import BATCH_LINKS, IMPORT_KINDS, register_kinds
from core.imports.revisions import latest_revision
from core.models import Batch
from core.regimes import REGIMES
from core.values.messages import Message
from core.values.roles import EVERY_ROLE
from core.values.terms import LABELLERS
from core.web.menu import MENU, MenuItem
from tariffs import blocks, books
from tariffs.catalogue import CATALOGUES
from tariffs.imports.charges import Charges
from tariffs.imports.formula_kind import Formulas
from tariffs.imports.parameters import Parameters
from tariffs.imports.whole_pliego import WholePliego
from tariffs.schedules import exports
from tariffs.schedules.band_imports import Holidays, TimeBands
from tariffs.schedules.row_import import ScheduleRows
from tariffs.schedules.vocabulary import catalogue_of
from tariffs.schedules.whole_tariff import WholeTariff


def charges_in_force(selection: Selection) -> Iterator[tuple[Any, ...]]:
    day = selection.day or selection.period or selection.utility.today()
    pliego = books.pliegos(selection.utility, latest_revision())(day)
    for concept, tariff in catalogue_of(selection.utility).listed(pliego):
        price = pliego.price(concept, tariff)
        if found := price.published:
            yield tariff, concept, price.value, price.derived, found.value, found.valid_from, found.citation
        elif price.derived is not None:
            yield tariff, concept, price.value, price.derived, None, None, pliego.definitions[price.name].clause


def has_formulas(regime: str) -> bool:
    return bool(CATALOGUES[regime].formulas)


def parameters_in_force(selection: Selection) -> Iterator[tuple[Any, ...]]:
    book = books.parameters(selection.utility, latest_revision())
    for name, scope, found in book.in_force(selection.day or selection.period or selection.utility.today()):
        yield name, scope, found.valid_from, found.value, found.valid_until, found.citation, found.standing


def effect_of(batch: Batch) -> Iterator[tuple[Message, str]]:
    is_tariff = isinstance(IMPORT_KINDS[batch.kind], Parameters | Charges | Formulas | WholePliego)
    if is_tariff and batch.utility and CATALOGUES[batch.regime].charges and batch.status not in Batch.VOID:
        yield (
            Message("See its effect on the charges"),
            f"{reverse('tariffs:compare', args=[batch.utility.code])}?batch={batch.pk}",
        )


def label_of(name: str, scope: str) -> Message | None:
    """Where two regimes have the name, by the one that has that tariff."""
    for code in sorted(CATALOGUES, key=lambda code: scope not in REGIMES[code].tariffs):
        if blocks.MARK not in name and CATALOGUES[code].title_of(name, scope):
            return CATALOGUES[code].name_of(name, scope)
    return None


LABELLERS.append(label_of)
BATCH_LINKS.append(effect_of)
register_kinds(Parameters(), Charges(), Formulas(), WholePliego())
register_kinds(ScheduleRows(), TimeBands(), Holidays(), WholeTariff())
register_exports(
    *exports.EXPORTS,
    Export(
        name="parameters",
        title=Message("Parameters in force"),
        columns=("name", "scope", "valid_from", "value", "valid_until", "source", "standing"),
        rows=parameters_in_force,
    ),
    Export(
        name="charges",
        title=Message("Price list in force"),
        columns=("tariff", "concept", "value", "derived", "published", "valid_from", "source"),
        rows=charges_in_force,
    ),
)
MENU.append(MenuItem(25, Message("Pliegos"), "tariffs:pliegos", lambda user: has_role(user, EVERY_ROLE)))
LINKS += [
    Link(
        PRICING,
        Message("Pliegos"),
        "description",
        "tariffs:pliegos",
        hint=Message("All the prices in force on a day, their versions, and a new version."),
    ),
    Link(PRICING, Message("Parameters"), "tune", "admin:tariffs_parameter_changelist"),
    Link(PRICING, Message("Price lists"), "sell", "admin:tariffs_charge_changelist"),
    Link(PRICING, Message("Formulas"), "function", "admin:tariffs_formula_changelist", serves=has_formulas),
]
