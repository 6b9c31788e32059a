"""What a what-if supposes. It is settled when the run is planned, and kept in the run's options."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import Max

from billing.models import Document, Run
from billing.models.documents import Kind
from billing.runs import lifecycle
from core.files.grids import as_text
from core.imports.revisions import latest_revision
from core.models import Batch, User, Utility
from core.storage.database import fetch
from core.values.messages import Message, Refused
from core.values.periods import DAY, month_name
from core.values.text import fold
from tariffs import books
from tariffs.catalogue import CATALOGUES
from tariffs.formulas import Name
from tariffs.models import Charge, Formula, Parameter, ScheduleRow, TimeBand

Values = dict[tuple[str, str, str], Any]
# For each tariff, the contracts whose invoices lie at these shares of the way from the least to the greatest.
TYPICAL = """
    SELECT unnest(percentile_disc(ARRAY[0.1, 0.5, 0.9]) WITHIN GROUP (ORDER BY lpad((total + 1e15)::text, 20) || id))
    FROM billing_document WHERE utility_id = %s AND period = %s AND kind = 'invoice' GROUP BY tariff
"""


def last_billed(utility: Utility) -> date | None:
    invoices = Document.objects.filter(utility=utility, kind=Kind.INVOICE)
    return invoices.order_by("-period").values_list("period", flat=True).first()


@transaction.atomic
def plan(
    *,
    utility: Utility,
    period: date,
    draft: Batch | None = None,
    typed: Mapping[tuple[str, str, str], Decimal] | None = None,
    author: User | None = None,
) -> Run:
    """`typed` is by part, name and scope."""
    invoices = Document.objects.filter(utility=utility, period=period, kind=Kind.INVOICE)
    last = invoices.aggregate(priced=Max("priced_date"), served=Max("last_date"))
    if last["priced"] is None:
        raise Refused(Message("No invoice was issued for %(period)s.", period=month_name(period)))
    # Most regimes price a bill by the days of its period, however late it is issued.
    horizon = min(last.values())
    values = _brought_forward(utility, draft, horizon) if draft else {}
    values |= _derived_afresh(utility, typed or {}, last["priced"]) | dict(typed or {})
    run = lifecycle.plan(
        utility=utility,
        kind=Run.Kind.WHAT_IF,
        period=period,
        issue_date=utility.today(),
        is_preview=True,
        author=author,
    )
    run.options = {
        "batch": draft and draft.pk,
        "horizon": str(horizon),
        "schedules_of": _schedules_brought_forward(draft, horizon) if draft else {},
        "typed": [[*key, as_text(value)] for key, value in (typed or {}).items()],
        "values": [[*key, None if value is None else as_text(value)] for key, value in values.items()],
        "typical": [int(key[20:]) for (key,) in fetch(TYPICAL, utility.pk, period)],
    }
    run.save()
    return run


def _brought_forward(utility: Utility, draft: Batch, horizon: date) -> Values:
    """The first value of each name that the draft changes only after the period. A month's own index is left be."""
    catalogue = CATALOGUES[utility.regime]
    first = dict[tuple[str, str, str], Any]()
    dated = {spec.name for spec in catalogue.parameters if spec.monthly or spec in catalogue.series}
    for model in (Parameter, Charge, Formula):
        for row in model.objects.filter(batch=draft).exclude(value=None).order_by("valid_from"):
            first.setdefault((model.__name__.lower(), *row.key), row)
    later = {key: row for key, row in first.items() if row.valid_from > horizon and key[1] not in dated}
    if not later:
        return {}
    # Charges published for the period would hide the draft's parameters, if they no longer hold when it does.
    then = books.pliegos(utility, latest_revision(), draft=draft)(min(row.valid_from for row in later.values()))
    lapsed = [name for name in catalogue.priced if name in then.definitions and not then.price(*name).published]
    return dict.fromkeys(("charge", *name) for name in lapsed) | {key: row.value for key, row in later.items()}


def _schedules_brought_forward(draft: Batch, horizon: date) -> dict[str, str]:
    """By tariff: the first day of the draft's rows and bands, if that is after the period."""
    turns = list(TimeBand.objects.filter(batch=draft).values_list("tariff", "valid_from"))
    for tariff, start, end in ScheduleRow.objects.filter(batch=draft).values_list(
        "tariff", "valid_from", "valid_until"
    ):
        # An earlier row is stated again only to end it.
        turns.append((tariff, end + DAY if end and start <= horizon else start))
    first = {fold(tariff): day for tariff, day in sorted(turns, key=lambda turn: turn[1], reverse=True)}
    return {tariff: str(day) for tariff, day in first.items() if day > horizon}


def _derived_afresh(utility: Utility, typed: Mapping[tuple[str, str, str], Decimal], day: date) -> Values:
    """No published value for each charge whose formula has one of those parameters."""
    pliego = books.pliegos(utility, latest_revision())(day)
    changed = {Name(name, scope) for part, name, scope in typed if part == "parameter"}
    priced = (name for name in CATALOGUES[utility.regime].priced if name in pliego.definitions)
    return dict.fromkeys(("charge", *name) for name in priced if changed & {*pliego.reach(name)})
