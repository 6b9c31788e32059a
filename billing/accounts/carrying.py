"""What a bill carries from its account: late charges, one-offs, and the statement of what is now due.

A statement is stored with its document:

    through    the day that it runs to
    mark       the last movement that it knew of; with its own id and revision, this replays it
    since      the first day on which late charges count, or null if the utility made none
    previous   the amount due on the last statement
    payments   received since then, net of those returned
    others     notes, refunds and applied deposits since then
    paid       all that had been received
    interest   the document's late interest, which bears none
    fresh      only if the bill is a fresh start; see `shortening`
"""

import functools
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import QuerySet

from billing.accounts.extras import Pending, one_off_lines
from billing.accounts.history import Histories, Holding
from billing.accounts.lateness import Lateness
from billing.accounts.rules import LATE_INTEREST
from billing.accounts.settling import OPENING, Entry, in_effect, is_never_late
from billing.accounts.shortening import BROUGHT_FORWARD, shortened
from billing.models import Document, OneOff
from billing.rater import RATERS
from billing.rating import Line
from core.immutable import immutable
from core.models import Utility
from core.money import ZERO
from core.periods import DAY
from core.provenance import Origin
from core.wording import as_issued
from tariffs import books
from tariffs.pliego import Pliego


@immutable
class Carried:
    statement: dict[str, Any]
    lines: Sequence[Line]
    one_offs: Sequence[Pending]


def one_offs_by(rows: QuerySet[OneOff], *key: str) -> dict[tuple[int, ...], list[Pending]]:
    found = defaultdict(list)
    for pk, concept, amount, reason, working, batch, row, *own in rows.order_by("pk").values_list(
        "pk", "concept", "amount", "reason", "working", "batch", "file_row", *key
    ):
        message = as_issued(working) if working else None
        found[tuple(own)].append(Pending(pk, concept, amount, reason, message, Origin(batch, row)))
    return found


class Carrier:
    """For some contracts, in a fixed number of queries."""

    def __init__(self, utility: Utility, contracts: Collection[int], known: Histories) -> None:
        self.utility, self.contracts, self.rules = utility, contracts, RATERS[utility.regime].accounts
        self.histories = known
        self.pliegos: Callable[[int], Callable[[date], Pliego]] = functools.cache(lambda at: books.pliegos(utility, at))
        self.daily_rates = functools.cache(lambda book: functools.cache(functools.partial(self.rules.daily_rate, book)))

    @functools.cached_property
    def _carried(self) -> dict[tuple[int, ...], list[Pending]]:
        return one_offs_by(OneOff.objects.filter(contract__any=self.contracts), "carriages__document")

    def pending(self, revision: int) -> dict[tuple[int, ...], list[Pending]]:
        """By holding."""
        rows = OneOff.objects.as_of(revision).filter(contract__any=self.contracts, carriages=None)
        return one_offs_by(rows, "contract", "customer")

    def next_for(
        self, holding: Holding, *, day: date, tariff: str, revision: int, one_offs: Sequence[Pending]
    ) -> Carried:
        """For a document about to be issued. Raises `Held`."""
        entries = self.histories.get(holding, ())
        return self._carry(entries, day, tariff, revision, one_offs, charges_late=self.utility.late_interest)

    def note_issued(self, holding: Holding, *, day: date, due: date, total: Decimal, carried: Carried) -> None:
        """So that a second bill of the same account, in the same run, follows on from this one."""
        own = self.histories[holding]
        pk = max((each.id for each in own if each.is_document), default=0) + 1
        # Documents come before movements.
        own.insert(
            sum(each.is_document for each in own),
            Entry(
                True,
                pk,
                "invoice",
                "",
                day,
                day,
                total,
                due=max(due, day + DAY * self.rules.days_to_pay),
                data=carried.statement,
            ),
        )

    def replay(self, document: Document, *, day: date | None = None) -> Carried:
        """As it was worked out for that document, or would have been on another day. Raises `Held`."""
        stated = document.statement
        assert stated is not None
        return self._carry(
            _known_to(self.histories[Holding(document.contract_id, document.customer_id)], document.pk, stated),
            day or document.issue_date,
            document.tariff,
            document.revision,
            self._carried.get((document.pk,), ()),
            charges_late=stated["since"] is not None,
        )

    def _carry(
        self,
        entries: Sequence[Entry],
        day: date,
        tariff: str,
        revision: int,
        one_offs: Sequence[Pending],
        *,
        charges_late: bool,
    ) -> Carried:
        entries, issued, last = shortened(entries), day, None
        mark, latest, has_debts, has_voids = 0, date.min, False, False
        for each in entries:
            latest, has_voids = each.day if each.day > latest else latest, has_voids or each.voids
            if not each.is_document:
                mark, has_debts = each.id if each.id > mark else mark, has_debts or each.kind == OPENING
            elif each.voids:
                # A bill may be dated before a cancellation, or before the last bill. The account never runs backwards.
                day = max(day, each.day)
            else:
                has_debts, last = True, each if each.data else last
        if has_voids:
            last = next(
                (each for each in reversed(in_effect(entries, date.max)) if each.is_document and each.data), None
            )
        earlier: Mapping[str, Any] = {}
        last_day, previous, paid_before = None, ZERO, ZERO
        if last and last.data:
            earlier, last_day = last.data, date.fromisoformat(last.data["through"])
            day, previous, paid_before = max(day, last_day), amount_due(earlier, last.change), Decimal(earlier["paid"])
        elif has_debts:
            previous = sum((each.change for each in in_effect(entries, day) if each.kind == OPENING), ZERO)
        since, lines = None, one_off_lines(one_offs, self.rules) if one_offs else []
        if charges_late:
            since = earlier.get("since") or str(last_day + DAY if last_day else date.min)
        if since and has_debts:
            before = [*_known_to(entries, last.id, earlier), last] if last else []
            if not (is_never_late(entries, day) and is_never_late(before, last_day or date.min)):
                late = Lateness(now=entries, day=day, before=before, last_day=last_day, since=date.fromisoformat(since))
                pliego = self.pliegos(revision)(day)
                lines += filter(
                    None,
                    [
                        late.interest(self.rules, self.daily_rates(pliego.parameters)),
                        late.collection(self.rules, pliego, tariff),
                    ],
                )
        paid = balance = interest = ZERO
        for each in entries:
            if each.day <= day:
                balance += each.change
                if each.payment:
                    paid -= each.change
                elif each.kind == BROUGHT_FORWARD and each.data:
                    paid += Decimal(each.data["paid"])
        for line in lines:
            interest += line.amount if line.concept == LATE_INTEREST else 0
        payments = paid - paid_before
        statement: dict[str, Any] = {
            "through": str(day),
            "mark": mark,
            "since": since,
            "previous": str(previous),
            "payments": str(payments),
            "others": str(balance - previous + payments),
            "paid": str(paid),
            "interest": str(interest),
        }
        if balance <= 0 and latest < day == issued:
            statement["fresh"] = True
        return Carried(statement, lines, one_offs)


def _known_to(entries: Sequence[Entry], document: int, statement: Mapping[str, Any]) -> list[Entry]:
    return [each for each in entries if (each.id < document if each.is_document else each.id <= statement["mark"])]


def amount_due(statement: Mapping[str, Any], total: Decimal) -> Decimal:
    return Decimal(statement["previous"]) - Decimal(statement["payments"]) + Decimal(statement["others"]) + total
