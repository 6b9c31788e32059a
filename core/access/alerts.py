"""Telling a utility's managers of something that needs a person."""

from collections.abc import Callable, Collection, Sequence

from core.models import Alert, User, Utility
from core.values.messages import Message
from core.values.roles import MANAGERS

# Each sends an alert to those addresses.
SENDERS: list[Callable[[Alert, Sequence[str]], None]] = []


def alert(utility: Utility, text: Message, path: str, *, but: Collection[User] = ()) -> None:
    """The same words about the same page are said once."""
    made, is_new = Alert.objects.get_or_create(utility=utility, text=text.to_json(), path=path)
    if not is_new:
        return
    managers = User.objects.filter(is_active=True, memberships__utility=utility, memberships__role__in=MANAGERS)
    addresses = sorted({each.email for each in managers if each.email and each not in but})
    for send in SENDERS:
        send(made, addresses)
