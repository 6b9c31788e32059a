"""A utility's pliego versions: listing, comparing, editing and adopting a template."""

import csv
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any

from core.imports.importer import Importer, Outcome
from core.imports.kinds import IMPORT_KINDS
from core.imports.revisions import latest_revision
from core.models import Batch, User, Utility
from core.values.messages import Message, Refused
from core.values.money import rounded
from core.values.periods import DAY
from tariffs import books
from tariffs.catalogue import CATALOGUES, POLICIES
from tariffs.formulas import Name
from tariffs.models import Charge, Formula, Parameter
from tariffs.pliego import Pliego


@dataclass(frozen=True)
class Version:
    """The pliego from a day, as it stood once a batch was approved, or would stand if a draft were."""

    utility: Utility
    day: date
    batch: Batch | None = None

    @property
    def key(self) -> str:
        return f"{self.day}.{self.batch.pk}" if self.batch else str(self.day)

    @property
    def is_draft(self) -> bool:
        return self.batch is not None and self.batch.revision is None

    def pliego(self) -> Pliego:
        revision = self.batch.revision if self.batch and self.batch.revision else latest_revision()
        return books.pliegos(self.utility, revision, draft=self.batch if self.is_draft else None)(self.day)

    def without_its_batch(self) -> Pliego:
        revision = self.batch.revision - 1 if self.batch and self.batch.revision else latest_revision()
        before = books.pliegos(self.utility, revision)
        # Where the values that this version follows end on its eve, the eve's pliego is the one that it replaces.
        return min(before(self.day), before(self.day - DAY), key=lambda each: len(lacking(each, self.utility.regime)))


def versions_of(utility: Utility) -> list[Version]:
    """Newest first."""
    starts: set[tuple[date, int]] = set()
    regulated = Parameter.objects.exclude(
        name__in=[spec.name for spec in (*POLICIES, *CATALOGUES[utility.regime].series)]
    )
    for values in (regulated, Charge.objects.all(), Formula.objects.all()):
        rows = values.filter(utility=utility).exclude(batch__status__in=Batch.VOID)
        starts.update(rows.values_list("valid_from", "batch").distinct())
    batches = Batch.objects.select_related("author", "decided_by").in_bulk({pk for _, pk in starts})
    found = [Version(utility, day, batches[pk]) for day, pk in starts]
    return sorted(
        found, key=lambda each: (each.day, each.is_draft, (each.batch and each.batch.revision) or 0), reverse=True
    )


@dataclass(frozen=True)
class Difference:
    name: Name
    before: Any
    after: Any

    @property
    def percent(self) -> Decimal | None:
        if not isinstance(self.before, Decimal) or not isinstance(self.after, Decimal) or not self.before:
            return None
        return rounded(Fraction(self.after - self.before) / Fraction(abs(self.before)) * 100)


def contents(pliego: Pliego, regime: str) -> dict[str, dict[Name, Any]]:
    """A pliego's values by part. `billed` is each charge as billing would use it."""
    priced = CATALOGUES[regime].listed(pliego)
    needed = [name for name in _safe_reach(pliego, priced) if name not in pliego.definitions and name not in priced]
    catalogue = CATALOGUES[regime]
    stated = {
        Name(name, scope): found.value
        for name, scope, found in pliego.parameters.in_force(pliego.day)
        if catalogue[name] in catalogue.regulated or catalogue[name].is_own
    }
    return {
        "billed": {name: pliego.price(*name).value for name in priced},
        "parameter": dict(sorted((dict.fromkeys(needed) | stated).items())),
        "formula": {name: definition.text for name, definition in pliego.definitions.items()},
        "charge": {name: found.value if (found := pliego.price(*name).published) else None for name in priced},
    }


def lacking(pliego: Pliego, regime: str) -> list[Name]:
    """The parameters that the formulas need, and that have no value on the pliego's day."""
    return [name for name, value in contents(pliego, regime)["parameter"].items() if value is None]


def _safe_reach(pliego: Pliego, names: Any) -> list[Name]:
    try:
        return pliego.reach(*names)
    except Refused:
        return []


def differences(before: Pliego, after: Pliego, regime: str) -> dict[str, list[Difference]]:
    old = contents(before, regime)
    new = contents(after, regime)
    return {
        part: [
            Difference(name, old[part].get(name), new[part].get(name))
            for name in {**new[part], **old[part]}
            if old[part].get(name) != new[part].get(name)
        ]
        for part in new
    }


def edited_rows(
    pliego: Pliego, changes: Mapping[tuple[str, Name], str], *, until: str, source: str
) -> Iterator[dict[str, str]]:
    """Rows for the `pliego` import kind, one a change. An emptied value ends on the eve of the pliego's day."""
    for (part, name), text in changes.items():
        row = {"part": part, "name": name.name, "scope": name.scope, "formula" if part == "formula" else "value": text}
        row |= {"valid_from": str(pliego.day), "valid_until": until, "source": source}
        book = {"parameter": pliego.parameters, "charge": pliego.published}.get(part)
        if not text and book and (old := book.at(*name, pliego.day)):
            ending = {"withdraw": "yes"} if old.valid_from == pliego.day else {"valid_until": str(pliego.day - DAY)}
            row |= {"value": f"{old.value:f}", "valid_from": str(old.valid_from), "source": old.citation}
            row |= {"standing": old.standing, **ending}
        yield row


def adopt(*, utility: Utility, template: str, author: User | None) -> Outcome:
    """Copies a shipped pliego into the utility's own values: at once from the command line, else as a draft."""
    templates = CATALOGUES[utility.regime].templates
    if template not in templates:
        raise Refused(
            Message("«%(text)s» is not one of: %(values)s.", text=template, values=", ".join(templates) or "—")
        )
    channel = Batch.Channel.BROWSER if author else Batch.Channel.COMMAND
    importer = Importer(kind=IMPORT_KINDS["pliego"], channel=channel, utility=utility, author=author, is_confirmed=True)
    return importer.load_file(templates[template].name, templates[template].read_bytes())


def expiry_of(utility: Utility, template: str) -> Message | None:
    """Says so if every one of the template's values has ended."""
    with CATALOGUES[utility.regime].templates[template].open(encoding="utf-8") as stream:
        ends = [date.fromisoformat(row["valid_until"] or str(date.max)) for row in csv.DictReader(stream)]
    if max(ends) >= utility.today():
        return None
    return Message(
        "The pliego %(name)s has expired: its prices on %(first)s, and its last values on %(last)s. It prices no bill "
        "today. Enter the present prices.",
        name=template,
        first=min(ends),
        last=max(ends),
    )


def unpriced(utility: Utility, day: date) -> list[Name]:
    """The regime's charges that have no value on that day."""
    pliego = Version(utility, day).pliego()
    return [name for name in CATALOGUES[utility.regime].priced if pliego.price(*name).value is None]
