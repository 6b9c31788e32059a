"""The parameters that the regime knows."""

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal

from regime_kit.rules import (
    CONCEPTS,
    ISSUE_DATE,
    MONTHLY_RATE,
    RECONNECTION,
    Catalogue,
    Message,
    Number,
    Offered,
    ParameterSpec,
    Refused,
    ScheduleRules,
    Template,
    fold,
    one_of,
)
from regimes.co_creg.identity import DATA
from regimes.co_creg.rules import bill, formulas, quality, reactive, strata, terms, unusual_use
from regimes.co_creg.rules.accounts import RESIDENTIAL
from regimes.co_creg.rules.costs import COMPONENTS
from regimes.co_creg.rules.formulas import PER_BILL
from regimes.co_creg.rules.terms import PER_KWH

POSITIVE = Number(above=0)
FRACTION = Number(least=0, most=1)
FLAG = Number(least=0, most=1, whole=True)
YEAR = Number(least=1990, most=2199, whole=True)
SHARE = Message("fraction")
AT_LEAST_0 = Number(least=0)
SAVINGS_FACTOR = Message("Factor F of the savings programme")
SAVINGS = Template(
    Message("Savings programme"),
    Message(
        "CREG 101 120/2026: a surcharge on use over 1.1 times the usual, from September 2026 to February 2027. Its cap "
        "and its bonus are unknown, and are left out."
    ),
    DATA / "savings.toml",
)


class Method(Number):
    def check(self, value: Decimal) -> Decimal | int:
        if value not in (1998, 2018):
            raise Refused(Message("«%(text)s» is not one of: %(values)s.", text=str(value), values="1998, 2018"))
        return super().check(value)


def _a_class(text: str) -> str:
    """A tariff, which may be the retailer's own, or all homes."""
    known = {fold(code): code for code in (*terms.TARIFFS, RESIDENTIAL)} | {"residencial": RESIDENTIAL}
    return known.get(fold(text), text)


def a_market(text: str) -> str:
    if "/" in text:
        raise Refused(Message("a market's name has no slash. Leave it empty for the utility's own."))
    return text


def _a_level(text: str) -> str:
    if not text:
        raise Refused(Message("give the voltage level as the scope."))
    return text


def _a_sector(text: str) -> str:
    market, _, sector = text.rpartition("/")
    return "/".join(filter(None, [a_market(market.strip()), one_of(*formulas.SECTORS)(sector.strip())]))


def _of_markets() -> Iterator[ParameterSpec]:
    """The draft's inputs, which are the utility's own business."""
    before = {
        name: Message("%(label)s in the month before, at level 1", label=COMPONENTS[name.rstrip("1")])
        for name in ("G", "T", "D1", "PR1", "R")
    }
    specs: list[tuple[str, Message, Message | str, Number]] = [
        ("base_year", Message("Base year of the method"), "", YEAR),
        ("GC", Message("Recognised costs of Tabla 1"), "COP", AT_LEAST_0),
        ("CL", Message("Cost of reading meters"), "COP", AT_LEAST_0),
        ("AMI", Message("1 once the plans for advanced metering are approved"), "", FLAG),
        ("Fact", Message("Invoices in the base year, without rebillings"), "", Number(above=0, whole=True)),
        ("eta", Message("Efficiency factor, η"), "", Number(above=0, most=1)),
        ("fallback_share", Message("Share of the lowest base cost, for a market with none"), SHARE, FRACTION),
        ("Cf0", Message("Base cost at the base date"), PER_BILL, POSITIVE),
        ("X", Message("Productivity factor, X"), SHARE, FRACTION),
        ("IPC0", Message("IPC at the base date"), "", POSITIVE),
        ("IPC1", Message("IPC of the month before"), "", POSITIVE),
        ("mo", Message("Margin rate"), SHARE, Number(least=0, most=Decimal("0.0318"))),
        ("CUC", Message("Mean CU without retail, over the 60 months to the base date"), PER_KWH, POSITIVE),
        ("ACS_step", Message("Fall in ACS for each indicator missed"), SHARE, FRACTION),
        ("missed", Message("Quality indicators missed"), "", Number(least=0, most=6, whole=True)),
        *((name, label, PER_KWH, Number()) for name, label in before.items()),
        ("P", Message("Years in which cut-offs are counted"), "", Number(least=1, most=50)),
        ("Nrm", Message("Months of billing recognised for each cut-off"), "", AT_LEAST_0),
        ("VTF", Message("Total billed in the base year"), "COP", POSITIVE),
        ("FTR", Message("Total billed in the month before"), "COP", POSITIVE),
        ("FTAE", Message("Billed in special areas in the month before"), "COP", AT_LEAST_0),
        ("RCAE", Message("Bad-debt premium, special areas"), SHARE, FRACTION),
        ("FRC", Message("Bad-debt factor"), SHARE, FRACTION),
        ("CFF", Message("Finance factor for the cash cycle"), SHARE, Number(least=-1, most=1)),
        ("surplus", Message("1 if the ministry's last validation found a surplus"), "", FLAG),
        ("Sub1", Message("Mean deficit of subsidies unpaid at a quarter's end"), "COP", AT_LEAST_0),
        ("Sub2", Message("Mean deficit of subsidies paid in advance"), "COP", AT_LEAST_0),
        ("N", Message("Mean months until subsidies are paid"), "", Number(least=0, most=120)),
        ("M", Message("Mean months of payment in advance"), "", Number(least=0, most=120)),
        ("EA1", Message("Effective yearly rate on commercial credit"), SHARE, FRACTION),
        ("EA2", Message("Effective yearly rate on deposits"), SHARE, FRACTION),
        ("billing", Message("Mean billing of those four quarters"), "COP", POSITIVE),
    ]
    for name, label, unit, limits in specs:
        is_lost = name in ("eta", "RCAE", "CFF", "ACS_step")
        yield ParameterSpec(name, label, unit, a_market, limits, is_public=False, needs_source=is_lost)
    yield ParameterSpec(
        "Ncut",
        Message("Users cut off for over twelve months"),
        "",
        _a_sector,
        Number(least=0, whole=True),
        is_public=False,
    )
    yield ParameterSpec("PFT", Message("Mean monthly bill in the base year"), "COP", _a_sector, is_public=False)


