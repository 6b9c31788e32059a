"""The page on which an agent opens a contract."""

import re
from collections.abc import Sequence
from dataclasses import replace

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext as _

from core.backoffice.entry import announce
from core.backoffice.prompts import Typed, ask
from core.files.columns import Choice, Column
from core.imports.kinds import IMPORT_KINDS
from core.models import Utility
from core.values.messages import Message
from core.web.pages import chosen_utility, searched, signed_in
from customers import new_contracts
from customers.amendments import dial_column, first_registers
from customers.models import Customer, ReadingCycle, ServiceRequest
from customers.profiles import profile_of
from customers.requests.workflow import still_open
from customers.selection import CUSTOMER_FIELDS
from tariffs.schedules.vocabulary import tariffs_by_name

MOST_FOUND = 10
OF_THE_CUSTOMER = ("customer", "tax_id", "phone", "email")
FIRST = (*OF_THE_CUSTOMER, "address", "tariff", "start", "meter")


def new(request: HttpRequest) -> HttpResponse:
    title = _("New contract")
    if not isinstance(utility := chosen_utility(request, title), Utility):
        return utility
    customers = Customer.objects.filter(utility=utility)
    holder = get_object_or_404(customers, pk=_key(request, "customer")) if "customer" in request.GET else None
    applications = still_open(utility=utility, type="new_service")
    application = get_object_or_404(applications, pk=_key(request, "request")) if "request" in request.GET else None
    columns = _columns(utility, has_holder=holder is not None, is_connected=application is None)
    usual = {*(IMPORT_KINDS["contracts"].usual_columns(utility.rules) or ()), *(each.name for each in _dials(utility))}

    def perform(typed: Typed) -> HttpResponse:
        author = signed_in(request)
        contract, batch = new_contracts.open_contract(utility, typed, holder=holder, author=author)
        if application:
            order = new_contracts.grant_application(application, contract, day=utility.today(), author=author)
            messages.info(request, _("Order %(number)s is to connect it.") % {"number": order})
        address = f"{reverse('start')}?utility={utility.code}" if "guided" in request.GET else ""
        return announce(request, batch, address or reverse("admin:customers_contract_change", args=[contract.pk]))

    query = request.GET.get("q", "").replace("\0", "").strip()
    found = searched(request, customers, query, CUSTOMER_FIELDS).order_by("name")[:MOST_FOUND] if query else ()
    return ask(
        request,
        title,
        columns=columns,
        perform=perform,
        style=utility.style,
        initial={
            "start": request.GET.get("start") or utility.today(),
            **(_of_the_applicant(application) if application else {}),
        },
        folded=[each.name for each in columns if not each.required and each.name not in usual - {"end"}],
        template="customers/new_contract.html",
        submit=_("Open the contract"),
        holder=holder,
        application=application,
        has_customers=customers.exists(),
        query=query,
        found=found,
    )


def _of_the_applicant(application: ServiceRequest) -> dict[str, str]:
    """A first guess, from a line such as «Name, 5555-0100, name@example.com»."""
    text = application.applicant
    patterns = {"customer": r"^[^,;\d@]+(?=[,;\s]|$)", "phone": r"\+?\d[\d ()-]{5,}\d", "email": r"[^\s,;]+@[^\s,;]+"}
    return {name: found[0].strip() for name, pattern in patterns.items() if (found := re.search(pattern, text))}


def _key(request: HttpRequest, name: str) -> int:
    text = request.GET[name]
    return int(text) if text.isascii() and text.isdecimal() and len(text) < 18 else 0


def _dials(utility: Utility) -> list[Column]:
    if not profile_of(utility.rules).meterings:
        return []
    label = Message("Reading on that day")
    return [dial_column(name, required=False, label=label) for name in first_registers(utility)]


def _columns(utility: Utility, *, has_holder: bool, is_connected: bool) -> Sequence[Column]:
    own = {each.name: each for each in IMPORT_KINDS["contracts"].columns(utility.rules) if each.name != "valid_from"}
    number = Message("If empty, the next one: %(code)s.", code=new_contracts.next_code(utility))
    own["contract"] = replace(own["contract"], label=Message("Contract number"), required=False, help=number)
    own["customer"] = replace(own["customer"], label=Message("Customer's name"))
    own["tax_id"] = replace(own["tax_id"], label=Message("%(label)s", label=utility.rules.tax_id_name))
    own["address"] = replace(own["address"], label=Message("Supply address"))
    own["start"] = replace(own["start"], label=Message("First day of service"))
    if tariffs := tariffs_by_name(utility):
        own["tariff"] = replace(own["tariff"], type=_choice(tariffs))
    if "meter" in own:
        own["meter"] = replace(
            own["meter"], label=Message("Meter's serial number"), help=Message("Needed unless the supply has no meter.")
        )
    routes = ReadingCycle.objects.filter(utility=utility).order_by("code").values_list("code", "name")
    if "route" in own and routes:
        own["route"] = replace(own["route"], type=_choice(dict(routes)))
    first = [own.pop(name) for name in FIRST if name in own]
    asked = [*first, *(_dials(utility) if is_connected else ()), *own.values()]
    return [each for each in asked if not (has_holder and each.name in OF_THE_CUSTOMER)]


def _choice(names: dict[str, str]) -> Choice:
    labels = {code: Message("%(label)s", label=f"{name} ({code})" if name else code) for code, name in names.items()}
    return Choice(tuple(names), labels)
