"""Writing numbers the way a regime's country does."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from core.values.money import Exact, rounded, trimmed


@dataclass(frozen=True, slots=True)
class NumberStyle:
    decimal: str = "."
    thousands: str = ","
    symbol: str = ""

    def number(self, value: Exact, places: int | None = None) -> str:
        """With that many decimals; by default all that it has, or ten and an ellipsis if they never end."""
        shown = trimmed(value, 10 if isinstance(value, Fraction) else 20) if places is None else rounded(value, places)
        digits = f"{shown:,f}".translate({ord(","): self.thousands, ord("."): self.decimal, ord("-"): "−"})
        return f"{digits}…" if places is None and shown != value else digits

    def money(self, value: Decimal) -> str:
        return f"{'−' if value < 0 else ''}{self.symbol}{self.number(abs(value), 2)}"


PLAIN = NumberStyle(thousands="")
