"""The usual shapes of a line. Each asks for a few figures, and writes the formulas.

The names that they give to lines are Spanish, as invoices are.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import count, pairwise
from typing import Any

from billing.tariff_editor.draft import Draft, new_row
from core.files.columns import Choice, Column, Number, Text, YesNo
from core.files.grids import as_text
from core.values.messages import Message, Refused
from core.values.money import trimmed
from tariffs.formulas import MOST_PERIODS
from tariffs.schedules import names
from tariffs.schedules.band_imports import BandName, TimeOfDay
from tariffs.schedules.bands import ALL
from tariffs.schedules.rows import BALANCE, WORKING
from tariffs.schedules.rules import ACCOUNT_CONCEPTS, ScheduleRules

Typed = Mapping[str, Any]
MOST_BLOCKS = 5
MOST_BANDS = 4
UNITS = {"kwh": "kWh", "m3": "m³"}

LABEL = Column("label", Message("Name on the bill"), Text(60), required=False)
PRICE = Column("price", Message("Price"), Number())
USE = Column(
    "use",
    Message("Measured in"),
    Choice(tuple(UNITS), {name: Message("%(label)s", label=unit) for name, unit in UNITS.items()}),
)
PAYEE = Column(
    "payee",
    Message("Third party"),
    Text(100),
    required=False,
    help=Message("For whom it is collected, or who owes it if it is negative."),
)
TAXED = Column(
    "taxed", Message("Bears VAT"), YesNo(), required=False, help=Message("If empty, yes, unless it is a third party's.")
)


class Writer:
    """Adds rows to a draft, under concepts that it does not have yet."""

    def __init__(
        self, draft: Draft, typed: Typed, *, currency: str, rules: ScheduleRules, taken: Sequence[str]
    ) -> None:
        self.draft = draft
        self.typed = typed
        self.currency = currency
        self.taken = {*taken, *rules.taxes, *rules.workings, *ACCOUNT_CONCEPTS, *names.RESERVED, "vat", "subtotal"}

    def concept(self, wanted: str) -> str:
        used = self.taken | {row["concept"] for row in self.draft.rows}
        stem = names.code_of(wanted)[:34].strip("_")
        stem = stem if stem[:1].isalpha() else f"line_{stem}"
        return next(name for n in count(1) if (name := stem if n == 1 else f"{stem}_{n}") not in used)

    def label(self, otherwise: str) -> str:
        return str(self.typed.get("label") or otherwise)

    def add(self, concept: str, label: str, quantity: str, *, price: Decimal | None = None, **texts: str) -> None:
        payee = self.typed.get("payee") or ""
        is_taxed = not payee if self.typed.get("taxed") is None else self.typed["taxed"]
        own = {"concept": concept, "label": label, "quantity": quantity, "payee": payee, "taxed": as_text(is_taxed)}
        self.draft.rows.append(new_row(**own | texts))
        if price is not None:
            self.draft.prices[concept] = as_text(price)

    def add_one(self, stem: str, label: str, quantity: str, **more: Any) -> None:
        self.add(self.concept(self.typed.get("label") or stem), self.label(label), quantity, **more)


def _figure(value: Decimal) -> str:
    return as_text(trimmed(value))


def _fixed(writer: Writer, typed: Typed) -> None:
    writer.add_one("fixed", "Cargo fijo", "months", unit="mes", price=typed["price"])


def _per_unit(writer: Writer, typed: Typed) -> None:
    writer.add_one("use", "Consumo", typed["use"], unit=UNITS[typed["use"]], price=typed["price"])


def _blocks(writer: Writer, typed: Typed) -> None:
    use = typed["use"]
    unit = UNITS[use]
    prices = [typed[f"price{n}"] for n in range(1, MOST_BLOCKS + 1)]
    tops = [typed[f"top{n}"] for n in range(1, MOST_BLOCKS)]
    blocks = sum(price is not None for price in prices)
    if None in (*prices[:blocks], *tops[: blocks - 1]) or any(top is not None for top in tops[blocks - 1 :]):
        raise Refused(Message("Each block needs its price, and each but the last its limit."))
    floors = [Decimal(0), *tops[: blocks - 1]]
    if any(low >= high for low, high in pairwise(floors)):
        raise Refused(Message("Each block's limit must be above the one before."))
    for number, floor in enumerate(floors):
        low = f"{_figure(floor)} * months" if floor else "0"
        if number + 1 < blocks:
            top = _figure(floors[number + 1])
            quantity = f"block({use}, {low}, {top} * months)"
            extent = f"de {_figure(floor)} a {top}" if floor else f"hasta {top}"
        else:
            quantity = f"max(0, {use} - {low})"
            extent = f"más de {_figure(floor)}"
        label = f"{writer.label('Consumo')}, {extent} {unit} al mes"
        when = f"{use} > {low}" if floor else ""
        writer.add(writer.concept(f"block_{number + 1}"), label, quantity, unit=unit, when=when, price=prices[number])


def _bands(writer: Writer, typed: Typed) -> None:
    given = [[typed[f"{name}{n}"] for name in ("band", "start", "price")] for n in range(1, MOST_BANDS + 1)]
    given = [each for each in given if any(part is not None for part in each)]
    prices = {band: price for band, _, price in given if price is not None}
    if any(band is None or band not in prices for band, _, _ in given):
        raise Refused(Message("Each band needs its name and its price."))
    if starts := sorted((start, band) for band, start, _ in given if start is not None):
        # The day's last band runs on past midnight.
        by_start = {"00:00": starts[-1][1]} | {f"{start:%H:%M}": band for start, band in starts}
        writer.draft.bands = [
            {"season_from": "", "days": ALL, "start": start, "band": band} for start, band in by_start.items()
        ]
    for band, price in prices.items():
        label = f"{writer.label('Energía')}, {band.replace('_', ' ')}"
        writer.add(writer.concept(f"energy_{band}"), label, f"kwh[{band}]", unit="kWh", price=price)


def _demand(writer: Writer, typed: Typed) -> None:
    demand = f"kw_max[{typed['band']}]" if typed["band"] else "kw_max"
    if typed["ratchet"]:
        demand = f"max({demand}, {_figure(typed['ratchet'] / 100)} * highest({demand}, {typed['periods'] or 11}))"
    writer.add_one("demand", "Demanda", f"{demand} * months", unit="kW", price=typed["price"])


def _minimum(writer: Writer, typed: Typed) -> None:
    concept = writer.concept("minimum")
    least = f"price[{concept}] * months"
    writer.add(
        concept,
        writer.label("Ajuste al mínimo"),
        f"{least} - above",
        rate="1",
        when=f"above < {least}",
        price=typed["price"],
    )


def _percentage(writer: Writer, typed: Typed) -> None:
    writer.add_one("share", "Porcentaje", "above", unit=writer.currency, price=trimmed(typed["percent"] / 100))


def _net_metering(writer: Writer, typed: Typed) -> None:
    credit = writer.concept("credit_kwh")
    net = "kwh - kwh_export"
    writer.add(
        writer.concept("net_energy"),
        writer.label("Energía neta"),
        f"max(0, {net} - previous[{credit}])",
        unit="kWh",
        price=typed["price"],
    )
    writer.add(credit, "Crédito de energía", f"max(0, previous[{credit}] - ({net}))", unit="kWh", kind=BALANCE)


def _rounding(writer: Writer, typed: Typed) -> None:
    places = 1 - len(typed["to"])
    writer.add(
        writer.concept("rounding"), writer.label("Redondeo"), f"round(total, {places}) - total", rate="1", taxed="no"
    )


def _formula(writer: Writer, typed: Typed) -> None:
    writer.add(writer.concept(typed["label"]), typed["label"], "1", kind=WORKING if typed["is_working"] else "charge")


@dataclass(frozen=True)
class Shape:
    title: Message
    hint: Message
    columns: Sequence[Column]
    write: Callable[[Writer, Typed], None]
    is_electric: bool = False


def _numbered(n: int, column: Column, label: Message) -> Column:
    return replace(column, name=f"{column.name}{n}", label=label, required=column.required and n == 1)


_TOP = Column("top", LABEL.label, Number(above=0), required=False)
_BAND = Column("band", Message("Band"), BandName())
_START = Column("start", Message("Starts at"), TimeOfDay(), required=False)
_BLOCK_COLUMNS = [
    each
    for n in range(1, MOST_BLOCKS + 1)
    for each in (
        _numbered(n, PRICE, Message("Price of block %(n)s", n=n)),
        _numbered(n, _TOP, Message("Block %(n)s goes up to", n=n)),
    )
][:-1]
_BAND_COLUMNS = [
    each
    for n in range(1, MOST_BANDS + 1)
    for each in (
        _numbered(n, _BAND, Message("Band %(n)s", n=n)),
        _numbered(n, _START, Message("Band %(n)s starts at", n=n)),
        _numbered(n, PRICE, Message("Price of band %(n)s", n=n)),
    )
]
_RATCHET = (
    Column("ratchet", Message("Ratchet (%)"), Number(above=0, most=100), required=False),
    Column(
        "periods",
        Message("Periods that it looks back"),
        Number(least=1, most=MOST_PERIODS, whole=True),
        required=False,
        help=Message("If empty, 11."),
    ),
    replace(_BAND, required=False, help=Message("If empty, the whole day.")),
)
SHAPES = {
    "fixed": Shape(Message("Fixed charge"), Message("The same sum each month."), (LABEL, PRICE, PAYEE, TAXED), _fixed),
    "per_unit": Shape(
        Message("Per unit"), Message("One price for all the use."), (LABEL, USE, PRICE, PAYEE, TAXED), _per_unit
    ),
    "blocks": Shape(
        Message("Blocks"),
        Message(
            "Each price applies to the use that falls in its block. Limits are for a month; the last block has none."
        ),
        (LABEL, USE, *_BLOCK_COLUMNS),
        _blocks,
    ),
    "bands": Shape(
        Message("Time bands"),
        Message("A price for each time of day. Write hours as 18:00, or none to keep the tariff's bands as they are."),
        _BAND_COLUMNS,
        _bands,
        is_electric=True,
    ),
    "demand": Shape(
        Message("Demand"),
        Message(
            "A price a month for each kW. With a ratchet, at least that share of the highest earlier demand is billed."
        ),
        (LABEL, PRICE, *_RATCHET),
        _demand,
        is_electric=True,
    ),
    "minimum": Shape(
        Message("Minimum"), Message("Raises the lines above to this sum a month."), (LABEL, PRICE), _minimum
    ),
    "percentage": Shape(
        Message("Percentage"),
        Message("A levy, a surcharge or, if negative, a discount, on the utility's own lines above."),
        (LABEL, Column("percent", Message("Percentage"), Number(least=-100, most=1000)), PAYEE, TAXED),
        _percentage,
    ),
    "net_metering": Shape(
        Message("Net metering"),
        Message("Bills the energy taken less that exported. A surplus is a credit in kWh for later bills."),
        (LABEL, PRICE),
        _net_metering,
        is_electric=True,
    ),
    "rounding": Shape(
        Message("Rounding"),
        Message("Brings the bill's total, taxes included, to a round figure."),
        (LABEL, Column("to", Message("To the nearest"), Choice(("1", "10", "100", "1000")))),
        _rounding,
    ),
    "formula": Shape(
        Message("A formula of your own"),
        Message("An empty row to write in. A working is a named value that other rows use, and no line of the bill."),
        (replace(LABEL, required=True), Column("is_working", Message("It is a working"), YesNo(), required=False)),
        _formula,
    ),
}
