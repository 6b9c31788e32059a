"""Reading the file of bills to audit."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal

from django.conf import settings
from django.utils import translation

from billing.rating.rater import concepts_of
from core.files.columns import Amount, Column, Day, Month, Text
from core.files.faults import Fault, faults_of
from core.files.grids import Content
from core.files.instructions import Country, Instructions
from core.files.reader import open_table
from core.imports.rejection import Faulty
from core.imports.vocabulary import with_labels
from core.models import Utility
from core.values.messages import Message, Refused
from core.values.text import squash
from core.values.wording import say
from customers.imports.contracts import CONTRACT

TOTAL = "total"
SUBTOTAL = "subtotal"
# What a bill's total has beyond its lines.
UNITEMISED = "unitemised"
COLUMNS = (
    replace(CONTRACT, help=None),
    Column("period", Message("Period"), Month(), headers="periodo|mes", help=Message("The month in which it closes.")),
    Column(
        "issue_date",
        Message("Issue date"),
        Day(),
        required=False,
        headers="fecha|emisión|fecha de emisión|date",
        help=Message("It may be left out for a period that Pliego has billed too."),
    ),
    Column(
        "concept",
        Message("Concept"),
        Text(100),
        headers="concepto|rubro|cargo",
        help=Message("Its code or its name. A bill with only «total» is compared whole."),
    ),
    Column("amount", Message("Amount"), Amount(), headers="importe|monto|valor"),
)


@dataclass(slots=True)
class TheirBill:
    """All that a contract was billed for a period, notes included."""

    days: set[date] = field(default_factory=set)
    amounts: dict[str, Decimal] = field(default_factory=dict)


# By contract's code and period.
TheirBills = Mapping[str, Mapping[date, TheirBill]]


def read(
    utility: Utility, name: str, content: Content, stated: Instructions, names: Mapping[str, str]
) -> tuple[TheirBills, list[Message]]:
    """And what the auditor should know of how it was read. `names` are the other system's, each with its concept."""
    bills: dict[str, dict[date, TheirBill]] = defaultdict(lambda: defaultdict(TheirBill))
    codes = _spellings(utility) | {squash(text): code for text, code in names.items()}
    faults = list[Fault]()
    table = None
    country = Country(utility.style.decimal, (utility.style.symbol, utility.rules.currency))
    try:
        table = open_table(content, with_labels(COLUMNS), stated=stated, country=country)
        for row in table.rows(faults):
            bill = bills[row["contract"]][row["period"]]
            concept = codes.get(squash(row["concept"]), row["concept"])
            bill.amounts[concept] = bill.amounts.get(concept, 0) + row["amount"]
            bill.days.update(filter(None, [row.get("issue_date")]))
    except Refused as refusal:
        faults += faults_of(refusal)
    if faults or table is None:
        raise Faulty(name, faults, table)
    if not bills:
        raise Refused(Message("%(file)s has no bills under its header.", file=name))
    for amounts in (each.amounts for own in bills.values() for each in own.values()):
        if len(amounts) > 1:
            amounts.pop(SUBTOTAL, None)
        if len(amounts) > 1 and TOTAL in amounts and (rest := amounts.pop(TOTAL) - sum(amounts.values())):
            amounts[UNITEMISED] = amounts.get(UNITEMISED, 0) + rest
    return bills, table.notes


def _spellings(utility: Utility) -> dict[str, str]:
    concepts = concepts_of(utility)
    found = {TOTAL: TOTAL, SUBTOTAL: SUBTOTAL}
    for language, _ in settings.LANGUAGES:
        with translation.override(language):
            found |= {squash(say(concept.label)): code for code, concept in concepts.items()}
    return found | {squash(code): code for code in concepts}
