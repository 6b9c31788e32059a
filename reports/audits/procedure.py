"""Carrying out an audit. What it loads and issues along the way is rolled back, and only its findings are kept."""

import logging
import pickle
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from datetime import datetime, timedelta
from decimal import Decimal
from itertools import islice
from typing import Any

from django.db import transaction

from billing.explain import line_explanation
from billing.rating import rater
from billing.values.lines import Line
from core.files.columns import Choice
from core.files.grids import Content
from core.files.instructions import Instructions
from core.imports.bundles import load_bundle
from core.imports.importer import Importer
from core.imports.kinds import IMPORT_KINDS, ImportKind
from core.imports.revisions import latest_revision
from core.models import Batch, User, Utility
from core.models.batches import supposing_with
from core.storage import file_store
from core.storage.database import progress_apart
from core.values.messages import Message, Refused, pack
from core.values.money import ZERO, trimmed
from core.values.provenance import Sourced
from reports.audits import bills, causes
from reports.audits.allowed_bills import Case, cases_of
from reports.models import Audit, Difference

logger = logging.getLogger(__name__)

BILLS = "bills"
CONTRACTS_AT_A_TIME = 500
MOST_MESSAGES = 100
STALLED_AFTER = timedelta(minutes=15)
# Files of these kinds load before the others, which may name what they bring.
FIRST = ("nodes", "pliego", "parameters", "formulas", "charges", "contracts", "meters", "opening_balances")


def kinds_for(utility: Utility) -> list[ImportKind]:
    """Those that may come with the bills, in the order in which they load."""
    kinds = [kind for kind in IMPORT_KINDS.values() if kind.serves(utility.regime) and not kind.restricted]
    return sorted(kinds, key=lambda kind: FIRST.index(kind.name) if kind.name in FIRST else len(FIRST))


def request(
    utility: Utility,
    files: Sequence[tuple[str, str, Content]],
    *,
    stated: Instructions,
    author: User | None = None,
    is_regulators: bool = False,
    names: Mapping[str, str] | None = None,
) -> Audit:
    """Each file is its kind, its name and its content. One is of the kind `BILLS`."""
    order = [BILLS, *(kind.name for kind in kinds_for(utility))]
    if unknown := [kind for kind, _, _ in files if kind not in order]:
        raise Refused(Message("«%(text)s» is not one of: %(values)s.", text=unknown[0], values=", ".join(order[1:])))
    kept = [
        {"kind": kind, "name": name.encode(errors="replace").decode()[-255:], "sha256": file_store.keep(content)}
        for kind, name, content in sorted(files, key=lambda each: order.index(each[0]))
    ]
    return Audit.objects.create(
        utility=utility,
        files=kept,
        instructions=stated.to_json(),
        author=author,
        is_regulators=is_regulators,
        names=_checked(utility, names or {}),
    )


def again(audit: Audit, names: Mapping[str, str], *, author: User) -> Audit:
    """Another audit of the same files, which knows more of their concepts' names."""
    same = {each: getattr(audit, each) for each in ("utility", "files", "instructions", "is_regulators")}
    return Audit.objects.create(**same, author=author, names=audit.names | _checked(audit.utility, names))


def concepts_of(utility: Utility) -> tuple[str, ...]:
    return *rater.concepts_of(utility), bills.SUBTOTAL, bills.TOTAL


def _checked(utility: Utility, names: Mapping[str, str]) -> dict[str, str]:
    return {text: Choice(concepts_of(utility)).parse(code, None) for text, code in names.items()}


def is_stalled(audit: Audit, *, now: datetime) -> bool:
    return audit.status == Audit.Status.RUNNING and now - audit.active_at > STALLED_AFTER


def carry_out(pk: int) -> None:
    """Safe to repeat."""
    if (audit := Audit.objects.select_related("utility").filter(pk=pk, status=Audit.Status.RUNNING).first()) is None:
        return
    # Findings wait on disk until the rollback is past.
    with tempfile.TemporaryFile() as spool:
        parts = 0
        notes = list[Message]()
        try:
            with progress_apart(Audit, pk) as tell, _undone():
                for parts, found in enumerate(_differences(audit, notes, tell), 1):  # noqa: B007
                    pickle.dump(found, spool)
            audit.status = Audit.Status.DONE
            audit.done = audit.bills
        except Refused as refusal:
            audit.status = Audit.Status.REFUSED
            notes = list(refusal.messages)
            parts = 0
        except Exception as error:
            logger.exception("Audit %s failed", pk)
            audit.status = Audit.Status.REFUSED
            parts = 0
            notes = [
                Message("The audit failed (%(error)s). The server's log has the details.", error=type(error).__name__)
            ]
        audit.notes = [each.to_json() for each in notes[:MOST_MESSAGES]]
        spool.seek(0)
        with transaction.atomic():
            if Audit.objects.select_for_update().filter(pk=pk, status=Audit.Status.RUNNING).first():
                for _ in range(parts):
                    Difference.objects.bulk_create(Difference(audit=audit, **each) for each in pickle.load(spool))
                audit.save()


