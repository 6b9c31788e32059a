"""The shortest way from a new utility to its first invoice."""

from dataclasses import replace
from datetime import date

from django.db import transaction
from django.db.models import Max, Min
from django.urls import reverse
from django.utils import timezone

from billing.models import Run
from billing.rating.rater import RATERS
from billing.runs import checklist, chunks, lifecycle
from billing.runs.tally import Tally
from billing.values.checklist_step import Step
from core.models import Utility
from core.values.messages import Message
from customers.models import Contract, Reading
from tariffs.models import Charge, ScheduleRow

# With no form of the regime's own for them, the first bill lists those that it lacks, and one approval covers them.
ASKED_BY_THE_BILL = {"charges", "parameters"}


def first_contract(utility: Utility) -> Contract | None:
    return Contract.objects.filter(utility=utility).order_by("pk").first()


def days_read(contract: Contract | None) -> tuple[date | None, date | None]:
    """The first and the last."""
    read = Reading.objects.in_force().filter(meter__contract=contract or 0, value__isnull=False)
    days = read.aggregate(first=Min("date"), last=Max("date"))
    return days["first"], days["last"]


def steps_of(utility: Utility) -> list[Step]:
    """The regime's needs, with a form in place of an import where one customer is enough."""
    named = f"?utility={utility.code}"
    first, last = days_read(contract := first_contract(utility))
    is_read_by_hand = contract is None or contract.terms.filter(metering="register").exists()
    steps = [
        Step(True, Message("Utility"), utility.rules.title, reverse("admin:core_utility_change", args=[utility.pk]))
    ]
    needs = RATERS[utility.regime].needs
    for need, step in zip(needs, checklist.data_steps(utility, (), utility.today()), strict=False):
        if not need.route and set(need.kinds) <= ASKED_BY_THE_BILL:
            continue
        if "contracts" in need.kinds:
            hint = Message("One real contract is enough. The others can come later, from a file.")
            start = f"&start={day}" if (day := _priced_from(utility)) and day <= utility.today() else ""
            url = f"{reverse('new_contract')}{named}&guided=1{start}"
            step = Step(contract is not None, Message("First customer"), hint, url)
        elif "readings" in need.kinds and is_read_by_hand:
            hint = Message("The meter at the start and at the end of the period.")
            step = Step(first != last, Message("Readings"), hint, reverse("start_readings") + named)
        elif need is needs[0] and need.route:
            step = replace(step, title=Message("Prices"))
        steps.append(step)
    hint = Message("You see it before it is issued.")
    return [*steps, Step(checklist.has_invoiced(utility), Message("Invoice"), hint, reverse("start_invoice") + named)]


def _priced_from(utility: Utility) -> date | None:
    days = (
        model.objects.in_force().filter(utility=utility).aggregate(day=Max("valid_from"))["day"]
        for model in (Charge, ScheduleRow)
    )
    return max(filter(None, days), default=None)


def month_of(contract: Contract) -> date:
    """That of its last reading, which closes the period."""
    last = days_read(contract)[1]
    return last.replace(day=1) if last else checklist.usual_month(contract.utility, contract.utility.today())


def try_it(contract: Contract, month: date) -> tuple[Run, Tally]:
    """A preview of its bill. It is kept only if it lacks values, as the form that takes them belongs to a run."""
    with transaction.atomic():
        utility = contract.utility
        run = lifecycle.plan(
            utility=utility,
            kind=Run.Kind.BILL,
            period=month,
            issue_date=utility.today(),
            is_preview=True,
            contract=contract.pk,
        )
        tally = chunks.bill(run.chunks.get())
        run.chunks.update(result=tally.to_json())
        lifecycle.reopen(run, now=timezone.now())
        transaction.set_rollback(not tally.wanted)
    return run, tally
