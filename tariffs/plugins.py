from collections.abc import Iterator
from typing import Any

from core.backoffice.navigation import DATA, LINKS, Link
from core.exports import Export, Selection, register_exports
from core.imports.kinds import register_kinds
from core.imports.revisions import latest_revision
from core.messages import Message
from tariffs import books
from tariffs.imports import Charges, Parameters


def charges_in_force(selection: Selection) -> Iterator[tuple[Any, ...]]:
    book = books.price_list(selection.utility, latest_revision())
    for concept, tariff, found in book.in_force(selection.day or selection.period or selection.utility.today()):
        yield tariff, concept, found.value, None, found.value, found.valid_from, found.citation


def parameters_in_force(selection: Selection) -> Iterator[tuple[Any, ...]]:
    book = books.parameters(selection.utility, latest_revision())
    for name, scope, found in book.in_force(selection.day or selection.period or selection.utility.today()):
        yield name, scope, found.valid_from, found.value, found.valid_until, found.citation, found.standing


register_kinds(Parameters(), Charges())
register_exports(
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
LINKS += [
    Link(DATA, Message("Parameters"), "tune", "admin:tariffs_parameter_changelist"),
    Link(DATA, Message("Price lists"), "sell", "admin:tariffs_charge_changelist"),
]
