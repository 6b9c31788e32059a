"""Ley 142's petitions, complaints, claims and appeals, and what follows when one is not answered in time."""

from collections.abc import Iterator
from datetime import date

from regime_kit.app import (
    OFFICES,
    RECONNECTION_ORDER,
    Deadline,
    Family,
    RequestType,
    ServiceRequest,
    Utility,
    granted_by_silence,
    in_spanish,
    still_open,
    workflow,
)
from regime_kit.rules import Message, Refused
from regimes.co_creg.rules.accounts import EFFECT
from regimes.co_creg.rules.quality import APPEAL, COMPLAINTS

RECONSIDERATION = "reconsideration"
WITH_APPEAL = "reconsideration_appeal"
NATURES = {
    "petitions": (Message("Petitions"), ("petition", "information", "change_of_terms", "new_service")),
    "grievances": (Message("Complaints"), tuple(COMPLAINTS)),
    "claims": (Message("Claims"), ("billing_claim", "outage_claim")),
    "remedies": (Message("Requests to reconsider, and appeals"), (RECONSIDERATION, WITH_APPEAL, APPEAL)),
}
SILENCE = "Decreto 2150 de 1995, art. 123"
DEADLINES = {
    **{code: Deadline(15, SILENCE, OFFICES, silence_grants=True) for _, codes in NATURES.values() for code in codes},
    # The SSPD decides it, so the retailer's silence grants nothing.
    APPEAL: Deadline(15, SILENCE, OFFICES),
    EFFECT: Deadline(3, SILENCE),
    RECONNECTION_ORDER: Deadline(1, "Decreto 19 de 2012, art. 42"),
}
Outcome = ServiceRequest.Outcome
AGAINST_THE_USER = (Outcome.REJECTED, Outcome.PARTLY_UPHELD)


def _last_of(request: ServiceRequest, types: tuple[str, ...], day: date) -> ServiceRequest | None:
    """The account's last of those types that was decided against it; of that invoice, if one is named."""
    own = ServiceRequest.objects.filter(contract=request.contract, customer=request.customer_id, type__in=types)
    decided = own.filter(outcome__in=AGAINST_THE_USER, closed_date__lte=day).order_by("closed_date", "pk")
    number = request.stated.get("invoice")
    return (decided.filter(stated__invoice__iexact=number).last() if number else None) or decided.last()


def _take_over(request: ServiceRequest, earlier: ServiceRequest) -> None:
    """It disputes the same sum."""
    request.stated = {**earlier.stated, **request.stated, "follows": str(earlier)}


class Reconsideration(RequestType):
    def check(self, request: ServiceRequest, day: date) -> None:
        first_instance = tuple(code for name, (_, codes) in NATURES.items() if name != "remedies" for code in codes)
        if earlier := _last_of(request, first_instance, day):
            _take_over(request, earlier)


class Appeal(RequestType):
    """One with no contract or no author only records what the SSPD reports, for the quality indicators."""

    def check(self, request: ServiceRequest, day: date) -> None:
        if request.contract is None:
            return
        if earlier := _last_of(request, (RECONSIDERATION, WITH_APPEAL), day):
            _take_over(request, earlier)
        elif request.author:
            raise Refused(
                Message(
                    "Ley 689 de 2001 allows an appeal only in subsidy of a request to reconsider. File the two "
                    "together: the appeal opens if that request is not upheld."
                )
            )


TYPES = (
    RequestType("petition", Family.REQUEST, Message("Petition"), needs_contract=False, is_for_customers=True),
    *(
        RequestType(code, Family.CLAIM, label, is_for_customers=True)
        for code, label in COMPLAINTS.items()
        # Every regime has this one.
        if code != "other_claim"
    ),
    Reconsideration(RECONSIDERATION, Family.CLAIM, Message("Request to reconsider"), is_for_customers=True),
    Reconsideration(
        WITH_APPEAL, Family.CLAIM, Message("Request to reconsider and, failing that, appeal"), is_for_customers=True
    ),
    Appeal(APPEAL, Family.CLAIM, Message("Appeal to the SSPD"), needs_contract=False),
    RequestType(EFFECT, Family.ORDER, Message("Giving effect to a positive silence"), needs_contract=False),
)


def _follow(request: ServiceRequest, code: str, text: Message, day: date, channel: str) -> None:
    workflow.open_request(
        utility=request.utility,
        type_code=code,
        contract=request.contract,
        customer_id=request.customer_id,
        applicant=request.applicant,
        channel=channel,
        description=in_spanish(text),
        received=day,
        author=None,
        stated={**request.stated, "follows": str(request)},
    )


def open_the_appeal(request: ServiceRequest) -> None:
    """In the same step, so that the sum is never out of dispute."""
    if request.type == WITH_APPEAL and request.outcome in AGAINST_THE_USER and request.closed_date:
        text = Message("%(number)s was not upheld in full. Send its file to the SSPD.", number=str(request))
        _follow(request, APPEAL, text, request.closed_date, request.channel)


def mind_silences(utility: Utility, today: date) -> Iterator[Message]:
    """Orders effect to be given to each that is granted. It stays open, in case an answer given in time turns up."""
    ordered = set(ServiceRequest.objects.filter(utility=utility, type=EFFECT).values_list("stated__follows", flat=True))
    for request in still_open(utility=utility, due_date__lt=today).order_by("pk"):
        if str(request) not in ordered and (granted := granted_by_silence(request, today)):
            text = Message(
                "%(number)s was not answered by %(day)s, so it is granted. Give it effect within 72 hours.",
                number=str(request),
                day=granted.last_day,
            )
            _follow(request, EFFECT, text, granted.last_day, ServiceRequest.Channel.INTERNAL)
            yield text
