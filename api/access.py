"""Who is calling, and what their token lets them do."""

from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework import authentication, exceptions, permissions
from rest_framework.request import Request

from api import tokens
from api.models import Token
from core.access.visibility import has_role
from core.models import User
from core.values.roles import EVERY_ROLE


class BearerToken(authentication.BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[User, Token] | None:
        scheme, _space, secret = authentication.get_authorization_header(request).partition(b" ")
        if scheme.lower() != b"bearer":
            return None
        if (token := tokens.find(secret.strip(), now=timezone.now())) is None:
            raise exceptions.AuthenticationFailed(_("The token is unknown, revoked or expired."))
        return token.user, token

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


class BearerScheme(OpenApiAuthenticationExtension):
    target_class = BearerToken
    name = "token"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}


class InScope(permissions.BasePermission):
    """Reading takes the scope `resource:read`, and writing `resource:write`. Each also takes a role that may."""

    def has_permission(self, request: Request, view: Any) -> bool:
        if not isinstance(token := request.auth, Token):
            return False
        if not has_role(token.user, EVERY_ROLE, token.utility_id):
            return False
        reads = request.method in permissions.SAFE_METHODS
        if (scope := f"{view.resource}:{'read' if reads else 'write'}") not in token.scopes:
            raise exceptions.PermissionDenied(_("The token lacks the scope %(scope)s.") % {"scope": scope})
        return has_role(token.user, view.readers if reads else view.writers, token.utility_id)
