"""What each document of a database says and how it explains itself, for a later version to be held to."""

from django.utils import translation

from billing.explain import line_explanation
from billing.models import Document
from core.values.wording import say


def as_shown():
    with translation.override("es"):
        return {f"{each.utility.code} {each.number}": _shown(each) for each in Document.objects.order_by("pk")}


def _shown(document):
    explained = (line_explanation.explain(document, position) for position in range(1, document.line_count + 1))
    return {
        "notices": [say(each) for each in getattr(document, "issued_notices", document.notices)],
        "lines": [f"{each['line'].concept} {each['line'].amount} = {each.get('worked')}" for each in explained],
    }
