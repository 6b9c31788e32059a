from datetime import date

import pytest

from billing.collections import notices
from billing.documents import presentation
from billing.explain import use_history
from billing.models import Arrears, Document, Notice
from core.imports import withdrawal
from core.models import Batch
from customers.models import Contract
from tests.acts import account, amounts, load, pay, person, refusal, refused, run, words
from tests.regimes.gt_cnee import example as distribution
from tests.regimes.mx_gas import example as gas_example

HEADER = "contract,date,amount,due_date,reference,interest,deposit\n"
OWED = HEADER + "U,2014-01-31,300,2013-12-20,A-1,,150\nU,2014-01-31,210,2014-01-20,A-2,10,\n"


@pytest.fixture
def moving(gt):
    gt.late_interest = True
    gt.save()
    load(
        "parameters",
        "name,valid_from,value\nlate_interest_rate,2014-01-01,0.03\nlate_interest_rate,2014-02-01,0.03",
        gt,
    )
    distribution.user(gt)
    distribution.read(gt, {"2014-01-05": 0, "2014-02-05": 400})
    return gt


def test_old_debts_are_in_arrears_at_once_and_bear_interest_from_the_switch(moving, english):
    assert load("opening_balances", OWED, moving).batch.added == 2
    assert (Arrears.objects.get().overdue, Arrears.objects.get().bills) == (510, 2)
    list(notices.collect(moving, date(2014, 2, 1)))
    assert [item[1] for item in Notice.objects.get(kind="cut_off").items] == ["A-1", "A-2"]
    pay(moving, "U", "2014-02-10", 300)
    distribution.bill(moving)
    # 500 for ten days and 200 for ten more, at 0.1% a day. The old interest bears none.
    assert amounts()["late_interest"] == "7.00"
    stated = presentation.statement_of(Document.objects.get())
    assert [str(stated[name]) for name in ("previous", "payments", "others")] == ["510.00", "-300.00", "0.00"]
    assert (account("U").position(date(2014, 3, 1)).deposit, run(moving, "verify").faults) == (150, 0)
    assert "A-2 Opening balance" in words(english(person("ana", moving, "analyst")).get(account("U").url))


def test_a_credit_pays_the_first_bill(moving):
    load("opening_balances", HEADER + "U,2014-01-31,-24.20,,,,", moving)
    distribution.bill(moving)
    assert presentation.statement_of(Document.objects.get())["due"] == 800


def test_a_balance_counts_once_and_a_wrong_file_is_withdrawn_until_a_bill_has_it(moving):
    first = load("opening_balances", OWED, moving).batch
    assert "came before with other values" in refusal("opening_balances", OWED.replace("300", "301"), moving)
    withdrawal.withdraw(first, reason="Mal", channel=Batch.Channel.COMMAND)
    position = account("U").position(date(2014, 3, 1))
    assert (position.balance, position.deposit, Arrears.objects.count()) == (0, 0, 0)
    second = load("opening_balances", OWED.replace("300", "301"), moving).batch
    distribution.bill(moving)
    assert run(moving, "verify").faults == 0
    with refused("F-000001 has used it"):
        withdrawal.withdraw(second, reason="Mal", channel=Batch.Channel.COMMAND)
    assert load("opening_balances", OWED.replace("300", "301.00"), moving).batch.unchanged == 2


def test_bad_balances_are_refused_by_row_and_an_analyst_may_enter_none(moving):
    said = refusal("opening_balances", HEADER + "X,2014-01-31,5,,,,\nU,2199-01-01,5,,,6,", moving)
    for text in ("row 2, column «contract»", "row 3, column «date»", "row 3, column «interest»"):
        assert text in said
    assert "Only a manager" in refusal("opening_balances", OWED, moving, author=person("ana", moving, "analyst"))


def test_past_use_feeds_the_first_estimate_and_the_chart_and_is_never_billed(gas):
    load("utilities", "code,name,tax_id,regime,first_period\nGAS,Gas,GMU100101AB1,mx_gas,2024-04")
    gas.refresh_from_db()
    gas_example.user(gas)
    gas_example.read(gas, {"2024-03-05": 5000})
    ends = [date(2023 + n // 12, n % 12 + 1, 5) for n in range(1, 15)]
    load("uses", "meter,end,quantity,unit\n" + "".join(f"MU,{end},{end.month * 10},m3\n" for end in ends), gas)
    gas_example.miss(gas, "2024-04-05")
    with refused("before 2024-04 were billed by another system"):
        gas_example.bill(gas, "2024-03")
    gas_example.bill(gas, "2024-04")
    assert Document.objects.get().measures["m3"] == "40"
    assert len(use_history.history_of(Contract.objects.get())) == 13


def test_a_balance_of_an_account_that_is_billed_here_already_raises_a_warning(moving, english):
    distribution.bill(moving)
    before, after = (
        load("opening_balances", f"{HEADER}U,{day},5,,{day},,", moving).batch for day in ("2014-01-31", "2014-03-31")
    )
    assert before.warnings == []
    assert "has been billed here since" in after.warnings[0]["text"]
    offered = [
        "kind=opening_balances" in english(person(role, moving, role)).get("/admin/core/batch/import/").text
        for role in ("analyst", "manager")
    ]
    assert offered == [False, True]
