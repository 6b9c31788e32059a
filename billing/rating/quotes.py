"""What a made-up bill would come to, by the rules and tariffs that real ones are rated with."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from decimal import localcontext
from typing import Any

from billing.rating.rater import MOST_DIGITS, RATERS
from billing.rating.schedules import quoting
from billing.rating.schedules.tariff_book import TariffBook
from billing.values.lines import Rating
from core.files.columns import Choice, Column
from core.imports.revisions import latest_revision
from core.models import Utility
from core.values.messages import Message, Refused
from core.values.money import WIDE

TARIFF = Column("tariff", Message("Tariff"), Choice(()))


def columns(utility: Utility, day: date, tariff: str = "") -> Sequence[Column]:
    """What the calculator asks, for that tariff or for any. With none, the utility has no calculator."""
    book = TariffBook(utility, latest_revision())
    regimes = RATERS[utility.regime].calculator.columns(utility, book.pliego_on(day))
    if not book.rows:
        return regimes
    own = quoting.whole_tariffs(book, day)
    asked = {column.name: replace(column, required=column.required and not own) for column in regimes}
    choice = asked["tariff"].type if "tariff" in asked else Choice(())
    assert isinstance(choice, Choice)
    if not (choice := replace(choice, values=tuple(dict.fromkeys([*choice.values, *own])))).values:
        return ()
    chosen = replace(asked.get("tariff", TARIFF), type=choice, required=True)
    if tariff and book.is_whole_supply(tariff):
        # Of the regime's, only what its taxes and workings take from a contract.
        asked = {name: column for name, column in asked.items() if name in book.rules.asked_of_any_tariff}
    # A regime may bill a tariff that nobody chooses.
    for each in [tariff] if tariff else dict.fromkeys([*choice.values, *utility.rules.tariffs]):
        for column in (*quoting.columns_for(book, each, day), quoting.CYCLE):
            asked.setdefault(column.name, column)
    return list(({"tariff": chosen} | asked | {"tariff": chosen}).values())


def quote(utility: Utility, day: date, stated: Mapping[str, Any]) -> Rating:
    """`stated` has a value, or None, for each of the `columns`. Raises `Refused`."""
    book = TariffBook(utility, latest_revision())
    calculator = RATERS[utility.regime].calculator
    pliego = book.pliego_on(day)
    if book.rows:
        regimes = calculator.columns(utility, pliego)
        stated = {**dict.fromkeys(column.name for column in regimes), **stated}
        lacking = [each.label for each in regimes if each.required and stated[each.name] is None]
        if lacking and not book.is_whole_supply(stated["tariff"]):
            raise Refused(*(Message("This tariff also needs: %(label)s.", label=label) for label in lacking))
    with localcontext(WIDE):
        rating = calculator.quote(utility, stated, pliego)
    if rating.total.adjusted() >= MOST_DIGITS:
        raise Refused(Message("Check the units of the quantities and rates."))
    return rating
