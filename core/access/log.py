"""Logging who viewed or downloaded what. Every answer to a signed-in person counts, unless its view opts out."""

from collections.abc import Callable
from typing import Any, TypeVar

from django.conf import settings
from django.db.models import Model
from django.http import HttpRequest, HttpResponse

from core.models import AccessRecord, User

Row = TypeVar("Row", bound=Model)
# Routes that show nobody's data, or that a page polls.
POLLED = ("audit_progress", "billing_run_progress", "core_batch_progress")
UNLOGGED = frozenset(
    {*POLLED, "jsi18n", "field", "help", "security", "password", "second_factor", "second_factor_setup"}
)
# Each gives the utilities whose data a user's lists may hold.
REACHES: list[Callable[[User], set[int]]] = [lambda user: {grant.utility_id for grant in user.grants}]


def about(request: HttpRequest, row: Row) -> Row:
    """Says what the page is about, so that the record goes to that row's utility alone."""
    vars(request)["logged_row"] = row
    return row


def keep_from_utilities(request: HttpRequest) -> None:
    """The record is then of no utility, so that only the installation's administrators can read it."""
    vars(request)["is_private"] = True


def utility_id_of(row: Any) -> int | None:
    if (lookup := row.scope.utility) is None:
        return None
    *steps, last = lookup.split("__")
    for step in steps:
        row = getattr(row, step)
    return row.serializable_value(last)


def address_of(request: HttpRequest) -> str:
    """Behind the proxy, the one that it saw. Any before that are the caller's own word."""
    forwarded = request.headers.get("X-Forwarded-For", "") if settings.SECURE_PROXY_SSL_HEADER else ""
    return forwarded.rpartition(",")[2].strip() or str(request.META.get("REMOTE_ADDR", ""))


def log_access(get_response: Callable[[HttpRequest], HttpResponse]) -> Callable[[HttpRequest], HttpResponse]:
    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        user = request.user
        match = request.resolver_match
        is_file = response.get("Content-Disposition", "").startswith("attachment")
        if response.status_code != 200 or not isinstance(user, User) or not match or match.url_name in UNLOGGED:
            return response
        row = vars(request).get("logged_row")
        token = vars(request).get("auth")
        if not token and not getattr(match.func, "login_required", True):
            # A public page. Its address may be a secret, as an invitation's is.
            return response
        if row is not None:
            utilities = {utility_id_of(row)}
            subject = f"{row._meta.verbose_name}: {row}"
            path = request.get_full_path()
        elif token:
            utilities = {token.utility_id}
            subject = ""
            path = request.get_full_path()
        else:
            # A list may span utilities, and what was searched for in one is not another's to read.
            utilities = {pk for reach in REACHES for pk in reach(user)}
            subject = ""
            path = request.path
        if vars(request).get("is_private"):
            utilities = set()
        AccessRecord.objects.bulk_create(
            AccessRecord(
                utility_id=utility,
                user=user,
                action=AccessRecord.Action.DOWNLOAD if is_file else AccessRecord.Action.VIEW,
                subject=subject[:200],
                path=path[:300],
                token=token.name if token else "",
                address=address_of(request)[:45],
            )
            for utility in utilities or [None]
        )
        return response

    return middleware
