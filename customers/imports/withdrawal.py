"""Withdrawing an import of contracts or meters, whose rows are edited and not superseded."""

from typing import Any

from django.db.models import Q, QuerySet

from core.imports import history
from core.imports.kinds import ImportKind
from core.models import Batch
from customers.models import Contract, Customer, Meter, Terms


class EditingKind(ImportKind):
    tables = "contracts"

    def touched(self, batch: Batch) -> QuerySet[Any]:
        def written(model: type[Any], field: str) -> QuerySet[Any]:
            return history.written_by(batch, model).order_by().values(field)

        own = Q(pk__in=written(Contract, "id")) | Q(customer__in=written(Customer, "id"))
        own |= Q(pk__in=written(Terms, "contract_id")) | Q(pk__in=written(Meter, "contract_id"))
        return Contract.objects.filter(own, utility=batch.utility).values("pk")

    def take_back(self, batch: Batch, order: Batch) -> None:
        history.undo(batch, order, (Meter, Terms, Contract, Customer))
