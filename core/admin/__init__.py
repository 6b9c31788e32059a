from django.contrib import admin
from django.contrib.auth.admin import Group  # type: ignore[attr-defined]
from django_otp.plugins.otp_static.admin import StaticDevice
from django_otp.plugins.otp_totp.admin import TOTPDevice

from core.admin import access_log, batches, calendars, mappings, people, utilities

__all__ = ["access_log", "batches", "calendars", "mappings", "people", "utilities"]

# The libraries' own pages know nothing of utilities, and would show people's keys.
admin.site.unregister([Group, StaticDevice, TOTPDevice])
