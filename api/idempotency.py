"""`Idempotency-Key`: a write that is sent again gets its first answer, and does nothing more."""

import functools
import json
from collections.abc import Callable
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import exceptions
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.encoders import JSONEncoder

from api.conventions import Conflict
from api.models import Answer
from core.storage.database import lock
from core.storage.file_store import digest

HEADER = "Idempotency-Key"
LONGEST = 200
PARAMETER = OpenApiParameter(
    HEADER, str, OpenApiParameter.HEADER, description="With a key, a repeat within 30 days gets the first answer."
)


def write(handler: Callable[..., Response]) -> Callable[..., Response]:
    """Runs the handler in a transaction, which stores its answer too. A refusal stores nothing, and may be retried."""

    @extend_schema(parameters=[PARAMETER])
    @functools.wraps(handler)
    @transaction.atomic
    def once(view: Any, request: Request, *args: Any, **kwargs: Any) -> Response:
        if not (key := request.headers.get(HEADER)):
            return handler(view, request, *args, **kwargs)
        if len(key) > LONGEST or not key.isprintable():
            raise exceptions.ValidationError({"detail": _("The idempotency key is too long, or is not plain text.")})
        own = {"utility": view.utility, "user": view.token.user, "key": key}
        asked = digest(json.dumps([request.method, request.path, request.data], sort_keys=True).encode())
        lock(f"idempotency {view.utility.pk} {view.token.user_id} {key}")
        if earlier := Answer.objects.filter(**own).first():
            if earlier.sha256 != asked:
                raise Conflict(_("This idempotency key was used for another request."))
            return Response(json.loads(earlier.body), earlier.status, headers={"Idempotent-Replayed": "true"})
        response = handler(view, request, *args, **kwargs)
        Answer.objects.create(
            **own, sha256=asked, status=response.status_code, body=json.dumps(response.data, cls=JSONEncoder)
        )
        return response

    return once
