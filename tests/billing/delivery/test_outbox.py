import email
import email.policy
import io
from datetime import timedelta

import pytest
from django.core import mail
from django.core.management import call_command
from django.utils import timezone

from billing.delivery import outbox
from billing.delivery.tasks import send_emails, send_waiting_emails
from billing.models import Arrears, Email, Notice
from customers.models import Customer
from tests.acts import at_once, pay, person, run, text_of


@pytest.fixture
def mailed(flat):
    Customer.objects.filter(tax_id="ID1").update(email="one@example.com", name="Peña & <Hijos>")
    for _ in range(2):
        run(flat, "bill", "2023-01", on="2023-02-01")
    return flat


def test_by_default_an_invoice_is_written_once_as_a_file_with_its_pdf(mailed, settings, tmp_path):
    settings.EMAIL_BACKEND = "core.jobs.mail.FileBackend"
    settings.EMAIL_FILE_PATH = tmp_path
    for _ in range(2):
        send_waiting_emails()
    (written,) = tmp_path.iterdir()
    message = email.message_from_bytes(written.read_bytes(), policy=email.policy.default)
    assert (message["To"], message["Subject"]) == ("one@example.com", "Factura F-000001 · FLAT Ltd")
    assert message.get_body(["plain"]).get_content().startswith("Peña & <Hijos>:")
    assert "Factura F-000001" in text_of(next(message.iter_attachments()).get_content())
    assert Email.objects.get().state == "filed"


def test_a_failed_email_is_tried_again_later_and_at_last_left_for_staff(mailed, monkeypatch, english):
    def refuse(self):
        raise ConnectionRefusedError("no server")

    now = timezone.now()
    with monkeypatch.context() as patch:
        patch.setattr(mail.EmailMessage, "send", refuse)
        assert outbox.send_next(mailed.pk, now=now).state == "queued"
        assert outbox.send_next(mailed.pk, now=now + timedelta(seconds=59)) is None
        states = [outbox.send_next(mailed.pk, now=now + timedelta(days)).state for days in range(1, 6)]
    assert states == ["queued"] * 4 + ["failed"]
    client = english(person("analyst", mailed, "analyst"))
    assert "no server" in client.get("/admin/billing/email/").text
    assert "to one customer could not be sent" in client.get("/admin/").text
    client.post(f"/documents/{Email.objects.get().document_id}/email/")
    assert len(mail.outbox) == 1
    assert "could not be sent" not in client.get("/admin/").text


@pytest.mark.django_db(transaction=True)
def test_two_workers_send_one_email(mailed):
    at_once(*[lambda: send_emails(mailed.pk)] * 2)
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
