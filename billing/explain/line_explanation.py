"""Opening a line into its formula, its values, their sources and its clause. Built on demand, from a replay."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal, localcontext
from fractions import Fraction
from typing import Any

from billing.documents.replay import Replay
from billing.models import Document
from billing.rating.rater import RATERS, concept_of
from billing.values.lines import BilledLine, Explanation, Input, Line, Rating, Table
from core.files.sheets import Sheet
from core.models import Batch
from core.values.figures import NumberStyle
from core.values.messages import Message
from core.values.money import WIDE, ZERO, Exact, trimmed
from core.values.provenance import Origin, Sourced
from core.values.wording import say


def explain(document: Document, position: int) -> dict[str, Any] | None:
    """What the explanation page shows, or None if the document has no such line."""
    replay = Replay.around(document)
    style = document.utility.style
    if not 1 <= position <= len(replay.lines[document.pk]):
        return None
    line = replay.lines[document.pk][position - 1]
    rating = replay.faithful(document)
    fresh = _rated_line(document, replay.lines[document.pk][:position], rating) if rating else None
    context: dict[str, Any] = {
        "document": document,
        "style": style,
        "line": line,
        "position": position,
        # Public prices may have come in through another utility's import, which is not this one's to open.
        "own_batches": (None, document.utility_id),
        "label": concept_of(line, RATERS[document.utility.regime].concepts).label,
        "replays": rating is not None,
        "rule_changes": document.utility.rules.changes_since(document.rated_by),
        "fresh": fresh,
        "fresh_amount": fresh.amount if fresh else ZERO,
        "billed": [(each, _amount(replay.lines[each.pk], line.concept)) for each in replay.earlier(document)],
    }
    if fresh is None:
        return context
    explanation = (context := context | working(fresh, style))["explanation"]
    batches = Batch.objects.select_related("author", "decided_by").in_bulk({o.batch_id for o in _origins(explanation)})
    return context | {
        "inputs": [_input(each, batches) for each in explanation.inputs],
        "tables": [shown_table(table) for table in explanation.tables],
        "batches": sorted(batches.values(), key=lambda batch: batch.pk),
    }


def _rated_line(document: Document, up_to: Sequence[BilledLine], rating: Rating) -> Line | None:
    """The rated line behind the last of `up_to`. A concept may have several lines, and a note has their sum."""
    concept = up_to[-1].concept
    rated = [line for line in rating.lines if line.concept == concept]
    if len(rated) < 2:
        return next(iter(rated), None)
    if not document.corrects_id:
        return rated[sum(line.concept == concept for line in up_to) - 1]
    inputs = [Input(f"L{n}", line.explain().summary, line.amount) for n, line in enumerate(rated, 1)]
    formula = " + ".join(f"{{{each.symbol}}}" for each in inputs)
    explanation = Explanation(Message("The sum of this concept's lines."), formula, inputs)
    total = sum((line.amount for line in rated), ZERO)
    return replace(rated[0], quantity=None, rate=None, exact=total, amount=total, explain=lambda: explanation)


def working(line: Line, style: NumberStyle) -> dict[str, Any]:
    """Its explanation, and its formula with symbols and with their values."""
    with localcontext(WIDE):
        explanation = line.explain()
    return {
        "explanation": explanation,
        "formula": explanation.formula.format_map({each.symbol: each.symbol for each in explanation.inputs}),
        "worked": explanation.formula.format_map({each.symbol: _operand(each, style) for each in explanation.inputs}),
    }


def sheet_of(table: Table) -> Sheet:
    def plain(cell: Any) -> Any:
        if isinstance(cell, Origin):
            return f"#{cell.batch_id}:{cell.row or ''}"
        return trimmed(cell) if isinstance(cell, Fraction) else say(cell) if isinstance(cell, Message) else cell

    return Sheet(
        say(table.title), [say(name) for name in table.header], ([plain(c) for c in row] for row in table.rows)
    )


def _amount(lines: Sequence[BilledLine], concept: str) -> Decimal:
    return sum((line.amount for line in lines if line.concept == concept), ZERO)


def _operand(value: Input, style: NumberStyle) -> str:
    return f"({style.number(value.value)})" if value.value < 0 else style.number(value.value)


def _origins_of(value: Input) -> Sequence[Origin]:
    if isinstance(value.source, Sourced):
        return [value.source.origin]
    return value.source if isinstance(value.source, Sequence) else []


def _origins(explanation: Explanation) -> Iterator[Origin]:
    for value in explanation.inputs:
        yield from _origins_of(value)
    for table in explanation.tables:
        yield from (cell for row in table.rows for cell in row if isinstance(cell, Origin))


def _input(value: Input, batches: dict[int, Batch]) -> dict[str, Any]:
    origins = _origins_of(value)
    return {
        "input": value,
        "dated": value.source if isinstance(value.source, Sourced) else None,
        "sentence": None if origins else value.source,
        "batches": [batches[pk] for pk in sorted({origin.batch_id for origin in origins})],
        "row": origins[0].row if len(origins) == 1 else None,
    }


def shown_table(table: Table) -> tuple[Table, list[tuple[Message | str, bool]], list[list[dict[str, Any]]]]:
    """The table, its headings with whether each column holds numbers, and its cells."""
    numeric = [any(isinstance(row[place], Exact) for row in table.rows) for place in range(len(table.header))]
    rows = [
        [
            {"origin": cell} if isinstance(cell, Origin) else {"value": cell, "is_number": is_number}
            for cell, is_number in zip(row, numeric, strict=True)
        ]
        for row in table.rows
    ]
    return table, list(zip(table.header, numeric, strict=True)), rows
