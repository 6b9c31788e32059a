"""What apps show above staff's pages. Each gives HTML, or nothing."""

from collections.abc import Callable

from django.http import HttpRequest

BANNERS: list[Callable[[HttpRequest], str]] = []
