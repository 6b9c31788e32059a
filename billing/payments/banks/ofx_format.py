"""Open Financial Exchange, as SGML or XML."""

import html
import re
from decimal import Decimal
from xml.etree.ElementTree import Element

from billing.payments.banks.entries import BankEntry, one_line, statement_grid
from core.files.grids import Cell, Grid
from core.files.sources import Format
from core.values.messages import Message, Refused

MOMENT = re.compile(
    r"([0-9]{4})([0-9]{2})([0-9]{2})(?:([0-9]{2})([0-9]{2})[0-9.]*(?:\[([-+]?[0-9]{1,2})(?:[.:].*)?\])?)?.*"
)
METHODS = {"CHECK": "cheque", "CASH": "cash"}


def _grid(text: str) -> Grid:
    # Only its parser of the markup: its models refuse a whole statement for one field that a bank made too long.
    from ofxtools.Parser import TreeBuilder

    if not (body := re.search(r"(?s)<OFX>.*</OFX>", text)):
        raise Refused(Message("it does not end as OFX does. It may have been cut off."))
    builder = TreeBuilder()
    try:
        # An element with no text would be taken for the parent of those after it.
        builder.feed(re.sub(r"<(MEMO|NAME|CHECKNUM|REFNUM|FITID)>\s*(</\1>|(?=<[A-Z/]))", "", body[0]))
        root = builder.close()
    except (SyntaxError, ValueError, IndexError, AssertionError) as error:
        cause = one_line(str(error), longest=120)
        raise Refused(Message("it is %(format)s, but damaged: %(cause)s", format="OFX", cause=cause)) from None
    entries = [_entry(each, statement) for statement in root.iter("STMTRS") for each in statement.iter("STMTTRN")]
    if len(entries) != text.count("<STMTTRN>"):
        raise Refused(Message("some of its entries could not be read. Ask the bank for it again."))
    return statement_grid("OFX", entries)


def _entry(transaction: Element, statement: Element) -> BankEntry:
    def said(path: str, within: Element = transaction) -> str:
        return one_line(html.unescape(within.findtext(f".//{path}") or ""))

    amount = _amount(said("TRNAMT"))
    # Some banks write a debit with no sign.
    if isinstance(amount, Decimal) and said("TRNTYPE") in ("DEBIT", "FEE", "SRVCHG"):
        amount = -abs(amount)
    return BankEntry(
        date=_moment(said("DTPOSTED")),
        amount=amount,
        currency=said("CURRENCY/CURSYM") or said("CURDEF", statement),
        status="reversed" if said("CORRECTFITID") else "",
        reference=said("FITID")[:100],
        description=one_line(said("NAME"), said("MEMO"), said("REFNUM")),
        method=METHODS.get(said("TRNTYPE"), ""),
        bank=said("ACCTID", statement)[:60],
    )


def _amount(text: str) -> Cell:
    """OFX takes either decimal mark, and no thousands."""
    return Decimal(text.replace(",", ".")) if re.fullmatch(r"[-+]?[0-9]*[.,]?[0-9]+", text) else text


def _moment(text: str) -> str:
    """With no offset, the day as written: banks mean their own."""
    if not (found := MOMENT.fullmatch(text)):
        return text
    year, month, day, hour, minute, offset = found.groups()
    return f"{year}-{month}-{day}" + (f"T{hour}:{minute}:00{int(offset):+03}:00" if offset else "")


OFX = Format(re.compile(r"(?s)\A\W*(OFXHEADER:|<OFX>|<\?xml.{0,200}<\?OFX|<\?OFX)"), _grid)
