"""Values that an earlier release named, and that the code no longer uses. `table.toml` says whose each was."""

from datetime import timedelta
from decimal import Decimal

QUARTER_IN_SECONDS = 900
HOUR = timedelta(hours=1)
LAST_QUARTER = timedelta(hours=23, minutes=45)
IntervalValues = tuple[Decimal, Decimal | None, bool]
