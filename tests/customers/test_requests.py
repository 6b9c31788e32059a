from datetime import date
from zoneinfo import ZoneInfo

import pytest
from django.core import mail
from django.core.files.uploadedfile import SimpleUploadedFile

from billing.delivery import outbox
from core.models import Calendar
from customers.models import Customer, PortalAccess, RequestNote, ServiceRequest
from customers.requests import workflow
from tests.acts import carry_out_request, load, person, refusal, refused, request, words
from tests.regimes.gt_cnee import example

HEADER = "name,scope,valid_from,value\n"


def test_business_days_skip_weekends_holidays_and_the_days_that_staff_close(gt):
    example.user(gt)
    load(
        "parameters",
        HEADER + "deadline_business_days,inspection,2014-01-01,3\ndeadline_days,meter_test,2014-01-01,3",
        gt,
    )
    # Wednesday of Holy Week. Thursday and Friday are holidays.
    assert [request(gt, kind, "U", "2014-04-16").due_date.day for kind in ("inspection", "meter_test")] == [23, 19]
    Calendar.objects.get(utility=gt).days.create(date=date(2014, 4, 21), reason="Closed")
    assert request(gt, "inspection", "U", "2014-04-16").due_date == date(2014, 4, 24)
    assert request(gt, "information", "U", "2014-04-16").due_date is None
    assert "is not one of" in refusal("parameters", HEADER + "deadline_days,inspecton,2014-01-01,3", gt)


@pytest.mark.parametrize(("own", "promised", "due"), [(30, None, 15), (2, None, 3), (30, 10, 10), (30, 20, 15)])
def test_the_utility_can_shorten_the_regulations_deadline_but_not_lengthen_it(flat, own, promised, due):
    load("parameters", HEADER + f"deadline_days,billing_claim,2023-01-01,{own}", flat)
    opened = request(flat, "billing_claim", "FLAT-1", "2023-03-01", promised=promised and date(2023, 3, promised))
    assert opened.due_date == date(2023, 3, due)


def test_a_request_is_concluded_once_and_not_before_it_came(flat):
    opened = request(flat, "connection", "FLAT-1", "2023-03-01")
    with refused("is already open"):
        request(flat, "connection", "FLAT-1", "2023-03-01")
    with refused("cannot end before"):
        carry_out_request(opened, "2023-02-28")
    carry_out_request(opened, "2023-03-01")
    with refused("already concluded"):
        carry_out_request(opened, "2023-03-02")


def test_a_customer_is_emailed_the_outcome_only_of_what_they_asked_for(flat):
    Customer.objects.update(email="one@example.com")
    claim, order, own = (
        request(flat, kind, "FLAT-1", "2023-03-01") for kind in ("other_claim", "inspection", "information")
    )
    ServiceRequest.objects.filter(pk=own.pk).update(channel="internal")
    outbox.tell(own)
    for each in (order, own, claim):
        workflow.conclude(each, outcome="rejected", resolution="Sin cambios.", day=date(2023, 3, 2), author=None)
    told, answered = mail.outbox
    assert f"Aviso {own}" in told.body
    assert str(claim) in answered.subject
    assert "Sin cambios." in answered.body


def test_the_board_and_the_home_page_show_what_is_late(flat, english, time_machine):
    for day in ("2023-03-01", "2023-03-02", "2023-03-10"):
        request(flat, "billing_claim", "FLAT-1", day)
    request(flat, "new_service", None, "2023-03-01", applicant="A neighbour")
    # Still 16 March where the utility is.
    time_machine.move_to("2023-03-17T03:00:00Z")
    client = english(person("analyst", flat, "analyst"))
    lanes = {
        each["name"]: [card.received_date.day for card, _ in each["cards"]]
        for each in client.get("/requests/").context["columns"]
    }
    assert lanes == {"late": [1], "soon": [2], "in_time": [10], "undated": [1]}
    assert "One request, order or claim is past its deadline." in client.get("/admin/").text


def test_a_customer_sees_only_the_notes_and_files_shared_with_them(flat, english):
    url = f"/requests/{request(flat, 'billing_claim', 'FLAT-1', '2023-03-01').pk}/"
    client = english(person("analyst", flat, "analyst"))
    client.post(url, {"text": "Internal", "files": SimpleUploadedFile("a.html", b"<script>")})
    client.post(url, {"text": "<b>Shared</b>", "shared": "on", "files": SimpleUploadedFile("b.html", b"<script>")})
    private, shared = (f"/requests/files/{note.pk}/" for note in RequestNote.objects.exclude(sha256=""))
    owner = person("owner")
    other = person("other")
    for user, tax_id in ((owner, "ID1"), (other, "ID2")):
        PortalAccess.objects.create(user=user, customer=Customer.objects.get(tax_id=tax_id))
    assert [english(other).get(each).status_code for each in (url, shared)] == [404, 404]
    page = english(owner).post(url, {"take": ""}, follow=True)
    assert "Internal" not in words(page)
    assert "&lt;b&gt;Shared" in page.text
    assert ServiceRequest.objects.get().assignee is None
    assert [client.get(each).status_code for each in (private, f"{url}conclude/")] == [404, 404]
    assert client.get(shared)["Content-Disposition"].startswith("attachment")
    assert page.text.count(f"{RequestNote.objects.last().created_at.astimezone(ZoneInfo(flat.time_zone)):%H:%M}") == 2
    officer = english(person("officer", flat, "compliance"))
    page = officer.get(url).text
    assert "Internal" in page
    assert "<textarea" not in page
    assert officer.post(url, {"text": "x"}).status_code == 403
