"""Computing an adjustment, and drafting the pliego version that it leads to."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction
from typing import Any

from django.db import transaction

from regime_kit.app import IMPORT_KINDS, Batch, Document, Hold, Importer, User, Utility, books, latest_revision
from regime_kit.rules import (
    DAY,
    Column,
    Day,
    Message,
    Month,
    Name,
    Number,
    Period,
    Pliego,
    Refused,
    Table,
    ValueBook,
    add_months,
    as_text,
    month_name,
    pack,
    parse_formula,
    trimmed,
    unpack,
)
from regimes.gt_cnee.adjustments.sales import sales_in
from regimes.gt_cnee.banguat import RATE
from regimes.gt_cnee.imports import stored_purchases
from regimes.gt_cnee.models import Adjustment
from regimes.gt_cnee.rules import indexation, quarter
from regimes.gt_cnee.rules.tariffs import BAND_NAMES, SOCIAL, TARIFFS, clause

Kind = Adjustment.Kind
POSITIVE = Number(above=0)
FRACTION = Number(least=0, most=1)
FROM = Column("valid_from", Message("Valid from"), Day())


@dataclass(frozen=True)
class Method:
    # The first column is the date, and the others are the figures that the analyst gives.
    columns: Sequence[Column]
    paragraphs: str
    months_in_force: int


METHODS: dict[str, Method] = {
    Kind.QUARTERLY: Method(
        (
            Column("purchases_from", Message("First of the three months of purchases"), Month()),
            Column("expected_kwh", Message("Energy expected to be billed next quarter (kWh)"), POSITIVE),
            Column(
                "yearly_rate",
                Message("Mean yearly lending rate of those months"),
                FRACTION,
                required=False,
                help=Message("Banguat's, as a fraction: 0.1368. It sets the late-interest rate."),
            ),
            Column(
                "approved_at",
                Message("AT approved by the CNEE, if not the computed one"),
                Number(),
                required=False,
                help=Message("Both are kept. The difference comes back in the next quarter's balance."),
            ),
        ),
        "45–47",
        3,
    ),
    Kind.HALF_YEARLY: Method(
        (
            FROM,
            Column(
                "TC",
                Message("Exchange rate on the last day of the month before (Q/US$)"),
                POSITIVE,
                required=False,
                help=Message("If empty, that day's exchange_rate, as imported from Banguat."),
            ),
            Column("IPC", Message("Consumer price index on that day"), POSITIVE),
            *(
                Column(good, label, FRACTION, help=Message("A fraction: 0.15."))
                for good, label in indexation.DUTIES.items()
            ),
            Column("Cuota", Message("Paid to the CNEE in the last six months (Q)"), Number(least=0)),
            Column("Dmax", Message("Sum of those six months' coincident maximum demands (kW)"), POSITIVE),
        ),
        "48–49",
        6,
    ),
    Kind.YEARLY: Method(
        (
            FROM,
            *(
                Column(band, Message("Price of energy in band %(band)s (Q/kWh)", band=band), POSITIVE)
                for band in BAND_NAMES.values()
            ),
            Column("PPST", Message("Base price of power (Q/kW-month)"), POSITIVE),
        ),
        "50",
        12,
    ),
}
# The lending rate is the other adjustment's to take, as all users share it.
METHODS[Kind.SOCIAL] = replace(
    METHODS[Kind.QUARTERLY], columns=[each for each in METHODS[Kind.QUARTERLY].columns if each.name != "yearly_rate"]
)
QUARTERLY_KINDS = (Kind.QUARTERLY, Kind.SOCIAL)


def request(
    *, utility: Utility, kind: str, day: date, given: Mapping[str, Decimal | None], author: User | None
) -> Adjustment:
    """`day` is the first purchase month of a quarterly adjustment, and the day from which any other holds."""
    return Adjustment.objects.create(
        utility=utility,
        kind=kind,
        effective_date=quarter.months_of(day)[1] if kind in QUARTERLY_KINDS else day,
        given={name: as_text(value) for name, value in given.items() if value is not None},
        author=author,
    )


@transaction.atomic
def compute(adjustment_id: int, *, now: datetime) -> Adjustment:
    """Leaves the adjustment with its figures and a draft, or with its faults. A repeat changes nothing."""
    adjustment = Adjustment.objects.select_for_update(of=["self"]).select_related("utility").get(pk=adjustment_id)
    if adjustment.batch_id or adjustment.faults:
        return adjustment
    try:
        with transaction.atomic():
            result, values, notes = _work_out(adjustment)
            _withdraw_earlier_drafts(adjustment, now)
            adjustment.batch = _draft(adjustment, values)
    except Refused as refusal:
        adjustment.faults = [message.to_json() for message in refusal.messages]
    else:
        adjustment.figures = {name: as_text(value) for name, value in result.figures.items()}
        adjustment.tables = [_stored(table) for table in result.tables]
        adjustment.notes = [note.to_json() for note in notes]
    adjustment.save()
    return adjustment


def tables_of(adjustment: Adjustment) -> list[Table]:
    return [
        Table(unpack(title), [unpack(name) for name in header], [[unpack(cell) for cell in row] for row in rows])
        for title, header, rows in adjustment.tables
    ]


def _stored(table: Table) -> list[Any]:
    def cell(value: Any) -> Any:
        return pack(trimmed(value) if isinstance(value, Fraction) else value)

    return [
        pack(table.title),
        [pack(name) for name in table.header],
        [[cell(each) for each in row] for row in table.rows],
    ]


def _work_out(adjustment: Adjustment) -> tuple[quarter.Result, Mapping[str, Decimal], list[Message]]:
    """The computation, the parameters that it sets, and what its reviewer should know."""
    given = {name: Decimal(text) for name, text in adjustment.given.items()}
    if adjustment.kind in QUARTERLY_KINDS:
        return _quarterly(adjustment, given)
    pliego = books.pliegos(adjustment.utility, latest_revision())(adjustment.effective_date)
    if adjustment.kind == Kind.HALF_YEARLY and "TC" not in given:
        given["TC"] = _exchange_rate(adjustment, pliego.parameters)
    result = (indexation.index if adjustment.kind == Kind.HALF_YEARLY else indexation.base_prices)(pliego, given)
    reading = Message(
        "The text multiplies by (1 − K) ÷ K, which would make every charge zero. It is read as subtracted."
    )
    return result, result.figures, [reading] if adjustment.kind == Kind.HALF_YEARLY else []


def _exchange_rate(adjustment: Adjustment, parameters: ValueBook) -> Decimal:
    day = adjustment.effective_date.replace(day=1) - DAY
    if (found := parameters.at(RATE, "", day)) is None or found.valid_from != day:
        raise Refused(Message("There is no exchange rate for %(day)s. Type it, or import Banguat's file.", day=day))
    adjustment.given["TC"] = as_text(found.value)
    return found.value


def _quarterly(
    adjustment: Adjustment, given: Mapping[str, Decimal]
) -> tuple[quarter.Result, Mapping[str, Decimal], list[Message]]:
    utility = adjustment.utility
    revision = latest_revision()
    months, _ = quarter.months_of(add_months(adjustment.effective_date, -4))
    issued = Period(months[1], adjustment.effective_date)
    block = quarter.Block(is_social=adjustment.kind == Kind.SOCIAL)
    bought = stored_purchases(utility, revision, is_social=block.is_social)
    lacking = [month_name(month) for month in months if month not in bought]
    if lacking and block.is_social:
        cause = Message(
            "There are no purchases of Tarifa Social for %(months)s. Import them, marked as of that block.",
            months=", ".join(lacking),
        )
        raise Refused(cause)
    if lacking:
        raise Refused(Message("There are no purchases for %(months)s. Import them.", months=", ".join(lacking)))
    sales = sales_in(utility, issued)
    if unbilled := [
        month_name(add_months(m, 1)) for m in months if not any(sale.purchase_month == m for sale in sales)
    ]:
        raise Refused(
            Message(
                "No bill was issued in %(months)s. The adjustment needs the whole quarter's.",
                months=", ".join(unbilled),
            )
        )
    last_priced = max([issued.start, *(sale.pliego.day for sale in sales)])
    pliego_on = books.pliegos(utility, revision)
    sales = _with_base_values(sales, pliego_on, block)
    _require_values(sales, pliego_on(last_priced), block)
    previous = pliego_on(last_priced).parameter(block.own("MR")).value
    purchases = [bought[month] for month in months]
    result = quarter.adjust(
        purchases=purchases, sales=sales, previous_mr=previous, expected_kwh=given["expected_kwh"], block=block
    )
    values = {block.own("AT"): given.get("approved_at", result.figures["AT"]), block.own("MR"): result.figures["MR"]}
    figures = dict(result.figures)
    if "approved_at" in given:
        figures["AT_approved"] = given["approved_at"]
    if "yearly_rate" in given:
        figures["late_interest_rate"] = values["late_interest_rate"] = quarter.monthly_rate(given["yearly_rate"])
    return quarter.Result(figures, result.tables), values, list(_quarter_notes(utility, issued, given, block))


def _with_base_values(
    sales: Sequence[quarter.Sale], pliego_on: Callable[[date], Pliego], block: quarter.Block
) -> list[quarter.Sale]:
    """Bills on published prices may have been issued before the base values behind those were entered."""
    found = [
        replace(each, pliego=each.pliego.completed_by(pliego_on(each.pliego.day)))
        if quarter.values_lacking(each, block)
        else each
        for each in sales
    ]
    if block.is_social and any(Name("Le", SOCIAL) in quarter.values_lacking(each, block) for each in found):
        raise Refused(Message("Tarifa Social has no base values yet. Enter them with the present prices."))
    return found


def _require_values(sales: Sequence[quarter.Sale], last: Pliego, block: quarter.Block) -> None:
    """Names all that are missing at once, each with the first day that needs it."""
    first_days = dict.fromkeys(last.lacking(Name(block.own("MR"))), last.day)
    for sale in sorted(sales, key=lambda each: each.pliego.day, reverse=True):
        first_days |= dict.fromkeys(quarter.values_lacking(sale, block), sale.pliego.day)
    if first_days:
        raise Refused(*(last.parameters.absence(*name, day) for name, day in first_days.items()))


def _quarter_notes(
    utility: Utility, issued: Period, given: Mapping[str, Decimal], block: quarter.Block
) -> Iterator[Message]:
    yield Message(
        "The purchases pair with the documents issued from %(first)s to %(last)s. A note counts with its difference.",
        first=issued.start,
        last=issued.last,
    )
    yield Message(
        "L is the loss factor; for the tolls, that factor less one. The tolls count with all their kWh in RAT."
    )
    yield Message("CE, CP and CO are a month's costs of energy, power and others. kWh_T and kW_T cover both blocks.")
    if block.is_social:
        yield Message(
            "The text of Tarifa Social's formulas was not at hand. These are §45 to §47, on its own purchases, bills "
            "and parameters."
        )
    else:
        yield Message("PE and PP divide the non-social block's costs by its own quantities.")
    if held := Hold.objects.filter(utility=utility, closed_by=None, period__range=(issued.start, issued.last)).count():
        yield Message("Bills of the quarter still held, whose energy counts as lost: %(count)s.", count=held)
    invoices = Document.objects.filter(utility=utility, issue_date__range=(issued.start, issued.last))
    if own := sorted(invoices.exclude(tariff__in=TARIFFS).values_list("tariff", flat=True).distinct()):
        yield Message(
            "The formulas have no factors for these tariffs, so their energy counts as lost: %(names)s.",
            names=", ".join(own),
        )
    if "yearly_rate" in given:
        yield Message("The late-interest rate is (1 + %(rate)s)^(1/12) − 1 a month (§18).", rate=given["yearly_rate"])
    elif not block.is_social:
        yield Message("No lending rate was given, so this adjustment sets no late-interest rate.")


def _withdraw_earlier_drafts(adjustment: Adjustment, now: datetime) -> None:
    same = Adjustment.objects.filter(
        utility=adjustment.utility, kind=adjustment.kind, effective_date=adjustment.effective_date
    )
    drafts = Batch.objects.filter(pk__in=same.values("batch"), status=Batch.Status.DRAFT)
    drafts.update(status=Batch.Status.REJECTED, decided_at=now)


def _draft(adjustment: Adjustment, values: Mapping[str, Decimal]) -> Batch:
    """Each value ends with its term, so that a missed adjustment holds the bills instead of pricing them stale."""
    method = METHODS[adjustment.kind]
    day = adjustment.effective_date
    dated = {"valid_from": str(day), "valid_until": str(add_months(day, method.months_in_force) - DAY)}
    common = {"part": "parameter", "source": clause(method.paragraphs), **dated}
    rows = [
        {**common, **parse_formula(name).names[0]._asdict(), "value": as_text(value)} for name, value in values.items()
    ]
    importer = Importer(
        kind=IMPORT_KINDS["pliego"],
        channel=Batch.Channel.COMPUTED,
        utility=adjustment.utility,
        author=adjustment.author,
    )
    return importer.load_entry(*rows, comment=clause(method.paragraphs)).batch
