"""The regime's code, and the parameters and charges that it knows."""

from pathlib import Path

from regime_kit.rules import (
    ISSUE_DATE,
    MONTHLY_RATE,
    Base,
    Catalogue,
    Message,
    Number,
    NumberStyle,
    ParameterSpec,
    Refused,
    ScheduleRules,
    Template,
    one_of,
    squash,
    unscoped,
)
from regimes.gt_cnee.banguat import RATE
from regimes.gt_cnee.rules import indexation, surcharges, tariffs
from regimes.gt_cnee.rules.accounts import WHOLE_MONTH

CODE = "gt_cnee"
STYLE = NumberStyle(symbol="Q")
DATA = Path(__file__).parent / "data"


def _municipality(text: str) -> str:
    if not text:
        raise Refused(Message("give the municipality as the scope."))
    return text


def _class_or_tariff(text: str) -> str:
    """One of §54's three classes, or the code of one of the distributor's own tariffs."""
    is_own = text and squash(text) not in map(squash, (*tariffs.TARIFFS, "BTD", "MTD"))
    return text if is_own else one_of("BTS", "BTD", "MTD")(text)


ANY = Number()
POSITIVE = Number(above=0)
FRACTION = Number(least=0, most=1)
LOSS = Number(least=1, most=2)
BANDS = tuple(tariffs.BAND_NAMES.values())
BY_TARIFF = one_of(*tariffs.TARIFFS)
BY_VOLTAGE = one_of("BT", "MT")
BY_COST = one_of(*indexation.COSTS)
BY_GOOD = one_of(*indexation.DUTIES)
PER_KW = Message("Q/kW-month")
MONTHLY = Message("Q a month")

SUPPLY = {
    **tariffs.CHARGES,
    "power_factor": Message("Surcharge for a low power factor"),
    "excess_power": Message("Power above the contracted"),
    **{code: label for code, (_, _, label) in surcharges.INSTALLATION.items()},
}
TAXES = {"vat": Message("VAT"), "lighting_levy": Message("Municipal lighting levy")}
INDE = Template(
    Message("INDE's contribution"),
    Message(
        "For homes on Tarifa Social, up to 88 kWh a month. Its prices are second-hand and change often. The band from "
        "89 to 100 kWh is left out, as its price is unknown. That it lowers the VAT base is an assumption."
    ),
    DATA / "inde.toml",
)

