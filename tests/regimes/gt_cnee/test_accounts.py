"""§17–19, §24 and §54. The user takes 400 kWh a month: 15.07 + 720.82 + 88.31 of VAT is 824.20."""

from datetime import date
from decimal import Decimal

import pytest

from billing.collections import notices
from billing.models import Arrears, Document, Notice
from billing.payments import disposition, plans
from billing.runs import cancellation
from core.values.periods import Period
from customers.models import Contract, ServiceRequest
from regimes.gt_cnee.adjustments.sales import sales_in
from tests.acts import account, amounts, carry_out_request, held, load, on, pay, refusal, refused, request, run
from tests.regimes.gt_cnee.example import bill, read, user

LATER = "".join(f"charge,{name},BTS,2014-05-01,{value}\n" for name, value in (("fixed", 31), ("energy", 2)))


@pytest.fixture
def owing(gt):
    """Bills issued on 10 February and 10 March, and so due on 12 March and 9 April."""
    user(gt)
    read(gt, {"2014-01-05": 0, "2014-02-05": 400, "2014-03-05": 800})
    load("pliego", f"part,name,scope,valid_from,value\n{LATER}", gt)
    for period in ("2014-02", "2014-03"):
        bill(gt, period, 10)
    return gt


def notify(day, delivered=None):
    notice = notices.issue(account("U"), "cut_off", day=date.fromisoformat(day), author=None)
    if delivered:
        notices.record_delivery(
            notice, how="By hand", day=date.fromisoformat(delivered), today=date.fromisoformat(delivered)
        )


def cut(utility):
    notify("2014-04-10", "2014-04-10")
    read(utility, {"2014-04-05": 1200})
    return carry_out_request(request(utility, "cut_off", "U", "2014-04-11"), "2014-04-20", dial_kwh=Decimal(1400))


def test_a_cut_off_needs_two_unpaid_bills_and_thirty_days_from_the_second(owing):
    notify("2014-03-20", "2014-03-20")
    with refused("allows a cut-off when 2 or more bills are unpaid past their term. On 2014-04-09 there are 1."):
        request(owing, "cut_off", "U", "2014-04-09")
    assert request(owing, "cut_off", "U", "2014-04-10").state == "received"


def test_shorter_terms_of_payment_bring_on_neither_interest_nor_a_cut_off(gt):
    gt.payment_days = 5
    gt.late_interest = True
    gt.save()
    user(gt)
    read(gt, {"2014-01-05": 0, "2014-02-05": 400, "2014-03-05": 800})
    bill(gt, "2014-02", 10)
    bill(gt, "2014-03", 13)
    # One day: 824.20 × 1.074206% ÷ 30.
    assert amounts()["late_interest"] == "0.30"
    with refused("there are 1"):
        request(gt, "cut_off", "U", "2014-04-12")


def test_a_cut_off_needs_a_notice_delivered_beforehand(owing):
    with refused("requires prior notice"):
        request(owing, "cut_off", "U", "2014-04-20")
    notify("2014-04-10")
    with refused("none has been delivered"):
        request(owing, "cut_off", "U", "2014-04-20")
    load("parameters", "name,valid_from,value\nnotice_days,2014-01-01,3", owing)
    notify("2014-04-11", "2014-04-18")
    with refused("allows a cut-off from 2014-04-21"):
        request(owing, "cut_off", "U", "2014-04-20")
    assert request(owing, "cut_off_for_misuse", "U", "2014-04-20").state == "received"


@pytest.mark.parametrize("way", ["payment", "plan"])
def test_settling_one_bill_or_agreeing_a_plan_calls_the_order_off(owing, way, time_machine):
    time_machine.move_to("2014-04-12T18:00:00Z")
    notify("2014-04-10", "2014-04-10")
    order = request(owing, "cut_off", "U", "2014-04-11")
    if way == "payment":
        pay(owing, "U", "2014-04-12", "824.20")
    else:
        plans.agree(account("U"), count=2, first_due=date(2014, 5, 1), reason="", **on("2014-04-12"))
    with refused("already concluded"):
        carry_out_request(order, "2014-04-13")
    assert ServiceRequest.objects.get().outcome == "cancelled"


