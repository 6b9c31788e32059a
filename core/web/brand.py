"""A utility's name, logo and colour, for the pages, PDFs and email that its customers see."""

import base64
import functools
from dataclasses import dataclass
from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.views.decorators.cache import cache_control

from core.access.log import REACHES, utility_id_of
from core.models import User, Utility
from core.storage import file_store
from core.values import colours
from core.values.messages import Refused

LOGO_FITS = (600, 180)
# An address names the version that it serves.
cached = cache_control(public=True, max_age=86_400)


@dataclass(frozen=True)
class Brand:
    utility: Utility

    @property
    def colour(self) -> str:
        return colours.legible(self.utility.colour)

    @property
    def tint(self) -> str:
        return colours.tint(self.utility.colour)

    @property
    def style_url(self) -> str:
        return f"{reverse('brand_style', args=[self.utility.code])}?v={self.colour[1:]}"

    @property
    def logo_url(self) -> str:
        return self.utility.logo and f"{reverse('brand_logo', args=[self.utility.code])}?v={self.utility.logo[:12]}"

    @property
    def inline_logo(self) -> str:
        """For a PDF, which loads nothing. An invoice whose logo was lost is still printed."""
        try:
            return self.utility.logo and _inline(self.utility.logo)
        except Refused:
            return ""


@functools.lru_cache(maxsize=16)
def _inline(sha256: str) -> str:
    return f"data:image/png;base64,{base64.b64encode(file_store.fetch(sha256)).decode()}"


def brand_of(request: HttpRequest, about: Any = None) -> Brand | None:
    """That of the utility that the page is about, or of the only one that the visitor has to do with."""
    if isinstance(about, Utility):
        return Brand(about)
    utilities = Utility.objects.all()
    if (row := vars(request).get("logged_row")) is not None:
        utilities = utilities.filter(pk=utility_id_of(row) or 0)
    elif isinstance(user := getattr(request, "user", None), User):
        utilities = utilities.filter(pk__in={pk for reach in REACHES for pk in reach(user)})
    elif code := request.GET.get("utility", "").replace("\0", ""):
        utilities = utilities.filter(code=code)
    found = list(utilities[:2])
    return Brand(found[0]) if len(found) == 1 else None


@login_not_required
@cached
def style(request: HttpRequest, code: str) -> HttpResponse:
    colour = Brand(get_object_or_404(Utility, code=code)).colour
    return HttpResponse(f":root {{ --accent: {colour}; --brand: {colour}; }}", content_type="text/css")


@login_not_required
@cached
def logo(request: HttpRequest, code: str) -> HttpResponse:
    utility = get_object_or_404(Utility.objects.exclude(logo=""), code=code)
    try:
        return HttpResponse(file_store.fetch(utility.logo), content_type="image/png")
    except Refused:
        raise Http404 from None
