"""Opening a request, working on it, and concluding it."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date
from typing import Any

from django.db import transaction
from django.db.models import QuerySet

from core.files.grids import as_text
from core.models import User, Utility
from core.storage import file_store
from core.values.messages import Message, Refused
from customers.models import Contract, RequestNote, ServiceRequest
from customers.requests.deadlines import deadline_of, granted_by_silence
from customers.requests.types import REQUEST_TYPES, Family, type_of, types_for
from customers.selection import lock_contracts

Outcome = ServiceRequest.Outcome
State = ServiceRequest.State
FAVOURABLE = (Outcome.DONE, Outcome.UPHELD, Outcome.PARTLY_UPHELD)
MOST_MEGABYTES = 20
# Each is called with a request that has just been concluded, in the same transaction.
ON_CONCLUDED: list[Callable[[ServiceRequest], None]] = []


def still_open(**only: Any) -> QuerySet[ServiceRequest]:
    return ServiceRequest.objects.filter(closed_date=None, **only)


@transaction.atomic
def open_request(
    *,
    utility: Utility,
    type_code: str,
    contract: Contract | None,
    channel: str,
    description: str,
    received: date,
    author: User | None,
    customer_id: int | None = None,
    applicant: str = "",
    promised: date | None = None,
    stated: Mapping[str, Any] | None = None,
) -> ServiceRequest:
    """It is the contract's holder's, unless another customer is named. `promised` can only bring the deadline on."""
    if (kind := types_for(utility.regime).get(type_code)) is None:
        raise Refused(Message("This utility has no such type of request."))
    if contract is None and (kind.needs_contract or not applicant):
        raise Refused(
            Message("Name the contract.") if kind.needs_contract else Message("Name the contract or the applicant.")
        )
    if promised and promised < received:
        raise Refused(Message("The deadline is before the day on which it was received."))
    request = ServiceRequest(
        utility=utility,
        type=type_code,
        contract=contract,
        customer_id=customer_id or (contract.customer_id if contract else None),
        applicant=applicant,
        channel=channel,
        description=description,
        stated={name: as_text(value) for name, value in (stated or {}).items() if value is not None},
        received_date=received,
        author=author,
    )
    if contract:
        lock_contracts([contract.pk])
        if kind.is_single and (other := still_open(contract=contract, type=type_code).first()):
            raise Refused(Message("%(number)s is already open for this contract.", number=str(other)))
    kind.check(request, received)
    if (ruled := deadline_of(utility, type_code, received)) and not (promised and promised < ruled[0]):
        request.due_date = ruled[0]
        request.counted = ruled[1].to_json()
    else:
        request.due_date = promised
    request.save()
    kind.opened(request)
    return request


@transaction.atomic
def take(request: ServiceRequest, user: User) -> None:
    request = _still_open(request)
    request.assignee = user
    request.state = State.IN_PROGRESS
    request.save()


@transaction.atomic
def assign_contract(request: ServiceRequest, contract: Contract) -> None:
    """For one that came before its contract."""
    request = _still_open(request)
    request.contract = contract
    request.customer = contract.customer
    request.save()


def annotate(
    request: ServiceRequest, *, text: str, files: Sequence[tuple[str, bytes]], is_shared: bool, author: User | None
) -> None:
    if not text and not files:
        raise Refused(Message("Write a note or choose a file."))
    for name, content in files:
        if not 0 < len(content) <= MOST_MEGABYTES * 2**20:
            raise Refused(Message("%(file)s is empty, or larger than %(most)s MB.", file=name, most=MOST_MEGABYTES))
    common = {"request": request, "is_shared": is_shared, "author": author}
    notes = [RequestNote(text=text, **common)] if text else []
    notes += [RequestNote(file_name=name[-255:], sha256=file_store.keep(content), **common) for name, content in files]
    RequestNote.objects.bulk_create(notes)


def outcomes_of(request: ServiceRequest) -> tuple[ServiceRequest.Outcome, ...]:
    """The favourable ones."""
    is_claim = REQUEST_TYPES[request.type].family == Family.CLAIM
    return (Outcome.UPHELD, Outcome.PARTLY_UPHELD) if is_claim else (Outcome.DONE,)


@transaction.atomic
def conclude(
    request: ServiceRequest,
    *,
    outcome: str,
    resolution: str,
    day: date,
    author: User | None,
    stated: Mapping[str, Any] | None = None,
) -> Sequence[Message]:
    """Returns what a favourable outcome brought about."""
    request = _still_open(request)
    if day < request.received_date:
        raise Refused(Message("It was received on %(day)s, and cannot end before.", day=request.received_date))
    if outcome in (Outcome.REJECTED, Outcome.PARTLY_UPHELD) and (granted := granted_by_silence(request, day)):
        raise Refused(granted.message)
    request.state = State.CLOSED
    request.outcome = outcome
    request.resolution = resolution
    request.closed_date = day
    request.assignee = request.assignee or author
    request.save()
    done = type_of(request).carry_out(request, stated or {}, day=day, author=author) if outcome in FAVOURABLE else ()
    for hook in ON_CONCLUDED:
        hook(request)
    return done


def is_the_customers(request: ServiceRequest) -> bool:
    """Whether they asked for it. An order that no customer can file is the utility's own, whatever its channel."""
    kind = REQUEST_TYPES[request.type]
    return request.channel != ServiceRequest.Channel.INTERNAL and (kind.family != Family.ORDER or kind.is_for_customers)


def _still_open(request: ServiceRequest) -> ServiceRequest:
    lock_contracts([request.contract_id] if request.contract_id else [])
    if (fresh := still_open(pk=request.pk).select_for_update(no_key=True).first()) is None:
        raise Refused(Message("%(number)s is already concluded.", number=str(request)))
    return fresh
