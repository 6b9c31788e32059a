"""The board, and each request's pages."""

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _

from core.access.visibility import has_role, visible
from core.backoffice.addresses import entry_url
from core.backoffice.prompts import Foreseen, Typed, ask
from core.files.columns import Choice, Column, Day, Paragraphs, Text
from core.storage import file_store
from core.values.messages import Message, Refused
from core.values.periods import refuse_future
from core.values.roles import FILERS, STAFF
from core.values.wording import say
from core.web.current import in_view
from core.web.forms import labelled_choice
from core.web.pages import chosen_utility, download, find, page, show_refusal, signed_in
from customers.models import RequestNote, ServiceRequest
from customers.requests import board as lanes, workflow
from customers.requests.deadlines import granted_by_silence
from customers.requests.types import INVOICE, REQUEST_TYPES, Family, type_of, types_for
from customers.selection import contract_named, own_customers

MOST_IN_A_LANE = 40
ANSWER = Column("resolution", Message("Answer"), Paragraphs(), help=Message("The customer can read it."))


def board(request: HttpRequest) -> HttpResponse:
    if not has_role(request.user, FILERS):
        raise PermissionDenied
    own = in_view(request, FILERS)
    shown = [each for each in own if each.code == request.GET.get("utility")] or own
    rows = (
        visible(request.user, ServiceRequest.objects.all(), roles=FILERS)
        .select_related("utility", "contract", "customer", "assignee")
        .order_by(*lanes.by_deadline())
    )
    if (family := request.GET.get("family")) in Family.values:
        rows = rows.filter(type__in=[code for code, kind in REQUEST_TYPES.items() if kind.family == family])
    columns = []
    for name, (label, tone) in lanes.LANES.items():
        parts = [rows.filter(lanes.lane(name, utility.today()), utility=utility) for utility in shown]
        cards = [(each, REQUEST_TYPES[each.type]) for part in parts for each in part[:MOST_IN_A_LANE]]
        count = sum(part.count() for part in parts)
        columns.append({"name": name, "label": label, "tone": tone, "count": count, "cards": cards})
    title = _("Requests, orders and claims")
    return page(request, "customers/board.html", title, columns=columns, utilities=own, families=Family.choices)


def new(request: HttpRequest) -> HttpResponse:
    title = _("New request, order or claim")
    if isinstance(utility := chosen_utility(request, title), HttpResponse):
        return utility
    kinds = {
        code: Message("%(place)s: %(cause)s", place=str(kind.family.label), cause=kind.label)
        for code, kind in types_for(utility.regime).items()
    }
    columns = (
        Column("type", Message("Type"), Choice(tuple(kinds), kinds)),
        Column("contract", Message("Contract"), Text(40), required=False),
        Column("applicant", Message("Applicant, and how to reach them"), Text(), required=False),
        Column("channel", Message("Channel"), labelled_choice(ServiceRequest.Channel)),
        Column("received", Message("Received on"), Day()),
        INVOICE,
        Column("description", Message("Description"), Paragraphs()),
        Column(
            "promised",
            Message("Promised for"),
            Day(),
            required=False,
            help=Message("Only if sooner than the deadline that the regulation or the utility sets."),
        ),
    )

    def perform(typed: Typed) -> HttpResponse:
        opened = workflow.open_request(
            utility=utility,
            type_code=typed["type"],
            contract=contract_named(utility, typed["contract"]) if typed["contract"] else None,
            applicant=typed["applicant"] or "",
            channel=typed["channel"],
            description=typed["description"],
            received=refuse_future(typed["received"], utility.today()),
            promised=typed["promised"],
            stated={"invoice": typed["invoice"]},
            author=signed_in(request),
        )
        return redirect("request", opened.pk)

    initial = {"received": utility.today(), "channel": ServiceRequest.Channel.COUNTER, **request.GET.dict()}
    return ask(
        request, f"{title} · {utility.code}", columns=columns, perform=perform, style=utility.style, initial=initial
    )


