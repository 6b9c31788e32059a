"""Whenever the demo is run, it bills a month of 2026 on the shipped rates and files its package."""

from datetime import UTC, datetime

import time_machine

from billing.documents.replay import Replay
from billing.models import Document
from core.models import Batch
from core.regimes import REGIMES
from reports.models import Package


@time_machine.travel(datetime(2027, 6, 15, 18, tzinfo=UTC))
def test_its_first_service_rests_on_shipped_rates_alone_even_after_they_end(db, tmp_path):
    REGIMES["mx_sur"].install()
    REGIMES["mx_sur"].load_demo(today=datetime.now(UTC).date(), samples=tmp_path)
    invoice = Document.objects.earliest("pk")
    rates = Replay.around(invoice).faithful(invoice).detail.month.rates
    assert invoice.period.year == 2026
    assert {Batch.objects.get(pk=each.origin.batch_id).channel for each in rates.values()} == {"shipped"}
    assert Package.objects.get().filed_date is not None
    assert (tmp_path / "mx-cuarto-S-001.zip").exists()
