"""Second persons, tills, closing, write-offs and the tolerance. `shop`'s bills are 1,100.00, due on 3 March 2023."""

from datetime import date
from decimal import Decimal

import pytest
from django.db import IntegrityError, transaction
from django.urls import reverse

from billing.collections import notices
from billing.ledger import closing
from billing.models import Arrears, Document, Email, LedgerEntry, Movement, Notice, Payment, Proposal, Series, Till
from billing.payments import disposition, matching, write_offs
from core.exports import EXPORTS, Selection
from core.imports import withdrawal
from core.models import AccessRecord, Batch, Membership
from core.values.wording import say
from tests.acts import account, amounts, flat_utility, load, on, pay, person, refused, run, text_of, words

pytestmark = pytest.mark.usefixtures("english")


@pytest.fixture
def act(client, shop):
    """Posts a form as someone, in English, and confirms its preview if it has one."""
    people = {role: person(role, shop, role) for role in ("analyst", "manager", "cashier")}
    client.cookies["django_language"] = "en"

    def post(who, url, *, confirms=True, **typed):
        client.force_login(people.get(who, who))
        typed = {"date": shop.today(), "reason": "Aclaración", **typed}
        response = client.post(url, typed, follow=True)
        if confirms and (token := response.context.get("foreseen_for")):
            response = client.post(url, {**typed, "foreseen": token}, follow=True)
        return response

    post.people = people
    return post


def policy(utility, **values):
    load("parameters", "name,valid_from,value\n" + "".join(f"{n},2023-01-01,{v}\n" for n, v in values.items()), utility)


def table(name, utility, month=None):
    return list(EXPORTS[name].rows(Selection(utility=utility, period=month and date.fromisoformat(f"{month}-01"))))


def balance(code="FLAT-1"):
    return account(code).position(date(2100, 1, 1)).balance


def approve(act, who="manager"):
    return words(act(who, reverse("proposal", args=[Proposal.objects.latest("pk").pk]), approve=""))


def test_one_analyst_cannot_record_refund_and_void_900000(shop, act):
    policy(shop, approval_limit=500)
    url = account("FLAT-1").url
    typed = {"amount": 900000, "method": "cash", "reference": "C-1"}

    assert "is far more than is owed" in words(act("analyst", f"{url}pay/", **typed))
    assert not Payment.objects.exists()
    act("analyst", f"{url}pay/", **typed, is_confirmed="on")
    refund = act("analyst", f"{url}refund/", amount=898900, reference="CH-1")
    act("analyst", reverse("payment_action", args=[Payment.objects.get().pk, "void"]))

    assert "Nothing is done until another manager approves" in words(refund)
    assert "A manager other than its author" in approve(act, "analyst")
    assert (balance(), Proposal.objects.filter(status="waiting").count()) == (-898900, 2)
    assert "The same person recorded that payment" in approve(act)
    assert balance() == 1100
    first = act("manager", reverse("proposal", args=[Proposal.objects.earliest("pk").pk]), approve="")
    assert "in credit" in words(first)
    assert not Movement.objects.filter(kind="refund").exists()


def test_small_sums_go_alone_until_they_add_up(shop, act):
    policy(shop, approval_limit=500)

    for _ in range(2):
        act("analyst", f"{account('FLAT-1').url}write-off/", amount=300)

    assert list(Proposal.objects.order_by("pk").values_list("status", flat=True)) == ["alone", "waiting"]
    assert balance() == 800


def test_withdrawing_a_file_of_payments_is_a_void_too(shop, act):
    policy(shop, approval_limit=500)
    batch = pay(shop, "FLAT-1", "2023-03-01", 1100).batch

    order = withdrawal.withdraw(batch, reason="Error", channel=Batch.Channel.BROWSER, author=act.people["analyst"])

    assert (order.status, balance()) == ("draft", 0)


def test_an_approver_whom_the_author_just_appointed_is_flagged(shop, act, client):
    other = person("other", shop, "manager")
    other.email = "other@example.com"
    other.save()
    grant = {"utility": shop.pk, "role": "manager", "username": "puppet", "password": "another-long-password"}
    act("manager", reverse("admin:core_membership_add"), **grant)
    puppet = Membership.objects.get(user__username="puppet").user

    act("manager", f"{account('FLAT-1').url}write-off/", amount=100)
    approve(act, other)
    assert not AccessRecord.objects.filter(action="flag").exists()
    act("manager", f"{account('FLAT-2').url}write-off/", amount=100)
    approve(act, puppet)
    draft = load("one_offs", "contract,amount,reason\nFLAT-1,-5,Descuento", shop, author=act.people["manager"]).batch
    act(puppet, reverse("admin:core_batch_change", args=[draft.pk]), approve="")

    assert AccessRecord.objects.filter(action="flag", user=puppet).count() == 2
    assert [each.address for each in Email.objects.exclude(alert=None)] == ["other@example.com"] * 2
    client.force_login(other)
    assert "who gave them that role in the last week" in words(client.get("/admin/"))