def detail(request: HttpRequest, pk: int) -> HttpResponse:
    found = find(request, ServiceRequest.objects.all(), pk=pk)
    user = signed_in(request)
    works_here = has_role(user, STAFF, found.utility_id)
    is_insider = has_role(user, FILERS, found.utility_id)
    may_write = works_here or own_customers(user).filter(pk=found.customer_id or 0).exists()
    if request.method == "POST":
        if not may_write:
            raise PermissionDenied
        try:
            if works_here and "take" in request.POST:
                workflow.take(found, user)
            elif found.closed_date and not works_here:
                raise Refused(Message("%(number)s is already concluded.", number=str(found)))
            else:
                text = request.POST.get("text", "").strip()
                workflow.annotate(
                    found,
                    text=Paragraphs().parse(text, None) if text else "",
                    files=[(each.name or "", each.read()) for each in request.FILES.getlist("files")],
                    is_shared="shared" in request.POST or not works_here,
                    author=user,
                )
        except Refused as refusal:
            show_refusal(request, refusal)
        return redirect("request", pk)
    kind = REQUEST_TYPES[found.type]
    notes = found.notes.select_related("author")
    return page(
        request,
        "customers/request.html",
        f"{say(kind.label)} · {found}",
        found=found,
        kind=kind,
        granted=granted_by_silence(found, found.closed_date or found.utility.today()),
        lane=lanes.lane_of(found, found.utility.today()),
        notes=notes if is_insider else notes.filter(is_shared=True),
        works_here=works_here,
        is_insider=is_insider,
        next_steps=type_of(found).next_steps(found) if works_here and found.outcome in workflow.FAVOURABLE else (),
        own_page=type_of(found).carried_out_at(found),
        visits=found.visits.select_related("reader").order_by("pk") if works_here else (),
        deadline_url=entry_url(
            "parameters", utility=found.utility.code, name="deadline_business_days", scope=found.type
        ),
        may_write=works_here or (may_write and not found.closed_date),
    )


def conclude(request: HttpRequest, pk: int, *, favourably: bool) -> HttpResponse:
    found = find(request, ServiceRequest.objects.all(), roles=STAFF, pk=pk)
    if found.closed_date:
        return redirect("request", pk)
    kind = type_of(found)
    today = found.utility.today()
    outcome = ServiceRequest.Outcome
    outcomes = workflow.outcomes_of(found) if favourably else (outcome.REJECTED, outcome.CANCELLED)
    columns = (
        Column("outcome", Message("Outcome"), labelled_choice(outcomes)),
        Column("day", Message("Concluded on"), Day()),
        *(kind.columns(found) if favourably else ()),
        ANSWER,
    )

    consequences = kind.consequences(found) if favourably else None

    def perform(typed: Typed) -> HttpResponse:
        done = workflow.conclude(
            found,
            outcome=typed["outcome"],
            resolution=typed["resolution"],
            day=refuse_future(typed["day"], today),
            author=signed_in(request),
            stated=typed,
        )
        if consequences and "foreseen" in request.POST:
            foreseen = Foreseen(*consequences())
            if request.POST["foreseen"] != foreseen.token:
                raise foreseen
        for each in done:
            messages.info(request, say(each, found.utility.style))
        return redirect("request", pk)

    return ask(
        request,
        f"{say(kind.label)} · {found} · {found.contract or found.applicant}",
        columns=columns,
        perform=perform,
        style=found.utility.style,
        initial={"day": today, "outcome": outcomes[0], **found.stated, **kind.initial(found)},
        back=reverse("request", args=[pk]),
        hint=kind.hint(found) if favourably else "",
        shows_first=consequences is not None,
    )


def attachment(request: HttpRequest, pk: int) -> HttpResponseBase:
    note = find(request, RequestNote.objects.exclude(sha256=""), pk=pk)
    if not note.is_shared and not has_role(request.user, FILERS, note.request.utility_id):
        raise Http404
    try:
        return download(file_store.fetch(note.sha256), note.file_name)
    except Refused as refusal:
        show_refusal(request, refusal)
        return redirect("request", note.request_id)
