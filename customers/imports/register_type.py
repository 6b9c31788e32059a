"""The ways in which a file may name a meter's register."""

from dataclasses import dataclass, field
from typing import Any

from core.files.columns import Choice
from core.files.grids import Cell, as_text
from core.regimes import Regime
from core.values.messages import Refused
from core.values.text import squash
from customers.metering.register_labels import OF_A_BAND, REGISTER_NAMES
from customers.metering.usage import CAPACITIVE, EXPORT, PEAK, REGISTERS
from tariffs.schedules.names import code_of
from tariffs.schedules.vocabulary import vocabulary_of

# The longest first, as one begins another.
REGISTER_SPELLINGS = {
    **dict.fromkeys(("activa", "energiaactiva"), "kwh"),
    **dict.fromkeys(("reactiva", "energiareactiva"), "kvarh"),
    **dict.fromkeys(("capacitiva", "reactivacapacitiva", "energiareactivacapacitiva"), CAPACITIVE),
    **dict.fromkeys(("demandamaxima", "kwmaximo", "kwmaximos"), PEAK),
    **dict.fromkeys(("exportada", "energiaexportada", "inyectada", "energiainyectada", "kwhexportados"), EXPORT),
    **{band: f"kwh_{band}" for band in ("punta", "intermedia", "valle")},
}


@dataclass(frozen=True)
class Register(Choice):
    """Where a utility's tariffs have bands of their own, a meter may also have some that no formula names."""

    takes_any_band: bool = field(default=False, kw_only=True)

    def parse(self, cell: Cell, mark: str | None) -> Any:
        try:
            return super().parse(cell, mark)
        except Refused:
            if self.takes_any_band and OF_A_BAND.fullmatch(register := code_of(as_text(cell))):
                return register
            raise


def register_type(regime: Regime | None) -> Register:
    vocabulary = vocabulary_of(regime)
    of_bands = [f"{base}_{band}" for band in vocabulary.bands for base in ("kwh", PEAK)]
    registers = tuple(dict.fromkeys([*REGISTERS, *of_bands, *vocabulary.registers]))
    spellings = {squash(band): f"kwh_{band}" for band in vocabulary.bands} | REGISTER_SPELLINGS
    labels = {name: REGISTER_NAMES[name] for name in registers}
    return Register(registers, labels, spellings, takes_any_band=bool(vocabulary.tariffs or vocabulary.bands))
