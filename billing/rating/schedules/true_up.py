"""Making up for a period that was billed on an estimate, once its real use is known. Pure Python."""

from collections.abc import Iterator, Sequence
from functools import partial

from billing.values.lines import Explanation, Input, Line, amount_of
from core.values.messages import Message
from core.values.money import ZERO
from core.values.periods import Period

SHARED_BY_DAYS = Message("The use between the two real readings is shared between the two periods by their days.")


def differences(span: Period, *, real: Sequence[Line], estimated: Sequence[Line]) -> Iterator[Line]:
    """A line for each row that the estimate got wrong. Both are that period's lines, on each of the two uses."""
    for key, line in {_key(each): each for each in (*estimated, *real)}.items():
        due, charged = ([each for each in lines if _key(each) == key] for lines in (real, estimated))
        if amount := sum(map(amount_of, due), ZERO) - sum(map(amount_of, charged), ZERO):
            yield Line.of(
                concept=line.concept,
                clause=line.clause,
                quantity=None,
                unit="",
                rate=None,
                exact=amount,
                explain=partial(_explain, span, due, charged),
                heading=line.heading._replace(label=f"{line.heading.label[:75]} (ajuste de estimación)"),
            )


def _key(line: Line) -> tuple[str, str, bool]:
    return line.concept, line.heading.payee, line.heading.is_taxed


def _explain(span: Period, due: Sequence[Line], charged: Sequence[Line]) -> Explanation:
    summary = Message(
        "The period from %(first)s to %(last)s was billed on an estimate.", first=span.start, last=span.last
    )
    inputs = [
        Input("R", Message("On its real use"), sum(map(amount_of, due), ZERO), "", SHARED_BY_DAYS),
        Input("E", Message("On its estimated use"), sum(map(amount_of, charged), ZERO)),
    ]
    return Explanation(summary, "{R} − {E}", inputs)
