"""The bill that a draft would give. The draft is loaded, rated by the path of real bills, and rolled back."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.db import transaction

from billing.documents import presentation
from billing.documents.drafts import lines_of
from billing.models import Document
from billing.models.documents import Kind
from billing.rating import quotes
from billing.rating.auditor import misclassed
from billing.rating.rater import RATERS, rate_all
from billing.tariff_editor import changes
from billing.tariff_editor.draft import Draft
from billing.tariff_editor.in_force import InForce
from billing.values.billing_period import BillingPeriod
from billing.values.lines import Rating
from billing.values.problems import Held
from core.backoffice.prompts import parse
from core.files.columns import Choice, Column
from core.imports.revisions import latest_revision
from core.models import Batch, User, Utility
from core.models.batches import supposing_with
from core.output.charts import NARROW, Plot, bars_and_line
from core.values.messages import Message, Refused
from core.values.money import trimmed
from core.values.periods import add_months
from core.values.wording import say
from core.web.forms import column_fields
from customers.metering.usage import is_band, is_peak
from customers.models import Contract
from customers.profiles import Field
from customers.selection import facts_of
from tariffs import books
from tariffs.schedules.names import EVERY_TARIFF
from tariffs.suppositions import Supposition, supposing

PREFIX = "use"
# The chart goes from no use to twice the one typed.
CHART_STEPS = 10
MONTHS_TRIED = 3
# A made-up use, so that there is a bill before anything is typed.
USUAL = {"kwh": "200", "m3": "20", "kvarh": "50", "kwh_export": "80", "altitude_m": "100"}


@dataclass
class Sample:
    misfits: Sequence[changes.Misfit] = ()
    warnings: Sequence[Any] = ()
    form: forms.Form | None = None
    rating: Rating | None = None
    lines: list[presentation.ShownLine] = field(default_factory=list)
    # Why there is no bill.
    obstacles: Sequence[Message] = ()
    chart: str = ""


@transaction.atomic
def sample_of(
    draft: Draft, now: InForce, posted: Mapping[str, str], contract: Contract | None, *, author: User
) -> Sample:
    try:
        batch = changes.load(draft, now, author=author, is_a_trial=True)
    except changes.Unfit as unfit:
        return Sample(unfit.misfits)
    with supposing_with(*([batch.pk] if batch else ())), books.read_once():
        sample = _rated(now.utility, draft, posted, contract, batch)
    sample.warnings = batch.warnings if batch else ()
    transaction.set_rollback(True)
    return sample


def _rated(
    utility: Utility, draft: Draft, posted: Mapping[str, str], contract: Contract | None, batch: Batch | None
) -> Sample:
    is_for_all = draft.code == EVERY_TARIFF
    columns = [
        each
        for each in quotes.columns(utility, draft.day, "" if is_for_all else draft.code)
        if is_for_all or each.name != "tariff"
    ]
    form = _use_form(columns, posted)
    sample = Sample(form=form)
    stated = {"tariff": draft.code, **parse(form, columns, utility.style)} if form.is_valid() else {}
    try:
        if contract:
            sample.rating = _of_a_contract(contract, draft, batch)
        elif not (columns or draft.rows):
            sample.obstacles = [Message("Add a line, and its bill will show here.")]
        elif not form.errors:
            sample.rating = quotes.quote(utility, draft.day, stated)
            sample.chart = _chart(utility, draft.day, stated, columns)
    except Refused as refusal:
        sample.obstacles = refusal.messages[:3]
    rater = RATERS[utility.regime]
    for line in lines_of(sample.rating) if sample.rating else ():
        sample.lines.append(presentation.shown(0, line, rater, utility.rules.currency, utility.style))
    return sample


def _use_form(columns: Sequence[Column], posted: Mapping[str, str]) -> forms.Form:
    has_bands = any(is_band(each.name) and not each.help for each in columns)
    usual = {
        f"{PREFIX}-{each.name}": "" if each.name == "kwh" and has_bands and each.help else _usual(each)
        for each in columns
    }
    form = forms.Form(
        {name: posted.get(name, text) for name, text in usual.items()}, prefix=PREFIX, use_required_attribute=False
    )
    form.fields.update(column_fields(columns))
    return form


def _usual(column: Column) -> str:
    if isinstance(column.type, Choice):
        return "" if column.type.values[:1] == ("no",) else next(iter(column.type.values), "")
    if isinstance(column.type, Field):
        return "1"
    # The regime's own calculator says where one of its fields is only for some tariffs.
    if column.name in USUAL or column.help:
        return USUAL.get(column.name, "")
    return (
        "20"
        if is_peak(column.name) or column.name == "contracted_kw"
        else "100"
        if column.name.startswith("kwh")
        else ""
    )


def _of_a_contract(contract: Contract, draft: Draft, batch: Batch | None) -> Rating:
    """Its latest period, as if it had been on this tariff, with these prices."""
    subject = replace(_latest_period(contract), issue_date=draft.day)
    if draft.code != EVERY_TARIFF:
        subject = misclassed(subject, draft.code).subject
    with supposing(Supposition(batch=batch.pk if batch else None, schedules_of={EVERY_TARIFF: draft.day})):
        (rating,) = rate_all(utility=contract.utility, subjects=[subject], revision=latest_revision())
    if isinstance(rating, Held):
        raise rating
    return rating


def _latest_period(contract: Contract) -> BillingPeriod:
    utility = contract.utility
    rater = RATERS[utility.regime]
    facts = rater.enrich(utility=utility, contracts=facts_of(Contract.objects.filter(pk=contract.pk)))
    if invoice := Document.objects.filter(contract=contract, kind=Kind.INVOICE).order_by("period_key").last():
        return invoice.subject(facts[0])
    measured = rater.portal.last_measured(facts[0])
    for month in (
        add_months(measured.replace(day=1), -back) for back in range(MONTHS_TRIED if measured else 0) if measured
    ):
        due = rater.due(
            utility=utility, contracts=facts, month=month, issue_date=utility.today(), revision=latest_revision()
        )
        if closed := [each for each in due if each.start and measured and each.key <= measured]:
            return closed[-1]
    raise Refused(Message("%(contract)s has no period with meter data yet.", contract=contract.code))


def _chart(utility: Utility, day: date, stated: Mapping[str, Any], columns: Sequence[Column]) -> str:
    """The energy or volume taken grows, and all else stays as typed."""
    taken = {name: value for name, value in stated.items() if value and (name in ("kwh", "m3") or is_band(name))}
    if not taken:
        return ""
    whole = taken.get("kwh") or taken.get("m3") or sum(taken.values())
    scales = [Decimal(2 * step) / CHART_STEPS for step in range(CHART_STEPS + 1)]
    totals = [
        _total(utility, day, {**stated, **{name: value * scale for name, value in taken.items()}}) for scale in scales
    ]
    title = Message("The bill's total, by use in %(unit)s", unit="m³" if "m3" in taken else "kWh")
    labels = [utility.style.number(trimmed(whole * scale, 1)) for scale in scales]
    return bars_and_line(labels=labels, bars=Plot(say(title), totals), line=None, style=utility.style, size=NARROW)


def _total(utility: Utility, day: date, stated: Mapping[str, Any]) -> Decimal | None:
    try:
        return quotes.quote(utility, day, stated).total
    except Refused:
        return None
