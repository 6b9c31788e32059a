"""What issued bills rest on, and so cannot be taken away: an import, or a contract's days."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import Any

from django.apps import apps
from django.db.models import Q, QuerySet

from billing.documents.replay import Replay
from billing.models import Document, OneOffOutcome, Run
from billing.values.lines import Rating
from billing.values.problems import Held
from core.imports.kinds import IMPORT_KINDS
from core.models import Batch, Utility
from core.models.batches import Recorded, supposing_without
from core.values.messages import Message
from core.values.periods import Period
from customers.models import Contract, Meter

CONTRACTS_AT_A_TIME = 200


def objections(batch: Batch) -> Iterator[Message]:
    kind = IMPORT_KINDS[batch.kind]
    utilities = Utility.objects.filter(Q(pk=batch.utility_id) if kind.needs_utility else Q(regime=batch.regime))
    issuing = Run.objects.filter(status=Run.Status.RUNNING, is_preview=False, kind__in=(Run.Kind.BILL, Run.Kind.REBILL))
    if issuing.filter(utility__in=utilities).exists():
        yield Message("Bills are being issued. Try again when the run ends.")
        return
    since = Document.objects.filter(utility__in=utilities, revision__gte=batch.revision)
    if (touched := kind.touched(batch)) is not None:
        used = since.filter(contract__in=touched).first()
    else:
        carried = OneOffOutcome.objects.filter(one_off__batch=batch).values("document")
        used = since.filter(pk__in=carried).first() or _first_to_differ(batch, since.filter(_concerned(batch)))
    if used and used.utility_id == batch.utility_id:
        yield Message("%(number)s has used it. Import the right data instead, and rebill.", number=used.number)
    elif used:
        yield Message("A bill has used it. Import the right data instead, and rebill.")


def _concerned(batch: Batch) -> Q:
    """The documents of the contracts that its rows are about; all of them, if some row is about no one contract."""
    concerned = Q(pk=None)
    models: list[Any] = [each for each in apps.get_models() if issubclass(each, Recorded)]
    for model in (each for each in models if each.objects.filter(batch=batch).exists()):
        related = {each.related_model for each in model._meta.fields}
        if related.isdisjoint((Contract, Meter)):
            return Q()
        path = "contract" if Contract in related else "meter__contract"
        concerned |= Q(contract__in=model.objects.filter(batch=batch).values(path))
    return concerned


def _first_to_differ(batch: Batch, documents: QuerySet[Document]) -> Document | None:
    """The first that would have had other amounts or measures, or been held, without the batch."""
    for utility in Utility.objects.filter(pk__in=documents.values("utility")):
        own = documents.filter(utility=utility)
        contracts = list(own.order_by("contract").values_list("contract", flat=True).distinct())
        for first in range(0, len(contracts), CONTRACTS_AT_A_TIME):
            part = list(own.filter(contract__any=contracts[first : first + CONTRACTS_AT_A_TIME]).order_by("pk"))
            families = Document.objects.filter(
                contract__any={each.contract_id for each in part}, period_key__in={each.period_key for each in part}
            )
            replay = Replay(utility, list(families))
            with supposing_without(batch):
                without = Replay(utility, list(families)).rate(part)
            as_issued = replay.rate(part)
            if used := next((each for each in part if _gist(without[each.pk]) != _gist(as_issued[each.pk])), None):
                return used
    return None


def _gist(rating: Rating | Held) -> Any:
    if isinstance(rating, Held):
        return None
    return rating.measures, [(line.concept, line.quantity, line.amount) for line in rating.lines]


def billed_periods(contracts: Collection[int]) -> dict[int, list[Period]]:
    """By contract: the days of each period as last billed, but for a period whose notes have taken it all back."""
    families = defaultdict(list)
    documents = Document.objects.filter(contract__any=contracts).order_by("pk")
    for document in documents.only("contract", "period_key", "start_date", "last_date", "total"):
        families[document.contract_id, document.period_key].append(document)
    found = defaultdict(list)
    for (contract_id, _), family in families.items():
        if len(family) == 1 or sum(document.total for document in family) != 0:
            found[contract_id].append(family[-1].span)
    return found
