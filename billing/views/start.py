"""The guided start: its own pages, and the strip of steps that it puts on the others."""

import re
from dataclasses import replace

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.translation import gettext as _

from billing.models import Document
from billing.runs import checklist, first_bill, off_cycle
from billing.runs.comparison import compare
from billing.values.problems import Problem
from billing.views import values
from core.access.visibility import has_role
from core.backoffice.prompts import Typed, ask
from core.files.columns import Column, Day
from core.files.faults import Fault
from core.files.grids import as_text
from core.imports.importer import Importer
from core.imports.kinds import IMPORT_KINDS
from core.imports.rejection import Faulty
from core.models import Batch, Utility
from core.regimes import REGIMES
from core.values.figures import PLAIN
from core.values.messages import Message, Refused
from core.values.text import fold
from core.values.wording import in_spanish
from core.web.current import current_utility, switchable
from core.web.pages import chosen_utility, page, show_refusal, signed_in
from customers.amendments import DIAL, dial_column, dial_columns, first_registers, read_dials

# In the session: the code of the utility that the user is being guided through.
GUIDED = "guided"
USUAL = ("name", "regime", "country", "tax_id", "address", "phones", "emergency_phone", "late_interest", "sample")
OPENING = "opening_"


def strip(request: HttpRequest) -> str:
    utility = current_utility(request)
    if utility is None or request.session.get(GUIDED) != utility.code:
        return ""
    steps = first_bill.steps_of(utility)
    if steps[-1].is_done:
        del request.session[GUIDED]
        return render_to_string("billing/start_done.html", {"utility": utility})
    following = next(each for each in steps if not each.is_done)
    is_there = request.path.startswith(following.url.partition("?")[0])
    shown = {"utility": utility, "steps": steps, "following": following, "is_there": is_there}
    return render_to_string("billing/start_strip.html", shown)


def _guided(request: HttpRequest) -> Utility | HttpResponse:
    if request.user.is_superuser and not switchable(request):
        return redirect("start_utility")
    if not isinstance(utility := chosen_utility(request, _("Guided start")), Utility):
        return utility
    if checklist.has_invoiced(utility):
        return redirect(f"{reverse('checklist')}?utility={utility.code}")
    request.session[GUIDED] = utility.code
    return utility


def onward(request: HttpRequest) -> HttpResponse:
    """To the first step that is not done."""
    if not isinstance(utility := _guided(request), Utility):
        return utility
    return redirect(next(each.url for each in first_bill.steps_of(utility) if not each.is_done))


def new_utility(request: HttpRequest) -> HttpResponse:
    if not has_role(request.user, frozenset()):
        raise PermissionDenied
    kind = IMPORT_KINDS["utilities"]
    own = {each.name: each for each in kind.columns(None)}
    own["code"] = replace(own["code"], required=False, help=Message("For files and addresses. If empty, its initials."))
    columns = [*(own.pop(name) for name in USUAL), *own.values()]

    def perform(typed: Typed) -> HttpResponse:
        code = typed["code"] or _free_code(typed["name"])
        if Utility.objects.filter(code__iexact=code).exists():
            raise Faulty("", [Fault(Message("Another utility has this code."), column="code")])
        if empty := [name for name in REGIMES[typed["regime"]].required_contacts if not typed[name]]:
            cause = Message("This regime's invoices must show it.")
            raise Faulty("", [Fault(cause, column=name) for name in empty])
        record = {each.name: as_text(typed[each.name]) for each in columns if typed[each.name] is not None}
        Importer(kind=kind, channel=Batch.Channel.BROWSER, author=signed_in(request)).load_entry(
            record | {"code": code}
        )
        return redirect(f"{reverse('start')}?utility={code}")

    return ask(
        request,
        _("Guided start") + " · " + _("Utility"),
        columns=columns,
        perform=perform,
        style=PLAIN,
        folded=own,
        hint=Message("Invoices keep the name, tax id, address and phones that it has on the day they are issued."),
        submit=_("Continue"),
    )


def _free_code(name: str) -> str:
    words = [each for each in re.findall("[a-z0-9]+", fold(name)) if len(each) > 2] or ["e"]
    stem = ("".join(each[0] for each in words) if len(words) > 1 else words[0])[:8].upper()
    taken = {each.upper() for each in Utility.objects.values_list("code", flat=True)}
    return next(
        code for number in range(len(taken) + 1) if (code := f"{stem}{number + 1 if number else ''}") not in taken
    )


def readings(request: HttpRequest) -> HttpResponse:
    if not isinstance(utility := _guided(request), Utility):
        return utility
    if (contract := first_bill.first_contract(utility)) is None:
        return onward(request)
    closing = dial_columns(contract, required=True)
    registers = [] if closing else first_registers(utility)
    label = Message("Reading on %(day)s", day=contract.start_date)
    opening = [dial_column(name, required=True, label=label, prefix=OPENING) for name in registers]
    closing = closing or [dial_column(name, required=True) for name in registers]
    day = Column("date", Message("Day of the closing reading"), Day())

    def perform(typed: Typed) -> HttpResponse:
        if typed["date"] <= contract.start_date:
            cause = Message("It must be after the first day of service, %(day)s.", day=contract.start_date)
            raise Faulty("", [Fault(cause, column="date")])
        first = {f"{DIAL}{name}": typed[f"{OPENING}{name}"] for name in registers}
        comment = in_spanish(Message("Guided start"))
        read_dials(contract, first, day=contract.start_date, author=signed_in(request), comment=comment)
        read_dials(contract, typed, day=typed["date"], author=signed_in(request), comment=comment)
        return redirect(f"{reverse('start_invoice')}?utility={utility.code}")

    return ask(
        request,
        _("Readings") + f" · {contract.customer} · {contract}",
        columns=[*opening, day, *closing],
        perform=perform,
        style=utility.style,
        initial={"date": utility.today()},
        submit=_("Continue"),
    )


def invoice(request: HttpRequest) -> HttpResponse:
    if not isinstance(utility := _guided(request), Utility):
        return utility
    if (contract := first_bill.first_contract(utility)) is None:
        return onward(request)
    month = first_bill.month_of(contract)
    try:
        if request.method == "POST":
            list(off_cycle.bill_month(contract, month, day=utility.today(), author=signed_in(request)))
            if issued := Document.objects.filter(contract=contract).first():
                return redirect("document", issued.pk)
            messages.error(request, _("Nothing could be issued. Its exception says why."))
        run, tally = first_bill.try_it(contract, month)
    except Refused as refusal:
        show_refusal(request, refusal)
        return redirect(f"{reverse('checklist')}?utility={utility.code}")
    problems = [Problem.from_json(each) for hold in tally.holds for each in hold["problems"]]
    return page(
        request,
        "billing/start_invoice.html",
        _("Invoice") + f" · {contract.customer} · {contract}",
        utility=utility,
        contract=contract,
        month=month,
        days=first_bill.days_read(contract),
        style=utility.style,
        **values.form_of(run, tally.wanted),
        rows=compare(run, tally) if tally.documents else (),
        notices=[each for warning in tally.warnings for each in warning["notices"]],
        problems=[
            (each, checklist.address_of_cure(utility, contract.pk, month, each))
            for each in problems
            if not (tally.wanted and each.import_kind in first_bill.ASKED_BY_THE_BILL)
        ],
    )
