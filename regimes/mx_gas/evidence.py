"""Anexo D §9: an estimate's file, with the visits made, the method, and the true-up."""

from regime_kit.app import Document, Paper, Replay, describe, pdf_of, zipped
from regime_kit.rules import ZERO, Message, Table
from regimes.mx_gas import stored
from regimes.mx_gas.rules.bundled import Deduction
from regimes.mx_gas.rules.concepts import BY_VOLUME, LINES
from regimes.mx_gas.rules.estimates import Estimate


def estimate_behind(document: Document) -> Document | None:
    """The estimated invoice that this document is, corrects, or trues up."""
    key = document.start_date if "deducted:m3" in document.measures else document.period_key
    own = Document.objects.filter(contract=document.contract_id, customer=document.customer_id, kind="invoice")
    return own.filter(period_key=key, measures__has_key="estimate").order_by("pk").last()


def file_of(estimated: Document) -> bytes:
    own = Document.objects.filter(contract=estimated.contract_id, customer=estimated.customer_id, kind="invoice")
    true_up = own.filter(start_date=estimated.period_key, measures__has_key="deducted:m3").order_by("pk").last()
    tables = [
        _visits(estimated),
        *Estimate.from_text(estimated.measures["estimate"]).tables(),
        *(_true_up(true_up) if true_up else ()),
    ]
    notes = (
        []
        if true_up
        else [Message("No true-up has been billed yet. It comes with the next real reading (Anexo D §8).")]
    )
    subtitle = f"{estimated.contract.code} · {describe(estimated.span)}"
    paper = Paper(estimated.utility, Message("File of an estimate (Anexo D §9)"), subtitle, tables, notes)
    invoices = {f"{each.number}.pdf": pdf_of(each) for each in (estimated, true_up) if each}
    return zipped(paper.files("expediente") | invoices, (true_up or estimated).issue_date)


def _visits(estimated: Document) -> Table:
    missed = stored.missed([estimated.contract_id], estimated.revision)[estimated.contract_id][estimated.period_key]
    rows = [
        (Message("Customer"), estimated.recipient["name"]),
        (Message("Meter"), missed.meter),
        (Message("First visit"), missed.date),
        (Message("Reason"), missed.reason),
        (Message("Notice left, or work order"), missed.evidence or Message("None on record")),
        (Message("Second visit"), missed.second_visit or Message("None on record")),
        (Message("Estimated invoice"), estimated.number),
    ]
    return Table(Message("Steps taken (Anexo D §6)"), (Message("Concept"), ""), rows)


def _true_up(invoice: Document) -> list[Table]:
    taken = Deduction.from_measures(invoice.measures)
    net = invoice.determinants.quantity("m3")
    assert taken is not None
    amounts = {line.concept: line.amount for line in Replay.around(invoice).lines[invoice.pk]}
    rows = [
        ("m³", net + taken.m3, taken.m3, net),
        *(
            (LINES[concept], amounts[concept] + amount, amount, amounts[concept])
            for concept in amounts
            for amount in [taken.amounts.get(concept, ZERO)]
            if concept in BY_VOLUME
        ),
    ]
    header = (Message("Concept"), Message("Between the real readings"), Message("Estimated invoice"), invoice.number)
    return [Table(Message("True-up (Anexo D §8)"), header, rows)]
