from datetime import date

from celery import shared_task
from django.utils import timezone

from regime_kit.app import Utility, enqueue
from regimes.gt_cnee import tariff_review
from regimes.gt_cnee.adjustments import computation
from regimes.gt_cnee.models import Adjustment


@shared_task
def compute_adjustment(adjustment_id: int) -> None:
    computation.compute(adjustment_id, now=timezone.now())


@shared_task
def review_tariffs(utility_id: int, day: str) -> None:
    tariff_review.review(Utility.objects.get(pk=utility_id), date.fromisoformat(day))


def take_up() -> None:
    for pk in Adjustment.objects.filter(batch=None, faults=[]).values_list("pk", flat=True):
        enqueue(compute_adjustment, pk)
