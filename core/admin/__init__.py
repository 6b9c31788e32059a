from django.contrib import admin
from django.contrib.auth.admin import Group  # type: ignore[attr-defined]

from core.admin import batches, calendars, people, utilities

__all__ = ["batches", "calendars", "people", "utilities"]

admin.site.unregister(Group)
