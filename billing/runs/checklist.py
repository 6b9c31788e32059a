"""What a utility lacks before its first bill."""

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import replace
from datetime import date

from django.conf import settings
from django.db.models import Q
from django.urls import reverse

from billing.fiscal.authority import AUTHORITIES
from billing.models import Document
from billing.rating import expiry
from billing.rating.metered_rater import REVIEW
from billing.rating.rater import RATERS, rate_all
from billing.values.billing_period import BillingPeriod
from billing.values.checklist_step import Step
from billing.values.problems import Held, Problem
from core.backoffice.addresses import entry_url
from core.imports.kinds import IMPORT_KINDS
from core.imports.revisions import latest_revision
from core.models import Batch, Membership, User, Utility
from core.values.messages import Message
from core.values.periods import add_months, month_name
from core.values.roles import MANAGERS, STAFF
from core.web import agenda
from customers.models import Contract
from customers.selection import facts_of
from tariffs.imports.dated import DatedKind
from tariffs.imports.whole_pliego import WholePliego
from tariffs.models import Charge, Parameter

TRIED = 200
MOST_PROBLEMS = 15


def usual_month(utility: Utility, today: date) -> date:
    """One whose bills can be tried."""
    last_billed = Document.objects.filter(utility=utility).order_by("-period").values_list("period", flat=True).first()
    return last_billed or utility.first_period or add_months(today.replace(day=1), -1)


def steps_of(utility: Utility, month: date, today: date) -> list[Step]:
    trial, problems = _trial(utility, month, today)
    wanted = {problem.import_kind for _, problem in problems}
    # Bills that can be rated show that whatever was not imported came another way, or is not wanted.
    means = [_people(utility), *data_steps(utility, wanted, today)]
    means = [replace(each, is_needed=each.is_needed and not trial.is_done) for each in means]
    cures = [
        Step(False, each.cause, each.cure, address_of_cure(utility, subject.contract.id, subject.month, each))
        for subject, each in problems
    ]
    choices = RATERS[utility.regime].checklist(utility, today)
    advice = [_late_interest(utility), *_ending_values(utility, today), *_delivery(utility)]
    return [_contacts(utility), *means, *choices, trial, *cures, *advice]


def reminder(utility: Utility, today: date) -> Iterator[agenda.Item]:
    if not has_invoiced(utility):
        text = Message("It has issued no bill yet. Follow the steps to the first.")
        yield agenda.Item("warn", Message("Getting started"), text, f"{reverse('start')}?utility={utility.code}")


def has_invoiced(utility: Utility) -> bool:
    return Document.objects.filter(utility=utility).exists()


def links_of(batch: Batch) -> Iterator[tuple[Message, str]]:
    if batch.kind == "utilities":
        yield Message("Getting started"), reverse("checklist")


def _contacts(utility: Utility) -> Step:
    required = utility.rules.required_contacts
    return Step(
        all(getattr(utility, name) for name in required or ("address", "phones")),
        Message("The utility's address and phones"),
        Message("The regulation has invoices show them, the emergency phone too. An issued invoice cannot be changed.")
        if "emergency_phone" in required
        else Message("Each invoice keeps its own copy of them."),
        reverse("admin:core_utility_change", args=[utility.pk]),
        is_needed=bool(required),
    )


def _late_interest(utility: Utility) -> Step:
    return Step(
        utility.late_interest,
        Message("Late interest"),
        Message("It is charged only if the utility's page says so, and never for days before an account's last bill."),
        reverse("admin:core_utility_change", args=[utility.pk]),
        is_needed=False,
    )


def _people(utility: Utility) -> Step:
    members = Membership.objects.filter(utility=utility, user__is_active=True)
    authors, approvers = (
        User.objects.filter(
            Q(pk__in=members.filter(role__in=roles).values("user")) | Q(is_superuser=True, is_active=True)
        )
        for roles in (STAFF, MANAGERS)
    )
    return Step(
        approvers.exists() and authors.count() > 1,
        Message("A manager and a second person"),
        Message("After the first invoice, a change of tariffs needs a manager other than its author to approve it."),
        reverse("admin:core_membership_add"),
    )


