"""What a user may say about how to read a file, and what the utility's country says when nobody does."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from core.values.messages import Message, Refused

MARKS = {"point": ".", "comma": ","}
LAST_HEADER_ROW = 1000


@dataclass(frozen=True, kw_only=True)
class Instructions:
    mark: str = ""
    dates: str = ""
    encoding: str = ""
    sheet: str = ""
    # Zero for a file with no header.
    header_row: int | None = None
    # From a heading, or a place such as `#3`, to the column that it is; to nothing, if it is to be passed over.
    columns: Mapping[str, str] = field(default_factory=dict)
    # From a column to the unit that the file has it in, or to a number to multiply it by.
    units: Mapping[str, str] = field(default_factory=dict)
    # From a column that the file lacks to its value in every row.
    values: Mapping[str, str] = field(default_factory=dict)

    @property
    def has_mapping(self) -> bool:
        return bool(self.columns or self.units or self.values)

    def to_json(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if value not in ("", None, {})}

    def over(self, earlier: "Instructions") -> "Instructions":
        return Instructions(**earlier.to_json() | self.to_json())


class Remembered(NamedTuple):
    """Instructions that were saved for files with this header."""

    name: str
    header: Sequence[str]
    instructions: Instructions


@dataclass(frozen=True)
class Country:
    # Its decimal mark. Empty for a file that belongs to no one country.
    mark: str = ""
    # Its currency's sign and code.
    signs: tuple[str, ...] = ("$",)


def split_pair(text: str, *, last: bool = False) -> tuple[str, str]:
    """`last` is for a pair whose first half is a heading, which may hold the sign too."""
    name, sign, value = text.rpartition("=") if last else text.partition("=")
    if not (sign and name.strip()):
        raise Refused(Message("«%(text)s» is not two things with «=» between them.", text=text))
    return name.strip(), value.strip()
