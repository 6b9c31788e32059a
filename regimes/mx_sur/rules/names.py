"""Names of the bill's concepts and parameters, and the inputs that several explanations share."""

from regime_kit.rules import Input, Message
from regimes.mx_sur.rules.inputs import Month

CONCEPTS = {
    "energy_mda": Message("Energy, day-ahead market (MDA)"),
    "energy_mtr": Message("Energy, real-time market (MTR)"),
    "capacity": Message("Capacity"),
    "cel": Message("Clean energy certificates (CEL)"),
    "transmission": Message("Transmission"),
    "distribution": Message("Distribution"),
    "cenace": Message("CENACE's operation"),
    "ancillary": Message("Ancillary services outside the market"),
    "administration": Message("Administrative costs"),
    "service_fee": Message("Service fee (FIR)"),
    "other_costs": Message("Other associated costs"),
    "discount": Message("Agreed discount"),
    "vat": Message("VAT"),
}

# Name, to label and unit.
PARAMETERS: dict[str, tuple[Message, Message | str]] = {
    "uma": (Message("Daily UMA"), "MXN"),
    "cel_requirement": (Message("CEL requirement"), Message("fraction")),
    "capacity_price": (Message("Net capacity price"), Message("MXN/MW-year")),
    "transmission": (Message("Transmission rate"), "MXN/kWh"),
    "distribution": (Message("Distribution rate"), Message("MXN/kW-month")),
    "load_factor": (Message("Load factor"), Message("fraction")),
    "cenace": (Message("CENACE's operation rate"), "MXN/MWh"),
    "ancillary": (Message("Ancillary services rate"), "MXN/kWh"),
    "supplier_charge": (Message("Basic supplier's charge"), Message("MXN a month")),
    "vat": (Message("VAT rate"), Message("fraction")),
}

FROM_CONTRACT = Message("The contract, as it stood when the document was issued.")
FROM_THIS_BILL = Message("Other lines of this bill.")
FIRST_DAY = Message("“In force in the month” is taken as in force on the month's first day served.")
LOSSES_READING = Message(
    "CENACE charges energy on withdrawals plus losses. The settled energy is the statement's, or else the metered "
    "times the contract's loss factor. It counts for real-time energy and other costs; all else goes by the meter."
)


def clause(number: str) -> str:
    return f"A/032/2021 §{number}"


def rate(month: Month, name: str, symbol: str) -> Input:
    label, unit = PARAMETERS[name]
    return Input(symbol, label, month.rates[name].value, unit, month.rates[name])


def energy(month: Month, unit: str) -> Input:
    origins = [hour.origin for hour in month.hours]
    return Input("Q", Message("Metered energy"), month.mwh if unit == "MWh" else month.kwh, unit, origins)


def settled_energy(month: Month) -> Input:
    metered = energy(month, "MWh")
    if not month.has_losses:
        return metered
    return Input("Q", Message("Settled energy, network losses included"), month.settled_mwh, "MWh", metered.source)


def days_served(month: Month) -> Input:
    span = Message("From %(first)s to %(last)s.", first=month.served.start, last=month.served.last)
    return Input("d", Message("Days served"), month.served.days, source=span)


def days_in_month(month: Month) -> Input:
    return Input("D", Message("Days in the month"), month.days_in_month)
