"""Where apps and regimes put what they offer to the layers beneath them."""

from typing import TypeVar

T = TypeVar("T")


class Registry(dict[str, T]):
    def add(self, name: str, item: T) -> None:
        if name in self:
            raise ValueError(f"{name!r} is already registered")
        self[name] = item
