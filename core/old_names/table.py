"""The table of old names, read once."""

import tomllib
import warnings
from pathlib import Path

_TABLE = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))

MODULES: dict[str, str] = _TABLE["modules"]
NAMES: dict[str, dict[str, str]] = _TABLE["names"]
MEMBERS: dict[str, dict[str, str]] = _TABLE["members"]


def warn(old: str, new: str, *, stacklevel: int) -> None:
    warnings.warn(f"{old} is now {new}.", DeprecationWarning, stacklevel=stacklevel + 1)