def test_a_plan_is_previewed_has_a_down_payment_and_prints(shop, act, client):
    policy(shop, plan_instalments=3, plan_down_payment="0.2")
    typed = {"count": 3, "first_due": shop.today(), "down_payment": 220}
    url = f"{account('FLAT-1').url}plan/"

    preview = words(act("analyst", url, confirms=False, **typed))
    assert not Movement.objects.exists()
    act("analyst", url, **typed)

    assert all(each in preview for each in ("220,00 on", "293,34 on", "293,33 on"))
    agreement = text_of(client.get(reverse("agreement", args=[Movement.objects.get(kind="plan").pk])).getvalue())
    assert all(each in agreement for each in ("1.100,00", "pago inicial", "293,34"))


def test_a_plan_beyond_the_policy_waits_and_its_down_payment_is_asked_once(shop, act):
    policy(shop, plan_instalments=3)
    first_due = date.fromordinal(shop.today().toordinal() + 30)

    act("analyst", f"{account('FLAT-1').url}plan/", count=4, first_due=first_due, down_payment=100)
    assert not Movement.objects.exists()
    pay(shop, "FLAT-1", shop.today(), 100)
    approve(act)

    assert [amount for _, amount in Movement.objects.get(kind="plan").terms["instalments"]] == ["250.00"] * 4


def test_a_cashier_opens_takes_counts_and_closes_and_can_do_nothing_else(shop, act, client):
    act("cashier", reverse("my_till"), opening_cash=200)
    till = Till.objects.get()
    for code, method in (("FLAT-1", "cash"), ("FLAT-2", "cheque")):
        url = client.get(reverse("till", args=[till.pk]), {"q": code}).url
        receipt = act("cashier", url, amount=1100, method=method, reference=code, date="2023-03-01")
    closing_url = reverse("close_till", args=[till.pk])

    assert "say why in the comment" in words(act("cashier", closing_url, cash=1290, cheque=1100))
    act("cashier", closing_url, cash=1290, cheque=1100, comment="Cambio mal dado")

    assert "Receipt R-000002" in words(receipt)
    assert {each.date for each in Payment.objects.all()} == {shop.today()}
    assert [row[3:7] for row in table("tills", shop)] == [("cash", 1300, 1290, -10), ("cheque", 1100, 1100, 0)]
    assert "already closed" in words(act("cashier", url, amount=5, method="cash", reference="late"))
    shut = [
        reverse("payment_action", args=[Payment.objects.first().pk, "void"]),
        f"{account('FLAT-1').url}refund/",
        reverse("document", args=[Document.objects.first().pk]),
        reverse("filings"),
        reverse("tokens"),
    ]
    assert {client.get(each).status_code for each in shut} <= {403, 404}


def test_late_news_is_posted_in_the_open_month_and_keeps_its_date_for_interest(shop):
    closing.close(shop, date(2023, 3, 1), today=date(2023, 4, 1), author=None)
    names = ("trial_balance", "journal", "ageing", "sales", "ledger", "balances")
    before = [table(name, shop, month) for name in names for month in ("2023-01", "2023-03")]

    payment = pay(shop, "FLAT-1", "2023-03-02", 1100)
    load("charges", "tariff,concept,valid_from,value\nA,fixed,2023-01-01,1010", shop)
    with refused("The books are closed up to 2023-03-31"):
        run(shop, "rebill", on="2023-03-31")
    run(shop, "rebill", on="2023-04-02")
    run(shop, "bill", "2023-02", on="2023-04-03")

    assert [table(name, shop, month) for name in names for month in ("2023-01", "2023-03")] == before
    assert {each.date for each in LedgerEntry.objects.filter(movement__payment=payment)} == {date(2023, 4, 1)}
    assert "late_interest" not in amounts(contract__code="FLAT-1", period="2023-02-01")
    assert run(shop, "verify").faults == 0


