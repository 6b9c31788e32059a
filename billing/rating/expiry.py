"""Values in use that are about to end with none to follow them, and telling staff before bills are held."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from itertools import groupby

from django.db import transaction
from django.urls import reverse

from billing.models import Email, ExpiryWarning
from billing.rating.rater import RATERS
from billing.values.account_rules import MONTHLY_RATE
from core.imports.revisions import latest_revision
from core.models import Membership, Utility
from core.storage.database import lock
from core.values.messages import Message, listing
from core.values.periods import DAY
from core.values.provenance import Sourced
from core.values.roles import MANAGERS
from core.web import agenda
from tariffs import books
from tariffs.catalogue import POLICIES, Catalogue
from tariffs.formulas import Name
from tariffs.pliego import Pliego
from tariffs.schedules.vocabulary import catalogue_of
from tariffs.timeline import CHARGE, Wanted

LONGEST_NOTICE = 45
# A value of so few days is one of a monthly series, whose next is always nearly due.
MONTHLY_TERM = 35
MOST_NAMED = 4


def notice_for(value: Sourced) -> timedelta | None:
    """An eighth of its term: 45 days for a year, 11 for a quarter. None if it is never warned of."""
    if value.valid_from is None or value.valid_until is None:
        return None
    term = (value.valid_until - value.valid_from).days + 1
    return timedelta(days=min(term // 8, LONGEST_NOTICE)) if term > MONTHLY_TERM else None


def ending(utility: Utility, today: date) -> list[Wanted]:
    """Each with the first day that lacks it. One that has just ended stays for as long as it was warned of."""
    catalogue = catalogue_of(utility)
    pliego_on = books.pliegos(utility, latest_revision())
    found = []
    for book in (pliego_on(today).parameters, pliego_on(today).published):
        for name, scope in book.named():
            value = book.at(name, scope, today) or book.latest(name, scope, today)
            if not (value and value.valid_until and (notice := notice_for(value))):
                continue
            if abs(value.valid_until - today) > notice or book.at(name, scope, value.valid_until + DAY):
                continue
            wanted = Wanted(book.part, name, scope, value.valid_until + DAY)
            if _holds_bills(wanted, utility, catalogue, pliego_on(wanted.day)):
                found.append(wanted)
    in_use = RATERS[utility.regime].values_in_use(utility, found, today) if found else []
    return sorted(in_use, key=lambda each: (each.day, each))


def _holds_bills(wanted: Wanted, utility: Utility, catalogue: Catalogue, pliego: Pliego) -> bool:
    if wanted.part == CHARGE:
        # Where its formula takes over, it is that formula's parameters that matter.
        return wanted in pliego.wanted_for(Name(wanted.name, wanted.scope))
    spec = catalogue[wanted.name]
    if spec.name == MONTHLY_RATE.name:
        return utility.late_interest
    # What is not public is a figure of the utility's own books, which no bill uses.
    return spec.is_public and not (spec.may_lapse or spec.monthly or spec in POLICIES or spec in catalogue.series)


def address_of(utility: Utility) -> str:
    return f"{reverse('ending_values')}?utility={utility.code}"


def sentences(utility: Utility, today: date) -> Iterator[tuple[bool, Message]]:
    """For each last day: whether it has passed, and the values that end on it."""
    for day, group in groupby(ending(utility, today), lambda each: each.day):
        names = _names(utility, list(group))
        if day <= today:
            yield True, Message("Ended on %(day)s, with no value to follow: %(names)s.", day=day - DAY, names=names)
        else:
            yield False, Message("Ending on %(day)s, with no value to follow: %(names)s.", day=day - DAY, names=names)


def _names(utility: Utility, wanted: Sequence[Wanted]) -> Message:
    catalogue = catalogue_of(utility)
    named = listing([catalogue.label_of(each.name, each.scope) for each in wanted[:MOST_NAMED]])
    more = len(wanted) - MOST_NAMED
    return Message("%(names)s and %(count)s more", names=named, count=more) if more > 0 else named


def agenda_items(utility: Utility, today: date) -> Iterator[agenda.Item]:
    for has_ended, sentence in sentences(utility, today):
        text = Message("%(what)s Enter the next, or bills will be held.", what=sentence)
        yield agenda.Item("bad" if has_ended else "warn", Message("Values ending"), text, address_of(utility))


def warn_managers(utility: Utility, today: date) -> Iterator[Message]:
    """By email, once for each value and last day."""
    values = [[*each[:3], str(each.day)] for each in ending(utility, today)]
    managers = Membership.objects.filter(utility=utility, role__in=MANAGERS, user__is_active=True)
    addresses = sorted(set(managers.exclude(user__email="").values_list("user__email", flat=True)))
    if not (values and addresses):
        return
    with transaction.atomic():
        lock(f"expiry warning {utility.pk}")
        told = [each for warning in ExpiryWarning.objects.filter(utility=utility) for each in warning.values]
        if all(each in told for each in values):
            return
        warning = ExpiryWarning.objects.create(utility=utility, values=values)
        Email.objects.bulk_create(Email(utility=utility, expiry_warning=warning, address=each) for each in addresses)
    yield Message("Managers told of values that are ending: %(count)s.", count=len(addresses))


def lines_of(warning: ExpiryWarning) -> list[tuple[Message, date]]:
    """Each value's name and last day."""
    catalogue = catalogue_of(warning.utility)
    return [(catalogue.label_of(name, scope), date.fromisoformat(day) - DAY) for _, name, scope, day in warning.values]
