"""The quantities that a bill was rated on, as stored in `Document.measures`. Pure Python."""

from collections.abc import Iterable, Mapping
from decimal import Decimal

from core.files.grids import as_text
from core.values.value_class import value_class


@value_class
class Determinants:
    """Each regime names its own, such as `kwh` or `gj`. A few are words, as the tariff that was billed is."""

    # Numbers are stored as text, so that JSON loses no digit.
    stored: Mapping[str, str]

    @classmethod
    def of(cls, rated: Mapping[str, Decimal | str]) -> "Determinants":
        return cls({name: as_text(value) for name, value in rated.items()})

    def quantity(self, name: str) -> Decimal:
        """Raises `KeyError` if the bill has none of that name."""
        return Decimal(self.stored[name])

    def optional(self, name: str) -> Decimal | None:
        return self.quantity(name) if name in self.stored else None

    def quantities(self, names: Iterable[str]) -> dict[str, Decimal]:
        """Those of them that the bill has."""
        return {name: self.quantity(name) for name in names if name in self.stored}