def test_the_daily_work_reminds_once_and_gives_notice_only_with_grounds(owing):
    for day in Period(date(2014, 3, 10), date(2014, 4, 20)):
        list(notices.collect(owing, day))
    assert [(each.kind, str(each.date), str(each.amount)) for each in Notice.objects.all()] == [
        ("reminder", "2014-03-17", "824.20"),
        ("cut_off", "2014-04-10", "1648.40"),
    ]
    assert (Arrears.objects.get().stage, Arrears.objects.get().bills) == ("undelivered", 2)


def test_use_is_billed_up_to_the_cut_and_no_day_after_it(owing):
    assert "F-000004 was issued" in cut(owing)
    # Fifteen of April's thirty days, and 200 kWh: over 10 a day, and so no Tarifa Social.
    assert amounts(number="F-000004") == {"fixed": "7.53", "energy": "360.41", "vat": "44.15"}
    read(owing, {"2014-06-05": 1400})
    assert [bill(owing, period).documents for period in ("2014-05", "2014-06", "2014-07")] == [0, 0, 0]
    assert held(owing) == {}
    read(owing, {"2014-07-05": 1450})
    bill(owing, "2014-07")
    assert "The meter moved while supply was cut off" in held(owing)["U"]


def test_paying_orders_the_reconnection_whose_charge_goes_on_the_next_bill(owing, time_machine):
    cut(owing)
    early = request(owing, "reconnection", "U", "2014-04-25")
    with refused("Q1,648.40 is still overdue"):
        carry_out_request(early, "2014-04-25")
    ServiceRequest.objects.filter(pk=early.pk).update(
        state="closed", outcome="cancelled", closed_date=date(2014, 4, 25)
    )
    time_machine.move_to("2014-05-19T18:00:00Z")
    pay(owing, "U", "2014-05-19", 3000)
    time_machine.move_to("2014-07-01T18:00:00Z")
    carry_out_request(ServiceRequest.objects.get(closed_date=None), "2014-05-20", dial_kwh=Decimal(1400))
    read(owing, {"2014-06-01": 1800})
    assert [bill(owing, period).documents for period in ("2014-05", "2014-06")] == [0, 1]
    # Twelve of May's days at 31 a month, and §54's charge.
    assert amounts(number="F-000005") == {
        "fixed": "12.00",
        "energy": "800.00",
        "reconnection": "109.03",
        "vat": "110.52",
    }
    assert (held(owing), run(owing, "rebill", on="2014-07-01").documents, run(owing, "verify").faults) == ({}, 0, 0)


def test_an_unjustified_cut_off_is_restored_at_no_charge(owing):
    cut(owing)
    assert carry_out_request(request(owing, "reconnection", "U", "2014-04-21"), "2014-04-21", unjustified=True) == ""
    assert account("U").contract.disconnections.get().restored_date == date(2014, 4, 21)


def test_lateness_and_a_returned_cheque_bring_no_charge_but_interest_and_the_levy_ignores_it(gt):
    gt.late_interest = True
    gt.save()
    user(gt, municipality="Mixco")
    read(gt, {"2014-01-05": 0, "2014-02-05": 400, "2014-03-05": 800})
    bill(gt, "2014-02", 10)
    disposition.return_cheque(pay(gt, "U", "2014-03-01", 100), reason="", **on("2014-03-05"))
    bill(gt, "2014-03", 22)
    # Ten days on 897.79.
    assert amounts(number="F-000002") == {
        "fixed": "15.07",
        "energy": "720.82",
        "late_interest": "3.21",
        "vat": "88.69",
        "lighting_levy": "73.59",
    }


