"""Who may be the second person on a change, and the flag on one whom its author has just appointed."""

from datetime import datetime, timedelta

from core.access.alerts import alert
from core.access.visibility import has_role
from core.models import AccessRecord, Membership, User, Utility
from core.values.messages import Message
from core.values.roles import MANAGERS
from core.values.wording import in_spanish

RECENTLY = timedelta(days=7)


def may_second(user: User, author: User | None, utility_id: int | None) -> bool:
    return user != author and has_role(user, MANAGERS, utility_id)


def flag_if_appointed(
    *, approver: User, author: User | None, utility: Utility | None, subject: str, path: str, now: datetime
) -> None:
    """An author who creates an account and makes it a manager can approve their own change."""
    grants = Membership.history.filter(
        user=approver, utility=utility, role__in=MANAGERS, history_user=author, history_date__gte=now - RECENTLY
    )
    if author is None or utility is None or not grants.exclude(history_type="-").exists():
        return
    text = Message(
        "%(approver)s approved %(subject)s for %(author)s, who gave them that role in the last week.",
        approver=approver.username,
        author=author.username,
        subject=subject,
    )
    flag(approver, utility, text, path)
    alert(utility, text, path, but=(approver, author))


def flag(user: User, utility: Utility, text: Message, path: str) -> None:
    """Writes it in the access log."""
    AccessRecord.objects.create(
        utility=utility, user=user, action=AccessRecord.Action.FLAG, subject=in_spanish(text)[:200], path=path
    )
