"""A regime's part of the public bill calculator."""

from collections.abc import Mapping, Sequence
from typing import Any

from billing.rating.schedules.quoting import Quoted
from billing.rating.schedules.tariff_book import TariffBook
from billing.values.lines import Rating
from core.files.columns import Column
from core.imports.revisions import latest_revision
from core.models import Utility
from core.values.messages import Message, Refused
from tariffs.pliego import Pliego


class Calculator:
    def columns(self, utility: Utility, pliego: Pliego) -> Sequence[Column]:
        """What the public calculator asks. With none, the regime has no calculator."""
        return ()

    def quote(self, utility: Utility, stated: Mapping[str, Any], pliego: Pliego) -> Rating:
        """Rates a made-up period by the rules of a real one. Raises `Refused`."""
        raise Refused(Message("This regime has no calculator."))

    def quoted(self, utility: Utility, stated: Mapping[str, Any], pliego: Pliego) -> Quoted:
        """For a regime whose catalogue has `schedules`: it gives the worksheet of the tariff that is billed."""
        return Quoted(TariffBook(utility, latest_revision()), stated, pliego.day)
