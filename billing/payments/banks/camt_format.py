"""ISO 20022's CAMT.053."""

import re
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from itertools import islice
from typing import Any

from billing.payments.banks.entries import BankEntry, one_line, statement_grid, unbalanced
from core.files.grids import Grid
from core.files.sources import Format
from core.values.messages import Message, Refused

TEXTS = ("RemittanceInformation", "RemittanceInformationFull", "AdditionalRemittanceInformation", "EndToEndId")


def _grid(text: str) -> Grid:
    from lxml.etree import LxmlError
    from pycamt.parser import Camt053ParseError, Camt053Parser

    if "<!ENTITY" in text:
        raise Refused(Message("its XML declares entities, which are not read."))
    try:
        # It is text by now, whatever encoding it declares.
        parser = Camt053Parser(_without_prefixes(re.sub(r"^\s*<\?xml.*?\?>", "", text.lstrip("\ufeff"))))
        transactions = iter(parser.get_transactions())
        entries = []
        notes = []
        for statement, facts in zip(parser.tree.iterfind(".//{*}Stmt"), parser.get_statement_info(), strict=True):
            account = one_line(facts["IBAN"] or statement.findtext("{*}Acct/{*}Id/{*}Othr/{*}Id"), longest=60)
            own = [each for entry in statement.iterfind("{*}Ntry") for each in _entries(entry, transactions, account)]
            entries += own
            if facts["OpeningBalance"] and facts["ClosingBalance"]:
                moved = sum((Decimal(str(each.amount)) for each in own if each.status != "PDNG"), Decimal(0))
                notes += unbalanced(account, Decimal(facts["OpeningBalance"]), moved, Decimal(facts["ClosingBalance"]))
    except (LxmlError, Camt053ParseError, ValueError, ArithmeticError, TypeError) as error:
        cause = one_line(str(error), longest=120)
        raise Refused(Message("it is %(format)s, but damaged: %(cause)s", format="CAMT.053", cause=cause)) from None
    return statement_grid("CAMT.053", entries, notes)


def _without_prefixes(xml: str) -> str:
    """The library finds elements only in the default namespace."""
    if found := re.search(r"<(\w+):Document\b", xml):
        return re.sub(rf"(</?){found[1]}:", r"\1", xml).replace(f"xmlns:{found[1]}=", "xmlns=")
    return xml


def _entries(entry: Any, transactions: Iterator[Mapping[str, Any]], account: str) -> Iterator[BankEntry]:
    """One for each transaction of a batch, if those add up to it. One may state its sum in another currency."""
    details = entry.findall("{*}NtryDtls/{*}TxDtls")
    own = list(islice(transactions, len(details) or 1))
    booked = Decimal(entry.findtext("{*}Amt"))
    is_a_batch = len(own) > 1 and sum(Decimal(each["Amount"]) for each in own) == booked
    for place, group in enumerate([[each] for each in own] if is_a_batch else [own]):
        facts = group[0]
        amount = Decimal(facts["Amount"]) if is_a_batch else booked
        remarks = [each.findtext("{*}AddtlTxInf") for each in (details[place : place + 1] if is_a_batch else details)]
        yield BankEntry(
            date=(facts["BookingDate"] or facts["ValueDate"] or "").strip(),
            amount=amount if entry.findtext("{*}CdtDbtInd").strip() == "CRDT" else -amount,
            currency=facts["Currency"] or "",
            status="reversed" if facts["ReversalIndicator"] in ("true", "1") else one_line(facts["Status"]),
            reference=one_line(entry.findtext("{*}AcctSvcrRef") or entry.findtext("{*}NtryRef"), longest=100),
            sequence=f"part {place + 1}" if is_a_batch else "",
            description=_description(group, remarks),
            payer=one_line(facts.get("DebtorName"), longest=200) if len(group) == 1 else "",
            bank=account,
        )


def _description(transactions: Sequence[Mapping[str, Any]], remarks: Sequence[str | None]) -> str:
    texts = [text for each in transactions for name in TEXTS if (text := each.get(name)) != "NOTPROVIDED"]
    return one_line(*texts, *remarks, transactions[0]["AdditionalEntryInformation"])


CAMT = Format(re.compile(r"(?s)\A\W*<.*urn:iso:std:iso:20022:tech:xsd:camt\.053"), _grid)
