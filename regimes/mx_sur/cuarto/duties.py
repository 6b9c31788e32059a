"""What each service owes the regulator, and what it was last billed."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import chain

from regime_kit.app import BusinessDays, Document, Obligation, Utility, file_store, vouchers
from regime_kit.rules import DAY, Message, Period, month_name
from regimes.mx_sur.services import Service, services_of

BUSINESS_DAYS = 15
REPORTED = ("contracted_kw", "energy_kwh", "cel_obligation")


@dataclass(frozen=True)
class BilledMonth:
    contract: str
    period: date
    contracted_kw: Decimal
    energy_kwh: Decimal
    cel_obligation: Decimal


def obligations(*, utility: Utility, today: date) -> list[tuple[Service, Obligation]]:
    calendar = BusinessDays(utility=utility, purpose="filings")
    documents = defaultdict(list)
    for document in Document.objects.filter(utility=utility).order_by("period", "pk"):
        documents[document.contract_id].append(document)
    stamped = vouchers.live().filter(utility=utility, payment=None).exclude(folio="")
    found = []
    folios = dict(stamped.values_list("document", "folio"))
    unstamped = {each.pk for each in vouchers.lacking_a_stamp(utility, list(chain(*documents.values())))}
    for service in services_of(utility).values():
        own = [document for load in service.loads for document in documents[load.id]]
        lacking = [each.number for each in own if each.pk in unstamped]
        stated: list[object] = [service.customer.name, service.customer.tax_id]
        stated += [*(load.to_json() for load in service.loads), *(folios.get(each.pk) for each in own)]
        obligation = Obligation(
            subject=service.code,
            description=service.customer.name,
            due_date=calendar.after(service.end, BUSINESS_DAYS) if service.end else None,
            is_upcoming=service.end is None or service.end >= today,
            documents=own,
            missing=[*_missing(service, own, today), *_unstamped(lacking)],
            facts=file_store.digest(repr(stated).encode()),
        )
        found.append((service, obligation))
    return found


def last_billed(documents: Sequence[Document]) -> list[BilledMonth]:
    """Each load and month as its latest document left it. A month that a note took back whole has no row."""
    latest = {(each.contract_id, each.period): each for each in sorted(documents, key=lambda each: each.pk)}
    months = [
        BilledMonth(each.facts["code"], each.period, **{name: each.determinants.quantity(name) for name in REPORTED})
        for each in latest.values()
        if each.measures
    ]
    return sorted(months, key=lambda month: (month.contract, month.period))


def _missing(service: Service, documents: Sequence[Document], today: date) -> Iterator[Message]:
    if service.end is None or service.end >= today:
        yield Message("The service has not ended.")
    billed = {(document.contract_id, document.period) for document in documents}
    for load in service.loads:
        last = load.end if load.end and load.end < today else today.replace(day=1) - DAY
        months = (
            [part.start.replace(day=1) for part in Period(load.start, last + DAY).months()]
            if load.start <= last
            else []
        )
        if unbilled := [month_name(month) for month in months if (load.id, month) not in billed]:
            yield Message(
                "%(contract)s is not billed for %(periods)s.", contract=load.code, periods=", ".join(unbilled)
            )


def _unstamped(numbers: Sequence[str]) -> Iterator[Message]:
    if numbers:
        yield Message("These have no valid CFDI stamp yet: %(numbers)s.", numbers=", ".join(numbers))
