from celery import shared_task

from regime_kit.app import Aside, enqueue
from regime_kit.rules import Refused
from regimes.mx_sur import price_fetch
from regimes.mx_sur.models import PriceFetch


@shared_task(base=Aside, lane="services")
def fetch_prices(request_id: int) -> None:
    asked = PriceFetch.objects.get(pk=request_id)
    asked.messages = []
    asked.succeeded = False
    try:
        days = price_fetch.span(asked.first_date, asked.last_date)
        nodes = price_fetch.nodes_in_service(asked.utility, days)
        for message in price_fetch.fetch(nodes=nodes, days=days, utility=asked.utility, author=asked.author):
            asked.messages.append(message.to_json())
        asked.succeeded = True
    except Refused as refusal:
        asked.messages += [message.to_json() for message in refusal.messages]
    finally:
        asked.save()


def take_up() -> None:
    for pk in PriceFetch.objects.filter(succeeded=None).values_list("pk", flat=True):
        enqueue(fetch_prices, pk)
