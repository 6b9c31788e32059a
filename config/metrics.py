"""The gauges, as Prometheus reads them."""

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.crypto import constant_time_compare

from core.jobs.gauges import GAUGES


def answer(request: HttpRequest) -> HttpResponse:
    import prometheus_client

    if not constant_time_compare(request.headers.get("Authorization", ""), f"Bearer {settings.PLIEGO_METRICS_TOKEN}"):
        return HttpResponse(status=401, headers={"WWW-Authenticate": "Bearer"})
    registry = prometheus_client.CollectorRegistry()
    for gauge in GAUGES:
        shown = prometheus_client.Gauge(f"pliego_{gauge.name}", gauge.title.text, ["utility"], registry=registry)
        for code, value in gauge.values(timezone.now()).items():
            shown.labels(code).set(value)
    content = prometheus_client.generate_latest(registry)
    return HttpResponse(content, prometheus_client.CONTENT_TYPE_LATEST, headers={"Cache-Control": "no-store"})
