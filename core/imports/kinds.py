"""What an import kind is, and what it works with while it loads."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from itertools import groupby
from typing import Any, TypeVar

from django.db.models import QuerySet

from core.files.columns import Choice, Column
from core.files.faults import CONFIRM, Fault
from core.files.grids import as_text
from core.files.limits import MOST_FAULTS
from core.files.tables import Row, Table
from core.models import Batch, Utility
from core.regimes import Regime
from core.values.messages import Message, Refused
from core.values.registry import Registry
from core.values.roles import STAFF

K = TypeVar("K", bound=Hashable)

MOST_CHANGES_KEPT = 200
MOST_WARNINGS_KEPT = 50
MOST_ROWS_NAMED = 40
# Takes what is being done, and how much of how much. The total is zero where it is not known.
Progress = Callable[[Message, int, int], None]


class Approval(Enum):
    """When a batch made in the browser waits for a second person."""

    NEVER = auto()
    IF_IT_OVERRIDES = auto()
    ALWAYS = auto()


@dataclass
class Load:
    """One file on its way in. Any fault undoes the whole load, so a kind may report them all and carry on."""

    batch: Batch
    table: Table
    # The revision to compare against. No other load of this kind and utility runs at the same time.
    revision: int
    options: Mapping[str, Any]
    faults: list[Fault] = field(default_factory=list)
    # Set by a kind whose need of a second person depends on what the rows say.
    needs_approval: bool = False
    # For a file that is as some third party publishes it.
    layout: "Layout | None" = None
    on_progress: Progress | None = None
    # The user has said that what looks like a slip is meant.
    is_confirmed: bool = False
    # What a kind has read once, and needs again for each row.
    memo: dict[str, Any] = field(default_factory=dict)
    # The rows that only repeat an earlier one.
    repeats: list[int] = field(default_factory=list)

    def __post_init__(self) -> None:
        if tell := self.on_progress:
            total = self.table.count
            self.table.on_progress = lambda done: tell(
                Message("Rows read: %(done)s of %(total)s", done=done, total=total), done, total
            )

    @property
    def utility(self) -> Utility:
        assert self.batch.utility is not None
        return self.batch.utility

    def rows(self) -> Iterator[Row]:
        rows = self.table.rows(self.faults)
        return self.layout.convert(self, rows) if self.layout else rows

    def file_row(self, row: Row) -> int | None:
        """The row's number, unless it was typed into a form."""
        return row.number if self.batch.sha256 else None

    def distinct(self, key: Callable[[Row], K]) -> dict[K, Row]:
        """The rows by key. A row repeated exactly counts once; one repeated with other values is a fault."""
        found: dict[K, Row] = {}
        for row in self.rows():
            if (first := found.setdefault(key(row), row)) != row:
                self.conflict(row, first.number)
            elif first.number != row.number:
                self.repeats.append(row.number)
        return found

    def distinct_parts(self, key: Callable[[Row], str], size: int) -> Iterator[list[Row]]:
        """As `distinct`, some rows at a time. Of the earlier ones it keeps only a number and a hash."""
        seen: dict[str, int] = {}
        part = []
        for row in self.rows():
            own = hash(tuple(row.values())) << 32 | row.number
            if (first := seen.setdefault(key(row), own)) == own:
                part.append(row)
            elif first >> 32 != own >> 32:
                self.conflict(row, first & 0xFFFFFFFF)
            else:
                self.repeats.append(row.number)
            if len(part) == size:
                yield part
                part = []
        if part:
            yield part

    def conflict(self, row: Row, earlier_row: int) -> None:
        self.fail(row, "", Message("it repeats row %(row)s with other values. Keep one of them.", row=earlier_row))

    def fail(self, row: Row, column: str, cause: Message, *, asks: str = "") -> None:
        self.faults.append(Fault(cause, row.number, column, asks))
        if len(self.faults) > MOST_FAULTS:
            raise Refused(Message("it was read no further than row %(row)s: too many errors.", row=row.number))

    def doubt(self, row: Row, column: str, cause: Message) -> None:
        """A likely slip: a fault until the user confirms it, and then a warning for whoever reviews the change."""
        if self.is_confirmed:
            self.warn(Message("Confirmed: %(cause)s", cause=cause))
        elif self.batch.channel == Batch.Channel.COMMAND:
            self.fail(row, column, Message("%(cause)s If it is right, add --confirm.", cause=cause), asks=CONFIRM)
        elif self.batch.channel == Batch.Channel.API:
            self.fail(row, column, Message("%(cause)s If it is right, send confirm.", cause=cause), asks=CONFIRM)
        else:
            self.fail(row, column, Message("%(cause)s If it is right, confirm it.", cause=cause), asks=CONFIRM)

    def without_faults(self, rows: Iterable[Row]) -> list[Row]:
        """For checks that come after others, so that one file brings all its errors back together."""
        wrong = {fault.row for fault in self.faults}
        return [row for row in rows if row.number not in wrong]

    def warn(self, message: Message) -> None:
        if len(self.batch.warnings) < MOST_WARNINGS_KEPT and (stored := message.to_json()) not in self.batch.warnings:
            self.batch.warnings.append(stored)

    def compare(self, subject: str, before: Mapping[str, Any] | None, after: Mapping[str, Any]) -> bool:
        """Count one record as new, changed or unchanged, and say whether it must be written."""
        done = self.batch.added + self.batch.changed + self.batch.unchanged
        if self.on_progress and done % 1000 == 999:
            self.on_progress(Message("Records checked: %(done)s", done=done + 1), done, 0)
        if before == after:
            self.batch.unchanged += 1
            return False
        if before is None:
            self.batch.added += 1
        else:
            self.batch.changed += 1
        # Changes have their own allowance, so that many new rows cannot hide them from whoever approves.
        if (self.batch.added if before is None else self.batch.changed) <= MOST_CHANGES_KEPT:
            self.batch.changes.append(describe_change(subject, before, after))
        return True


