"""The rules of SAT that a DTE of ours can break. Each problem names its rule. The others hold by how it is built."""

from collections.abc import Iterator
from datetime import date, timedelta
from decimal import Decimal

from stdnum.gt import nit

from regime_kit.app import Voucher, vouchers
from regime_kit.rules import Message, Problem, add_months, rounded
from regimes.gt_cnee import final_consumers
from regimes.gt_cnee.fel import builder, dte, making, phrases
from regimes.gt_cnee.fel.dte import Dte
from regimes.gt_cnee.rules.identities import CF_CEILING, FINAL_CONSUMER, is_a_cui

DAYS_TO_CERTIFY = timedelta(days=5)
VAT_RATE = Decimal("0.12")
TOLERANCE = Decimal("0.01")


def _broken(rule: str, cause: Message, cure: Message, import_kind: str = "") -> Problem:
    return Problem(Message("SAT's rule %(rule)s: %(cause)s", rule=rule, cause=cause), cure, import_kind)


def is_too_early(document: Dte, today: date) -> bool:
    """2.2.1: it may be dated ahead, but only within the month."""
    return document.day >= add_months(today.replace(day=1), 1)


def of_its_date(document: Dte, today: date) -> Iterator[Problem]:
    if today - document.day > DAYS_TO_CERTIFY:
        cause = Message("it is dated %(day)s, over five days ago.", day=document.day)
        yield _broken("2.2.1", cause, Message("A manager can send it with today's date."))


def of_its_content(document: Dte, voucher: Voucher) -> Iterator[Problem]:
    yield from _of_its_parties(document, voucher)
    yield from _of_its_taxes(document, voucher)
    if document.kind != dte.INVOICE:
        yield from _of_a_note(document, voucher)


def _of_its_parties(document: Dte, voucher: Voucher) -> Iterator[Problem]:
    if not nit.is_valid(document.issuer_id):
        cause = Message("the issuer needs a NIT, and %(id)s is none.", id=document.issuer_id)
        yield _broken("2.2.2", cause, Message("Correct the utility's NIT, and try again."))
    receiver = document.receiver_id
    cure = Message("Enter the customer's NIT or CUI, and try again.")
    if receiver != FINAL_CONSUMER and not (is_a_cui(receiver) or nit.is_valid(receiver)):
        yield _broken("2.2.4", Message("%(id)s is no NIT or CUI.", id=receiver), cure)
    limit = final_consumers.limit_on(voucher.utility, document.day) or CF_CEILING - TOLERANCE
    if receiver == FINAL_CONSUMER and document.kind == dte.INVOICE and document.total > limit:
        cause = Message("an invoice to CF may not be over %(limit)s.", limit=voucher.utility.style.money(limit))
        yield _broken("2.2.4", cause, cure)


def _of_its_taxes(document: Dte, voucher: Voucher) -> Iterator[Problem]:
    assert voucher.document is not None
    vat = document.taxes(dte.VAT)
    taxed = [each for each in vat if each["CodigoUnidadGravable"] == dte.TAXED]
    if any(
        abs(rounded(Decimal(each["MontoGravable"]) * VAT_RATE) - Decimal(each["MontoImpuesto"])) > TOLERANCE
        for each in taxed
    ):
        cure = Message("Correct the rate of VAT, cancel the invoice, and bill it again.")
        yield _broken("2.7.4", Message("its VAT is not twelve per cent."), cure)
    has_its_phrase = any(each.get("TipoFrase") == str(phrases.NO_VAT) for each in document.every("Frase"))
    if document.kind == dte.INVOICE and len(taxed) < len(vat) and not has_its_phrase:
        cause = Message("it has a charge with no VAT, and no phrase that says why.")
        yield _broken("2.6.1", cause, Message("Enter that phrase in the FEL settings."))
    if any(each["CodigoUnidadGravable"] == builder.NO_PLACE for each in document.taxes(dte.LEVY)):
        cause = Message("the levy needs SAT's code of %(name)s.", name=making.municipality_of(voucher.document))
        yield _broken("2.13.2", cause, Message("Enter the municipality's code, and try again."), "municipalities")


def _of_a_note(note: Dte, voucher: Voucher) -> Iterator[Problem]:
    named = vouchers.live().filter(contract=voucher.contract_id, folio=note.origin).exclude(folio="").first()
    if named is None:
        cause = Message(
            "a note, or a bill below zero, must name a certified invoice that covers it, and there is none."
        )
        cure = Message("Certify that invoice first. If another system did, issue this note there or in SAT's portal.")
        yield _broken("3.7.1", cause, cure)
    elif note.kind == dte.CREDIT_NOTE:
        invoice = Dte(named.xml)
        cure = Message("If the invoice was cancelled, annul its DTE instead. Otherwise ask the accountant.")
        if note.total > invoice.total:
            yield _broken("2.19.2", Message("a credit note may not exceed its invoice."), cure)
        elif note.tax(dte.VAT) > invoice.tax(dte.VAT):
            yield _broken("2.7.5", Message("a credit note's VAT may not exceed its invoice's."), cure)


def of_an_annulment(voucher: Voucher, today: date) -> Iterator[Problem]:
    others = Voucher.objects.filter(contract=voucher.contract_id, state=Voucher.State.STAMPED).exclude(pk=voucher.pk)
    if note := others.filter(xml__contains=voucher.folio).first():
        cause = Message("the DTE of %(number)s names it, and still stands.", number=str(note))
        yield _broken("3.16.2", cause, Message("Annul that one first, or give up cancelling this one."))
    # A month's VAT return is due within the next month. The certifier knows the very day.
    if today >= add_months(Dte(voucher.xml).day.replace(day=1), 2):
        cause = Message("the VAT return for its month is past due, so it can no longer be annulled.")
        yield _broken("3.16.7", cause, Message("Give up cancelling it, and correct it with a note."))
