"""Bills that took their balance before an earlier period was billed."""

from collections.abc import Sequence
from decimal import Decimal

from billing.documents.drafts import Draft
from billing.models import Document, Hold, Run
from billing.rating.schedules import carried
from billing.values.problems import Problem
from core.values.messages import Message

OUT_OF_ORDER = Problem(
    Message("An earlier period was billed after this one, and changes what this one takes from it."),
    Message("Rebill it."),
)


def hold_later_bills(run: Run, drafts: Sequence[Draft]) -> None:
    """Each gets an exception until it is rebilled, and meanwhile no new bill takes its balance."""
    latest = {draft.subject.contract.id: draft for draft in drafts if carried.left_by(draft.rating.measures)}
    if not latest:
        return
    documents = Document.objects.filter(contract__any=latest.keys())
    later = documents.filter(period_key__gt=min(draft.subject.key for draft in latest.values()))
    standing = Document.billed_keys(later)
    by_key = {
        (pk, key): (month, measures)
        for pk, key, month, measures in later.order_by("pk").values_list("contract", "period_key", "period", "measures")
        if (pk, key) in standing and key > latest[pk].subject.key
    }
    held = Hold.objects.filter(contract__any=latest.keys(), stage=Run.Kind.REBILL, closed_by=None)
    already = set(held.values_list("contract", "period_key"))
    is_stale: dict[int, bool] = {}
    Hold.objects.bulk_create(
        Hold(
            utility=run.utility,
            contract_id=pk,
            stage=Run.Kind.REBILL,
            period=month,
            period_key=key,
            problems=[OUT_OF_ORDER.to_json()],
        )
        for (pk, key), (month, measures) in sorted(by_key.items())
        # The first of a contract's later bills decides for the rest, which follow from it.
        if is_stale.setdefault(pk, _took_another(measures, latest[pk])) and (pk, key) not in already
    )


def _took_another(measures: dict[str, str], earlier: Draft) -> bool:
    left = carried.left_by(earlier.rating.measures)
    return any(
        name.startswith(carried.RECALLED)
        or (name.startswith(carried.TAKEN) and Decimal(value) != left.get(name.replace(carried.TAKEN, carried.LEFT), 0))
        for name, value in measures.items()
    )