def test_an_outage_is_credited_at_ten_times_the_capitals_tariff_on_the_next_bill(owing):
    row = "contract,reference,control_start,kwh\nU,2014-I,2014-01-01,12.5"
    assert "BTS_capital has no value on 2014-01-01" in refusal("outages", row, owing)
    load("parameters", "name,valid_from,value\nBTS_capital,2014-01-01,1.701\nBTS_capital,2014-02-01,9", owing)
    load("outages", row, owing)
    claim = request(owing, "outage_claim", "U", "2014-03-20")
    assert "awaits a manager's approval" in carry_out_request(
        claim, "2014-03-21", control_start=date(2014, 1, 1), kwh=Decimal(1)
    )
    read(owing, {"2014-04-05": 1200})
    bill(owing, "2014-04")
    assert amounts(number="F-000003") == {
        "fixed": "15.07",
        "energy": "720.82",
        "outage_compensation": "-212.63",
        "vat": "88.31",
    }


def test_a_change_of_holder_closes_one_account_and_opens_a_clean_one_on_the_same_reading(owing):
    stated = {
        "last_day": date(2014, 3, 20),
        "dial_kwh": Decimal(1000),
        "contract": "V",
        "customer": "Nueva",
        "tax_id": "CF",
    }
    with refused("F-000002 has billed up to 2014-03-04"):
        carry_out_request(request(owing, "move_out", "U", "2014-03-15"), "2014-03-22", last_day=date(2014, 3, 1))
    carry_out_request(request(owing, "change_of_holder", "U", "2014-03-15"), "2014-03-22", **stated)
    # Sixteen of March's days, and 200 kWh: over 10 a day, and so no Tarifa Social.
    assert amounts(number="F-000003") == {"fixed": "7.78", "energy": "360.41", "vat": "44.18"}
    read(owing, {"2014-04-05": 1300})
    assert (bill(owing, "2014-04").documents, held(owing)) == (1, {})
    first = Document.objects.get(contract__code="V")
    assert (first.start_date, first.measures["kwh"], first.statement["previous"]) == (date(2014, 3, 21), "300", "0.00")
    assert (Contract.objects.get(code="U").end_date, run(owing, "verify").faults) == (date(2014, 3, 20), 0)


def test_a_reissued_invoice_keeps_its_prices_and_counts_once_in_the_adjustment(owing):
    user(owing, customer="Otra", tax_id="1000000-3")
    fresh = cancellation.reissue(Document.objects.get(number="F-000002"), reason="", day=date(2014, 5, 9), author=None)
    assert fresh.total == Decimal("824.20")
    assert sum(each.quantities["kwh"] for each in sales_in(owing, Period(date(2014, 2, 1), date(2014, 6, 1)))) == 800


def test_moving_out_bills_every_period_left_and_never_overwrites_a_reading(owing):
    leaving = request(owing, "move_out", "U", "2014-03-01")
    with refused("another reading on 2014-03-05"):
        carry_out_request(leaving, "2014-03-20", last_day=date(2014, 3, 4), dial_kwh=Decimal(900))
    read(owing, {"2014-04-05": 1200})
    done = carry_out_request(leaving, "2014-05-10", last_day=date(2014, 5, 9), dial_kwh=Decimal(1700))
    assert (done.count("was issued"), held(owing)) == (2, {})


def test_a_new_holder_of_street_lighting_keeps_its_lamps(gt):
    user(gt, tariff="AP", metering="unmetered", meter="", meter_digits="")
    load("parameters", "name,valid_from,value\nlamp_hours,2014-01-01,10", gt)
    load("lamps", "contract,valid_from,lamp,count,watts\nU,2014-01-01,LED,10,100", gt)
    stated = {"last_day": date(2014, 2, 10), "contract": "V", "customer": "Nueva", "tax_id": "CF"}
    carry_out_request(request(gt, "change_of_holder", "U", "2014-02-11"), "2014-02-11", **stated)
    bill(gt, "2014-02", 28)
    assert [each.measures["kwh"] for each in Document.objects.order_by("pk")] == ["100", "180"]
