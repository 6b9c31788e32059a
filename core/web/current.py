"""The utility that a member of staff is working in. Their sidebar, lists and home page show that one alone."""

from collections.abc import Callable

from django.http import HttpRequest

from core.access.log import utility_id_of
from core.access.visibility import utilities_of
from core.models import User, Utility
from core.values.roles import STAFF, Role

SESSION_KEY = "utility"


def switchable(request: HttpRequest) -> list[Utility]:
    """Those at which the user is staff."""
    if "switchable" not in vars(request):
        user = request.user
        if isinstance(user, User) and not user.is_superuser:
            own = sorted((each.utility for each in user.grants if each.role in STAFF), key=lambda each: each.code)
        else:
            own = list(utilities_of(user, STAFF))
        vars(request)["switchable"] = own
    return list(vars(request)["switchable"])


def current_utility(request: HttpRequest) -> Utility | None:
    """That of the row that the page is about; else the one that its address names; else the last one worked in."""
    if not (own := switchable(request)):
        return None
    by_key = {str(each.pk): each for each in own}
    by_code = {each.code: each for each in own}
    row = vars(request).get("logged_row")
    named = request.GET.get("utility", "")
    found = (
        (row is not None and by_key.get(str(utility_id_of(row))))
        or by_code.get(named)
        or by_key.get(named)
        or by_key.get(request.session.get(SESSION_KEY, ""))
        or own[0]
    )
    switch_to(request, found)
    return found


def switch_to(request: HttpRequest, utility: Utility) -> None:
    assert isinstance(request.user, User)
    request.user.current_utility = utility
    # A request with a token has no session, and must not start one.
    has_session = request.session.session_key is not None
    if has_session and len(switchable(request)) > 1 and request.session.get(SESSION_KEY) != str(utility.pk):
        request.session[SESSION_KEY] = str(utility.pk)


def in_view(request: HttpRequest, roles: frozenset[Role], serves: Callable[[str], bool] = bool) -> list[Utility]:
    """For a page with a part for each utility: the current one, and any that the switcher does not offer."""
    own = [each for each in utilities_of(request.user, roles) if serves(each.regime)]
    current = current_utility(request)
    return [each for each in own if each == current or each not in switchable(request)] or own