CATALOGUE = Catalogue(
    [
        ParameterSpec("PEST", Message("Base price of energy"), "Q/kWh", one_of(*tariffs.TARIFFS, *BANDS)),
        ParameterSpec("PPST", Message("Base price of power"), PER_KW),
        ParameterSpec("AT", Message("Quarterly adjustment"), "Q/kWh", limits=ANY),
        ParameterSpec(
            "MR", Message("Amount that the AT of the same date is to recover"), "Q", limits=ANY, may_lapse=True
        ),
        ParameterSpec("CDBT", Message("Base distribution charge, low voltage"), PER_KW),
        ParameterSpec("CDMT", Message("Base distribution charge, medium voltage"), PER_KW, limits=POSITIVE),
        ParameterSpec("CF0", Message("Base customer charge"), MONTHLY, one_of("BTS", tariffs.SOCIAL, "BTD", "MTD")),
        ParameterSpec("FACD", Message("Indexation of the distribution charge"), scope=BY_VOLTAGE),
        ParameterSpec("FACF", Message("Indexation of the customer charge"), scope=BY_VOLTAGE),
        *(ParameterSpec(name, Message("Energy loss factor"), limits=LOSS) for name in ("FPEBT", "FPEMT")),
        *(
            ParameterSpec(name, Message("Power loss factor"), limits=LOSS)
            for name in ("FPPBTP", "FPPMTP", "FPPBT", "FPPBT_MT", "FPPMT")
        ),
        ParameterSpec(
            "ALFA",
            Message("Share of the distribution cost in the contracted-power charge"),
            limits=Number(least=0, most=2),
        ),
        *(
            ParameterSpec(name, Message("Power adjustment factor"), scope=scope)
            for name, scope in (("FAPot", unscoped), ("FABT", unscoped), ("FAMT", BY_TARIFF))
        ),
        ParameterSpec("NHU", Message("Hours of use"), scope=BY_TARIFF, limits=POSITIVE),
        *(
            ParameterSpec(name, Message("Constant of the load study"), scope=BY_TARIFF)
            for name in ("FCRedBT", "FCRedMT", "FCTotalBT", "FCTotalMT", "FCI", "FPCont")
        ),
        *(
            ParameterSpec(f"E_{band}", Message("Share of energy in the band"), scope=BY_TARIFF, limits=FRACTION)
            for band in BANDS
        ),
        ParameterSpec("PD", Message("Weight of tradable costs"), scope=BY_COST, limits=FRACTION),
        ParameterSpec("PIPC", Message("Weight of other costs"), scope=BY_COST, limits=FRACTION),
        ParameterSpec("TC0", Message("Base exchange rate"), "Q/US$", limits=POSITIVE),
        ParameterSpec("IPC0", Message("Base consumer price index"), limits=POSITIVE),
        ParameterSpec("K", Message("Reduction factor"), scope=one_of("CD", "CF"), limits=POSITIVE),
        ParameterSpec("FP", Message("Weight of the customs duty"), scope=BY_GOOD, limits=FRACTION),
        ParameterSpec("A0", Message("Base customs duty"), scope=BY_GOOD, limits=FRACTION),
        ParameterSpec("PPST_social", Message("Base price of power, Tarifa Social"), PER_KW),
        ParameterSpec("AT_social", Message("Quarterly adjustment of Tarifa Social"), "Q/kWh", limits=ANY),
        ParameterSpec(
            "MR_social", Message("Amount that Tarifa Social's AT is to recover"), "Q", limits=ANY, may_lapse=True
        ),
        ParameterSpec("FAPot_social", Message("Power adjustment factor, Tarifa Social")),
        *(
            ParameterSpec(name, Message("Power loss factor, Tarifa Social"), limits=LOSS)
            for name in ("FPPBTP_social", "FPPMTP_social")
        ),
        ParameterSpec("PTP_social", Message("kW for each kWh of Tarifa Social")),
        ParameterSpec("vat", Message("VAT rate"), Message("fraction"), limits=FRACTION),
        ParameterSpec("power_factor_limit", Message("Power factor limit"), limits=FRACTION),
        MONTHLY_RATE,
        ParameterSpec(
            WHOLE_MONTH,
            Message("1 to charge late interest as one whole month, once"),
            limits=Number(least=0, most=1, whole=True),
            may_lapse=True,
        ),
        ParameterSpec(
            "CACYR",
            Message("Charge for cut-off and reconnection"),
            "Q",
            _class_or_tariff,
            is_usual_scope=("BTS", "BTD", "MTD").__contains__,
        ),
        ParameterSpec("BTS_capital", Message("BTS energy charge in Guatemala City"), "Q/kWh", limits=POSITIVE),
        ParameterSpec(
            "lighting_levy_rate", Message("Lighting levy rate"), Message("fraction"), _municipality, FRACTION
        ),
        ParameterSpec("lighting_levy_flat", Message("Flat lighting levy"), MONTHLY, _municipality),
        ParameterSpec("excess_power_rate", Message("Rate for excess power"), PER_KW),
        ParameterSpec("lamp_hours", Message("Hours a day that street lamps are lit"), limits=Number(above=0, most=24)),
        ParameterSpec(
            "band_start",
            Message("Hour at which the band starts"),
            scope=one_of(*BANDS),
            limits=Number(least=0, most=24),
        ),
        ParameterSpec(
            "use_limit", Message("Times the usual use at which a bill is held"), limits=Number(above=1), may_lapse=True
        ),
    ],
    series=[
        ParameterSpec(RATE, Message("Reference exchange rate"), "Q/US$", limits=POSITIVE, is_public=False),
        ParameterSpec("cf_limit", Message("Largest invoice to CF"), "Q", is_public=False, may_lapse=True),
    ],
    scope_help=Message("The tariff, band, voltage or municipality that the value is for; empty for the others."),
    charges=tariffs.CHARGES,
    priced=tariffs.PRICED,
    formulas=tariffs.FORMULAS,
    charge_units=tariffs.CHARGE_UNITS,
    tariff_names={code: tariff.title for code, tariff in tariffs.TARIFFS.items()},
    templates={"CNEE-43-2014": DATA / "CNEE-43-2014.csv"},
    prices_route="gt_cnee:prices",
    schedules=ScheduleRules(
        priced_on=ISSUE_DATE,
        has_bands=True,
        lines=tuple(SUPPLY),
        taxes={"vat": Base.TAXED, "lighting_levy": Base.REVENUE},
        labels=SUPPLY | TAXES,
        asked_of_any_tariff=("municipality",),
        templates={"inde": INDE},
    ),
)
