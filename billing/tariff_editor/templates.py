"""The tariffs that ship for a utility to start from."""

from pathlib import Path

from core.values.messages import Message
from customers.profiles import PROFILES
from tariffs.schedules.rules import ScheduleRules, Template

DATA = Path(__file__).parent / "data"
COMMON = {
    "net_metering": Template(
        Message("Net metering"),
        Message(
            "A self-producer pays the network on all that it takes, and energy on what its exports and credit leave."
        ),
        DATA / "net_metering.toml",
    ),
    "stepped_levy": Template(
        Message("Stepped levy"),
        Message("A sum for the municipality that rises in steps with the use. It bears no VAT."),
        DATA / "stepped_levy.toml",
    ),
    "blocks": Template(
        Message("Blocks with a minimum"),
        Message("Water in three blocks, and a least sum a month."),
        DATA / "blocks.toml",
    ),
}


# The register that each of those bills.
METERED = {"net_metering": "kwh", "stepped_levy": "kwh", "blocks": "m3"}


def templates_of(rules: ScheduleRules, regime: str) -> dict[str, Template]:
    registers = PROFILES[regime].registers
    return {**{name: each for name, each in COMMON.items() if METERED[name] in registers}, **rules.templates}
