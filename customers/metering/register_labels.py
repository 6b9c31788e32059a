"""What pages call a meter's registers. Pure Python."""

import re

from core.values.messages import Message
from customers.metering.usage import CAPACITIVE, EXPORT, PEAK
from tariffs.schedules.names import LONGEST_BAND

OF_A_BAND = re.compile(rf"({EXPORT}|{PEAK}|kwh)_(\w{{1,{LONGEST_BAND}}})")


class _Names(dict[str, Message]):
    def __missing__(self, register: str) -> Message:
        if (found := OF_A_BAND.fullmatch(register)) is None:
            raise KeyError(register)
        band = found[2].replace("_", " ")
        if found[1] == EXPORT:
            return Message("Energy exported, %(band)s (kWh)", band=band)
        if found[1] == PEAK:
            return Message("Maximum demand, %(band)s (kW)", band=band)
        return Message("Energy, %(band)s (kWh)", band=band)


REGISTER_NAMES = _Names(
    {
        "kwh": Message("Energy (kWh)"),
        "kwh_punta": Message("Peak energy (kWh)"),
        "kwh_intermedia": Message("Intermediate energy (kWh)"),
        "kwh_valle": Message("Off-peak energy (kWh)"),
        "kvarh": Message("Reactive energy (kVArh)"),
        "m3": Message("Volume (m³)"),
        PEAK: Message("Maximum demand (kW)"),
        EXPORT: Message("Energy exported (kWh)"),
        CAPACITIVE: Message("Capacitive reactive energy (kVArh)"),
    }
)
