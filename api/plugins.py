from collections.abc import Iterable
from datetime import date, timedelta

from django.utils import timezone

from api.models import Answer
from core.backoffice.navigation import LINKS, ORGANISATION, Link
from core.jobs import daily
from core.models import Utility
from core.values.messages import Message
from core.values.roles import MANAGERS

ANSWERS_KEPT = timedelta(days=30)


def forget_old_answers(utility: Utility, today: date) -> Iterable[Message]:
    Answer.objects.filter(utility=utility, created_at__lt=timezone.now() - ANSWERS_KEPT).delete()
    return ()


LINKS.append(Link(ORGANISATION, Message("API tokens"), "vpn_key", "admin:api_token_changelist", MANAGERS))
daily.add(daily.Step.HOUSEKEEPING, forget_old_answers)
