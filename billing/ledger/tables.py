"""The accountant's tables: sales, the trial balance and the journal."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import F, Q, Sum
from django.db.models.lookups import Exact

from billing.models import AccountCode, DocumentLine, LedgerEntry, Movement
from billing.models.documents import Kind
from billing.models.ledger import Account
from billing.rating.rater import RATERS, concepts_of
from core.exports import Coded, Linked, Selection
from core.models import Utility
from core.values.money import ZERO
from core.values.periods import Period

Rows = Iterator[tuple[Any, ...]]
KINDS = dict([*Kind.choices, *Movement.Kind.choices])


def days_chosen(selection: Selection) -> tuple[date, date]:
    """The month, if one is named, up to the date, if one is."""
    month = Period.month_of(selection.period) if selection.period else None
    return month.start if month else date.min, min(month.last if month else date.max, selection.day or date.max)


def named_accounts(utility: Utility) -> dict[str, Coded]:
    """Under the utility's own codes, where it has given them."""
    own = dict(AccountCode.objects.filter(utility=utility).values_list("account", "code"))
    return {
        each.value: Coded(own[each], f"{own[each]} · {each.label}") if each in own else Coded(each.value, each.label)
        for each in Account
    }


def sales(selection: Selection) -> Rows:
    """By the date of issue, so that it agrees with the ledger."""
    utility = selection.utility
    concepts = concepts_of(utility)
    lines = DocumentLine.objects.filter(document__utility=utility, document__issue_date__range=days_chosen(selection))
    by_concept = lines.order_by().values_list("document__tariff", "concept", "unit", Exact(F("payee"), ""))
    totals = by_concept.annotate(Sum("quantity"), Sum("amount"))
    accounts = named_accounts(utility)
    units = RATERS[utility.regime].units
    for tariff, concept, unit, has_no_payee, quantity, amount in sorted(
        totals, key=lambda row: (row[0], list(concepts).index(row[1]))
    ):
        account = Account.TAX if concepts[concept].is_tax else Account.REVENUE
        account = account if has_no_payee else Account.PAYEES
        shown = Coded(unit, units[unit]) if unit in units else unit
        yield (
            tariff,
            Coded(concept, concepts[concept].label),
            accounts[account],
            quantity,
            shown,
            amount,
        )


def trial_balance(selection: Selection) -> Rows:
    first, last = days_chosen(selection)
    within = Q(date__gte=first)
    figures = dict[str, list[Decimal]]()
    parts = {"opening": ~within, "debits": within & Q(amount__gt=0), "credits": within & Q(amount__lt=0)}
    entries = LedgerEntry.objects.filter(utility=selection.utility, date__lte=last).values_list("account")
    for account, *sums in entries.annotate(
        **{name: Sum("amount", filter=own, default=ZERO) for name, own in parts.items()}
    ):
        figures[account] = sums
    for each, shown in named_accounts(selection.utility).items():
        if each in (Account.PAYEES, Account.BAD_DEBT) and each not in figures:
            # Many utilities never use these.
            continue
        opening, debits, credits = figures.get(each, [ZERO] * 3)
        yield shown, opening, debits, abs(credits), opening + debits + credits


def journal(selection: Selection) -> Rows:
    accounts = named_accounts(selection.utility)
    entries = LedgerEntry.objects.filter(utility=selection.utility, date__range=days_chosen(selection))
    for each in (
        entries.order_by("date", "movement_id", "document_id", "-amount")
        .values_list(
            *("date", "account", "amount", "contract__code", "document", "document__number", "document__kind"),
            *("movement", "movement__kind", "movement__payment", "movement__payment__number"),
            *("contract", "movement__customer", "movement__payee"),
            named=True,
        )
        .iterator(5000)
    ):
        kind, debit, credit = each.document__kind or each.movement__kind, *_sides(each.amount)
        if each.document:
            number = Linked(each.document__number, "document", (each.document,))
        elif each.movement__payment:
            number = Linked(each.movement__payment__number, "payment", (each.movement__payment,))
        elif each.movement__payee:
            number = Linked(str(Movement(pk=each.movement)), "payee", (selection.utility.pk, each.movement__payee))
        else:
            number = Linked(str(Movement(pk=each.movement)), "account", (each.contract, each.movement__customer))
        yield each.date, number, Coded(kind, KINDS[kind]), each.contract__code, accounts[each.account], debit, credit


def _sides(amount: Decimal) -> tuple[Decimal | None, Decimal | None]:
    return (amount, None) if amount >= 0 else (None, -amount)
