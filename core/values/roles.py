"""Roles, and the declaration by which a model says who may see its rows."""

from dataclasses import dataclass

from django.db import models
from django.utils.translation import gettext_lazy as _


class Role(models.TextChoices):
    MANAGER = "manager", _("Manager")
    ANALYST = "analyst", _("Analyst")
    COMPLIANCE = "compliance", _("Compliance officer")
    REGULATOR = "regulator", _("Regulator")
    CASHIER = "cashier", _("Cashier")
    READER = "reader", _("Meter reader")


MANAGERS = frozenset({Role.MANAGER})
STAFF = MANAGERS | {Role.ANALYST}
FILERS = STAFF | {Role.COMPLIANCE}
# Every role that may read invoices, tariffs and filings. Cashiers and meter readers have only their own pages.
EVERY_ROLE = FILERS | {Role.REGULATOR}
CASHIERS = STAFF | {Role.CASHIER}
READERS = STAFF | {Role.READER}
ANY_MEMBER = frozenset(Role)


@dataclass(frozen=True)
class Scope:
    """`utility` and `owner` are lookups from a row to its utility and to the customer's users who may see it.

    A `utility` of None marks public data that all utilities share. With `shared_by`, so are the rows that have no
    utility; it is the lookup to their regime.
    """

    utility: str | None = "utility"
    readers: frozenset[Role] = STAFF
    owner: str | None = None
    shared_by: str | None = None
