from datetime import date

import pytest
from django.db import IntegrityError, transaction

from core.imports.rejection import Faulty
from core.models import Batch
from core.storage.bulk import BulkWriter
from customers.imports import readings
from customers.models import Reading
from tests.regimes.gt_cnee import example

DIALS = {f"2014-{month:02}-05": month * 100 for month in range(1, 8)}


@pytest.fixture
def in_parts(gt, monkeypatch):
    monkeypatch.setattr(readings, "READINGS_AT_A_TIME", 2)
    example.user(gt)
    return gt


def test_every_part_of_a_file_is_written_once(in_parts):
    example.read(in_parts, DIALS)
    assert list(Reading.objects.order_by("pk").values_list("value", flat=True)) == list(DIALS.values())


def test_a_fault_in_the_last_part_undoes_the_earlier_ones(in_parts):
    with pytest.raises(Faulty):
        example.read(in_parts, DIALS | {"2999-01-05": 900})
    assert not Reading.objects.exists()


def test_a_key_that_fails_in_the_background_is_raised(gt):
    columns = ("batch_id", "meter_id", "date", "register", "value", "is_estimate", "reason")
    no_such_meter = 0
    with pytest.raises(IntegrityError), transaction.atomic(), BulkWriter(Reading, columns) as writer:  # noqa: PT012
        writer.rows.append((Batch.objects.latest("pk").pk, no_such_meter, date(2014, 1, 5), "kwh", 1, False, ""))
        writer.flush()
