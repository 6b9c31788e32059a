"""Checking and storing a utility's certificate and PAC."""

from dataclasses import dataclass
from datetime import datetime

from django.db import transaction

from regime_kit.app import Utility, Voucher, pauses, recovery, vault, vouchers
from regime_kit.rules import Message, Refused
from regimes.mexico.cfdi import catalogue
from regimes.mexico.models import Signatory

Provider = Signatory.Provider


@dataclass(frozen=True, kw_only=True)
class Settings:
    """A certificate or a secret that is left out stays as it was."""

    tax_regime: str
    postcode: str
    name: str = ""
    generic_by_default: bool = False
    certificate: bytes = b""
    key: bytes = b""
    password: str = ""
    generate: bool = False
    provider: str = ""
    account: str = ""
    secret: str = ""
    is_sandbox: bool = False
    # On leaving a test service: whether the documents that it stamped go without a voucher.
    forgets_tests: bool = False


@transaction.atomic
def set_up(utility: Utility, given: Settings, *, now: datetime) -> Signatory:
    from regimes.mexico.cfdi import certificates

    own = Signatory.objects.select_for_update().filter(utility=utility).first() or Signatory(utility=utility)
    _refuse_to_mix(own, given)
    before = (own.provider, own.is_test)
    catalogue.check_regime(given.tax_regime, utility.tax_id)
    own.postcode = catalogue.clean_postcode(given.postcode)
    own.name = catalogue.fiscal_name(given.name or utility.name)
    if given.generate:
        certificates.keep(own, certificates.generate(tax_id=utility.tax_id, name=own.name, now=now))
    elif given.certificate and given.key:
        certificates.keep(
            own, certificates.read(given.certificate, given.key, given.password, tax_id=utility.tax_id, now=now)
        )
    elif given.certificate or given.key or not own.key:
        raise Refused(Message("Give both the certificate and its key."))
    if given.secret or given.provider != own.provider:
        own.secret = vault.encrypt(given.secret.encode()) if given.secret else ""
    for name in ("tax_regime", "generic_by_default", "provider", "account", "is_sandbox"):
        setattr(own, name, getattr(given, name))
    if own.provider in (Provider.FINKOK, Provider.SW) and not (
        own.secret and (own.account or own.provider == Provider.SW)
    ):
        raise Refused(Message("Finkok needs a user and a password, and SW sapien a token."))
    if own.provider == Provider.REHEARSAL and not own.is_generated:
        raise Refused(Message("Test stamps go only with the test certificate that Pliego generates. Ask for that one."))
    own.save()
    if (own.provider, own.is_test) != before:
        recovery.leave_tests(utility, stamps_again=not given.forgets_tests)
    vouchers.try_again(Voucher.objects.filter(utility=utility))
    pauses.resume(utility)
    return own


def _refuse_to_mix(own: Signatory, given: Settings) -> None:
    theirs = Voucher.objects.filter(utility=own.utility)
    if (given.provider, given.is_sandbox) != (own.provider, own.is_sandbox) and theirs.filter(in_doubt=True).exists():
        raise Refused(
            Message("Some vouchers may have been stamped by the present PAC. Settle them before changing it.")
        )
    if (given.generate or given.is_sandbox) and theirs.filter(is_test=False).exclude(folio="").exists():
        raise Refused(Message("This utility has real CFDI, so it cannot go back to tests."))
