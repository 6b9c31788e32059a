"""Random histories, against figures kept apart from the product."""

from collections import defaultdict
from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from unittest.mock import patch

from django.db import transaction
from django.db.models import Sum
from hypothesis import HealthCheck, given, settings, strategies as st

from billing.accounts import balance_forward
from billing.accounts.ageing import ageing
from billing.accounts.allocation import position_on
from billing.accounts.transactions import Transaction, in_effect, written_off
from billing.documents import presentation
from billing.ledger import closing
from billing.ledger.tables import trial_balance
from billing.models import Document, LedgerEntry, Payment
from billing.payments import disposition, matching, plans, write_offs
from billing.values.account_id import AccountId
from core.exports import EXPORTS, Selection
from core.imports.revisions import latest_revision
from core.values.messages import Refused
from core.values.periods import add_months
from tests.acts import account, load, on, pay, run

money = st.decimals("0.01", 2500, places=2)
CODES = ("FLAT-1", "FLAT-2")
STEPS = ("bill", "bill", "note", "pay", "settle", "settle", "stray", "return", "move", "refund", "plan")
STEPS += ("split", "split", "write off", "write off", "reinstate", "restore", "close", "close")


def books_of(utility, month):
    """Less the rows of accounts that have not been used."""
    chosen = Selection(utility=utility, period=month)
    tables = {name: list(EXPORTS[name].rows(chosen)) for name in ("journal", "sales", "ageing", "ledger", "balances")}
    return tables, [row for row in trial_balance(chosen) if any(row[1:])]


