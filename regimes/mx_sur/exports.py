from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from regime_kit.app import Export, Selection
from regime_kit.rules import DAY, Message, month_name
from regimes.mx_sur.cuarto import duties
from regimes.mx_sur.services import services_of


def cuarto(selection: Selection) -> Iterator[tuple[Any, ...]]:
    for service, obligation in duties.obligations(utility=selection.utility, today=selection.utility.today()):
        documents = [each for each in obligation.documents if each.issue_date <= (selection.day or each.issue_date)]
        for each in duties.last_billed(documents):
            if selection.period in (None, each.period):
                figures = each.contracted_kw, each.energy_kwh, each.cel_obligation
                yield service.code, each.contract, month_name(each.period), *figures, obligation.due_date


def discounts(selection: Selection) -> Iterator[tuple[Any, ...]]:
    """Considerando Decimoquinto: contracts with a discount must be registered with the regulator."""
    for service in services_of(selection.utility).values():
        for load in service.loads:
            ends = [*(terms.valid_from - DAY for terms in load.terms if terms.valid_from), load.end]
            for terms, end in zip(load.terms, ends, strict=True):
                if share := Decimal(terms.attributes.get("discount", 0)):
                    party = service.code, load.code, service.customer.name, service.customer.tax_id
                    yield (
                        *party,
                        terms.valid_from or load.start,
                        end,
                        share,
                        terms.attributes.get("discount_registration"),
                    )


EXPORTS = (
    Export(
        name="cuarto",
        title=Message("CUARTO: each load and month, as last billed"),
        regime="mx_sur",
        columns=("service", "contract", "period", "contracted_kw", "energy_kwh", "cel_obligation", "due_date"),
        rows=cuarto,
    ),
    Export(
        name="discounts",
        title=Message("Discounts to register with the regulator"),
        regime="mx_sur",
        columns=("service", "contract", "customer", "tax_id", "valid_from", "valid_until", "discount", "registration"),
        rows=discounts,
    ),
)
