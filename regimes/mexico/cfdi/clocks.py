"""The local time at a postcode, by the zone that the SAT's catalogue gives it.

satcfdi has a function for this, which is wrong for Baja California and Sonora.
"""

from datetime import datetime
from zoneinfo import ZoneInfo

from satcfdi.catalogs import select

ZONES = {
    "Tiempo del Centro": "America/Mexico_City",
    "Tiempo del Centro en Frontera": "America/Matamoros",
    "Tiempo del Noroeste": "America/Tijuana",
    # Sonora, Sinaloa, Nayarit and Baja California Sur have kept the same time since 2022.
    "Tiempo del Pacífico": "America/Hermosillo",
    "Tiempo del Sureste": "America/Cancun",
}
# The catalogue has Chihuahua's five border municipalities on central time. They follow El Paso, an hour behind that.
MOUNTAIN_BORDER = ("CHH", "Tiempo del Centro en Frontera")


def time_at(postcode: str, now: datetime) -> datetime:
    state, *_, name = select("C756_c_CodigoPostal", postcode)
    return now.astimezone(ZoneInfo("America/Ciudad_Juarez" if (state, name) == MOUNTAIN_BORDER else ZONES[name]))
