"""A market's worksheet as tables."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any

from regime_kit.app import Utility
from regime_kit.rules import Message, Name, NumberStyle, Refused, Sourced, Standing, Table, rounded
from regimes.co_creg.imports.records import recognised
from regimes.co_creg.parameters import CATALOGUE
from regimes.co_creg.rules.formulas import ITEMS, RECONSTRUCTED, RESULTS
from regimes.co_creg.rules.market import OWN, READING_COST, Market, Study

REMUNERATION = Message("Retail remuneration")
NOTES = (
    RECONSTRUCTED,
    Message(
        "η, RCAE, CFF and ACS_step could not be recovered, and are inputs with a source. So is the way from Cf and C*"
        " to Cv."
    ),
    Message("In CFS, billing is the mean of the four quarters, as Sub1 and Sub2 are."),
)
NAME = Message("Name")
MEANING = Message("Meaning")
VALUE = Message("Value")


def name_of(market: Market, utility: Utility) -> str:
    return market.name or utility.code


def _outcome(market: Market, name: Name) -> tuple[Any, Message | None]:
    try:
        return market.value(name), None
    except Refused as refusal:
        return None, refusal.messages[0]


def _rounded(name: str, value: Fraction | None) -> Decimal | None:
    """Pesos an invoice to the cent, and pesos a kWh to four decimals."""
    return None if value is None else rounded(value, 2 if name.startswith("Cf") else 4)


def of_market(market: Market, style: NumberStyle) -> list[Table]:
    results = [
        (
            name,
            ITEMS[name][0],
            _rounded(name, value),
            ITEMS[name][1],
            fault
            or (
                Message("The utility's own formula")
                if market.definitions[Name(name)].sourced
                else Message("Reconstructed")
            ),
        )
        for name in RESULTS
        for value, fault in [_outcome(market, Name(name))]
    ]
    formulas = [
        (
            str(name),
            ITEMS[name.name][0] if name.name in ITEMS else None,
            each.text,
            Message("0, being in surplus")
            if name == Name("CFS") and market.is_in_surplus
            else market.worked(name, style, places=8),
            _outcome(market, name)[0],
            Message("The utility's own: %(source)s", source=each.clause)
            if each.sourced
            else Message("Reconstructed, §%(section)s", section=ITEMS[name.name][2]),
        )
        for name, each in market.definitions.items()
    ]
    trials = [
        (
            *(
                each.name,
                each.against,
                each.fences.count,
                each.value,
                each.fences.lower_fourth,
                each.fences.upper_fourth,
            ),
            *(each.fences.low, each.fences.high, Message("Outlier") if each.fails else Message("No outlier")),
        )
        for each in (*market.cost_trials, *market.risk_trials)
    ]
    fences = (Message("Lower fourth"), Message("Upper fourth"), Message("Lower limit"), Message("Upper limit"))
    return [
        Table(Message("Result"), (NAME, MEANING, VALUE, Message("Unit"), Message("Comment")), results),
        Table(
            Message("Formulas"),
            (NAME, MEANING, Message("Formula"), Message("With its values"), VALUE, Message("Source")),
            formulas,
        ),
        Table(Message("Inputs"), (NAME, MEANING, VALUE, Message("Source")), list(_inputs(market))),
        Table(Message("Outlier tests"), (NAME, Message("Against"), "n", VALUE, *fences, Message("Result")), trials),
        Table(
            Message("ICR costs of the base year"),
            (Message("Concept"), Message("Description"), "COP", Message("Counted in")),
            _expenses(market),
        ),
    ]


def _inputs(market: Market) -> Iterator[Sequence[Any]]:
    used = [Name("base_year"), *market.reach(*market.definitions), Name("surplus")]
    for name in dict.fromkeys(each for each in used if each not in market.definitions):
        try:
            given = market.given(name)
        except Refused as refusal:
            yield str(name), CATALOGUE[name.name].title, None, refusal.messages[0]
            continue
        # A sector with no cut-offs adds nothing.
        if given.value or not name.scope:
            yield (
                "" if "_" in name.name and name.name.islower() else str(name),
                CATALOGUE[name.name].title,
                str(given.value) if name.name == "base_year" else given.value,
                _cited(given.source),
            )


def _cited(source: Message | Sourced) -> Message | str:
    if not isinstance(source, Sourced):
        return source
    return Message("Sample") if source.standing == Standing.SAMPLE else source.citation or Message("Entered")


def _expenses(market: Market) -> list[Sequence[Any]]:
    try:
        own = market.expenses(market.base_year)
    except Refused:
        return []
    return [
        *((code, text, own.get(code), "GC") for code, text in recognised().items()),
        (READING_COST, "Toma de lectura", own.get(READING_COST), "CL"),
        *(
            (code, None, own[code], Message("Not counted"))
            for code in sorted(own)
            if code not in (*recognised(), READING_COST)
        ),
    ]


def of_all(study: Study, month: date, utility: Utility) -> Table:
    names = ("Cf_own", "Cf0", *RESULTS)
    rows = [
        (name_of(each, utility), *(_rounded(name, each.known(name)) for name in names))
        for each in study.market(OWN, month).peers
    ]
    return Table(Message("The markets"), (Message("Market"), *names), rows)
