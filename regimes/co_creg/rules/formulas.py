"""The draft's formulas. Our copy has lost them all, so each is reconstructed from the definitions around it."""

from regime_kit.rules import Definition, Message, Name
from regimes.co_creg.rules.terms import DRAFT, PER_KWH, TARIFFS

RECONSTRUCTED = Message(
    "CREG 701 038/2024 is a draft, and our copy lacks its formulas. These are reconstructed from its definitions, and "
    "have not been checked against the original."
)
# §2.2.1.1's eleven strata and sectors. The last two are provisional supply and public lighting.
SECTORS = tuple(TARIFFS)
PER_BILL = Message("COP an invoice")
_UNPAID = " + ".join(f"Ncut[{each}] * PFT[{each}]" for each in SECTORS)

# Each name's meaning, unit, section of the annex, and formula.
ITEMS: dict[str, tuple[Message, Message | str, str, str]] = {
    "Cf_own": (Message("Base cost from the market's own data"), PER_BILL, "1.1", "(GC + CL * (1 - AMI)) / Fact * eta"),
    "Cf": (Message("Base cost of the month"), PER_BILL, "1.2", "Cf0 * (1 - X) * IPC1 / IPC0"),
    "B": (Message("Cost of the month before, without retail"), PER_KWH, "2.2", "G + T + D1 + PR1 + R"),
    "ACS": (Message("Quality adjustment to the margin"), "", "3.1", "max(0, 1 - ACS_step * missed)"),
    "MO": (Message("Operating margin"), PER_KWH, "2.1", "mo * CUC * ACS * IPC1 / IPC0"),
    "RCT": (Message("Bad-debt premium, traditional users"), "", "2.2.1.1", f"({_UNPAID}) / P * Nrm / VTF"),
    "FRC_own": (
        Message("Bad-debt factor from the market's own data"),
        "",
        "2.2.1",
        "(RCT * (FTR - FTAE) + RCAE * FTAE) / FTR",
    ),
    "RC": (Message("Bad debt"), PER_KWH, "2.2", "B * FRC"),
    "r1": (Message("Monthly rate on credit"), "", "2.3.1.2", "pow(1 + EA1, 1 / 12) - 1"),
    "r2": (Message("Monthly rate on deposits"), "", "2.3.1.2", "pow(1 + EA2, 1 / 12) - 1"),
    "r1_day": (Message("Daily rate on credit"), "", "2.3.1.1", "pow(1 + EA1, 1 / 365) - 1"),
    "r2_day": (Message("Daily rate on deposits"), "", "2.3.1.1", "pow(1 + EA2, 1 / 365) - 1"),
    "CFS": (
        Message("Finance factor for subsidies paid late"),
        "",
        "2.3.1.2",
        "(Sub1 * (pow(1 + r1, N) - 1) - Sub2 * (pow(1 + r2, M) - 1)) / billing",
    ),
    "CF": (Message("Finance costs"), PER_KWH, "2.3", "B * (CFF + CFS)"),
    "Cstar": (Message("Variable cost, C*"), PER_KWH, "2", "MO + RC + CF"),
}
RESULTS = ("Cf", "MO", "RC", "CF", "Cstar")
FORMULAS = {
    Name(name): Definition(text, f"Reconstruida del {DRAFT}, anexo §{section}")
    for name, (_, _, section, text) in ITEMS.items()
}