def row_numbers(numbers: Iterable[int]) -> str:
    """For a warning: «2, 5–9», and an ellipsis if there are very many."""
    runs = [[number for _, number in run] for _, run in groupby(enumerate(sorted(set(numbers))), lambda n: n[1] - n[0])]
    shown = [f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs[:MOST_ROWS_NAMED]]
    return ", ".join(shown) + ("…" if len(runs) > MOST_ROWS_NAMED else "")


def describe_change(
    subject: str, before: Mapping[str, Any] | None, after: Mapping[str, Any], *, always: Sequence[str] = ()
) -> dict[str, Any]:
    """A change as pages show it: each differing field as [name, before, after]."""
    old = before or {}
    names = [name for name in {**after, **old} if name in always or old.get(name) != after.get(name)]
    fields = [[name, _shown(old.get(name)), _shown(after.get(name))] for name in names]
    return {"subject": subject, "new": before is None, "fields": [each for each in fields if each[1] or each[2]]}


def _shown(value: Any) -> str:
    return "" if value is None else as_text(value)


class ImportKind(ABC):
    name: str
    title: Message
    # The regime that it belongs to, if not to all.
    regime: str = ""
    approval = Approval.NEVER
    # Public data, or the installation's own: the command line loads it with no utility.
    needs_utility = True
    # Only the installation's administrators may import it in the browser.
    restricted = False
    # Otherwise, who is offered it there.
    roles = STAFF
    # A third party's layout has columns that we do not need; in our own, an unknown one may be a misspelling.
    foreign_layout = False
    # It has columns for a sign, a status and a currency, under whatever heading. See `core.files.qualifiers`.
    reads_qualifiers = False
    # Even its new rows usually bear on periods already billed.
    restates = False
    # A row typed into a form must come with the reason for it.
    needs_reason = False
    # Facts about a whole file that it may not state itself.
    options: Sequence[Column] = ()
    # Those of them that hold for every file from one source, and so are saved with its mapping.
    lasting_options: Sequence[str] = ()
    # It stores a changed record with parts of the one before.
    merges_rows = False
    # A draft of it can be tried on past bills.
    sets_prices = False
    # The name shared by kinds that write the same tables.
    tables = ""

    @property
    def family(self) -> str:
        return self.tables or self.name

    @abstractmethod
    def columns(self, regime: Regime | None) -> Sequence[Column]: ...

    def usual_columns(self, regime: Regime | None) -> Collection[str] | None:
        """The optional ones that a form shows without being asked. None for all of them."""
        return None

    def address_of(self, utility: Utility, record: Mapping[str, Any]) -> str:
        """The page of a record that was just typed, if it has one of its own."""
        return ""

    @abstractmethod
    def load(self, load: Load) -> None:
        """Check the rows and write them under `load.batch`."""

    def serves(self, regime: str) -> bool:
        return self.regime in ("", regime)

    def layout_of(self, table: Table, utility: Utility) -> "Layout | None":
        """For a file whose header shows that it is laid out otherwise, and is to be opened again."""
        return None

    def read_options(self, texts: Mapping[str, str]) -> dict[str, Any]:
        known = {column.name: column for column in self.options}
        if unknown := sorted(texts.keys() - known.keys()):
            raise Refused(Message("%(kind)s has no option «%(name)s».", kind=self.name, name=unknown[0]))
        return {name: known[name].type.parse(text, ".") for name, text in texts.items() if text}

    def settle_options(self, *, table: Table, file_name: str, given: Mapping[str, Any]) -> dict[str, Any]:
        """The options in effect for this file. The same bytes with other options are another file."""
        return dict(given)

    def review(self, batch: Batch) -> list[dict[str, Any]]:
        """What the batch changes, for whoever approves it."""
        return list(batch.changes)

    def objections(self, batch: Batch) -> Sequence[Message]:
        """Why a draft can no longer be approved."""
        return ()

    def is_weighty(self, batch: Batch) -> bool:
        """Whether withdrawing it needs a second person, though loading it did not."""
        return False

    def since_loaded(self, batch: Batch) -> Sequence[Message]:
        """For whoever sends the same file again: what has become of its rows."""
        return ()

    def touched(self, batch: Batch) -> QuerySet[Any] | None:
        """For a kind whose rows are not `Recorded`: the ids of the contracts whose later bills rest on the batch."""
        return None

    def take_back(self, batch: Batch, order: Batch) -> None:  # noqa: B027
        """For such a kind: undo the batch, for the withdrawal `order`."""