BY_INDICATOR = one_of(*quality.INDICATORS)
IN_ITS_UNIT = Message("per cent, or days")
MARKET_INPUTS = list(_of_markets())
CATALOGUE = Catalogue(
    [
        ParameterSpec("subsistence", bill.SUBSISTENCE, Message("kWh a month"), one_of(*terms.SUBSISTENCES)),
        ParameterSpec("subsistence_altitude", Message("Altitude limit for subsistence use"), "m"),
        ParameterSpec("subsidised_share", strata.LEAST_SHARE, SHARE, one_of(*terms.SUBSIDISED), FRACTION),
        ParameterSpec("contribution", Message("Contribution rate"), SHARE, limits=FRACTION),
        ParameterSpec("reactive_limit", Message("kVArh allowed for each kWh"), limits=Number(least=0, most=2)),
        ParameterSpec("ipc", Message("Consumer price index (IPC)"), limits=POSITIVE, monthly=True),
        ParameterSpec("minimum_charge", bill.MINIMUM, PER_BILL),
        ParameterSpec("demand_loss", bill.LOSS, SHARE, limits=Number(above=Decimal("0.2"), most=1)),
        replace(MONTHLY_RATE, scope=_a_class, is_usual_scope=lambda scope: scope in ("", RESIDENTIAL, *terms.TARIFFS)),
        ParameterSpec("reactive_method", reactive.METHOD, limits=Method(whole=True), is_public=False),
        ParameterSpec("capacitive_limit", reactive.TOLERANCE, limits=Number(least=0, most=2), may_lapse=True),
        ParameterSpec("unusual_use", unusual_use.SWITCH, limits=FLAG, is_public=False, may_lapse=True),
        ParameterSpec(
            "water_share", Message("Share of the contribution that water utilities pay"), SHARE, limits=FRACTION
        ),
        ParameterSpec(
            "savings_F",
            SAVINGS_FACTOR,
            scope=_a_class,
            limits=Number(least=1, most=10),
            is_public=False,
            may_lapse=True,
        ),
        ParameterSpec(
            "remuneration_level",
            Message("1 for the level 1 whose assets the operator owns"),
            scope=_a_level,
            limits=FLAG,
            is_public=False,
        ),
        *(
            ParameterSpec(name, label, unit, scope, POSITIVE, monthly=name == "ipp", is_public=False)
            for name, label, unit, scope in (
                ("ipp", Message("Producer price index (IPP)"), "", one_of("")),
                ("ipp_base", Message("IPP at the date of the approved charge"), "", one_of("T", "D")),
                ("T0", Message("Approved transmission charge"), PER_KWH, one_of("")),
                ("D0", Message("Approved distribution charge"), PER_KWH, _a_level),
            )
        ),
        *MARKET_INPUTS,
        ParameterSpec(
            "quality_base",
            Message("Indicator in the base year"),
            IN_ITS_UNIT,
            BY_INDICATOR,
            is_public=False,
            is_percent=True,
        ),
        ParameterSpec(
            "quality_target",
            Message("Target set by circular"),
            IN_ITS_UNIT,
            BY_INDICATOR,
            is_public=False,
            is_percent=True,
        ),
        ParameterSpec(
            "quality_reduction", Message("Yearly fall asked of two indicators"), SHARE, limits=FRACTION, is_public=False
        ),
        ParameterSpec(
            "quality_first_year", Message("First year in which they must fall"), limits=YEAR, is_public=False
        ),
        ParameterSpec(
            "use_limit",
            Message("Times the usual use at which a bill is held"),
            limits=Number(above=1),
            is_public=False,
        ),
    ],
    scope_help=Message(
        "For the remuneration: the market, or empty for the utility's own; Ncut and PFT add the sector, as in E1 or "
        "Caribe/E1. Otherwise the stratum, level or indicator, where the value has one."
    ),
    scope_names={**terms.SUBSISTENCES, RESIDENTIAL: Message("Homes")},
    charges={"fixed": bill.CONCEPTS["fixed"], RECONNECTION: CONCEPTS[RECONNECTION]},
    charge_units={"fixed": Message("COP a month"), RECONNECTION: "COP"},
    formulas=formulas.FORMULAS,
    schedules=ScheduleRules(
        priced_on=ISSUE_DATE,
        lines=tuple(bill.CONCEPTS),
        labels=bill.CONCEPTS,
        workings={
            "allowance": Offered(Message("Subsistence use for a month"), "kWh", is_replaceable=True),
            "subsistence": Offered(bill.SUBSISTENCE, "kWh", is_replaceable=True),
            "unit_cost": Offered(Message("Unit cost"), terms.PER_KWH),
            "median_daily": Offered(Message("Median daily use of the twelve months before, or 0 without them"), "kWh"),
            "savings_factor": Offered(SAVINGS_FACTOR, ""),
        },
        templates={"savings": SAVINGS},
        asked_of_any_tariff=("level", "altitude_m", "subnormal"),
    ),
)
