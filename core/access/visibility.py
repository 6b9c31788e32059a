"""Who may see and do what. Every page, list, export and download asks `visible`."""

from typing import TypeVar

from django.contrib.auth.models import AnonymousUser
from django.db.models import Model, Q, QuerySet

from core.models import User, Utility
from core.values.roles import Role, Scope

M = TypeVar("M", bound=Model)
Visitor = User | AnonymousUser


def visible(user: Visitor, rows: QuerySet[M], *, roles: frozenset[Role] | None = None) -> QuerySet[M]:
    """The rows that `user` may see, by the `scope` that their model declares.

    With `roles`, only what they may see through one of those roles: for a change, or for a page that is not for all.
    """
    scope: Scope = rows.model.scope  # type: ignore[attr-defined]
    if not isinstance(user, User) or not user.is_active:
        return rows.none()
    if user.is_superuser:
        return rows
    allowed = scope.readers if roles is None else scope.readers & roles
    utilities = [grant.utility for grant in user.grants if grant.role in allowed]
    if scope.utility is None:
        return rows if utilities else rows.none()
    condition = Q(**{f"{scope.utility}__in": [utility.pk for utility in utilities]})
    if scope.shared_by:
        regimes = {utility.regime for utility in utilities}
        condition |= Q(**{f"{scope.utility}__isnull": True, f"{scope.shared_by}__in": regimes})
    if scope.owner and roles is None:
        condition |= Q(pk__in=rows.model._default_manager.filter(**{scope.owner: user}).values("pk"))
    return rows.filter(condition)


def utilities_of(user: Visitor, roles: frozenset[Role]) -> QuerySet[Utility]:
    return visible(user, Utility.objects.all(), roles=roles)


def has_role(user: Visitor, roles: frozenset[Role], utility_id: int | None = None) -> bool:
    """Whether `user` has one of the roles in that utility, or in any if none is named."""
    if not isinstance(user, User) or not user.is_active:
        return False
    return user.is_superuser or any(
        grant.role in roles and utility_id in (None, grant.utility_id) for grant in user.grants
    )
