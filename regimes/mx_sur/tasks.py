from celery import shared_task

from core.messages import Refused
from regimes.mx_sur import fetching
from regimes.mx_sur.models import PriceFetch


@shared_task
def fetch_prices(request_id: int) -> None:
    asked = PriceFetch.objects.get(pk=request_id)
    asked.messages, asked.succeeded = [], False
    try:
        days = fetching.span(asked.first_date, asked.last_date)
        nodes = fetching.nodes_in_service(asked.utility, days)
        for message in fetching.fetch(nodes=nodes, days=days, utility=asked.utility, author=asked.author):
            asked.messages.append(message.to_json())
        asked.succeeded = True
    except Refused as refusal:
        asked.messages += [message.to_json() for message in refusal.messages]
    finally:
        asked.save()
