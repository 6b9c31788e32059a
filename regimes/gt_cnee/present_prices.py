"""One form, and one approval, for a distributor's present resolution: its prices, its charges and the levies."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

from django.http import HttpRequest, HttpResponse

from regime_kit.app import (
    CONFIRM,
    RATERS,
    STANDING,
    Fault,
    Faulty,
    Typed,
    Utility,
    announce,
    ask,
    books,
    enter,
    latest_revision,
    of_a_utility,
    signed_in,
)
from regime_kit.rules import (
    Column,
    Day,
    Message,
    Name,
    Number,
    Pliego,
    Prose,
    Refused,
    Standing,
    YesNo,
    as_text,
    trimmed,
)
from regimes.gt_cnee import municipalities
from regimes.gt_cnee.parameters import CATALOGUE, CODE
from regimes.gt_cnee.rules import tariffs
from regimes.gt_cnee.rules.accounts import WHOLE_MONTH
from regimes.gt_cnee.rules.bill import LEVIES
from regimes.gt_cnee.rules.classes import HOUSEHOLD

TITLE = Message("Present prices")
PRICE = Number(least=0)
PERCENT = Number(least=0, most=100)
SPARE_MUNICIPALITIES = 3
# Past these, a value is more likely in another unit.
MOST_A_KWH = 20
LEAST_INTEREST = Decimal("0.1")
HEAD = (
    Column("source", Message("Resolution"), Prose(300), help=Message("As invoices are to cite it.")),
    Column("valid_from", Message("Valid from"), Day()),
    Column(
        "valid_until",
        Message("Valid until"),
        Day(),
        required=False,
        help=Message("With an end, bills are held until the next prices are entered. Levies have none."),
    ),
    Column("standing", Message("Standing"), STANDING),
)
RECONNECTIONS = {
    "BTS": Message("Reconnection, simple low voltage (Q)"),
    "BTD": Message("Reconnection, low voltage with demand (Q)"),
    "MTD": Message("Reconnection, medium voltage (Q)"),
}


@dataclass(frozen=True)
class Entry:
    """A field of the form, and the value of the pliego that it sets."""

    column: Column
    part: str
    name: Name
    is_percent: bool = False
    # A levy is its municipality's decision, so it does not end with the resolution.
    lasts: bool = False
    # For a municipality that is new: the field that has its name.
    named_by: str = ""


@dataclass(frozen=True)
class Group:
    title: Message | str
    entries: Sequence[Entry]
    is_open: bool = False
    # A tariff has all its prices or none.
    is_whole: bool = False
    first: Sequence[Column] = ()

    @property
    def columns(self) -> list[Column]:
        return [*self.first, *(each.column for each in self.entries)]


def _entry(pliego: Pliego, part: str, name: Name, label: Message, kind: Any = PRICE, **more: Any) -> Entry:
    book = pliego.published if part == "charge" else pliego.parameters
    hint = None
    if last := book.latest(*name, pliego.day):
        value = trimmed(last.value * 100) if kind is PERCENT else last.value
        hint = Message("The last was %(value)s, from %(day)s.", value=value, day=last.valid_from or pliego.day)
    column = Column(f"{part}:{name}", label, kind, required=False, help=hint)
    return Entry(column, part, name, is_percent=kind is PERCENT, **more)


def _of_tariffs(pliego: Pliego, in_use: set[str]) -> Iterator[Group]:
    for tariff in tariffs.TARIFFS.values():
        labels = {
            concept: Message("%(label)s (%(unit)s)", label=tariffs.CHARGES[concept], unit=tariffs.CHARGE_UNITS[concept])
            for concept in tariff.concepts
        }
        entries = [_entry(pliego, "charge", Name(concept, tariff.code), label) for concept, label in labels.items()]
        yield Group(f"{tariff.title} ({tariff.code})", entries, is_open=tariff.code in in_use, is_whole=True)


def _of_accounts(pliego: Pliego) -> Group:
    entries = [
        _entry(pliego, "parameter", Name("late_interest_rate"), Message("Late interest, a month (%)"), PERCENT),
        _entry(pliego, "parameter", Name(WHOLE_MONTH), Message("Charge it as one whole month"), YesNo(), lasts=True),
        *(_entry(pliego, "parameter", Name("CACYR", scope), label) for scope, label in RECONNECTIONS.items()),
        _entry(pliego, "parameter", Name("lamp_hours"), CATALOGUE["lamp_hours"].title, lasts=True),
    ]
    return Group(Message("Late interest, reconnection and lamps"), entries, is_open=True)


def _of_a_levy(pliego: Pliego, town: str, **more: Any) -> list[Entry]:
    return [
        _entry(
            pliego, "parameter", Name(LEVIES[0], town), Message("Share of the bill (%)"), PERCENT, lasts=True, **more
        ),
        _entry(pliego, "parameter", Name(LEVIES[1], town), Message("Or a sum a month (Q)"), lasts=True, **more),
    ]


def _of_levies(utility: Utility, pliego: Pliego) -> Iterator[Group]:
    names = municipalities.names_of(utility)
    for town in names:
        has_one = any(pliego.parameters.at(name, town, pliego.day) for name in LEVIES)
        yield Group(town, _of_a_levy(pliego, town), is_open=not has_one)
    for number in range(SPARE_MUNICIPALITIES):
        name = Column(f"town{number}", Message("Municipality"), municipalities.NAME, required=False)
        code = replace(municipalities.SAT_CODE, name=f"code{number}")
        entries = _of_a_levy(pliego, f"#{number}", named_by=name.name)
        yield Group(Message("Another municipality"), entries, is_open=not (names or number), first=(name, code))


def _with_its_symbol(name: Name) -> Message:
    """As a resolution writes it."""
    symbol = name.name.removesuffix(tariffs.OF_THE_SOCIAL_BLOCK)
    return Message("%(place)s: %(cause)s", place=symbol, cause=CATALOGUE[name.name].title)


def _of_the_social_formula(pliego: Pliego) -> Group:
    entries = [
        _entry(pliego, "parameter", name, _with_its_symbol(name), Number()) for name in tariffs.SOCIAL_PARAMETERS
    ]
    return Group(Message("Tarifa Social's base values, for its formula and its adjustment"), entries)


def _faults(groups: Sequence[Group], typed: Typed) -> Iterator[Fault]:
    for group in groups:
        given = [each for each in group.entries if typed[each.column.name] is not None]
        if group.is_whole and given:
            cause = Message("a tariff needs all its prices. Enter 0 for one that it does not have.")
            yield from (Fault(cause, column=each.column.name) for each in group.entries if each not in given)
        if len(given) > 1 and given[0].name.name in LEVIES:
            yield Fault(Message("enter a share or a sum, not both."), column=given[1].column.name)
        if given and given[0].named_by and not typed[given[0].named_by]:
            yield Fault(Message("a value is required."), column=given[0].named_by)


def _doubts(entries: Sequence[Entry], typed: Typed) -> Iterator[tuple[str, Message]]:
    """A first value has none before it to be compared with."""
    for each in entries:
        value = typed[each.column.name]
        if each.is_percent and 0 < value < (1 if each.name.name in LEVIES else LEAST_INTEREST):
            yield each.column.name, Message("%(value)s per cent is very little. For a tenth, write 10.", value=value)
        elif each.part == "charge" and "kWh" in str(tariffs.CHARGE_UNITS[each.name.name]) and value > MOST_A_KWH:
            yield each.column.name, Message("Q%(value)s for one kWh may be in centavos.", value=value)


def _half_of_the_homes(
    utility: Utility, groups: Sequence[Group], given: Sequence[Entry], typed: Typed
) -> Iterator[tuple[str, Message]]:
    """A home moves between BTS and Tarifa Social by its use, so one of them is no use without the other."""
    of_homes = [
        each for group in groups for each in group.entries if each.part == "charge" and each.name.scope in HOUSEHOLD
    ]
    pliego = books.pliegos(utility, latest_revision())(typed["valid_from"])
    lacking = [each for each in of_homes if each not in given and pliego.price(*each.name).value is None]
    if lacking and any(each in given for each in of_homes):
        yield lacking[0].column.name, Message("homes need both BTS and Tarifa Social. Without these, bills are held.")


def _row(entry: Entry, typed: Typed) -> dict[str, Any]:
    value = Decimal(typed[entry.column.name])
    is_levy = entry.name.name in LEVIES
    return {
        "part": entry.part,
        "name": entry.name.name,
        "scope": typed[entry.named_by] if entry.named_by else entry.name.scope,
        "value": as_text(trimmed(value / 100) if entry.is_percent else value),
        "valid_from": typed["valid_from"],
        "valid_until": None if entry.lasts else typed["valid_until"],
        "source": None if is_levy else typed["source"],
        "standing": typed["standing"],
    }


def _save(request: HttpRequest, utility: Utility, groups: Sequence[Group], typed: Typed) -> HttpResponse:
    if faults := list(_faults(groups, typed)):
        raise Faulty("", faults)
    if not (given := [each for group in groups for each in group.entries if typed[each.column.name] is not None]):
        raise Refused(Message("Enter at least one value."))
    doubts = [*_doubts(given, typed), *_half_of_the_homes(utility, groups, given, typed)]
    if doubts and not typed["is_confirmed"]:
        raise Faulty("", [Fault(cause, column=column, asks=CONFIRM) for column, cause in doubts])
    author = signed_in(request)
    if towns := [
        {"name": typed[f"town{number}"], "sat_code": typed[f"code{number}"]}
        for number in range(SPARE_MUNICIPALITIES)
        if typed[f"town{number}"]
    ]:
        enter("municipalities", *towns, utility=utility, author=author, comment="")
    rows = [_row(each, typed) for each in given]
    try:
        batch = enter(
            "pliego", *rows, utility=utility, author=author, comment=typed["source"], is_confirmed=typed["is_confirmed"]
        )
    except Faulty as refusal:
        placed = [replace(each, column=given[(each.row or 1) - 1].column.name) for each in refusal.faults]
        raise Faulty("", placed) from None
    return announce(request, batch)


@of_a_utility(TITLE, CODE)
def page(request: HttpRequest, title: str, utility: Utility) -> HttpResponse:
    today = utility.today()
    pliego = books.pliegos(utility, latest_revision())(today)
    in_use = RATERS[CODE].tariffs_in_use(utility, today) or set(HOUSEHOLD)
    sections = {
        Message("Prices, before VAT"): list(_of_tariffs(pliego, in_use)),
        Message("Other values of the resolution"): [_of_accounts(pliego), _of_the_social_formula(pliego)],
        Message("Lighting levies"): list(_of_levies(utility, pliego)),
    }
    standing = Standing.SAMPLE if utility.is_sample else Standing.STATED
    groups = [group for own in sections.values() for group in own]
    return ask(
        request,
        f"{title} · {utility.code}",
        columns=[*HEAD, *(column for group in groups for column in group.columns)],
        perform=lambda typed: _save(request, utility, groups, typed),
        style=utility.style,
        initial={"valid_from": today.replace(day=1), "standing": standing.value},
        template="gt_cnee/present_prices.html",
        head=HEAD,
        sections=sections.items(),
        utility=utility,
    )