def test_only_an_ended_month_closes_and_the_database_keeps_it_closed(shop, act):
    assert "has not ended" in words(act("manager", reverse("close_month"), month=f"{shop.today():%Y-%m}"))
    act("manager", reverse("close_month"), month="2023-03")

    entries = [
        LedgerEntry(utility=shop, movement_id=10**9, date="2023-03-31", account="cash", amount=n) for n in (1, -1)
    ]
    with pytest.raises(IntegrityError, match="a closed month"), transaction.atomic():
        LedgerEntry.objects.bulk_create(entries)


def test_a_write_off_leaves_collections_and_a_later_payment_recovers_it(shop):
    write_offs.write_off(account("FLAT-1"), Decimal(1100), reason="Incobrable", **on("2023-09-01"))
    assert not Arrears.objects.filter(contract__code="FLAT-1").exists()

    def bad_debt():
        return {row[0]: row[-1] for row in table("trial_balance", shop)}["bad_debt"]

    assert bad_debt() == 1100
    payment = pay(shop, "FLAT-1", "2023-10-01", 400)
    assert (bad_debt(), balance()) == (700, 0)
    disposition.return_unpaid(payment, reason="", **on("2023-10-05"))
    assert (bad_debt(), balance()) == (1100, 0)
    pay(shop, "FLAT-1", "2023-10-06", 1150)
    assert (bad_debt(), balance()) == (0, -50)
    assert run(shop, "verify").faults == 0


@pytest.mark.parametrize(("tolerance", "is_chased"), [(None, True), ("0.01", False)])
def test_a_shortfall_within_the_tolerance_brings_no_fee_or_notice(shop, tolerance, is_chased):
    if tolerance:
        policy(shop, tolerance=tolerance)
    pay(shop, "FLAT-1", "2023-03-01", "1099.99")

    list(notices.collect(shop, date(2023, 3, 20)))
    run(shop, "bill", "2023-02", on="2023-03-21")

    assert Notice.objects.filter(contract__code="FLAT-1").exists() == is_chased
    assert ("collection" in amounts(contract__code="FLAT-1", period="2023-02-01")) == is_chased
    assert amounts(contract__code="FLAT-2", period="2023-02-01")["collection"] == "20.00"
    assert run(shop, "verify").faults == 0


def test_the_journal_has_the_utilitys_own_codes(shop, act):
    act("manager", reverse("account_codes"), receivable="1305-01", revenue="4135")

    assert {row[4] for row in table("journal", shop)} == {"1305-01", "4135", "tax"}


def test_likely_accounts_and_a_split(shop, act):
    rows = "FLAT-4,15/03/2023,1100,1,\n,15/03/2023,2500,2,PAGO FACTURA F-000002"
    load("payments", f"Contrato,Fecha,Importe,Referencia,Concepto\n{rows}", shop)
    slip, whole = Payment.objects.order_by("pk")

    def likely(payment):
        return {
            each.account.contract.code: list(map(say, each.clues))
            for each in matching.likely_accounts(payment, shop.today())
        }

    assert likely(slip)["FLAT-1"] == ["Its code is one slip away", "It owes just that sum"]
    assert list(likely(whole)) == ["FLAT-2"]
    url = reverse("split_payment", args=[whole.pk])
    assert "more than the payment" in words(act("analyst", url, shares="FLAT-2 2000\nFLAT-3 501"))
    act("analyst", url, shares="FLAT-2\t1100.00\nFLAT-3; 1,100.00")
    act("analyst", reverse("matching"), payment=slip.pk, named="FLAT-1")

    assert [balance(f"FLAT-{n}") for n in (1, 2, 3)] == [0, 0, 0]
    assert [(row[0], row[2]) for row in table("payments", shop)][1:] == [
        ("FLAT-2", 1100),
        ("FLAT-3", 1100),
        (None, 300),
    ]
    assert run(shop, "verify").faults == 0
    withdrawal.withdraw(whole.batch, reason="Error", channel=Batch.Channel.COMMAND)
    assert [balance(f"FLAT-{n}") for n in (1, 2, 3)] == [1100] * 3
    assert run(shop, "verify").faults == 0


def test_a_utility_goes_on_from_its_last_invoice_number(db, client):
    utility = flat_utility(contracts=1)
    client.force_login(person("manager", utility, "manager"))
    client.get(reverse("admin:billing_series_changelist"))
    url = reverse("admin:billing_series_change", args=[Series.objects.get(kind="invoice").pk])

    for last in (99999, 48210):
        client.post(url, {"prefix": "A", "starts_after": last})
    run(utility, "bill", "2023-01")
    client.post(url, {"prefix": "A", "starts_after": 5})

    assert Document.objects.get().number == "A-048211"
    assert run(utility, "verify").faults == 0
