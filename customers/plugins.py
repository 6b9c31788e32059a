from collections.abc import Iterator
from datetime import date

from core.access.log import REACHES
from core.access.visibility import has_role
from core.backoffice.addresses import import_url
from core.backoffice.navigation import CUSTOMERS, LINKS, METERING, Link
from core.imports.kinds import register_kinds
from core.models import Utility
from core.values.messages import Message
from core.values.roles import FILERS, READERS
from core.values.terms import LABELLERS
from core.web import agenda
from core.web.menu import MENU, MenuItem
from customers import meter_swap
from customers.field import routes
from customers.imports.contracts import Contracts
from customers.imports.intervals import Intervals
from customers.imports.readings import Acceptances, Meters, Readings
from customers.imports.uses import Uses
from customers.metering.register_labels import REGISTER_NAMES
from customers.models import Contract
from customers.requests import board, connections, deadlines, own_readings
from customers.requests.types import PLAIN_TYPES, REQUEST_TYPES, register_types
from customers.selection import is_a_customer, own_customers
from tariffs.catalogue import POLICIES


def first_steps(utility: Utility, today: date) -> Iterator[agenda.Item]:
    if not Contract.objects.filter(utility=utility).exists():
        text = Message("There are no contracts yet. Import them to begin.")
        yield agenda.Item("info", Message("Contracts"), text, import_url("contracts"))


def label_of(name: str, scope: str) -> Message | None:
    """Of a meter's register, a type of request, or the one column of every contract that tariffs read."""
    if name in REQUEST_TYPES:
        return REQUEST_TYPES[name].label
    if name == "contracted_kw":
        return Message("Contracted demand (kW)")
    return REGISTER_NAMES[name] if not scope and (name in REGISTER_NAMES or name.startswith("kwh_")) else None


register_kinds(Contracts(), Meters(), Readings(), Uses(), Intervals(), Acceptances())
register_types(connections.TYPE, *PLAIN_TYPES, meter_swap.TYPE, own_readings.TYPE)
REACHES.append(lambda user: set(own_customers(user).values_list("utility", flat=True)))
MENU += [
    MenuItem(4, Message("My routes"), "field", lambda user: has_role(user, READERS)),
    MenuItem(40, Message("Claims"), "my_requests", is_a_customer),
    MenuItem(50, Message("My details"), "my_details", is_a_customer),
    MenuItem(41, Message("Requests and claims"), "requests", lambda user: has_role(user, FILERS)),
]
LABELLERS.append(label_of)
POLICIES += deadlines.PARAMETERS
agenda.PROVIDERS += [first_steps, board.deadlines, routes.visits_to_review]
LINKS += [
    Link(CUSTOMERS, Message("Customers"), "groups", "admin:customers_customer_changelist", is_daily=True),
    Link(CUSTOMERS, Message("Contracts"), "contract", "admin:customers_contract_changelist", is_daily=True),
    Link(CUSTOMERS, Message("Requests and claims"), "support_agent", "requests", is_daily=True),
    Link(CUSTOMERS, Message("Portal accesses"), "key", "admin:customers_portalaccess_changelist"),
    Link(METERING, Message("Routes"), "route", "routes", serves=Meters().serves, is_daily=True),
    Link(
        METERING,
        Message("Readings"),
        "pin",
        "admin:customers_reading_changelist",
        serves=Meters().serves,
        is_daily=True,
    ),
    *(
        Link(METERING, title, icon, f"admin:customers_{model}_changelist", serves=Meters().serves)
        for title, icon, model in (
            (Message("Meters"), "electric_meter", "meter"),
            (Message("Intervals"), "timeline", "intervalday"),
            (Message("Reading cycles"), "event_repeat", "readingcycle"),
            (Message("Readers' visits"), "directions_walk", "visit"),
            (Message("Accepted uses"), "task_alt", "acceptance"),
        )
    ),
]
