import email
import email.policy
import io
from datetime import date, timedelta
from decimal import Decimal

import openpyxl
import pytest
from django.core import mail
from django.core.management import call_command
from django.utils import timezone

from billing import mailing, tasks
from billing.models import Arrears, Email, Notice
from core.exports import EXPORTS, Selection
from customers.models import Customer
from tests.acts import at_once, pay, person, run, text_of, words


@pytest.fixture
def mailed(flat):
    Customer.objects.filter(tax_id="ID1").update(email="one@example.com", name="Peña & <Hijos>")
    for _ in range(2):
        run(flat, "bill", "2023-01", on="2023-02-01")
    return flat


def test_by_default_an_invoice_is_written_once_as_a_file_with_its_pdf(mailed, settings, tmp_path):
    settings.EMAIL_BACKEND, settings.EMAIL_FILE_PATH = "core.mail.FileBackend", tmp_path
    for _ in range(2):
        tasks.send_waiting_emails()
    (written,) = tmp_path.iterdir()
    message = email.message_from_bytes(written.read_bytes(), policy=email.policy.default)
    assert (message["To"], message["Subject"]) == ("one@example.com", "Factura F-000001 · FLAT Ltd")
    assert message.get_body().get_content().startswith("Peña & <Hijos>:")
    assert "Factura F-000001" in text_of(next(message.iter_attachments()).get_content())
    assert Email.objects.get().state == "filed"


def test_a_failed_email_is_tried_again_later_and_at_last_left_for_staff(mailed, monkeypatch, english):
    def refuse(self):
        raise ConnectionRefusedError("no server")

    now = timezone.now()
    with monkeypatch.context() as patch:
        patch.setattr(mail.EmailMessage, "send", refuse)
        assert mailing.send_next(mailed.pk, now=now).state == "queued"
        assert mailing.send_next(mailed.pk, now=now + timedelta(seconds=59)) is None
        states = [mailing.send_next(mailed.pk, now=now + timedelta(days)).state for days in range(1, 6)]
    assert states == ["queued"] * 4 + ["failed"]
    client = english(person("analyst", mailed, "analyst"))
    assert "no server" in client.get("/admin/billing/email/").text
    assert "could not be sent: 1" in client.get("/admin/").text
    client.post(f"/documents/{Email.objects.get().document_id}/email/")
    assert (len(mail.outbox), "could not be sent" in client.get("/admin/").text) == (1, False)


@pytest.mark.django_db(transaction=True)
def test_two_workers_send_one_email(mailed):
    at_once(*[lambda: tasks.send_emails(mailed.pk)] * 2)
    assert len(mail.outbox) == 1


@pytest.mark.parametrize(("to_files", "stage"), [(True, "undelivered"), (False, "notified")])
def test_the_daily_command_is_safe_to_repeat_and_only_real_email_delivers_a_notice(
    mailed, settings, to_files, stage, time_machine
):
    settings.PLIEGO_EMAIL_TO_FILES = to_files
    pay(mailed, "FLAT-2", "2023-03-01", "13.75")
    time_machine.move_to("2023-03-04T18:00:00Z")
    for _ in range(2):
        call_command("daily_work", stderr=io.StringIO())
    assert list(Notice.objects.values_list("contract__code", "kind")) == [("FLAT-1", "cut_off"), ("FLAT-3", "cut_off")]
    assert (len(mail.outbox), Arrears.objects.get(contract__code="FLAT-1").stage) == (2, stage)
    assert "cortar el suministro" in text_of(mail.outbox[1].attachments[0][1])


def table(name, utility, **selection):
    return [" ".join(str(cell) for cell in row) for row in EXPORTS[name].rows(Selection(utility=utility, **selection))]


@pytest.fixture
def traded(flat):
    for month in (1, 2):
        run(flat, "bill", f"2023-0{month}", on=f"2023-0{month + 1}-01")
    pay(flat, "FLAT-1", "2023-02-10", 30)
    pay(flat, "FLAT-2", "2023-03-10", 5)
    pay(flat, "?", "2023-03-10", 1)
    return flat


def test_ageing_puts_each_unpaid_part_in_its_band_as_of_a_day(traded):
    # The bills fell due on 3 and 31 March.
    assert table("ageing", traded, day=date(2023, 4, 2))[:2] == [
        "FLAT-1 FLAT customer 1 0.00 0.00 0.00 0.00 0.00 -2.50 -2.50",
        "FLAT-2 FLAT customer 2 0.00 22.50 0.00 0.00 0.00 0.00 22.50",
    ]
    assert table("ageing", traded, day=date(2023, 4, 3))[1].endswith("0.00 13.75 8.75 0.00 0.00 0.00 22.50")
    assert table("ageing", traded, day=date(2023, 3, 3))[1].endswith("27.50 0.00 0.00 0.00 0.00 0.00 27.50")


def test_sales_the_trial_balance_and_the_journal_of_a_month_agree(traded):
    march = {"period": date(2023, 3, 1)}
    assert table("sales", traded, **march) == [
        "A fixed revenue 3 u 30.00",
        "A power revenue 6 u 7.50",
        "A tax tax 37.50 u 3.75",
    ]
    assert table("trial_balance", traded, **march) == [
        "cash 30.00 6.00 0.00 36.00",
        "receivable 11.25 41.25 5.00 47.50",
        "unmatched 0.00 0.00 1.00 -1.00",
        "deposits 0.00 0.00 0.00 0.00",
        "tax -3.75 0.00 3.75 -7.50",
        "revenue -37.50 0.00 37.50 -75.00",
        "opening 0.00 0.00 0.00 0.00",
    ]
    assert table("journal", traded, **march)[-2:] == [
        "2023-03-10 R-000003 payment None cash 1.00 None",
        "2023-03-10 R-000003 payment None unmatched None 1.00",
    ]


def test_each_book_and_the_statement_is_a_page_and_a_spreadsheet(traded, english):
    client, customer = english(person("analyst", traded, "analyst")), Customer.objects.get(tax_id="ID2")
    statement = f"/accounts/{customer.contracts.get().pk}/{customer.pk}/"
    for url, shown, last in (
        ("/tables/ageing/", "¤47,50", "47.5"),
        ("/tables/sales/", "Total ¤82,50", "82.5"),
        ("/tables/trial_balance/", "Total ¤0,00 ¤118,50 ¤118,50 ¤0,00", "0"),
        ("/tables/journal/", "Total ¤118,50 ¤118,50", "118.5"),
        (statement, "Balance ¤22,50", "22.5"),
    ):
        assert shown in words(client.get(url))
        rows = list(openpyxl.load_workbook(io.BytesIO(client.get(url, {"export": "xlsx"}).getvalue())).active.values)
        assert Decimal(str(rows[-1][-1])) == Decimal(last)
    assert "Saldo ¤22,50" in text_of(client.get(statement, {"export": "pdf"}).getvalue())
    assert all(each in words(client.get(f"/customers/{customer.pk}/")) for each in ("F-000005", "R-000002", "¤22,50"))