def data_steps(utility: Utility, wanted: Collection[str], today: date) -> Iterator[Step]:
    """One for each of the rater's needs, and one more. `wanted` are the import kinds that a held bill lacked."""
    own = Q(utility=utility) | Q(utility=None, regime=utility.regime)
    batches = Batch.objects.filter(own).exclude(channel=Batch.Channel.SHIPPED)
    loaded = set(batches.filter(status=Batch.Status.IN_FORCE, added__gt=0).values_list("kind", flat=True).distinct())
    if "pliego" in loaded:
        # The form of missing values enters both as one pliego.
        parts = {"charges": Charge, "parameters": Parameter}
        loaded.update(
            kind for kind, model in parts.items() if model.objects.in_force().filter(utility=utility).exists()
        )
    for kinds, hint, route in RATERS[utility.regime].needs:
        draft = batches.filter(kind__in=kinds, status=Batch.Status.DRAFT).first()
        url = f"{reverse(route)}?utility={utility.code}" if route else _importing(utility, kinds[0])
        url = reverse("admin:core_batch_change", args=[draft.pk]) if draft else url
        hint = Message("Change %(change)s awaits approval.", change=str(draft)) if draft else hint
        is_done = any(each in loaded for each in kinds) and not draft and not any(each in wanted for each in kinds)
        if not draft and (lack := RATERS[utility.regime].lack_in(kinds[0], utility, today)):
            is_done, hint = False, lack
        yield Step(is_done, IMPORT_KINDS[kinds[0]].title, hint, url)
    yield Step(
        "opening_balances" in loaded,
        IMPORT_KINDS["opening_balances"].title,
        Message(
            "If another system billed these customers, bring in what they owe, and set the first period billed here."
        ),
        _importing(utility, "opening_balances"),
        is_needed=False,
    )


def _importing(utility: Utility, kind: str) -> str:
    return f"{reverse('admin:core_batch_import')}?kind={kind}&utility={utility.pk}"


def address_of_cure(utility: Utility, contract: int, month: date, problem: Problem) -> str:
    kind = IMPORT_KINDS.get(problem.import_kind)
    if problem.import_kind == REVIEW:
        return f"{reverse('use', args=[contract])}?period={month_name(month)}"
    if problem.import_kind in ("schedule", "bands"):
        return f"{reverse('own_tariffs')}?utility={utility.code}"
    if isinstance(kind, DatedKind | WholePliego):
        return entry_url(kind.name, utility=utility.code)
    return _importing(utility, kind.name) if kind else ""


def _trial(utility: Utility, month: date, today: date) -> tuple[Step, list[tuple[BillingPeriod, Problem]]]:
    """Rates the first contracts, and stores nothing. The commonest problems come with a bill that has each."""
    rater = RATERS[utility.regime]
    revision = latest_revision()
    first = Contract.objects.filter(utility=utility, start_date__lt=add_months(month, 1)).order_by("pk")
    chosen = list(first.exclude(end_date__lt=add_months(month, -1)).values_list("pk", flat=True)[:TRIED])
    contracts = rater.enrich(utility=utility, contracts=facts_of(first.filter(pk__in=chosen)))
    due = (
        rater.due(utility=utility, contracts=contracts, month=month, issue_date=today, revision=revision)
        if chosen
        else []
    )
    ratings = zip(due, rate_all(utility=utility, subjects=due, revision=revision), strict=True)
    held = [(subject, each) for subject, each in ratings if isinstance(each, Held)]
    step = Step(
        bool(due) and not held,
        Message("A trial of %(period)s", period=month_name(month)),
        Message(
            "Bills tried: %(tried)s. Held: %(held)s. A run's preview tries every contract.",
            tried=len(due),
            held=len(held),
        )
        if due
        else Message("No bill is due in that month. Load the data above, or try another month."),
        f"{reverse('admin:billing_run_add')}?utility={utility.pk}&period={month_name(month)}" if due else "",
    )
    problems = [(subject, problem) for subject, each in held for problem in each.problems]
    by_cause = {repr(problem.cause): (subject, problem) for subject, problem in problems}
    commonest = Counter(repr(problem.cause) for _, problem in problems).most_common(MOST_PROBLEMS)
    return step, [by_cause[cause] for cause, _ in commonest]


def _ending_values(utility: Utility, today: date) -> Iterator[Step]:
    for _, sentence in expiry.sentences(utility, today):
        hint = Message("%(what)s Enter the next, or bills will be held.", what=sentence)
        yield Step(False, Message("Values ending"), hint, expiry.address_of(utility), is_needed=False)


def _delivery(utility: Utility) -> Iterator[Step]:
    if authority := AUTHORITIES.get(utility.regime):
        yield Step(
            authority.can_stamp(utility),
            Message("%(name)s: the issuer's data and a provider", name=authority.name),
            Message("Without them an invoice is not a fiscal document."),
            f"{reverse(authority.settings_route)}?utility={utility.code}",
            is_needed=False,
        )
    if authority and authority.customers_kind:
        lacking = authority.customers_lacking_data(utility)
        yield Step(
            not lacking and Contract.objects.filter(utility=utility).exists(),
            IMPORT_KINDS[authority.customers_kind].title,
            Message("Customers with a tax id of their own that lack them: %(count)s.", count=lacking),
            _importing(utility, authority.customers_kind),
            is_needed=False,
        )
    yield Step(
        bool(settings.PLIEGO_SITE_URL),
        Message("The site's public address"),
        Message("Whoever runs Pliego sets PLIEGO_SITE_URL. Invoices' QR codes and emails link to it."),
        is_needed=False,
    )
    yield Step(
        not settings.PLIEGO_EMAIL_TO_FILES,
        Message("A mail server"),
        Message("Whoever runs Pliego sets EMAIL_URL. Until then, email is only written to files."),
        is_needed=False,
    )