@settings(max_examples=25, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.lists(
        st.tuples(st.sampled_from(STEPS), st.sampled_from(CODES), money, st.integers(0, 25)), min_size=8, max_size=16
    )
)
def test_the_ledger_always_balances_and_each_balance_equals_its_open_items(shop, steps):
    with transaction.atomic():
        today = date(2023, 2, 1)
        month = date(2023, 1, 1)
        cash = Decimal(0)
        closed = {}
        for step, code, amount, days in steps:
            today += timedelta(days)
            last = Payment.objects.filter(state__in=("applied", "unmatched")).last()
            with suppress(Refused):
                if step == "bill":
                    month = add_months(month, 1)
                    today = max(today, add_months(month, 1))
                    run(shop, "bill", f"{month:%Y-%m}", on=str(today))
                elif step == "note":
                    load(
                        "charges",
                        f"tariff,concept,valid_from,value\nA,fixed,2023-01-01,{amount}",
                        shop,
                        is_confirmed=True,
                    )
                    run(shop, "rebill", on=str(today))
                elif step in ("pay", "stray"):
                    cash += pay(shop, code if step == "pay" else "?", today - timedelta(days // 2), amount).amount
                elif step == "settle" and (owed := account(code).position(today).balance + days % 2) > 0:
                    cash += pay(shop, code, today, owed).amount
                elif step == "return" and last:
                    disposition.return_cheque(last, reason="", **on(str(today)))
                    cash -= last.amount
                elif step == "move" and last:
                    if last.state == "applied":
                        disposition.unmatch(last, reason="", **on(str(today)))
                    disposition.match(last, code, **on(str(today)))
                elif step == "refund" and (part := min(amount, account(code).position(today).credit)):
                    cash -= disposition.refund(
                        account(code), part, reference="", reason="", day=today, author=None
                    ).amount
                elif step == "plan":
                    plans.agree(account(code), count=3, first_due=today, reason="", **on(str(today)))
                elif step == "split":
                    whole = pay(shop, "?", today - timedelta(days), 3 * amount + days)
                    cash += whole.amount
                    matching.share_out(whole, [(CODES[0], amount), (CODES[1], 2 * amount)], **on(str(today)))
                elif step == "write off" and (part := min(amount, account(code).position(today).balance)) > 0:
                    write_offs.write_off(account(code), part, reason="", **on(str(today)))
                elif step == "reinstate":
                    write_offs.reinstate(account(code), amount, reason="", **on(str(today)))
                elif step == "restore" and (voided := Payment.objects.filter(state="returned").last()):
                    disposition.restore(voided, reason="", **on(str(today)))
                    cash += voided.amount
                elif step == "close":
                    ended = add_months(today.replace(day=1), -1)
                    closing.close(shop, ended, today=today, author=None)
                    closed[ended] = books_of(shop, ended)
            assert {each: books_of(shop, each) for each in closed} == closed
            ledger = LedgerEntry.objects.aggregate(sum=Sum("amount"))["sum"]
            books = {row[0]: row[-1] for row in trial_balance(Selection(utility=shop))}
            assert (ledger, books["cash"]) == (0, cash)
            assert books["unmatched"] == -sum(each.amount for each in Payment.objects.filter(state="unmatched"))
            assert books.get("bad_debt", 0) == sum(written_off(account(each).entries) for each in CODES) >= 0
            for each in CODES:
                position = account(each).position(today)
                owed = LedgerEntry.objects.filter(contract__code=each, account="receivable").aggregate(
                    sum=Sum("amount")
                )["sum"]
                assert sum(item.amount for item in position.items) - position.credit == owed
                assert not (position.items and position.credit)
                assert all(item.amount > 0 for item in position.items)
                if step == "bill":
                    assert (
                        presentation.statement_of(Document.objects.filter(contract__code=each).latest("pk"))["due"]
                        == owed
                    )
        assert sum(row[-1] for row in ageing(Selection(utility=shop, day=today))) == books["receivable"]
        # Replayed from each account's whole past, with none of the short cuts that billing takes.
        with (
            patch.object(balance_forward, "since_checkpoint", list),
            patch.object(balance_forward, "is_never_late", lambda *_: False),
        ):
            assert run(shop, "verify").faults == 0
        transaction.set_rollback(True)


@given(
    st.lists(st.tuples(st.integers(0, 90), money), max_size=5),
    st.lists(st.tuples(st.integers(0, 150), money), max_size=6),
    st.randoms(),
)
def test_the_overdue_debt_of_each_morning_is_what_had_fallen_due_less_all_that_was_paid(bills, paid, chance):
    first = date(2023, 1, 1)
    entries = [
        Transaction(True, n, "invoice", "", day, day, amount, due=day + timedelta(30))
        for n, (offset, amount) in enumerate(bills)
        for day in [first + timedelta(offset)]
    ] + [
        Transaction(False, n, "payment", "", day, day, -amount)
        for n, (offset, amount) in enumerate(paid)
        for day in [first + timedelta(offset)]
    ]
    chance.shuffle(entries)
    found = sum(
        Fraction(unpaid) * span.days for span, _, unpaid in position_on(entries, first + timedelta(160)).lateness
    )
    assert found == sum(
        max(
            0,
            sum(amount for issued, amount in bills if issued + 30 < day)
            - sum(amount for at, amount in paid if at < day),
        )
        for day in range(161)
    )


@given(
    st.lists(
        st.tuples(st.sampled_from(["bill", "bill", "settle", "settle", "pay", "return"]), money, st.integers(0, 40)),
        min_size=8,
        max_size=25,
    )
)
@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
def test_a_bill_carries_the_same_from_a_checkpoint_as_from_the_whole_past(shop, steps):
    holding = AccountId(0, 0)
    today = date(2023, 2, 1)
    revision = latest_revision()
    carrier = balance_forward.Carrier(shop, (), defaultdict(list))
    entries = carrier.histories[holding]
    for number, (step, amount, days) in enumerate(steps, 1):
        today += timedelta(days)
        paid = [each for each in in_effect(entries, today) if each.kind == "payment"]
        if step == "bill":
            asked = {"day": today, "tariff": "A", "revision": revision, "one_offs": ()}
            short = carrier.next_for(holding, **asked)
            with (
                patch.object(balance_forward, "since_checkpoint", list),
                patch.object(balance_forward, "is_never_late", lambda *_: False),
            ):
                whole = carrier.next_for(holding, **asked)
            assert short.statement == whole.statement
            assert [each.amount for each in short.lines] == [each.amount for each in whole.lines]
            total = amount + sum(each.amount for each in short.lines)
            carrier.note_issued(holding, day=today, due=today + timedelta(30), total=total, carried=short)
        elif step == "return" and paid:
            back = paid[days % len(paid)]
            entries.append(
                Transaction(
                    False, number, "return", "", today, today, -back.change, follows=back.id, voids=True, payment=1
                )
            )
        else:
            owed = max(sum(each.change for each in entries), 0) + Decimal("0.01") if step == "settle" else amount
            day = today - timedelta(days * (number % 3))
            entries.append(Transaction(False, number, "payment", "", day, day, -owed, payment=1))