@contextmanager
def _undone() -> Iterator[None]:
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


def _differences(audit: Audit, notes: list[Message], tell: Callable[..., None]) -> Iterator[list[dict[str, Any]]]:
    utility = audit.utility
    stated = Instructions(**audit.instructions)
    (main, *others) = audit.files
    theirs, remarks = bills.read(utility, main["name"], file_store.fetch(main["sha256"]), stated, audit.names)
    notes += [Message("%(file)s: %(cause)s", file=main["name"], cause=each) for each in remarks]
    audit.bills = sum(map(len, theirs.values()))
    audit.billed = sum((sum(each.amounts.values(), ZERO) for own in theirs.values() for each in own.values()), ZERO)
    with ExitStack() as stack:
        for each in others:
            stack.enter_context(supposing_with(*_load(utility, each, stated, notes)))
            tell(done=0)
        revision = latest_revision()
        remaining = iter(sorted(theirs.items()))
        done = 0
        while part := dict(islice(remaining, CONTRACTS_AT_A_TIME)):
            # Rolled back part by part, so that no bill run waits long for what this locks.
            with _undone():
                found = [row for cases in cases_of(utility, part, revision) for row in _rows(utility, cases, revision)]
            tell(done=(done := done + sum(map(len, part.values()))), bills=audit.bills)
            yield sorted(found, key=lambda row: (row["contract"], row["period"]))


def _load(utility: Utility, file: Mapping[str, str], stated: Instructions, notes: list[Message]) -> list[int]:
    importer = Importer(
        kind=IMPORT_KINDS[file["kind"]],
        channel=Batch.Channel.COMMAND,
        utility=utility,
        instructions=Instructions(mark=stated.mark, dates=stated.dates),
        is_supposed=True,
    )
    results = load_bundle(importer, file["name"], file_store.fetch(file["sha256"]))
    if refusals := [cause for each in results if each.refusal for cause in each.refusal.messages]:
        raise Refused(*refusals)
    loaded = [(each.name, each.batch) for each in results if each.batch and not each.repeated]
    for name, batch in loaded:
        notes += [Message("%(file)s: %(cause)s", file=name, cause=Message.from_json(each)) for each in batch.warnings]
    return [batch.pk for _, batch in loaded]


def _rows(utility: Utility, cases: Sequence[Case], revision: int) -> Iterator[dict[str, Any]]:
    wrong = []
    for case in cases:
        if case.obstacle:
            billed = sum(case.theirs.amounts.values(), ZERO)
            yield {"contract": case.contract, "period": case.period, "billed": billed, "cause": case.obstacle.to_json()}
        elif causes.differing(case, allowed := causes.allowed_in(case, (part.rating for part in case.parts))):
            wrong.append((case, allowed))
    slips = causes.slips_behind(utility, [case for case, _ in wrong], revision) if wrong else []
    for (case, allowed), slipped in zip(wrong, slips, strict=True):
        for concept in causes.differing(case, allowed):
            lines = [
                line for part in case.parts for line in part.rating.lines if concept in (line.concept, bills.TOTAL)
            ]
            only = lines[0] if len(lines) == 1 else None
            cause = slipped.get(concept) or causes.plain_cause(case, concept, only, allowed, utility)
            yield {
                "contract": case.contract,
                "period": case.period,
                "concept": concept,
                "billed": case.theirs.amounts.get(concept, ZERO),
                "allowed": allowed.get(concept, ZERO),
                "clause": "; ".join(dict.fromkeys(filter(None, (line.clause for line in lines))))[:200],
                "cause": cause and cause.to_json(),
                "workings": [_working(line, utility) for line in lines],
            }


def _working(line: Line, utility: Utility) -> dict[str, Any]:
    shown = line_explanation.working(line, utility.style)
    explanation = shown.pop("explanation")
    inputs = [
        [each.symbol, *map(pack, (each.label, Decimal(trimmed(each.value)), each.unit, _source(each.source)))]
        for each in explanation.inputs
    ]
    readings = [each.to_json() for each in explanation.readings]
    return shown | {
        "summary": pack(explanation.summary),
        "amount": str(line.amount),
        "inputs": inputs,
        "readings": readings,
    }


def _source(source: object) -> Message | str:
    return source.citation if isinstance(source, Sourced) else source if isinstance(source, Message) else ""
