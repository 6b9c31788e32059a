"""Following a CFDI's cancellation to its end.

A PAC takes only five requests for one CFDI, and its answer says only that the SAT has the request. So the SAT is asked
how the CFDI stands before each request, and until it says that it is cancelled.
"""

from contextlib import suppress
from datetime import datetime, timedelta

from satcfdi.create.cancela.cancelacion import Cancelacion, Folio

from regime_kit.app import Pending, Rejected, Unanswered, Voucher
from regime_kit.rules import Message, Problem
from regimes.mexico.cfdi import builder, certificates, clocks, providers
from regimes.mexico.cfdi.providers import Standing
from regimes.mexico.models import Signatory

WITH_A_REPLACEMENT = "01"
# The SAT has the request, or had it already.
TAKEN = ("201", "202", "798")
NOT_FOUND = "205"
OUT_OF_REQUESTS = "799"
NOT_CANCELLABLE = "no_cancelable"
# A PAC has this long to hand a new CFDI to the SAT.
TO_ARRIVE = timedelta(hours=72)
# What the SAT has not shown after this long is taken as lost, and is asked for again.
TO_SHOW = timedelta(hours=24)
# The tries, of some two hours in all, in which the SAT may still count a related CFDI that was just cancelled.
TRIES_TO_FREE = 5

ASKED = Message("The SAT has the request, and has not yet cancelled it.")
WITH_THE_RECIPIENT = Message("The customer has three business days to accept or refuse. Silence accepts it.")
NOT_THERE_YET = Message("The SAT does not have this CFDI yet. It is cancelled once it does.")
NOT_FREE_YET = Message("The SAT still counts a related CFDI as standing.")
REFUSED = Problem(
    Message("The customer refused the cancellation, so the CFDI still stands."),
    Message("Agree it with them and try again on its page, or give up cancelling it."),
)
UNKNOWN = Problem(Message("The SAT has no record of this CFDI."), Message("Ask the PAC about it, and try again."))
RELATED = Problem(
    Message("It cannot be cancelled while a CFDI that names it stands."),
    Message("Find that CFDI in the SAT's portal, cancel it, and try again."),
)
USED_UP = Problem(
    Message("The PAC takes five requests to cancel a CFDI, and they are used up (799)."),
    Message("Cancel it in the SAT's portal, and try again here so that Pliego sees it."),
)


def follow(signatory: Signatory, voucher: Voucher, reason: str, replacement: Voucher | None, now: datetime) -> str:
    """Takes the next step. Returns the acknowledgement once the CFDI is cancelled."""
    provider = providers.provider_of(signatory)
    cfdi = builder.parsed(voucher.xml)
    try:
        standing = provider.standing(cfdi)
    except Unanswered:
        # The first request need not wait for the SAT to answer that.
        if voucher.requested_at or voucher.attempts > 1:
            raise
    else:
        if standing.is_cancelled:
            return voucher.acknowledgement
        _stop_unless_due(standing, voucher, reason, now)

    request = Cancelacion(
        certificates.signer_of(signatory),
        Folio(voucher.folio, reason, replacement.folio if replacement else None),
        clocks.time_at(signatory.postcode, now).replace(tzinfo=None, microsecond=0),
    )
    answer = provider.request(request, voucher.folio)
    _stop_unless_taken(answer.code, voucher, now)
    standing = Standing(request=answer.progress)
    if not standing.is_cancelled:
        with suppress(Unanswered):
            standing = provider.standing(cfdi)
    if standing.is_cancelled:
        return answer.acknowledgement or voucher.acknowledgement
    raise Pending(WITH_THE_RECIPIENT if standing.is_in_process else ASKED, acknowledgement=answer.acknowledgement)


def _stop_unless_due(standing: Standing, voucher: Voucher, reason: str, now: datetime) -> None:
    if standing.is_in_process:
        raise Pending(WITH_THE_RECIPIENT, acknowledgement=None if voucher.requested_at else "")
    if standing.is_refused and voucher.requested_at:
        raise Rejected(REFUSED)
    if standing.is_unknown:
        raise _not_found(voucher, now)
    if voucher.requested_at and now - voucher.requested_at < TO_SHOW:
        raise Pending(ASKED)
    # A replacement names the CFDI too, and the request that gives its folio undoes that tie.
    if standing.is_tied and reason != WITH_A_REPLACEMENT:
        raise _tied(voucher)


def _stop_unless_taken(code: str, voucher: Voucher, now: datetime) -> None:
    if code.startswith(NOT_FOUND):
        raise _not_found(voucher, now)
    if code.startswith(OUT_OF_REQUESTS):
        raise Rejected(USED_UP)
    if code.startswith(NOT_CANCELLABLE):
        raise Rejected(RELATED)
    if not code.startswith(TAKEN):
        raise providers.refusal(code)


def _not_found(voucher: Voucher, now: datetime) -> Exception:
    is_fresh = now - (voucher.sealed_at or now) < TO_ARRIVE
    return Pending(NOT_THERE_YET) if is_fresh else Rejected(UNKNOWN)


def _tied(voucher: Voucher) -> Exception:
    return Pending(NOT_FREE_YET) if voucher.attempts <= TRIES_TO_FREE else Rejected(RELATED)
