"""Checking and storing how a utility issues FEL."""

from django.db import transaction

from regime_kit.app import Voucher, pauses, recovery, vault, vouchers
from regime_kit.rules import Message, Refused
from regimes.gt_cnee.models import FelIssuer


@transaction.atomic
def set_up(issuer: FelIssuer, *, api_key: str = "", signing_key: str = "", forgets_tests: bool = False) -> None:
    """A key that is left out stays as it was."""
    stored = FelIssuer.objects.select_for_update().filter(utility=issuer.utility).first()
    has_moved = stored is not None and (stored.certifier, stored.is_test) != (issuer.certifier, issuer.is_test)
    own = Voucher.objects.filter(utility=issuer.utility)
    if has_moved and own.filter(in_doubt=True).exists():
        raise Refused(Message("The present certifier may have taken some documents. Settle them before changing it."))
    if issuer.is_test and own.filter(is_test=False).exclude(folio="").exists():
        raise Refused(Message("This utility has real DTE, so it cannot go back to tests."))
    # They travel in HTTP headers.
    if not all(
        text.isascii() and text.isprintable() for text in (issuer.user, issuer.signing_user, api_key, signing_key)
    ):
        raise Refused(Message("A user or a key has only plain letters, digits and signs. Copy it again."))
    if api_key := api_key.strip():
        issuer.api_key = vault.encrypt(api_key.encode())
    if signing_key := signing_key.strip():
        issuer.signing_key = vault.encrypt(signing_key.encode())
    _refuse_gaps(issuer)
    issuer.save()
    if has_moved:
        recovery.leave_tests(issuer.utility, stamps_again=not forgets_tests)
    vouchers.try_again(own)
    pauses.resume(issuer.utility)


def _refuse_gaps(issuer: FelIssuer) -> None:
    if issuer.certifier not in ("", FelIssuer.REHEARSAL) and not (
        issuer.user and issuer.api_key and issuer.signing_key
    ):
        raise Refused(Message("The certifier needs a user, its API key and its signing key."))
    if issuer.income_tax == FelIssuer.IncomeTax.DIRECT and not (issuer.resolution and issuer.resolution_date):
        raise Refused(Message("Paying income tax directly needs the number and date of SAT's resolution."))
    if bool(issuer.exemption) != bool(issuer.exemption_words):
        raise Refused(Message("Give both the scenario and the words of the phrase for charges with no VAT."))
