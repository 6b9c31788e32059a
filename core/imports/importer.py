"""Loading a table or a typed entry, whole or not at all. The browser, the API and the command line all come here."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from django.db import transaction

from core.files.columns import Amount
from core.files.currencies import other_currency_in
from core.files.description import facts_of
from core.files.faults import CONFIRM, Fault, faults_of
from core.files.grids import Content
from core.files.instructions import Country, Instructions
from core.files.qualifiers import HEADINGS, faults_in_qualifiers, unread_qualifiers
from core.files.reader import open_table
from core.files.tables import Table, typed_table
from core.imports.kinds import Approval, ImportKind, Layout, Load, Progress, row_numbers
from core.imports.layouts import layouts_of
from core.imports.rejection import Faulty
from core.imports.revisions import latest_revision, put_in_force, wait_for_turn
from core.imports.vocabulary import with_labels
from core.models import Batch, SavedMapping, User, Utility
from core.models.utilities import require_regime
from core.regimes import REGIMES, Regime
from core.storage import file_store
from core.values.messages import Message, Refused


@dataclass(frozen=True)
class Outcome:
    batch: Batch
    # The same file was loaded before, as `batch`, and nothing was done.
    repeated: bool = False
    table: Table | None = None


@dataclass(frozen=True, kw_only=True)
class Importer:
    kind: ImportKind
    channel: Batch.Channel
    utility: Utility | None = None
    author: User | None = None
    # For data that ships with a regime, which has no utility to name it.
    regime_code: str = ""
    options: Mapping[str, Any] = field(default_factory=dict)
    instructions: Instructions = field(default_factory=Instructions)
    # Whether a mapping saved for the same header is applied unasked. Only where a preview shows it.
    recalls: bool = False
    dry_run: bool = False
    # False inside a transaction that will be rolled back.
    keeps_files: bool = True
    # Inside such a transaction: the batch is left a draft, for `supposing_with`, and takes no revision.
    is_supposed: bool = False
    on_progress: Progress | None = None
    # See `Load.doubt`.
    is_confirmed: bool = False

    def __post_init__(self) -> None:
        if self.utility is None and self.kind.needs_utility and not self.regime_code:
            raise Refused(Message("Name the utility that the %(kind)s file belongs to.", kind=self.kind.name))
        if self.utility:
            require_regime(self.kind.serves(self.utility.regime), what=self.kind.name, utility=self.utility)

    @property
    def regime(self) -> Regime | None:
        return self.utility.rules if self.utility else REGIMES.get(self.regime_code or self.kind.regime)

    def load_file(self, name: str, content: Content) -> Outcome:
        """Raises `Faulty`, having changed nothing, if any row is wrong."""
        # A name in another encoding reaches Python with surrogates, which cannot be stored.
        name = name.encode(errors="replace").decode().replace("\0", "")
        table = None
        try:
            table, layout, given = self._open(name, content)
            is_read = table.count and not table.faults
            options = self.kind.settle_options(table=table, file_name=name, given=given) if is_read else {}
        except Refused as refusal:
            raise Faulty(name, faults_of(refusal), table) from None
        if table.faults:
            raise Faulty(name, table.faults, table)
        with transaction.atomic():
            wait_for_turn(self.kind, self.utility)
            batch = self._new_batch(
                file_name=name[-255:],
                sha256=file_store.digest(content),
                reading=_reading(table, options),
                how=facts_of(table, layout.title if layout else None),
            )
            if earlier := self._earlier(batch):
                return Outcome(earlier, repeated=True, table=table)
            load = self._load(batch, table, options, layout)
            if self.keeps_files and not (self.dry_run or self.is_supposed):
                file_store.keep(content)
            self._close(load)
        return Outcome(batch, table=table)

    def load_entry(self, *records: Mapping[str, str], comment: str = "") -> Outcome:
        table = typed_table(records, self.kind.columns(self.regime), is_sent=self.channel == Batch.Channel.API)
        with transaction.atomic():
            wait_for_turn(self.kind, self.utility)
            batch = self._new_batch(comment=comment)
            self._close(self._load(batch, table, self.options))
        return Outcome(batch)

    def _open(self, name: str, content: Content) -> tuple[Table, Layout | None, Mapping[str, Any]]:
        regime = self.regime
        layouts = layouts_of(self.kind.name, regime.code if regime else "")
        saved = SavedMapping.objects.filter(utility=self.utility, kind=self.kind.name) if self.recalls else ()
        if self.on_progress:
            self.on_progress(Message("Opening %(file)s", file=name), 0, 0)
        open_with = partial(
            open_table,
            content,
            stated=self.instructions,
            country=Country(regime.style.decimal, (regime.style.symbol, regime.currency)) if regime else None,
            remembered=[each.remembered for each in saved],
        )
        table = open_with(with_labels(self.kind.columns(regime)), *(each.columns for each in layouts))
        if self.utility and (fitted := self.kind.layout_of(table, self.utility)):
            layouts = [fitted]
            table = open_with(fitted.columns)
        if qualifying := self._qualifying_columns(table):
            mapped = replace(table.stated, columns={**table.stated.columns, **qualifying})
            remembered = table.remembered
            table = open_with(table.columns, stated=mapped)
            table.remembered = remembered
        recalled: Mapping[str, str] = next((each.options for each in saved if each.name == table.remembered), {})
        layout = next((each for each in layouts if each.columns is table.columns), None)
        return table, layout, {**self.kind.read_options(recalled), **self.options}

    def _qualifying_columns(self, table: Table) -> dict[str, str]:
        """For a kind that reads a sign, a status or a currency: the headings under which this file has them."""
        wanted = {each.name for each in table.columns if each.name in HEADINGS and not table.has(each.name)}
        if table.faults or not (wanted and self.kind.reads_qualifiers):
            return {}
        found = {each.meaning: each.key for each in reversed(list(unread_qualifiers(table)))}
        return {key: meaning for meaning, key in found.items() if meaning in wanted}

    def _doubts_of_meaning(self, table: Table) -> Iterator[Fault]:
        currency = self.regime.currency if self.regime else ""
        amounts = [each for each in table.fields if isinstance(each.column.type, Amount)]
        yield from faults_in_qualifiers(table, currency, holds_money=bool(amounts) or self.kind.sets_prices)
        for each in amounts if currency and not self.is_confirmed else ():
            if other := other_currency_in(each.heading, currency):
                cause = Message(
                    "«%(heading)s» is in %(other)s, and this utility bills in %(currency)s. Convert its amounts.",
                    heading=each.heading,
                    other=other,
                    currency=currency,
                )
                yield Fault(cause, asks=CONFIRM)

    def _new_batch(self, **fields: Any) -> Batch:
        return Batch(
            utility=self.utility,
            regime=self.regime.code if self.regime else "",
            kind=self.kind.name,
            channel=self.channel,
            author=self.author,
            **fields,
        )

    def _earlier(self, batch: Batch) -> Batch | None:
        same = Batch.objects.filter(kind=batch.kind, sha256=batch.sha256, reading=batch.reading, regime=batch.regime)
        own = same.filter(utility=self.utility)
        if loaded := (own if self.kind.needs_utility else same).filter(status=Batch.Status.IN_FORCE).first():
            return loaded
        return own.filter(status=Batch.Status.DRAFT).first() if self.channel in Batch.REVIEWED else None

    def _load(self, batch: Batch, table: Table, options: Mapping[str, Any], layout: Layout | None = None) -> Load:
        batch.save()
        load = Load(batch, table, latest_revision(), options, layout=layout, on_progress=self.on_progress)
        # Where nobody could be asked, a doubt is only a warning.
        load.is_confirmed = self.is_confirmed or self.is_supposed or self.channel in Batch.UNATTENDED
        if table.ignored and not (self.kind.foreign_layout or layout):
            load.warn(Message("These columns were not read: %(columns)s.", columns=", ".join(table.ignored)[:500]))
        if batch.sha256 and not (self.kind.foreign_layout or layout):
            load.faults += self._doubts_of_meaning(table)
        for name, value in self.options.items():
            if options.get(name, value) != value:
                load.warn(
                    Message(
                        "The file says %(stated)s, which counts instead of %(given)s.",
                        stated=options[name],
                        given=value,
                    )
                )
        try:
            if table.count and not load.faults:
                self.kind.load(load)
        except Refused as refusal:
            load.faults += faults_of(refusal)
        if load.faults:
            raise Faulty(batch.file_name, load.faults, table)
        if load.repeats:
            cause = Message(
                "These rows repeat an earlier one, and count once: %(rows)s.", rows=row_numbers(load.repeats)
            )
            table.notes.append(cause)
        batch.warnings[:0] = [note.to_json() for note in dict.fromkeys(table.notes)]
        return load

    def _close(self, load: Load) -> None:
        batch = load.batch
        at_stake = {Approval.ALWAYS: batch.added + batch.changed, Approval.IF_IT_OVERRIDES: batch.changed}
        waits = self.channel in Batch.REVIEWED and (load.needs_approval or at_stake.get(self.kind.approval, 0) > 0)
        waits = waits or self.is_supposed
        batch.status = Batch.Status.DRAFT if waits else Batch.Status.IN_FORCE
        if self.dry_run:
            transaction.set_rollback(True)
        elif waits:
            batch.save()
        else:
            put_in_force(batch)


def _reading(table: Table, options: Mapping[str, Any]) -> str:
    """A digest of what, besides its bytes, decided the values read from a file."""
    found = table.conventions
    fields = sorted(
        (each.column.name, each.places, each.constant, f"{each.factor.normalize()}") for each in table.fields
    )
    decided = [table.grid.sheet, table.grid.encoding, table.header.row, fields, sorted(options.items())]
    conventions = [found.mark_basis and found.mark, found.dates_basis and found.dates]
    return file_store.digest(json.dumps([*decided, *conventions], default=str).encode())
