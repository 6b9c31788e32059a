"""An audit's findings, summed and as tables."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any

from django.db.models import Count, F, Q, QuerySet, Sum

from billing.values.lines import Table
from core.files.sheets import MOST_SHEET_ROWS
from core.values.messages import Message, unpack
from core.values.money import ZERO
from core.values.periods import month_name
from reports.audits.bills import SUBTOTAL, TOTAL, UNITEMISED
from reports.models import Audit, Difference
from reports.tabular import Paper

MOST_PRINTED = 500
EXCESS = F("billed") - F("allowed")
SUMS = {
    "count": Count("pk"),
    "above": Sum(EXCESS, filter=Q(billed__gt=F("allowed")), default=ZERO),
    "below": Sum(-EXCESS, filter=Q(billed__lt=F("allowed")), default=ZERO),
}
ABOVE = Message("Above the legal maximum")
BELOW = Message("Below the legal maximum")
WHOLES = {TOTAL: Message("Total"), SUBTOTAL: Message("Subtotal"), UNITEMISED: Message("Not itemised")}
NO_CAUSE = Message("No known slip gives this amount.")


def differences(audit: Audit) -> QuerySet[Difference]:
    return audit.differences.exclude(allowed=None).order_by("pk")


def unrated(audit: Audit) -> QuerySet[Difference]:
    return audit.differences.filter(allowed=None).order_by("pk")


def label_of(audit: Audit, concept: str) -> Message | str:
    found = audit.concepts.get(concept)
    return found.label if found else WHOLES.get(concept, concept)


def unknown_names(audit: Audit) -> list[str]:
    """Each is a charge that the regulation does not allow, or another name for one that it does."""
    known = [*audit.concepts, *WHOLES]
    named = differences(audit).exclude(concept__in=known).order_by("concept").values_list("concept", flat=True)
    return list(named.distinct()[:50])


def totals(audit: Audit) -> dict[str, Any]:
    wrong = differences(audit).order_by().values("contract", "period").distinct().count()
    return {**differences(audit).aggregate(**SUMS), "wrong": wrong, "unrated": unrated(audit).count()}


def summaries(audit: Audit) -> list[Table]:
    def by(field: str) -> list[Any]:
        summed = differences(audit).order_by().values_list(field).annotate(**SUMS)
        return list(summed.order_by(F("above").desc(), F("below").desc())[:50])

    figures = (Message("Differences"), ABOVE, BELOW)
    concepts = [(label_of(audit, concept), *rest) for concept, *rest in by("concept")]
    causes = [(unpack(cause) or NO_CAUSE, *rest) for cause, *rest in by("cause")]
    return [
        Table(Message("By concept"), (Message("Concept"), *figures), concepts),
        Table(Message("By likely cause"), (Message("Likely cause"), *figures), causes),
    ]


def paper(audit: Audit, *, is_printed: bool) -> Paper:
    most = MOST_PRINTED if is_printed else MOST_SHEET_ROWS - 1
    summed = totals(audit)
    overall: Sequence[tuple[Message, int | Decimal]] = (
        (Message("Bills in the file"), audit.bills),
        (Message("Bills with a difference"), summed["wrong"]),
        (Message("Bills not rated"), summed["unrated"]),
        (Message("Billed"), audit.billed),
        (ABOVE, summed["above"]),
        (BELOW, summed["below"]),
    )
    place = (Message("Contract"), Message("Period"))
    header = (*place, Message("Concept"), Message("Billed"), Message("Allowed"), Message("Excess"), Message("Clause"))
    left_out = [
        (each.contract, month_name(each.period), each.billed, unpack(each.cause)) for each in unrated(audit)[:most]
    ]
    tables = [
        Table(Message("Summary"), (Message("Concept"), Message("Value")), overall),
        *summaries(audit),
        Table(Message("Differences"), (*header, Message("Likely cause"), Message("Working")), list(_rows(audit, most))),
        Table(Message("Bills not rated"), (*place, Message("Billed"), Message("Cause")), left_out),
    ]
    notes = [
        Message("Amounts are in %(currency)s.", currency=audit.utility.rules.currency),
        *(
            Message("«%(text)s» was read as: %(concept)s.", text=text, concept=label_of(audit, code))
            for text, code in audit.names.items()
        ),
        *(Message("%(file)s: SHA-256 %(hash)s", file=each["name"], hash=each["sha256"]) for each in audit.files),
        *map(Message.from_json, audit.notes),
    ]
    if max(summed["count"], summed["unrated"]) > most:
        notes.insert(0, Message("Only the first %(count)s rows are listed. The totals are of all.", count=most))
    if unknown := unknown_names(audit):
        notes.insert(
            0, Message("These names match no charge, and count as not allowed: %(names)s.", names="; ".join(unknown))
        )
    by = Message("Audited by %(author)s", author=str(audit.author or "") or Message("Command line"))
    notes.insert(0, Message("%(utility)s · %(by)s", utility=audit.utility.name, by=by))
    subtitle = f"#{audit.pk} · {audit.utility.day_of(audit.created_at):%d/%m/%Y}"
    return Paper(audit.utility, Message("Audit of bills"), subtitle, tables, notes, is_wide=True, by=by)


def _rows(audit: Audit, most: int) -> Iterator[tuple[Any, ...]]:
    for each in differences(audit)[:most].iterator(2000):
        worked = " + ".join(f"({own['worked']})" if each.workings[1:] else own["worked"] for own in each.workings)
        named = each.contract, month_name(each.period), label_of(audit, each.concept)
        yield *named, each.billed, each.allowed, each.excess, each.clause, unpack(each.cause), worked[:300]
