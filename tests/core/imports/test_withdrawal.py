from datetime import UTC, datetime

import pytest
from django.core.management import call_command
from django.db import DatabaseError, transaction

from billing.models import Document, LedgerEntry, Payment
from core.imports.approval import decide
from core.imports.withdrawal import withdraw
from core.models import Batch
from customers.amendments import enter
from customers.models import Contract, Customer, Meter
from tests.acts import amounts, held, load, person, refused, run
from tests.regimes.gt_cnee import example


def take_back(outcome):
    return withdraw(outcome.batch, reason="Wrong file", channel=Batch.Channel.COMMAND)


@pytest.fixture
def read(gt):
    example.user(gt)
    return example.read(gt, {"2014-01-05": 0, "2014-02-05": 400})


def test_what_it_replaced_counts_again_and_the_same_file_can_come_back(gt, read):
    wrong = example.read(gt, {"2014-02-05": 900})
    take_back(wrong)
    example.bill(gt)
    assert amounts()["energy"] == "720.82"  # 400 × 1.80206
    assert not example.read(gt, {"2014-02-05": 900}).repeated
    with refused("Only an import that is in force"):
        take_back(wrong)


def test_one_that_a_bill_has_used_stays_but_not_one_that_only_came_before_it(gt, read):
    later = example.read(gt, {"2014-03-05": 700})
    rate = load("parameters", "name,valid_from,value\nvat,2014-01-01,0.2", gt)
    future = load("parameters", "name,valid_from,value\nvat,2015-01-01,0.3", gt)
    example.bill(gt)
    for used in (read, rate):
        with refused("F-000001 has used it"):
            take_back(used)
    take_back(later), take_back(future)
    example.bill(gt, "2014-03")
    assert (Document.objects.count(), list(held(gt))) == (1, ["U"])
    call_command("verify", "--utility=GT")


def test_one_that_a_later_file_rests_on_waits_for_that_one(gt, read):
    overlapping = example.read(gt, {"2014-02-05": 400, "2014-03-05": 700})
    with refused(f"#{overlapping.batch.pk} came later"):
        take_back(read)
    take_back(overlapping), take_back(read)
    assert set(Batch.objects.filter(kind="readings", withdraws=None).values_list("status", flat=True)) == {"withdrawn"}


def test_contracts_go_back_to_what_they_were_and_new_ones_go(gt):
    example.user(gt, "A", customer="Ana")
    text = (
        example.contract("A", customer="Ana Otra", tariff="AP", meter_digits="6")
        + example.contract("B").split("\n", 1)[1]
    )
    wrong = load("contracts", text, gt)
    run(gt, "bill", "2014-02", on="2014-02-20")
    take_back(wrong)
    contract = Contract.objects.get()
    assert (contract.terms.get().tariff, Customer.objects.get().name, Meter.objects.get().digits) == ("BTS", "Ana", 5)

    again = load("contracts", text, gt)
    example.read(gt, {"2014-01-05": 0}, "MB")
    with refused("such as reading «MB"):
        take_back(again)
    enter("meters", {"contract": "A", "meter": "MA", "meter_digits": "7"}, utility=gt, author=None, comment="Checked")
    assert Contract.objects.count() == 2
    with refused("«MA» has changed since"):
        take_back(again)


def test_payments_leave_the_account_and_free_their_references(gt, read):
    example.bill(gt)
    text = "contract,date,amount,reference\nU,2014-03-01,{},A\n?,2014-03-01,5,B"
    take_back(load("payments", text.format(100), gt))
    right = load("payments", text.format(10), gt)
    example.read(gt, {"2014-03-05": 700})
    example.bill(gt, "2014-03")
    assert [(each.amount, each.state) for each in Payment.objects.filter(reference="A").order_by("pk")] == [
        (100, "withdrawn"),
        (10, "applied"),
    ]
    first, second = Document.objects.order_by("pk")
    assert (
        sum(LedgerEntry.objects.filter(account="receivable").values_list("amount", flat=True))
        == first.total + second.total - 10
    )
    with refused("F-000002 has used it"):
        take_back(right)
    call_command("verify", "--utility=GT")


def test_a_charge_is_withdrawn_until_a_bill_carries_it(gt, read):
    take_back(load("one_offs", "contract,amount,reason\nU,100,Error", gt))
    carried = load("one_offs", "contract,amount,reason\nU,7,Visita", gt)
    example.bill(gt)
    assert "7.00" in amounts().values()
    with refused("has used it"):
        take_back(carried)


def test_tariff_data_takes_a_second_person_and_the_database_allows_nothing_else(gt):
    batch = load("parameters", "name,valid_from,value\nvat,2015-01-01,0.3", gt).batch
    order = withdraw(batch, reason="Typo", channel=Batch.Channel.BROWSER, author=person("ana", gt, "analyst"))
    assert (order.status, Batch.objects.get(pk=batch.pk).status) == ("draft", "in_force")
    for change in ({"until_revision": batch.revision}, {"until_revision": 10**6, "sha256": ""}):
        with pytest.raises(DatabaseError), transaction.atomic():
            Batch.objects.filter(pk=batch.pk).update(status="withdrawn", **change)
    decide(batch=order, user=person("eva", gt, "manager"), approve=True, now=datetime(2015, 1, 1, tzinfo=UTC))
    assert Batch.objects.get(pk=batch.pk).status == "withdrawn"
    with pytest.raises(DatabaseError):
        Batch.objects.filter(pk=batch.pk).update(status="in_force", until_revision=None)
