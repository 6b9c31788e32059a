"""Notes that bill only part of a rise, or none of it, because the regulation's term for a debit has passed.

Such a note shows the whole difference, and a line that takes the barred part off. Its determinants keep that line's
amount, which is what replays it.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from fractions import Fraction

from django.db.models import Max

from billing.accounts.balance_forward import Carried
from billing.documents.drafts import Draft, note
from billing.models import Document, Run
from billing.rating.rater import RATERS
from billing.values.account_rules import CONCEPTS, TIME_BARRED
from billing.values.billing_period import BillingPeriod
from billing.values.determinants import Determinants
from billing.values.lines import BilledLine, Explanation, Input, Line, Rating
from core.values.messages import Message
from core.values.money import ZERO, rounded

CENT = Decimal("0.01")


def day_for_the_limit(run: Run) -> date:
    """Dating a run back gains no time. The command line may replay history, but not go back within it."""
    today = run.utility.today()
    if run.author_id:
        return max(run.issue_date, today)
    issuing = Run.objects.filter(utility=run.utility, is_preview=False, kind__in=(Run.Kind.BILL, Run.Kind.REBILL))
    latest = issuing.aggregate(day=Max("issue_date", default=run.issue_date))["day"]
    return max(run.issue_date, min(latest, today))


def barred_lines(measures: Mapping[str, str]) -> list[Line]:
    """Of a note that is replayed."""
    amount = Determinants(measures).optional(TIME_BARRED)
    return [_barred_line(amount)] if amount else []


def note_up_to(
    most: Decimal | None,
    run: Run,
    period: BillingPeriod,
    rating: Rating,
    invoice: Document,
    billed: Sequence[BilledLine],
    carried: Carried | None = None,
) -> Draft:
    """The note whose correction adds at most that much, tax included. With None, all that the period now comes to."""

    def note_with(barred: Decimal, carried: Carried | None = None) -> Draft:
        if not barred:
            return note(run, period, rating, invoice, billed, carried)
        marked = replace(rating, measures={**rating.measures, TIME_BARRED: barred})
        return note(run, period, marked, invoice, billed, carried, also=[_barred_line(barred)])

    # What was barred before is weighed afresh, so that a later credit never gives back what was not billed.
    barred = -sum((line.amount for line in billed if line.concept == TIME_BARRED), ZERO)
    if most is not None and (excess := note_with(barred).total - most) > 0:
        tax_concept = RATERS[run.utility.regime].accounts.tax_concept
        tax_rate = next((line.rate for line in rating.lines if line.concept == tax_concept), None) or ZERO
        barred -= rounded(Fraction(excess) / Fraction(1 + tax_rate))
        if note_with(barred).total > most:
            # The tax's rounding must not leave a cent over.
            barred -= CENT
    return note_with(barred, carried)


def _barred_line(amount: Decimal) -> Line:
    explanation = Explanation(CONCEPTS[TIME_BARRED], "{A}", [Input("A", Message("Amount"), amount)])
    return Line.of(
        concept=TIME_BARRED, clause="", quantity=None, unit="", rate=None, exact=amount, explain=lambda: explanation
    )
