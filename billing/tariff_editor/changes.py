"""What a draft changes, as rows of the `tariff` import kind."""

from collections.abc import Iterator, Mapping
from decimal import Decimal, InvalidOperation
from typing import NamedTuple

from billing.tariff_editor.draft import BAND_FIELDS, Draft, Texts, texts_of
from billing.tariff_editor.in_force import InForce, text_of
from core.backoffice.prompts import doubt_thousands
from core.files.faults import Fault
from core.imports.importer import Importer
from core.imports.kinds import IMPORT_KINDS, labels_of
from core.imports.rejection import Faulty
from core.models import Batch, User
from core.values.messages import Message, Refused
from core.values.periods import DAY
from core.values.provenance import Sourced, Standing
from tariffs.imports.columns import VALUE
from tariffs.schedules.rows import Row
from tariffs.schedules.whole_tariff import BAND, PARAMETER, PRICE, ROW, WholeTariff


class Change(NamedTuple):
    # The part of the form that it comes from, and what an error calls that.
    place: str
    name: Message | str
    record: Texts


class Misfit(NamedTuple):
    place: str
    name: Message | str
    cause: Message


class Unfit(Refused):
    def __init__(self, *misfits: Misfit, asks_to_confirm: bool = False) -> None:
        super().__init__(*(each.cause for each in misfits))
        self.misfits = misfits
        self.asks_to_confirm = asks_to_confirm


def load(
    draft: Draft, now: InForce, *, author: User, is_a_trial: bool = False, is_confirmed: bool = False
) -> Batch | None:
    """None if nothing changes. A trial needs a transaction that will be rolled back. Raises `Unfit`."""
    changes = [*_rows(draft, now), *_bands(draft, now), *_values(draft, now)]
    if not changes:
        return None
    kind = IMPORT_KINDS[WholeTariff.name]
    importer = Importer(
        kind=kind,
        channel=Batch.Channel.BROWSER,
        utility=now.utility,
        author=author,
        is_supposed=is_a_trial,
        is_confirmed=is_confirmed,
    )
    try:
        return importer.load_entry(
            *(each.record for each in changes), comment=f"{draft.code} · {draft.source}"[:200].strip(" ·")
        ).batch
    except Faulty as refusal:
        labels = labels_of(kind, None)
        misfits = [_misfit(changes[(fault.row or 1) - 1], fault, labels) for fault in refusal.faults]
        raise Unfit(*dict.fromkeys(misfits), asks_to_confirm=refusal.asks_to_confirm) from None


def _misfit(change: Change, fault: Fault, labels: Mapping[str, Message]) -> Misfit:
    if fault.column not in labels:
        return Misfit(change.place, change.name, fault.cause)
    return Misfit(
        change.place, change.name, Message("%(place)s: %(cause)s", place=labels[fault.column], cause=fault.cause)
    )


def _from_the_day(draft: Draft, part: str, **texts: str) -> Texts:
    dated = {"valid_from": str(draft.day), "source": draft.source, "standing": draft.standing}
    return {"part": part, "tariff": draft.code, **dated, **texts}


def _ending(draft: Draft, old: Row | Sourced) -> Texts:
    """It is stated again, to end on the eve. One that starts on the day itself is withdrawn."""
    source = old.source if isinstance(old, Row) else old.citation
    end = {"withdraw": "yes"} if old.valid_from == draft.day else {"valid_until": str(draft.day - DAY)}
    return {"valid_from": str(old.valid_from), "source": source, "standing": old.standing, **end}


def _is_vouched_for(draft: Draft, old: Row | Sourced) -> bool:
    """What was a sample, or unverified, is now said to be as its source states."""
    return draft.standing == Standing.STATED != old.standing


def _rows(draft: Draft, now: InForce) -> Iterator[Change]:
    position = 0
    seen = set()
    for number, texts in enumerate(draft.rows):
        place = f"row.{number}"
        name = texts["label"] or texts["concept"] or str(number + 1)
        if texts["concept"] and texts["concept"] in seen:
            raise Unfit(Misfit(place, name, Message("Another line has this concept.")))
        seen.add(texts["concept"])
        old = now.rows.get(texts["concept"])
        # A row keeps its number where it can, so that moving one restates few.
        position = max(position + 1, old.position if old else 0)
        if old is None or (texts_of(old), old.position) != (texts, position) or _is_vouched_for(draft, old):
            yield Change(place, name, _from_the_day(draft, ROW, position=str(position), **texts))
    for old in (row for concept, row in now.rows.items() if concept not in seen):
        record = _from_the_day(draft, ROW, position=str(old.position), **texts_of(old))
        yield Change("", old.title, record | _ending(draft, old))


def _bands(draft: Draft, now: InForce) -> Iterator[Change]:
    name = Message("Time bands")
    bands = [band for band in draft.bands if band["start"] or band["band"]]
    if sorted(map(_key, bands)) == sorted(map(_key, now.bands)):
        return
    if not bands:
        cause = Message("Bands cannot be taken away from a day on. Leave them: they bill nothing that no line reads.")
        raise Unfit(Misfit("bands", name, cause))
    yield from (Change("bands", name, _from_the_day(draft, BAND, **band)) for band in bands)


def _key(band: Texts) -> list[str]:
    return [band[name] for name in BAND_FIELDS]


def _values(draft: Draft, now: InForce) -> Iterator[Change]:
    places = {row["concept"]: f"row.{number}" for number, row in enumerate(draft.rows) if now.has_its_price(row)}
    for each in now.price_fields(draft):
        record = _from_the_day(draft, PRICE, concept=each.name, value=each.text)
        yield from _value(
            draft, now, Change(places.get(each.name, "values"), each.label, record), now.prices.get(each.name)
        )
    for each in now.parameter_fields(draft):
        if not each.is_open:
            record = _from_the_day(draft, PARAMETER, concept=each.name, scope=each.scope, value=each.text)
            yield from _value(
                draft,
                now,
                Change("values", each.label, record),
                now.pliego.parameters.at(each.name, each.scope, draft.day),
            )
        elif draft.parameters.get((each.name, "")):
            raise Unfit(Misfit("values", each.label, Message("the formulas read this parameter by scope. Give one.")))


def _value(draft: Draft, now: InForce, change: Change, old: Sourced | None) -> Iterator[Change]:
    text = change.record["value"]
    if old and not text:
        yield change._replace(record=change.record | {"value": text_of(old)} | _ending(draft, old))
    elif text and not (old and _is_the_same(text, old)):
        try:
            doubt_thousands(VALUE, text, now.utility.style)
        except Refused as doubt:
            raise Unfit(Misfit(change.place, change.name, doubt.messages[0])) from None
        yield change
    elif old and change.record["part"] == PRICE and _is_vouched_for(draft, old):
        yield change


def _is_the_same(text: str, old: Sourced) -> bool:
    try:
        return Decimal(text) == old.value
    except InvalidOperation:
        return False
