"""The regime's identity."""

from pathlib import Path

CODE = "co_creg"
ANYONE = "222222222222"
DATA = Path(__file__).parent / "data"
