"""Values that are wanted, as a form offers them: with their last value, and the dates that the next likely has."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from core.imports.revisions import latest_revision
from core.models import Batch, Utility
from core.values.messages import Message
from core.values.periods import DAY, add_months, months_between
from core.values.provenance import Sourced
from core.values.text import fold
from tariffs import books
from tariffs.catalogue import Catalogue
from tariffs.models import Charge, Parameter
from tariffs.schedules.vocabulary import catalogue_of
from tariffs.timeline import PARAMETER, ValueBook, Wanted


@dataclass(frozen=True, kw_only=True)
class Gap:
    # Tells it from the others of its form.
    key: str
    wanted: Wanted
    label: Message
    unit: Message | str
    last: Sourced | None
    valid_from: date
    valid_until: date | None
    # A change that has a value for it, and awaits approval.
    draft_id: int | None


def gaps_of(utility: Utility, wanted: Iterable[Wanted]) -> list[Gap]:
    """Without any that has been filled since."""
    if not (wanted := list(wanted)):
        return []
    catalogue = catalogue_of(utility)
    revision = latest_revision()
    drafts = _drafts(utility)
    parameters = books.parameters(utility, revision)
    prices = books.price_list(utility, revision)
    gaps = []
    seen = set()
    for each in sorted(wanted):
        book = parameters if each.part == PARAMETER else prices
        # Each month of a series has its own value. Of any other, the first day that lacks it stands for the rest.
        is_monthly = each.part == PARAMETER and catalogue[each.name].monthly
        key = ":".join([each.part, each.name, each.scope, *([str(each.day)] if is_monthly else [])])
        found = book.at(each.name, each.scope, each.day)
        if key in seen or (found and (not is_monthly or found.valid_from == each.day)):
            continue
        seen.add(key)
        valid_from, valid_until = (each.day, None) if is_monthly else _likely_term(each, book, catalogue)
        gaps.append(
            Gap(
                key=key,
                wanted=each,
                label=catalogue.label_of(each.name, each.scope),
                unit=catalogue[each.name].unit if each.part == PARAMETER else catalogue.unit_of(each.name, each.scope),
                last=None if is_monthly else book.latest(each.name, each.scope, each.day),
                valid_from=valid_from,
                valid_until=valid_until,
                draft_id=drafts.get((each.name, fold(each.scope))),
            )
        )
    return gaps


def _likely_term(wanted: Wanted, book: ValueBook, catalogue: Catalogue) -> tuple[date, date | None]:
    last = book.latest(wanted.name, wanted.scope, wanted.day)
    start = wanted.day.replace(day=1)
    end = None
    if wanted.part == PARAMETER and catalogue[wanted.name].yearly:
        start = start.replace(month=1)
    if last and last.valid_from and last.valid_until:
        # Terms like the last one follow each other until one holds the day. Several years are a run of yearly terms.
        start = last.valid_until + DAY
        months = min(max(months_between(last.valid_from, start), 1), 12)
        while add_months(start, months) <= wanted.day:
            start = add_months(start, months)
        end = add_months(start, months) - DAY
    # A utility's own value wins over a shipped one, so it must not run on into the next.
    if following := book.next_start(wanted.name, wanted.scope, wanted.day):
        end = min(end or date.max, following - DAY)
    return start, end


def _drafts(utility: Utility) -> dict[tuple[str, str], int]:
    found = {}
    for model in (Parameter, Charge):
        rows = model.objects.filter(utility=utility, batch__status=Batch.Status.DRAFT)
        for name, scope, batch_id in rows.values_list(*model.key_fields, "batch"):
            found[name, fold(scope)] = batch_id
    return found