IMPORT_KINDS = Registry[ImportKind]()
# Each gives the pages, by title and address, that help to judge a batch.
BATCH_LINKS: list[Callable[[Batch], Iterable[tuple[Message, str]]]] = []
# Each gives, for a request, the HTML of a part of the batch's own page.
BATCH_PANELS: list[Callable[[Any, Batch], str]] = []


def labels_of(kind: ImportKind, regime: Regime | None) -> dict[str, Message]:
    """For showing a change: the label of each column, and of each `column=value` that is one of a choice."""
    labels = {"value": Message("Value")}
    for column in kind.columns(regime):
        labels[column.name] = column.label
        choices = column.type.labels if isinstance(column.type, Choice) else {}
        labels |= {f"{column.name}={value}": label for value, label in choices.items()}
    return labels


def title_of(batch: Batch) -> Message:
    title = IMPORT_KINDS[batch.kind].title
    return (
        Message("%(kind)s: withdrawal of #%(number)s", kind=title, number=batch.withdraws_id)
        if batch.withdraws_id
        else title
    )


def register_kinds(*kinds: ImportKind) -> None:
    for kind in kinds:
        IMPORT_KINDS.add(kind.name, kind)


class Layout(ABC):
    title: Message
    kind: str
    regime: str
    # A file is in this layout if it has the required ones.
    columns: Sequence[Column]

    @abstractmethod
    def convert(self, load: Load, rows: Iterable[Row]) -> Iterator[Row]:
        """The kind's rows, each with the number of the file's row that it came from."""
