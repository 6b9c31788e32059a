"""A utility's tariffs as the public sees them: what is or was in force, and nothing still a draft."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db.models import Q, QuerySet

from core.imports.revisions import latest_revision
from core.models import Utility
from core.values.messages import Message
from core.values.provenance import Sourced, Standing
from tariffs import blocks, books
from tariffs.catalogue import CATALOGUES
from tariffs.formulas import Name
from tariffs.models import Charge, Formula, Parameter
from tariffs.schedules.vocabulary import catalogue_of


@dataclass(frozen=True)
class Named:
    name: Name
    label: Message

    @property
    def symbol(self) -> str:
        """The regulation's own, such as PEST. A name in lower case is only ours."""
        return "" if self.name.name.islower() else self.name.name


@dataclass(frozen=True)
class Published(Named):
    unit: Message | str
    value: Decimal
    source: str
    standing: str = Standing.STATED

    @classmethod
    def of(cls, name: Name, label: Message, unit: Message | str, found: Sourced) -> "Published":
        return cls(name, label, unit, found.value, found.citation, found.standing)


class Publisher:
    """For a regime that keeps tariffs outside the price list."""

    def charges(self, utility: Utility, day: date) -> Sequence[Published]:
        return ()

    def missing(self, utility: Utility, day: date) -> Sequence[Named]:
        return ()

    def start_dates(self, utility: Utility) -> Sequence[date]:
        return ()

    def pages(self, utility: Utility, day: date) -> Sequence[tuple[Message, str]]:
        """Its own public pages, by title and address."""
        return ()


PUBLISHERS: dict[str, Publisher] = {}


def publisher_of(utility: Utility) -> Publisher:
    return PUBLISHERS.get(utility.regime) or Publisher()


def publishers() -> QuerySet[Utility]:
    return Utility.objects.filter(publishes_tariffs=True)


def start_dates(utility: Utility) -> list[date]:
    """Each day on which one of its own values started, newest first.

    The shipped ones' count if it has none, or if they are the regime's tariff because it has no price list.
    """
    if own := publisher_of(utility).start_dates(utility):
        return sorted(set(own), reverse=True)
    catalogue = catalogue_of(utility)
    days = set[date]()
    regulated = [spec.name for spec in catalogue.regulated if spec.is_public]
    tables = (Parameter.objects.filter(name__in=regulated), Charge.objects.all(), Formula.objects.all())
    for owned in (Q(utility=utility), Q(utility=None, batch__regime=utility.regime)):
        if not (days and catalogue.charges):
            rows = (table.in_force().filter(owned) for table in tables)
            days |= {day for each in rows for day in each.values_list("valid_from", flat=True).distinct()}
    return sorted(days, reverse=True)


def in_force(utility: Utility, day: date) -> tuple[list[Published], list[Published]]:
    """The charges that billing uses on that day, and the regulated parameters."""
    catalogue = catalogue_of(utility)
    pliego = books.pliegos(utility, latest_revision())(day)
    charges = list(publisher_of(utility).charges(utility, day))
    for name in (each for each in catalogue.listed(pliego) if catalogue.is_public(each.scope)):
        price = pliego.price(*name)
        unit = catalogue.unit_of(*name)
        label = catalogue.title_of(*name) or Message("%(label)s", label=name.name)
        if price.published:
            charges.append(Published.of(name, label, unit, price.published))
        elif price.value is not None:
            charges.append(Published(name, label, unit, price.value, pliego.definitions[name].clause))
    parameters = [
        Published.of(name, catalogue[name.name].label, catalogue[name.name].unit, found)
        for name, found in catalogue.in_force(pliego.parameters, day)
        if catalogue[name.name].is_public
    ]
    return charges, parameters


def missing(utility: Utility, day: date) -> list[Named]:
    """The charges that have no value on that day. In a regime with no price list, those are its parameters."""
    catalogue = catalogue_of(utility)
    pliego = books.pliegos(utility, latest_revision())(day)
    if not catalogue.charges:
        held = {name.name for name, _ in catalogue.in_force(pliego.parameters, day)}
        lapsed = [Name(*each) for each in pliego.parameters.lapsed(day)]
        return [
            Named(name, spec.label)
            for spec in catalogue.regulated
            for name in (
                [each for each in lapsed if each.name == spec.name] if spec.name in held else [Name(spec.name, "")]
            )
        ]
    # A block that ends leaves its use to the one below.
    ended = (Name(*each) for each in pliego.published.lapsed(day) if blocks.MARK not in each[0])
    return list(publisher_of(utility).missing(utility, day)) + [
        Named(name, catalogue.title_of(*name) or Message("%(label)s", label=name.name))
        for name in dict.fromkeys([*catalogue.priced, *ended])
        if catalogue.is_public(name.scope) and pliego.price(*name).value is None
    ]


def default_day(utility: Utility, today: date) -> date:
    """Today; or, if some charge does not hold today, the last day on which a fuller set of them started."""
    if not CATALOGUES[utility.regime].priced:
        return today
    days = [today, *(day for day in start_dates(utility) if day <= today)]
    return max(days[:12], key=lambda day: len(in_force(utility, day)[0]))
