"""§1.8: what a distributor reports to the regulator, and publishes."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any

from django.db.models import Count, Max, Min, QuerySet, Sum

from regime_kit.app import (
    Document,
    DocumentLine,
    Obligation,
    TabularReport,
    Utility,
    books,
    describe,
    file_store,
    latest_revision,
    publication,
    quarter_name,
    span_of,
)
from regime_kit.rules import (
    ZERO,
    Ladder,
    Message,
    Period,
    Standing,
    Table,
    add_months,
    block_name,
    month_name,
    rounded,
    trimmed,
)
from regimes.mx_gas.parameters import CATALOGUE, CODE
from regimes.mx_gas.rules.concepts import HEDGE, LINES, PASS_THROUGH, PER_GJ

NEGOTIABLE = ("service", *PER_GJ)
NO_DAY = Message("The terms set no day for this report.")


def _within(documents: QuerySet[Document], span: Period) -> QuerySet[Document]:
    return documents.filter(period__range=(span.start, span.last))


class OfBills(TabularReport):
    """Owed for each year or quarter that has such bills. A later note calls for a supplement."""

    regime = CODE

    def documents(self, utility: Utility) -> QuerySet[Document]:
        raise NotImplementedError

    def subject_of(self, month: date) -> str:
        return str(month.year)

    def obligations(self, *, utility: Utility, today: date) -> list[Obligation]:
        latest: dict[str, int] = defaultdict(int)
        for month, last in self.documents(utility).values_list("period").annotate(last=Max("pk")).order_by("period"):
            latest[self.subject_of(month)] = max(last, latest[self.subject_of(month)])
        return [
            Obligation(
                subject=subject,
                description=describe(span),
                due_date=None,
                is_upcoming=today < span.end,
                facts=str(last),
            )
            for subject, last in latest.items()
            for span in [span_of(subject)]
        ]


class NegotiatedTariffs(OfBills):
    name = "negotiated_tariffs"
    file_name = "tarifas-convencionales"
    title = Message("Negotiated tariffs (§1.8.1)")
    notes = (Message("Amounts are before VAT, and include the notes on each invoice."), NO_DAY)

    def documents(self, utility: Utility) -> QuerySet[Document]:
        return Document.objects.filter(utility=utility, measures__has_key="negotiated")

    def subject_of(self, month: date) -> str:
        return quarter_name(month)

    def tables(self, utility: Utility, subject: str, today: date) -> Sequence[Table]:
        own = (
            _within(self.documents(utility), span_of(subject))
            .select_related("contract")
            .order_by("contract__code", "period_key", "pk")
        )
        bills = {(each.contract_id, each.period_key): each for each in own}
        lines = DocumentLine.objects.filter(document__contract__any={pk for pk, _ in bills}, concept__in=NEGOTIABLE)
        sums = lines.values_list("document__contract", "document__period_key", "concept").annotate(
            count=Sum("quantity"), total=Sum("amount")
        )
        billed = {(pk, key, concept): (quantity, amount) for pk, key, concept, quantity, amount in sums.order_by()}
        rows = [
            (
                *(
                    bill.contract.code,
                    bill.recipient["name"],
                    bill.measures["negotiated"],
                    month_name(bill.period),
                    LINES[concept],
                ),
                *(
                    trimmed(quantity, 4),
                    rounded(Fraction(amount) / Fraction(quantity), 4) if quantity else None,
                    amount,
                ),
            )
            for place, bill in bills.items()
            for concept in NEGOTIABLE
            for quantity, amount in ([billed[*place, concept]] if (*place, concept) in billed else ())
        ]
        agreed = (
            Message("Negotiated tariff"),
            Message("List tariff"),
            Message("Concept"),
            Message("Valid from"),
            Message("Agreed"),
            Message("The list's maximum"),
        )
        header = (
            Message("Contract"),
            Message("Customer"),
            agreed[0],
            Message("Period"),
            agreed[2],
            Message("Quantity"),
            Message("Mean rate"),
            Message("Amount"),
        )
        prices = list(dict.fromkeys(_prices(utility, list(bills.values()))))
        return [Table(Message("Prices agreed"), agreed, prices), Table(Message("Billed under them"), header, rows)]


def _prices(utility: Utility, bills: Sequence[Document]) -> Iterator[tuple[Any, ...]]:
    book = books.price_list(utility, latest_revision())
    for code, tariff, day in sorted(
        {(each.measures["negotiated"], each.tariff, day) for each in bills for day in each.span}
    ):
        for concept in NEGOTIABLE:
            own, listed = (Ladder.on(book, concept, each, day) for each in (code, tariff))
            for floor in sorted({floor for each in (own, listed) for floor, _ in each.steps}) if own and listed else ():
                agreed, most = (
                    next(price for start, price in reversed(each.steps) if start <= floor)
                    for each in (own, listed)
                    if each
                )
                since = max(each.valid_from or day for each in (agreed, most))
                yield code, tariff, CATALOGUE.title_of(block_name(concept, floor)), since, agreed.value, most.value


class PassThroughCosts(OfBills):
    name = "pass_through"
    file_name = "costos-trasladables"
    title = Message("Pass-through costs (§1.8.4)")
    notes = NegotiatedTariffs.notes

    def documents(self, utility: Utility) -> QuerySet[Document]:
        return Document.objects.filter(utility=utility, lines__concept=PASS_THROUGH)

    def tables(self, utility: Utility, subject: str, today: date) -> Sequence[Table]:
        year = span_of(subject)
        lines = DocumentLine.objects.filter(
            document__in=_within(Document.objects.filter(utility=utility), year), concept=PASS_THROUGH
        )
        months = lines.values_list("document__period").annotate(
            count=Count("document__contract", distinct=True), total=Sum("amount")
        )
        monthly = [(month_name(month), count, total) for month, count, total in months.order_by("document__period")]
        costs = _by_cost(utility, year)
        billed = sum((total for _, _, total in monthly), ZERO)
        summary = [
            *costs.items(),
            (Message("Rounding of each bill"), billed - sum(costs.values())),
            (Message("Total"), billed),
        ]
        book = books.parameters(utility, latest_revision())
        approved = dict.fromkeys(
            (scope, found) for day in year for name, scope, found in book.in_force(day) if name == PASS_THROUGH
        )
        return [
            Table(Message("By cost"), (Message("Concept"), "MXN"), summary),
            Table(Message("By month"), (Message("Period"), Message("Contracts"), "MXN"), monthly),
            Table(
                Message("Rates approved"),
                (Message("Concept"), Message("Valid from"), Message("Valid until"), "MXN/GJ", Message("Source")),
                [(scope, each.valid_from, each.valid_until, each.value, each.citation) for scope, each in approved],
            ),
        ]


def _by_cost(utility: Utility, year: Period) -> dict[str, Decimal]:
    """A true-up's parts cover its estimate's days too, which are taken off."""
    documents = _within(Document.objects.filter(utility=utility), Period(add_months(year.start, -12), year.end))
    latest = documents.order_by("contract", "period_key", "-pk").distinct("contract", "period_key")
    totals = defaultdict[str, Decimal](Decimal)
    before = dict[str, Decimal]()
    prefix = f"{PASS_THROUGH}:"
    for period, measures in latest.values_list("period", "measures").iterator():
        parts = {
            name.removeprefix(prefix): Decimal(value) for name, value in measures.items() if name.startswith(prefix)
        }
        for sign, each in ((1, parts), (-1, before if "deducted:m3" in measures else {})) if period in year else ():
            for name, amount in each.items():
                totals[name] += sign * amount
        before = parts
    return {name: rounded(amount) for name, amount in sorted(totals.items())}


class PriceList(TabularReport):
    name = "price_list"
    file_name = "lista-de-tarifas"
    regime = CODE
    title = Message("List of maximum prices and tariffs (§1.8.2)")
    notes = (
        Message(
            "For the Diario Oficial de la Federación and each state's gazette, at least once a year. Prices are "
            "before VAT."
        ),
    )

    def obligations(self, *, utility: Utility, today: date) -> list[Obligation]:
        first = Document.objects.filter(utility=utility).aggregate(first=Min("issue_date", default=today))["first"]
        return [
            Obligation(
                subject=str(year),
                description=f"{day:%d/%m/%Y}",
                due_date=date(year, 12, 31),
                missing=[] if listed else [Message("No price list is in force on %(day)s.", day=day)],
                facts=file_store.digest(repr([(each.name, each.value) for each in listed]).encode()),
            )
            for year in range(min(first, today).year, today.year + 1)
            for day in [min(today, date(year, 12, 31))]
            for listed in [publication.in_force(utility, day)[0]]
        ]

    def tables(self, utility: Utility, subject: str, today: date) -> Sequence[Table]:
        by_tariff = defaultdict(list)
        sample = Message("Sample")
        for each in publication.in_force(utility, min(today, span_of(subject).last))[0]:
            by_tariff[each.name.scope].append(
                (each.label, each.value, each.unit, sample if each.standing == Standing.SAMPLE else each.source)
            )
        header = (Message("Concept"), Message("Rate"), Message("Unit"), Message("Source"))
        rows = [(tariff, *row) for tariff, own in by_tariff.items() for row in own]
        prices = [
            (
                each.label,
                LINES.get(f"gas_{each.name.scope}", each.name.scope),
                each.value,
                each.unit,
                sample if each.standing == Standing.SAMPLE else each.source,
            )
            for each in publication.in_force(utility, min(today, span_of(subject).last))[1]
            if each.name.name in ("gas_price", HEDGE, PASS_THROUGH)
        ]
        return [
            Table(Message("Charges"), (Message("Tariff"), *header), rows),
            Table(Message("Price of gas"), (header[0], "", *header[1:]), prices),
        ]
